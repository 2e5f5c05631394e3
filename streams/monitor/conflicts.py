"""Work that the matrix of permitted operations forbids: against other work, a barrier function or a condition."""

from collections.abc import Iterator, Mapping

from risk_models.area.elements import ElementCondition
from risk_models.area.frequency import FunctionCondition
from risk_models.area.model import PlantModel
from risk_models.area.rules import holds
from schemas.plant import Conflict, Situation
from streams.monitor.assessment import Assessment
from streams.monitor.deviations import Deviation
from streams.monitor.entities import Task
from streams.monitor.findings import Finding, listing, words
from streams.monitor.reports import EVERYWHERE
from streams.monitor.workings import Work


def partners(now: Assessment, name: str) -> frozenset[str]:
    """The other permits that this one conflicts with."""
    rules = now.model.rules
    return frozenset(
        other
        for work in now.work.get(name, ())
        if work.job and work.task.activity in rules.pairs
        for nearby in (str(work.task.area), *rules.neighbours[str(work.task.area)])
        for other, entries in now.work_in.get(nearby, {}).items()
        if other != name and any(rules_between(now.model, work, entry) for entry in entries)
    )


def rules_between(model: PlantModel, first: Work, second: Work) -> dict[str, Conflict]:
    """One permit's activities can conflict too, but one job that spans two areas does not conflict with itself."""
    a, b = first.task, second.task
    if not (first.job and second.job) or (first.permit.id == second.permit.id and a.activity == b.activity):
        return {}
    apart = bool(a.equipment and b.equipment) and set(a.equipment).isdisjoint(b.equipment)
    return model.rules.between(str(a.activity), str(a.area), str(b.activity), str(b.area), apart)


def between_work(now: Assessment, first: Work, second: Work) -> Iterator[Finding]:
    where = "the same area" if first.task.area == second.task.area else "adjacent areas"
    for name, rule in rules_between(now.model, first, second).items():
        message = f"{first.describe(now.model)} and {second.describe(now.model)} are in force together in {where}."
        advice = {
            "stop": f"{_halt(now, first, second)} now.",
            "caution": "Check that both crews know of each other, and agree how the work goes on.",
        }
        yield _finding(name, rule, (first, second), message, advice)


def with_the_plant(now: Assessment, work: Work) -> Iterator[Finding]:
    permit, area = work.permit, str(work.task.area)
    untold, functions = set(), now.risk[area].functions
    sound = all(found.status == "available" for found in functions.values())
    for name, rule, situation in now.model.rules.situations.get(str(work.task.activity), ()):
        if area in now.deviations_in and (found := open_deviations(now, situation, area)):
            message = f"{work.describe(now.model)} is in force while {deviations_in_words(found)}."
            advice = {
                "stop": f"{_halt(now, work)}. No such work may go on until that is put right.",
                "caution": f"Check that {permit.id} was assessed with that in mind, and that its measures stand.",
            }
            yield _finding(name, rule, (work,), message, advice)._replace(conditions=deviations_as_causes(found))
        if situation.condition is None:
            if not sound and lost_functions(situation, functions):
                yield from _with_a_function(now, work, name, rule, situation)
            continue
        broken = holds(situation, now.reading(area, situation.condition))
        if broken is None:
            untold.add(situation.condition)
        elif broken:
            message = f"{work.describe(now.model)} is in force while {condition_in_words(now, situation)}."
            advice = {
                "stop": f"{_halt(now, work)}. No such work may go on until that has passed.",
                "caution": f"Ask whether {permit.id} can safely go on, and keep watch on the conditions.",
            }
            yield _finding(name, rule, (work,), message, advice)._replace(conditions=(situation.condition,))
    for condition in sorted(untold):
        yield Finding(
            "condition-unknown",
            (permit.id, condition),
            "caution",
            "data",
            f"{work.describe(now.model)} is limited by {words(condition)}, for which there is no usable reading.",
            f"Check {words(condition)} by other means, and get its feed running.",
            (area,),
            (permit.id,),
            conditions=(condition,),
        )


def open_deviations(now: Assessment, situation: Situation, area: str) -> list[Deviation]:
    """Those that one side of a rule names, and that concern an area."""
    if not situation.deviation:
        return []
    return [
        each
        for _, each in sorted(now.deviations_in.get(area, {}).items())
        if each.is_of(situation.deviation, now.model)
    ]


def deviations_in_words(deviations: list[Deviation]) -> str:
    return f"{listing(each.describe() for each in deviations)} {'are' if deviations[1:] else 'is'} open"


def deviations_as_causes(deviations: list[Deviation]) -> tuple[str, ...]:
    return tuple(f"deviation {each.id}" for each in deviations)


def lost_functions(situation: Situation, functions: Mapping[str, FunctionCondition]) -> dict[str, FunctionCondition]:
    """Those of an area's functions that are as bad as a rule says, or worse."""
    counts = ("unavailable",) if situation.unavailable else ("unavailable", "degraded")
    return {
        name: functions[name] for name in situation.functions if name in functions and functions[name].status in counts
    }


