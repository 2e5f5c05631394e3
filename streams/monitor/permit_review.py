"""What can be wrong with one permit or inhibit, apart from conflicts."""

from collections.abc import Iterator
from itertools import combinations, product
from typing import NamedTuple
from zoneinfo import ZoneInfo

from risk_models.area.model import PlantModel
from risk_models.networks.scores import grade_of, score_of
from schemas.errors import did_you_mean
from schemas.values import instant
from streams.monitor.assessment import Assessment
from streams.monitor.conflicts import between_work, with_the_plant
from streams.monitor.doubts import disputes
from streams.monitor.entities import Bypass, OwnScore, Permit, Task
from streams.monitor.findings import Finding, Review, just_after, listing, words
from streams.monitor.lifecycle import PERMIT_STAGES
from streams.monitor.scoring import Scored, scored
from streams.monitor.workings import Work

PERMIT_MAY_LAG_SECONDS = 300
MAX_JOINED_MESSAGE = 4000


class Due(NamedTuple):
    """When something that is still open becomes overdue."""

    time: float
    lifetime: float | None = None
    """In hours, where that runs out before any stated end."""


def review_permit(now: Assessment, name: str, partners: frozenset[str], time: float) -> Review:
    """A conflict between two permits is the finding of the one whose id sorts first."""
    model, permit = now.model, now.permits.get(name)
    if permit is None:
        return _stray_scores(now, name, time)
    about, deadlines = _about(now, permit, *permit.tasks), []
    findings = [*_doubts(now, permit), *disputes("permit", name, permit.dissents, permit.slipped, *about)]
    if (due := permit_due(model, permit)) and time > due.time:
        limit = _limit(model, due)
        advice = "Find out how the job stands, then close the permit, or reassess it under a new one."
        if not due.lifetime:
            limit = f"its end, {local(model, permit.end or due.time)}"
            advice = "Find out whether the work goes on, then extend or close the permit. Time alone ends nothing."
        message = f"{permit.describe(model)} is still open past {limit}."
        findings.append(Finding("permit-overdue", (name,), "caution", "overdue", message, advice, *about))
    elif due:
        deadlines.append(just_after(due.time))
    work = [entry for entry in now.work.get(name, ()) if entry.job]
    for entry in work:
        findings += with_the_plant(now, entry)
        findings += _poor_condition(now, entry)
        deadlines += [found.fades_at for found in entry.own_scores.values() if found.fades_at]
    others = [entry for other in sorted(partners) if other > name for entry in now.work[other]]
    for first, second in (*combinations(work, 2), *product(work, others)):
        findings += between_work(now, first, second)
    return Review(_joined(findings), min(deadlines, default=None))


def permit_due(model: PlantModel, permit: Permit) -> Due | None:
    if permit.began is None:
        return None
    lifetimes, end = model.plant.lifetimes, permit.end
    usual = lifetimes.permit if end is not None else min(lifetimes.permit, lifetimes.open_ended)
    own = (model.plant.activities.get(task.activity or "") for task in permit.tasks)
    lifetime = min((activity and activity.lifetime) or usual for activity in own)
    if end is not None and not (permit.isolated or any(task.counts(model) for task in permit.tasks)):
        end += 3600 * lifetimes.open_ended  # Nothing is left in place, so there is time for the paperwork.
    return _first(permit.began, lifetime, end)


def bypass_due(model: PlantModel, bypass: Bypass) -> Due | None:
    if bypass.began is None:
        return None
    lifetimes = model.plant.lifetimes
    lifetime = lifetimes.inhibit if bypass.until is not None else min(lifetimes.inhibit, lifetimes.open_ended)
    return _first(bypass.began, lifetime, bypass.until)


def _first(began: float, lifetime: float, end: float | None) -> Due:
    aged = began + 3600 * lifetime
    return Due(end) if end is not None and end <= aged else Due(aged, lifetime)


def _limit(model: PlantModel, due: Due) -> str:
    when = local(model, due.time)
    return f"its longest life of {due.lifetime:g} hours, which ran out at {when}" if due.lifetime else when


