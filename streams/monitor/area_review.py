"""What can be wrong with an area as a whole: its band, its risk budget, wells, lost functions, and a general alarm."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from risk_models.area.rules import truth
from risk_models.drilling.well_barriers import BarrierState, barrier_state, well_colour
from schemas.plant import Well
from schemas.values import Band, Level
from streams.monitor.assessment import Assessment
from streams.monitor.conflicts import tag_in_words
from streams.monitor.findings import Finding, Review, listing, words
from streams.monitor.situation import EVERYWHERE, unscoped


class AreaCauses(NamedTuple):
    permits: tuple[str, ...] = ()
    inhibits: tuple[str, ...] = ()
    tags: tuple[str, ...] = ()
    rifs: tuple[str, ...] = ()


NO_CAUSES = AreaCauses()


def causes_in(now: Assessment, area: str) -> AreaCauses:
    work = now.work_in.get(area, {})
    permits = {name for name, entry in work.items() if entry.job and (entry.job.leaks or entry.job.ignitions)}
    inhibits: list[str] = []
    tags = []
    for tag, condition in now.risk[area].exposure.tags.items():
        inhibits += condition.inhibits
        for influence in condition.influences:
            permits.add(influence.permit)
        if condition.state not in ("ok", "A", "B", "C"):
            tags.append(tag)
    rifs = now.scores[area].poor
    if rifs:
        used = [now.model.activities[str(entry.permit.activity)].rifs for entry in work.values() if entry.job]
        rifs = tuple([rif for rif in rifs if any(rif in its for its in used)])
    return AreaCauses(tuple(sorted(permits)), tuple(sorted(inhibits)), tuple(sorted(tags)), rifs)


def review_area(
    now: Assessment, name: str, budget_used_at: float | None, time: float, standing: Mapping[str, Finding]
) -> Review:
    """`standing` holds, by rule, the area's findings that were there before. They keep the words they had."""
    area = now.model.areas[name]
    relative = now.risk[name].frequency / area.baseline
    findings = list(_wells(now, name)) if area.spec.wells else []
    holds = 1 - now.model.plant.alerts.hysteresis
    for rule, threshold in now.model.band_alerts.items():
        if rule in standing and relative >= threshold * holds:
            findings.append(standing[rule])
        elif relative >= threshold:
            findings.append(risk_finding(now, name, rule))
    if budget_used_at is None or time < budget_used_at:
        return Review(findings, budget_used_at)
    return Review([*findings, standing.get("risk-budget") or risk_finding(now, name, "risk-budget")])


def risk_finding(now: Assessment, name: str, rule: str) -> Finding:
    """A band or budget alert, worded by what is behind the area's risk at this moment."""
    label, permits = now.model.areas[name].label, causes_in(now, name).permits
    tags = tuple(sorted([tag for tag, condition in now.risk[name].exposure.tags.items() if condition.impaired]))
    behind = listing([*(f"permit {permit}" for permit in permits), *(tag_in_words(now, tag) for tag in tags)])
    behind = f" Behind it: {behind}." if behind else ""
    if rule == "risk-budget":
        message = f"{label} has been above its baseline for long enough to use its risk budget.{behind}"
        advice = "Bring the area back to its baseline, or get approval to go on."
        return Finding(rule, (name,), "caution", "risk", message, advice, (name,), permits, tags)
    band = rule.removeprefix("risk-")
    threshold = getattr(now.model.plant.bands, band)
    message = f"Risk in {label} has reached {band}: at least {threshold:g} times its baseline.{behind}"
    advice = "Start no new work here. Restore barriers or suspend work, the largest contributor first."
    level: Level = "stop" if band == "red" else "caution"
    delay = now.model.plant.alerts.off_delay_seconds
    return Finding(rule, (name,), level, "risk", message, advice, (name,), permits, tags, delay)


class WellCondition(NamedTuple):
    colour: Band
    primary: BarrierState
    secondary: BarrierState
    leaking: bool


def well_condition(now: Assessment, area: str, well: Well) -> WellCondition:
    def state(tags: list[str]) -> BarrierState:
        impaired = [condition for tag in tags if (condition := now.tags.get(tag)) and condition.impaired]
        if not impaired:
            return "intact"
        return barrier_state(
            "failed" if c.out else "not verified" if c.state == "unknown" else "degraded" for c in impaired
        )

    primary, secondary = state(well.primary), state(well.secondary)
    leaking = bool(well.leak_condition and truth(now.reading(area, well.leak_condition)))
    return WellCondition(well_colour(primary, secondary, leaking), primary, secondary, leaking)


def _wells(now: Assessment, area: str) -> Iterator[Finding]:
    for name, well in now.model.areas[area].spec.wells.items():
        in_order = now.tags.keys().isdisjoint(well.primary + well.secondary)
        if in_order and not (well.leak_condition and now.reading(area, well.leak_condition)):
            continue
        found = well_condition(now, area, well)
        if found.colour in ("orange", "red"):
            tags = tuple(tag for tag in well.primary + well.secondary if tag in now.tags and now.tags[tag].impaired)
            message = (
                f"Well {name} is {found.colour}: {'a leak has reached the surface; ' if found.leaking else ''}"
                f"its primary barrier is {found.primary} and its secondary is {found.secondary}."
                + (f" Behind it: {listing(tag_in_words(now, tag) for tag in tags)}." if tags else "")
            )
            advice = "Do nothing on this well but restore two verified barriers."
            level: Level = "stop" if found.colour == "red" else "caution"
            yield Finding("well-barrier", (area, name), level, "risk", message, advice, (area,), (), tags)


def review_function(now: Assessment, function: str) -> Review:
    """One alert for the whole installation: losing the fire pumps should not make one in every area."""
    found = now.lost.get(function)
    if not found or function not in now.model.plant.alerts.on_unavailable:
        return Review([])
    areas = tuple(sorted(found))
    tags = tuple(sorted({tag for area in areas for tag in found[area].impaired if now.tags[tag].out}))
    where = listing(now.model.areas[area].label for area in areas)
    message = f"There is no {words(function)} in {where}: {listing(tag_in_words(now, tag) for tag in tags)}."
    advice = f"Restore {listing(tags)}, or put compensating measures in place. Start no work that relies on it."
    return Review(
        [Finding("function-unavailable", (function,), "caution", "condition", message, advice, areas, (), tags)]
    )


def review_general_alarm(now: Assessment) -> Review:
    alarm = now.model.plant.general_alarm
    scopes = [scope for scope, name in map(unscoped, now.situation.conditions.open) if name == alarm.condition]
    areas = [area for area in now.model.areas if scopes and truth(now.reading(area, alarm.condition))]
    if not areas:
        return Review([])
    stopped = sorted(name for area in areas for name in now.active_in.get(area, ()) if name not in now.work)
    message = "The general alarm stands." + (
        f" These permits are taken as suspended, and count again when it ends: {listing(stopped)}." if stopped else ""
    )
    advice = "Confirm that this work has stopped and is left safe. Revalidate each permit before it resumes."
    where = () if EVERYWHERE in scopes and len(areas) == len(now.model.areas) else tuple(sorted(areas))
    return Review(
        [Finding("general-alarm", (alarm.condition,), "stop", "condition", message, advice, where, tuple(stopped))]
    )