def functions_for(
    model: PlantModel,
    task: Task,
    situation: Situation,
    functions: Mapping[str, FunctionCondition],
    tags: Mapping[str, ElementCondition],
) -> Mapping[str, FunctionCondition]:
    """An area's functions as one side of a rule sees them for this task. `tags` are those of the area."""
    if situation.of == "area" or not task.equipment:
        return functions
    area, own = str(task.area), dict[str, FunctionCondition]()
    for name, found in lost_functions(situation, functions).items():
        kept = [tag for tag in found.impaired if not model.equipment.is_anothers(tag, area, name, task.equipment)]
        own |= model.areas[area].functions({tag: tags[tag] for tag in kept}, [name])
    return own


def stands(now: Assessment, situation: Situation, area: str, functions: Mapping[str, FunctionCondition]) -> bool:
    """Whether one side of a rule is known to hold in an area whose functions are these."""
    if situation.condition:
        return bool(holds(situation, now.reading(area, situation.condition)))
    return bool(lost_functions(situation, functions) or open_deviations(now, situation, area))


def areas_where(now: Assessment, situation: Situation) -> set[str]:
    """Those in which one side of a rule `stands`, found without asking each."""
    if situation.deviation:
        return {area for area in now.deviations_in if open_deviations(now, situation, area)}
    if not situation.condition:
        table = now.lost if situation.unavailable else now.weak
        return set().union(*(table.get(function, ()) for function in situation.functions))
    own = now.model.areas.keys() & now.readings.get(situation.condition, ())
    areas = {area for area in own if holds(situation, now.reading(area, situation.condition))}
    if holds(situation, now.reading(EVERYWHERE, situation.condition)):
        areas |= now.model.areas.keys() - own
    return areas


def _with_a_function(now: Assessment, work: Work, name: str, rule: Conflict, situation: Situation) -> Iterator[Finding]:
    area, risk = str(work.task.area), now.risk[str(work.task.area)]
    functions = functions_for(now.model, work.task, situation, risk.functions, risk.exposure.tags)
    if lost := lost_functions(situation, functions):
        tags = tuple(sorted({tag for found in lost.values() for tag in found.impaired}))
        state = " and ".join(f"{words(function)} is {found.status}" for function, found in lost.items())
        message = (
            f"{work.describe(now.model)} is in force while {state}: {listing(tag_in_words(now, t) for t in tags)}."
        )
        owned = situation.of == "equipment" and any(now.model.equipment.protected_by(area, each) for each in lost)
        if owned and not work.task.equipment:
            message += " The permit does not tell which equipment it is on, so all in the area counts."
        advice = {
            "stop": f"{_halt(now, work)} now. Restore {listing(tags)} before the work resumes.",
            "caution": f"Check the compensating measures for {listing(tags)}. {_halt(now, work)} if they fall short.",
        }
        yield _finding(name, rule, (work,), message, advice, tags)


def tag_in_words(now: Assessment, tag: str) -> str:
    """Such as "GD-101 inhibited by INH-1"."""
    return f"{tag} {now.troubles[tag]}"


def troubles_of(now: Assessment, tag: str) -> str:
    return now.troubles[tag]


def _halt(now: Assessment, *work: Work) -> str:
    """Suspending work that leaves a valve off or a line open does no good, so that is never the advice."""
    stoppable = [entry.permit.id for entry in work if not now.model.outlasts_suspension(entry.task.activity)]
    if stoppable:
        return f"Suspend {' or '.join(dict.fromkeys(stoppable))}"
    return f"Restore the plant and complete {' or '.join(dict.fromkeys(entry.permit.id for entry in work))}"


def condition_in_words(now: Assessment, situation: Situation) -> str:
    declared = now.model.conditions.get(str(situation.condition))
    name = (declared and declared.name) or words(str(situation.condition))
    if situation.is_ is not None:
        return f"{name} is {' or '.join(words(str(value)) for value in situation.is_)}"
    unit = f" {declared.unit}" if declared and declared.unit else ""
    above, below = situation.above, situation.below
    limits = [f"{side} {limit:g}{unit}" for side, limit in (("above", above), ("below", below)) if limit is not None]
    joint = " and " if above is not None and below is not None and above < below else " or "
    return f"{name} is {joint.join(limits) or 'on'}"


def _finding(
    name: str,
    rule: Conflict,
    work: tuple[Work, ...],
    message: str,
    advice: dict[str, str],
    tags: tuple[str, ...] = (),
) -> Finding:
    ids = tuple(sorted({entry.permit.id for entry in work}))
    return Finding(
        name,
        ids,
        "stop" if rule.level == "stop" else "caution",
        "conflict",
        f"{message} {rule.why}" if rule.why else message,
        rule.advice or advice[rule.level],
        tuple(sorted({str(entry.task.area) for entry in work})),
        ids,
        tags,
    )
