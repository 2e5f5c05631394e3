"""What can be wrong with an area as a whole: its band, its risk budget, its wells, and too many jobs at once."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from risk_models.area.elements import ElementCondition
from risk_models.drilling.well_barriers import BarrierState, barrier_state, well_colour
from schemas.plant import Well
from schemas.values import Band, Level
from streams.monitor.area_picture import AreaCauses
from streams.monitor.assessment import Assessment
from streams.monitor.conflicts import tag_in_words
from streams.monitor.findings import Finding, Review, listing, words
from streams.monitor.plant_review import crowds

AREA_RULES = ("risk-red", "risk-orange", "risk-yellow", "risk-budget")
"""The alerts on the sum of all that is going on in an area, the gravest first."""


def causes_in(now: Assessment, area: str) -> AreaCauses:
    return now.picture(area).causes


def review_area(
    now: Assessment, name: str, budget_used_at: float | None, time: float, standing: Mapping[str, Finding]
) -> Review:
    """`standing` holds, by rule, the area's findings that were there before. They keep the words they had."""
    relative = now.risk[name].worst_relative
    findings = [*_wells(now, name), *crowds(now, name), *_intolerable(now, name)]
    holds = 1 - now.model.plant.alerts.hysteresis
    for rule, threshold in now.model.band_alerts.items():
        if rule in standing and relative >= threshold * holds:
            # A stop is kept up to date, and so is a caution that gains an impairment: either must be seen again.
            renewed = rule == "risk-red" or _has_gained(now, name, standing[rule])
            findings.append(risk_finding(now, name, rule) if renewed else standing[rule])
        elif relative >= threshold:
            findings.append(risk_finding(now, name, rule))
    if budget_used_at is None or time < budget_used_at:
        return Review(findings, budget_used_at)
    return Review([*findings, standing.get("risk-budget") or risk_finding(now, name, "risk-budget")])


def _has_gained(now: Assessment, name: str, before: Finding) -> bool:
    if before.worsened_by is None:  # From an earlier release, which did not keep its causes.
        return False
    known, picture = {*before.tags, *before.worsened_by}, now.picture(name)
    return not known.issuperset(picture.weakened_tags + picture.causes.deviations)


def risk_finding(now: Assessment, name: str, rule: str) -> Finding:
    """A band or budget alert, worded by what is behind the area's risk at this moment."""
    picture = now.picture(name)
    label, causes, tags = now.model.areas[name].label, picture.causes, picture.weakened_tags
    permits = causes.permits
    named = [*(f"permit {permit}" for permit in permits), *(f"deviation {each}" for each in causes.deviations)]
    behind = listing([*named, *(tag_in_words(now, tag) for tag in tags)])
    behind = f" Behind it: {behind}." if behind else ""
    if rule == "risk-budget":
        message = f"{label} has been above its baseline for long enough to use its risk budget.{behind}"
        advice = "Bring the area back to its baseline, or get approval to go on."
        return Finding(rule, (name,), "caution", "risk", message, advice, (name,), permits, tags)
    band = rule.removeprefix("risk-")
    threshold = getattr(now.model.plant.bands, band)
    hazards = _hazards_at(now, name, threshold)
    message = f"Risk in {label}{f' from {listing(hazards)}' * bool(hazards)} has reached {band}"
    message += f": at least {threshold:g} times its baseline.{behind}"
    advice = "Start no new work here. Restore barriers or suspend work, the largest contributor first."
    level: Level = "stop" if band == "red" else "caution"
    delay, worse = now.model.plant.alerts.off_delay_seconds, (*hazards, *causes.deviations)
    return Finding(rule, (name,), level, "risk", message, advice, (name,), permits, tags, delay, worsened_by=worse)


def _hazards_at(now: Assessment, name: str, threshold: float) -> tuple[str, ...]:
    """In words. None of an area that has only its own leak."""
    area, floor = now.model.areas[name], threshold * (1 - now.model.plant.alerts.hysteresis)
    high = (key for key, ratio in now.risk[name].figures.ratios.items() if ratio >= floor and area.spec.hazards)
    return tuple(area.hazards[key].name or words(key) for key in high)


def _intolerable(now: Assessment, name: str) -> Iterator[Finding]:
    area = now.model.areas[name]
    for key, hazard in area.spec.hazards.items():
        if hazard.tolerable and now.risk[name].figures.hazards[key] > hazard.tolerable:
            message = f"Risk in {area.label} from {hazard.name or words(key)} is above what is tolerable"
            message += f": {hazard.tolerable:g} a year."
            advice = "Restore its barriers, or stop the work that threatens them."
            about = (name,), causes_in(now, name).permits, now.picture(name).weakened_tags
            yield Finding("hazard-intolerable", (name, key), "caution", "risk", message, advice, *about)


class WellCondition(NamedTuple):
    colour: Band
    primary: BarrierState
    secondary: BarrierState
    leaking: bool


def well_condition(well: Well, conditions: Mapping[str, ElementCondition], leaking: bool) -> WellCondition:
    def state(tags: list[str]) -> BarrierState:
        impaired = [condition for tag in tags if (condition := conditions.get(tag)) and condition.impaired]
        if not impaired:
            return "intact"
        return barrier_state(
            "failed" if c.out else "not verified" if c.state == "unknown" else "degraded" for c in impaired
        )

    primary, secondary = state(well.primary), state(well.secondary)
    return WellCondition(well_colour(primary, secondary, leaking), primary, secondary, leaking)


def _wells(now: Assessment, area: str) -> Iterator[Finding]:
    for name, well in now.model.areas[area].spec.wells.items():
        leaking = now.is_leaking(area, well)
        if not leaking and now.tags.keys().isdisjoint(well.primary + well.secondary):
            continue
        found = well_condition(well, now.tags, leaking)
        if found.colour in ("orange", "red"):
            tags = tuple(tag for tag in well.primary + well.secondary if tag in now.tags and now.tags[tag].impaired)
            message = (
                f"Well {name} is {found.colour}: {'a leak has reached the surface; ' if found.leaking else ''}"
                f"its primary barrier is {found.primary} and its secondary is {found.secondary}."
                + (f" Behind it: {listing(tag_in_words(now, tag) for tag in tags)}." if tags else "")
            )
            advice = "Stop all ignition sources here and next door. " * leaking
            advice += "Do nothing on this well but restore two verified barriers."
            level: Level = "stop" if found.colour == "red" else "caution"
            # Gas at the surface drifts into the neighbouring areas too.
            areas = tuple(sorted({area, *(now.model.rules.neighbours[area] if leaking else ())}))
            about, leak = (areas, (), tags), (str(well.leak_condition),) if leaking else ()
            yield Finding("well-barrier", (area, name), level, "risk", message, advice, *about, conditions=leak)
