"""What can be wrong with an area as a whole: its band, its risk budget, its wells, and a general alarm."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from risk_models.area.rules import truth
from risk_models.drilling.well_barriers import BarrierState, barrier_state, well_colour
from schemas.status import WellStatus
from schemas.values import BANDS
from streams.monitor.assessment import Assessment
from streams.monitor.conflicts import tag_in_words
from streams.monitor.findings import Finding, Review, listing
from streams.monitor.situation import EVERYWHERE, unscoped


class AreaCauses(NamedTuple):
    permits: tuple[str, ...] = ()
    inhibits: tuple[str, ...] = ()
    tags: tuple[str, ...] = ()
    rifs: tuple[str, ...] = ()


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
    now: Assessment,
    name: str,
    causes: AreaCauses,
    budget_used_at: float | None,
    time: float,
    standing: Callable[[str, str], bool],
) -> Review:
    """`standing` tells whether a rule's alert on an area is open with its cause present."""
    area, settings = now.model.areas[name], now.model.plant.alerts
    relative = now.risk[name].frequency / area.baseline
    findings = list(_wells(now, name)) if area.spec.wells else []
    bands = []
    for band in BANDS[BANDS.index(settings.from_band) :]:
        threshold = getattr(now.model.plant.bands, band)
        if relative >= threshold or (
            relative >= threshold * (1 - settings.hysteresis) and standing(f"risk-{band}", name)
        ):
            bands.append((band, threshold))
    over_budget = budget_used_at is not None and time >= budget_used_at
    if bands or over_budget:
        tags = tuple(sorted(tag for tag, condition in now.risk[name].exposure.tags.items() if condition.impaired))
        behind = listing([*(f"permit {p}" for p in causes.permits), *(tag_in_words(now, tag) for tag in tags)])
        behind = f" Behind it: {behind}." if behind else ""
        about = (name,), causes.permits, tags
        for band, threshold in bands:
            message = f"Risk in {area.label} has reached {band}, {threshold:g} times its baseline.{behind}"
            advice = "Start no new work here. Restore barriers or suspend work, the largest contributor first."
            rule, delay = f"risk-{band}", settings.off_delay_seconds
            findings.append(
                Finding(rule, (name,), "stop" if band == "red" else "caution", "risk", message, advice, *about, delay)
            )
        if over_budget:
            message = f"{area.label} has been above its baseline for long enough to use its risk budget.{behind}"
            advice = "Bring the area back to its baseline, or get approval to go on."
            findings.append(Finding("risk-budget", (name,), "caution", "risk", message, advice, *about))
    return Review(findings, None if over_budget else budget_used_at)


def wells_in(now: Assessment, area: str) -> dict[str, WellStatus]:
    def state(tag: str) -> BarrierState:
        condition = now.tags.get(tag)
        if condition is None or not condition.impaired:
            return "intact"
        return "failed" if condition.out else "not verified" if condition.state == "unknown" else "degraded"

    wells = {}
    for name, well in now.model.areas[area].spec.wells.items():
        primary, secondary = barrier_state(map(state, well.primary)), barrier_state(map(state, well.secondary))
        leaking = bool(well.leak_condition and truth(now.reading(area, well.leak_condition)))
        wells[name] = WellStatus(colour=well_colour(primary, secondary, leaking), primary=primary, secondary=secondary)
    return wells


def _wells(now: Assessment, area: str) -> Iterator[Finding]:
    for name, found in wells_in(now, area).items():
        if found.colour in ("orange", "red"):
            well = now.model.areas[area].spec.wells[name]
            tags = tuple(tag for tag in well.primary + well.secondary if tag in now.tags and now.tags[tag].impaired)
            leaking = well.leak_condition and truth(now.reading(area, well.leak_condition))
            message = (
                f"Well {name} is {found.colour}: {'a leak has reached the surface; ' if leaking else ''}"
                f"its primary barrier is {found.primary} and its secondary is {found.secondary}."
                + (f" Behind it: {listing(tag_in_words(now, tag) for tag in tags)}." if tags else "")
            )
            advice = "Do nothing on this well but restore two verified barriers."
            stop = found.colour == "red"
            yield Finding(
                "well-barrier", (area, name), "stop" if stop else "caution", "risk", message, advice, (area,), (), tags
            )


def review_general_alarm(now: Assessment) -> Review:
    alarm = now.model.plant.general_alarm
    if alarm is None:
        return Review([])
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