def _joined(findings: list[Finding]) -> list[Finding]:
    """Several tasks of a permit may break one rule, which is one alert."""
    joined: dict[tuple[str, tuple[str, ...]], Finding] = {}
    for finding in findings:
        first = joined.setdefault(key := (finding.rule, finding.subjects), finding)
        if first is not finding:
            areas = tuple(sorted({*first.areas, *finding.areas})) if first.areas and finding.areas else ()
            message = first.message if finding.message in first.message else f"{first.message} {finding.message}"
            tags = tuple(sorted({*first.tags, *finding.tags}))
            joined[key] = first._replace(areas=areas, tags=tags, message=message[:MAX_JOINED_MESSAGE])
    return list(joined.values())


def _stray_scores(now: Assessment, name: str, time: float) -> Review:
    """Scores may overtake their permit on the way here, so they are given a little while."""
    ledger = now.situation.permits
    if name not in ledger.open or name in ledger.ended:
        return Review([])
    latest = ledger.open[name][0].time
    if time < (due := ledger.open[name][-1].time + PERMIT_MAY_LAG_SECONDS):
        return Review([], due)
    message = f"Scores for permit {name} are not used: no such permit has been reported."
    advice = "Send the permit, or send the scores again under its right id and resolve this alert."
    return Review([Finding("unknown-permit", (name,), "caution", "data", message, advice, reported=latest)])


def review_inhibit(now: Assessment, name: str, time: float) -> Review:
    model, inhibit = now.model, now.inhibits.get(name)
    if inhibit is None:
        return Review([])

    def about(tags: list[str]) -> tuple[tuple[str, ...], tuple[str, ...], tuple[str, ...]]:
        return tuple(sorted({area for tag in tags for area in model.areas_of.get(tag, ())})), (), tuple(tags)

    findings = list(disputes("inhibit", name, inhibit.dissents, inhibit.slipped, *about(inhibit.tags)))
    if inhibit.strays:
        named = listing(sorted(stray.fields["tag"] for stray in inhibit.strays))
        message = f"Inhibit {name} still stands: its removal names {named}, and the plant has no such tag."
        advice = "If it is removed, send that again with its own tag or with none. If not, resolve this alert."
        at, subjects = inhibit.strays[0].time, (f"inhibit {name}",)
        findings.append(
            Finding("unknown-tag", subjects, "caution", "data", message, advice, *about(inhibit.tags), reported=at)
        )
    dues = [(due, bypass.tag) for bypass in inhibit.bypasses if (due := bypass_due(model, bypass))]
    if late := [(due, tag) for due, tag in dues if time > due.time]:
        tags, first = sorted({tag for _, tag in late}), min((due for due, _ in late), key=lambda due: due.time)
        message = (
            f"Inhibit {name} on {listing(map(model.describe_tag, tags))} is still set past {_limit(model, first)}."
        )
        remedy = "reassessed under a new number" if first.lifetime else "reassessed and extended"
        advice = f"Remove the inhibit, or have it {remedy}. It still counts."
        findings.append(Finding("inhibit-overdue", (name,), "caution", "overdue", message, advice, *about(tags)))
    return Review(findings, min((just_after(due.time) for due, _ in dues if time <= due.time), default=None))


def local(model: PlantModel, time: float) -> str:
    return instant(time).astimezone(ZoneInfo(model.plant.timezone)).strftime("%Y-%m-%d %H:%M %Z")


def live_scores(now: Assessment, work: Work) -> dict[str, Scored]:
    """Scores of RIFs that follow an impaired function. The trees already count that state, so these are for show."""
    model, live = now.model, {}
    functions = now.risk[str(work.task.area)].functions
    for rif, follows in model.followers.items():
        found = functions.get(follows.function)
        if found and found.status != "available" and rif in model.activities[str(work.task.activity)].rifs:
            score = score_of(follows.unavailable if found.status == "unavailable" else follows.degraded)
            if score > work.evidence.get(rif, (0.0,))[0]:
                live[rif] = scored(model, rif, OwnScore(score, None, 0.0), "live", 0.0)
    return live


def shown_scores(now: Assessment, work: Work) -> dict[str, Scored]:
    return {**now.scores[str(work.task.area)].scores, **work.own_scores, **live_scores(now, work)}


