"""What can be wrong across areas, with no one permit to blame: lost barriers, modes, crowds, a general alarm."""

from collections.abc import Iterable, Iterator, Mapping

from risk_models.area.frequency import FunctionCondition
from risk_models.area.rules import truth
from schemas.plant import JobLimit
from schemas.plant_settings import Measures
from schemas.values import FunctionState, Level
from streams.monitor.assessment import Assessment
from streams.monitor.conflicts import (
    areas_where,
    condition_in_words,
    deviations_as_causes,
    deviations_in_words,
    lost_functions,
    open_deviations,
    tag_in_words,
)
from streams.monitor.deviations import Deviation
from streams.monitor.findings import Finding, Review, listing, words
from streams.monitor.reports import EVERYWHERE
from streams.monitor.workings import Work

_NO_MEASURES = Measures()


def review_function(now: Assessment, function: str) -> Review:
    """One alert for the whole installation: losing the fire pumps should not make one in every area.

    A function that the plant file gives no level and no measures alerts only where faults alone have taken it, as
    nobody chose that.
    """
    level, found = now.model.plant.alerts.level_of_loss(function), dict(now.lost.get(function, {}))
    measures = now.model.plant.measures.get(function, _NO_MEASURES)
    weak = {area: each for area, each in now.weak.get(function, {}).items() if measures.degraded and area not in found}
    if level is None and measures == _NO_MEASURES:
        for area, lost in list(found.items()):
            failed = tuple([tag for tag in lost.impaired if now.tags[tag].state == "failed"])
            if not (failed and now.model.areas[area].fails(function, failed)):
                del found[area]
    states: list[tuple[FunctionState, Level, Mapping[str, FunctionCondition]]]
    states = [("unavailable", level or "caution", found), ("degraded", "caution", weak)]
    return Review(
        [_impaired(now, function, *each)._replace(measures=measures.during(each[0])) for each in states if each[2]]
    )


def _impaired(
    now: Assessment, function: str, state: FunctionState, level: Level, found: Mapping[str, FunctionCondition]
) -> Finding:
    areas = tuple(sorted(found))
    tags = tuple(
        sorted({tag for each in found.values() for tag in each.impaired if now.tags[tag].out or state == "degraded"})
    )
    behind = listing(tag_in_words(now, tag) for tag in tags)
    message = f"{words(function).capitalize()} is {state} in {_where(now, areas)}: {behind}."
    advice = f"Restore {listing(tags)}, or put compensating measures in place. Start no work that relies on it."
    if level == "stop":
        advice = f"Stop hazardous work, and restore {listing(tags)}. Decide now whether the plant may go on running."
    elif state == "degraded":
        advice = f"Restore {listing(tags)}."
    return Finding(f"function-{state}", (function,), level, "condition", message, advice, areas, (), tags)


def unwatched_tag(now: Assessment, tag: str) -> Iterator[Finding]:
    """A tag under no function and in no well has nothing else to speak for it, however little the ratio moves.
    Nor has one that has failed a test, which no panel shows."""
    model, condition = now.model, now.tags.get(tag)
    if condition is None or (tag in model.watched_tags and not condition.health.failed_test):
        return
    areas = tuple(sorted(model.areas_of[tag]))
    if not areas and condition.impaired and (condition.out or condition.state != "unknown"):
        message = f"{tag_in_words(now, tag)}, and it is NOT in the risk figures: no area's logic uses {tag}."
        advice = f"Judge the loss of {model.describe_tag(tag)} by hand. Restore it, or add it to a gate."
        yield Finding(
            "not-assessed", (f"tag {tag}",), "caution", "data", message, advice, model.places_of(tag), (), (tag,)
        )
    elif condition.state == "failed":
        message = (
            f"{model.describe_tag(tag)} has failed{' a test' * condition.health.failed_test}, in {_where(now, areas)}."
        )
        advice = f"Repair {tag}, or put compensating measures in place."
        yield Finding("tag-failed", (tag,), "caution", "condition", message, advice, areas, (), (tag,))


