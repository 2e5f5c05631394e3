"""Work that the matrix of permitted operations forbids: against other work, a barrier function or a condition."""

from collections.abc import Iterator, Mapping

from risk_models.area.frequency import FunctionCondition
from risk_models.area.rules import holds
from schemas.plant import Conflict, Situation
from streams.monitor.assessment import Assessment
from streams.monitor.entities import Permit
from streams.monitor.findings import Finding, listing, words


def partners(now: Assessment, name: str) -> frozenset[str]:
    """The permits that this one conflicts with."""
    rules, work = now.model.rules, now.work.get(name)
    if work is None or work.job is None or work.permit.activity not in rules.pairs:
        return frozenset()
    activity, area = str(work.permit.activity), str(work.permit.area)
    return frozenset(
        other
        for nearby in (area, *rules.neighbours[area])
        for other, entry in now.work_in.get(nearby, {}).items()
        if other != name and rules.between(activity, area, str(entry.permit.activity), nearby)
    )


def between_permits(now: Assessment, first: Permit, second: Permit) -> Iterator[Finding]:
    model = now.model
    broken = model.rules.between(str(first.activity), str(first.area), str(second.activity), str(second.area))
    where = "the same area" if first.area == second.area else "adjacent areas"
    for name, rule in broken.items():
        message = f"{first.describe(model)} and {second.describe(model)} are in force together in {where}."
        advice = {
            "stop": f"{_halt(now, first, second)} now.",
            "caution": "Check that both crews know of each other, and agree how the work goes on.",
        }
        yield _finding(name, rule, (first, second), message, advice)


def with_the_plant(now: Assessment, permit: Permit) -> Iterator[Finding]:
    untold, functions = set(), now.risk[str(permit.area)].functions
    impaired = {function for function, found in functions.items() if found.status != "available"}
    for name, rule, situation in now.model.rules.situations.get(str(permit.activity), ()):
        if situation.condition is None:
            if not impaired.isdisjoint(situation.unavailable or situation.degraded or ()):
                yield from _with_a_function(now, permit, name, rule, situation)
            continue
        broken = holds(situation, now.reading(str(permit.area), situation.condition))
        if broken is None:
            untold.add(situation.condition)
        elif broken:
            message = f"{permit.describe(now.model)} is in force while {_condition_in_words(now, situation)}."
            advice = {
                "stop": f"{_halt(now, permit)}. It must wait until that has passed.",
                "caution": f"Ask whether {permit.id} can safely go on, and keep watch on the conditions.",
            }
            yield _finding(name, rule, (permit,), message, advice)
    for condition in sorted(untold):
        yield Finding(
            "condition-unknown",
            (permit.id, condition),
            "caution",
            "data",
            f"{permit.describe(now.model)} is limited by {words(condition)}, for which there is no usable reading.",
            f"Check {words(condition)} by other means, and get its feed running.",
            (str(permit.area),),
            (permit.id,),
        )


def lost_functions(situation: Situation, functions: Mapping[str, FunctionCondition]) -> dict[str, FunctionCondition]:
    """Those of an area's functions that are as bad as a rule says, or worse."""
    counts = ("unavailable",) if situation.unavailable else ("unavailable", "degraded")
    named = situation.unavailable or situation.degraded or ()
    return {name: functions[name] for name in named if name in functions and functions[name].status in counts}


def _with_a_function(
    now: Assessment, permit: Permit, name: str, rule: Conflict, situation: Situation
) -> Iterator[Finding]:
    if lost := lost_functions(situation, now.risk[str(permit.area)].functions):
        tags = tuple(sorted({tag for found in lost.values() for tag in found.impaired}))
        state = " and ".join(f"{words(function)} is {found.status}" for function, found in lost.items())
        message = (
            f"{permit.describe(now.model)} is in force while {state}: {listing(tag_in_words(now, t) for t in tags)}."
        )
        advice = {
            "stop": f"{_halt(now, permit)} now. Restore {listing(tags)} before the work resumes.",
            "caution": f"Check the compensating measures for {listing(tags)}. {_halt(now, permit)} if they fall short.",
        }
        yield _finding(name, rule, (permit,), message, advice, tags)


def tag_in_words(now: Assessment, tag: str) -> str:
    """Such as "GD-101 inhibited by INH-1"."""
    return f"{tag} {troubles_of(now, tag)}"


def troubles_of(now: Assessment, tag: str) -> str:
    condition = now.tags[tag]
    state = condition.state
    causes = [] if state == "ok" else [f"graded {state}" if len(state) == 1 else state]
    if condition.inhibits:
        causes.append(f"inhibited by {listing(condition.inhibits)}")
    # Of what one permit does to a tag only the gravest is told, and mishaps that may never happen are not.
    gravest = {influence.permit: influence.kind for influence in condition.influences if influence.certain}
    causes += [f"{'taken out' if kind == 'takes_out' else 'degraded'} by {permit}" for permit, kind in gravest.items()]
    return " and ".join(causes)


def _halt(now: Assessment, *permits: Permit) -> str:
    """Suspending work that leaves a valve off or a line open does no good, so that is never the advice."""
    stoppable = [permit.id for permit in permits if not now.model.outlasts_suspension(permit.activity)]
    if stoppable:
        return f"Suspend {' or '.join(stoppable)}"
    return f"Restore the plant and complete {' or '.join(permit.id for permit in permits)}"


def _condition_in_words(now: Assessment, situation: Situation) -> str:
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
    permits: tuple[Permit, ...],
    message: str,
    advice: dict[str, str],
    tags: tuple[str, ...] = (),
) -> Finding:
    ids = tuple(sorted(permit.id for permit in permits))
    return Finding(
        name,
        ids,
        "stop" if rule.level == "stop" else "caution",
        "conflict",
        f"{message} {rule.why}" if rule.why else message,
        rule.advice or advice[rule.level],
        tuple(sorted({str(permit.area) for permit in permits})),
        ids,
        tags,
    )