def shown_conditions(now: Assessment, work: Work) -> dict[str, list[float]]:
    if work.job is None or not work.job.conditions:
        return {}
    if not (live := live_scores(now, work)):
        return work.job.conditions
    activity = now.model.activities[str(work.task.activity)]
    evidence = {**work.evidence, **{rif: (found.score, found.variance) for rif, found in live.items()}}
    return {condition: activity.distribution(condition, evidence).tolist() for condition in work.job.conditions}


def gaps_in(model: PlantModel, task: Task) -> dict[str, str]:
    """By rule, why the model cannot say what a task does."""
    gaps = {}
    for what, name, known in (("area", task.area, model.areas), ("activity", task.activity, model.activities)):
        if name is None:
            gaps[f"unknown-{what}"] = f"no report has named its {what}"
        elif name not in known:
            gaps[f"unknown-{what}"] = f"the plant has no {what} '{name}'{did_you_mean(name, known)}"
    if not gaps and (gap := model.activities[str(task.activity)].gap_in(str(task.area), task.equipment)):
        gaps["not-assessed"] = gap
    return gaps


def _about(now: Assessment, permit: Permit, *tasks: Task) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The areas and permits of a finding. Work in an unknown area could be anywhere."""
    areas = {task.area or "" for task in tasks}
    return tuple(sorted(areas)) if areas <= now.model.areas.keys() else (), (permit.id,)


def _doubts(now: Assessment, permit: Permit) -> Iterator[Finding]:
    model = now.model
    for task in permit.tasks:
        for rule, cause in gaps_in(model, task).items():
            stage = "planned" if PERMIT_STAGES[task.status].planned else task.status
            message = f"{permit.describe(model, task)} is {stage} and NOT in the risk figures: {cause}"
            advice = "Assess this job by hand. Then correct the permit or the plant file."
            ending, about = "" if message.endswith("?") else ".", _about(now, permit, task)
            yield Finding(rule, (permit.id,), "caution", "data", message + ending, advice, *about)
    if permit.strays and any(model.turns_on_equipment(task.activity, task.area) for task in permit.tasks):
        name, known = permit.strays[0], model.plant.equipment
        if name in known:
            cause = f"{name} is in {model.areas[known[name].area].label}."
        else:
            cause = f"the plant has no equipment '{name:.60}'{did_you_mean(name[:60], known) or '.'}"
        message = f"{permit.describe(model)} cannot be placed, so it counts wherever it may be: {cause}"
        advice = (
            "Find out what the work is on, and whether that is protected. Then correct the permit or the plant file."
        )
        about = _about(now, permit, *permit.tasks)
        yield Finding("unknown-equipment", (permit.id,), "caution", "data", message, advice, *about)
    if permit.unusable:
        message = f"{permit.describe(model)} has scores that the plant file cannot use: {listing(permit.unusable)}."
        advice = "Correct the RIF names or values on the permit, or add them to the plant file."
        about = _about(now, permit, *permit.tasks)
        yield Finding("unknown-rif", (permit.id,), "caution", "data", message, advice, *about)


def _poor_condition(now: Assessment, work: Work) -> Iterator[Finding]:
    """Edwin's (2015) acceptance rule, on P(E) + P(F), for a job that has any score beyond the plant's defaults."""
    model, permit = now.model, work.permit
    limit = model.plant.alerts.poor_condition
    poor = [condition for condition, p in shown_conditions(now, work).items() if p[4] + p[5] > limit]
    if not poor:
        return
    behind = {rif for condition in poor for rif in model.activities[str(work.task.activity)].rifs_of(condition)}
    scores = {rif: found for rif, found in shown_scores(now, work).items() if rif in behind}
    if all(found.origin == "default" for found in scores.values()):
        return
    worst = sorted((-found.score, rif) for rif, found in scores.items() if found.score > 0.5)
    named = listing(f"{words(rif)} {grade_of(-score)}" for score, rif in worst) or "RIFs that nobody has scored"
    message = f"The barrier condition of {work.describe(model)} is poor, because of {named}."
    advice = "Improve the worst of these factors before the work goes on, or suspend the permit."
    about = _about(now, permit, work.task)
    yield Finding("barrier-condition", (permit.id,), "caution", "condition", message, advice, *about)