def review_rule(now: Assessment, name: str) -> Review:
    rule = now.model.rules.without_permit.get(name)
    if rule is None:
        return Review([])
    first, second = sides = now.model.rules.sides[name]
    if not (where := areas_where(now, first)) or not (areas := tuple(sorted(where & areas_where(now, second)))):
        return Review([])
    parts, impaired, deviations = [], set[str](), list[Deviation]()
    for side in sides:
        lost = [pair for area in areas for pair in lost_functions(side, now.risk[area].functions).items()]
        impaired.update(tag for _, found in lost for tag in found.impaired)
        states = dict.fromkeys(f"{words(function)} is {found.status}" for function, found in lost)
        named = list({each.id: each for area in areas for each in open_deviations(now, side, area)}.values())
        deviations += named
        parts.append(" and ".join(states) or (deviations_in_words(named) if named else condition_in_words(now, side)))
    tags = tuple(sorted(impaired))
    behind = f": {listing(tag_in_words(now, tag) for tag in tags)}" if tags else ""
    message = f"In {_where(now, areas)}, {' while '.join(parts)}{behind}. {rule.why or ''}".strip()
    stop = rule.level == "stop"
    advice = "Bring the plant to a safe state." if stop else "Ask whether the plant can safely go on like this."
    advice = rule.advice or advice + (f" Restore {listing(tags)}." if tags else "")
    conditions = tuple(side.condition for side in sides if side.condition)
    subjects = tuple(sorted({*conditions, *(each for side in sides for each in side.deviation or side.functions)}))
    about = areas, (), tags
    return Review(
        [
            Finding(
                name,
                subjects,
                "stop" if stop else "caution",
                "conflict",
                message,
                advice,
                *about,
                conditions=conditions + deviations_as_causes(deviations),
            )
        ]
    )


def over_limit(limit: JobLimit, work: Iterable[Work]) -> list[Work]:
    """The work that a limit counts, if there is too much of it."""
    counted = [entry for entry in work if entry.job and entry.task.activity in limit.activities]
    return counted if len({entry.permit.id for entry in counted}) > limit.at_most else []


def crowds(now: Assessment, area: str | None) -> Iterator[Finding]:
    """The limits on simultaneous jobs that are broken in an area, or with None across the installation."""
    work = now.work_at(area) if area else [entry for entries in now.work.values() for entry in entries]
    for name, limit in now.model.plant.job_limits.items():
        if len(work) <= limit.at_most or (limit.reach == "area") != (area is not None):
            continue
        if counted := over_limit(limit, work):
            permits = tuple(sorted({entry.permit.id for entry in counted}))
            areas = tuple(sorted({str(entry.task.area) for entry in counted}))
            message = f"Too many such jobs, over the limit of {limit.at_most}, are in force in {_where(now, areas)}"
            message = f"{message}: {listing(permits)}. {limit.why or ''}".strip()
            advice = limit.advice or "Start no more, and end or put off jobs until it is met."
            subjects = (area or now.model.installation,)
            yield Finding(name, subjects, limit.level, "conflict", message, advice, areas, permits)


def review_general_alarm(now: Assessment) -> Review:
    alarm = now.model.plant.general_alarm
    areas = [area for area in now.model.areas if truth(now.reading(area, alarm.condition))]
    if not areas or alarm.condition not in now.readings:
        return Review([])
    stopped = sorted(now.stopped_by_alarm)
    message = "The general alarm stands." + (
        f" These permits are taken as suspended, and count again when it ends: {listing(stopped)}." if stopped else ""
    )
    advice = "Confirm that all work has stopped and is left safe. Revalidate each permit before it resumes."
    everywhere = EVERYWHERE in now.readings[alarm.condition] and len(areas) == len(now.model.areas)
    where = () if everywhere else tuple(sorted(areas))
    return Review(
        [Finding("general-alarm", (alarm.condition,), "stop", "condition", message, advice, where, tuple(stopped))]
    )


def bars_work(finding: Finding) -> bool:
    """Whether it is a stop on the plant itself, which names no job as its cause."""
    return (
        finding.level == "stop"
        and finding.rule != "risk-red"
        and (finding.category != "conflict" or not finding.permits)
    )


def weighed(now: Assessment, finding: Finding) -> Finding:
    """With what makes it worse than its subjects tell, so that more of that brings the alert back into view."""
    if finding.level != "stop" and finding.category in ("data", "risk"):
        return finding
    if finding.category == "overdue":  # No more so for a failure, which has its own alert.
        return finding._replace(worsened_by=())
    failed = [tag for tag in finding.tags if tag in now.tags and now.tags[tag].state == "failed"]
    going = _hazardous_work(now, finding.areas or now.model.areas) if bars_work(finding) else []
    message = finding.message + f" Hazardous work goes on under it: {listing(going)}." * bool(going)
    deviations = [cause for cause in finding.conditions if cause.startswith("deviation ")]
    return finding._replace(message=message, worsened_by=(*(finding.worsened_by or ()), *failed, *going, *deviations))


def _hazardous_work(now: Assessment, areas: Iterable[str]) -> list[str]:
    work = (w for area in now.work_in.keys() & areas for entries in now.work_in[area].values() for w in entries)
    return sorted({w.permit.id for w in work if w.task.status == "active" and now.model.is_hazardous(w.task.activity)})


def _where(now: Assessment, areas: tuple[str, ...]) -> str:
    return "every area" if len(areas) == len(now.model.areas) > 2 else listing(now.model.areas[a].label for a in areas)
