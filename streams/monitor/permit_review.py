"""What can be wrong with one permit or inhibit, apart from conflicts."""

from collections.abc import Iterator
from zoneinfo import ZoneInfo

from risk_models.area.model import PlantModel
from risk_models.networks.scores import grade_of, score_of
from schemas.errors import did_you_mean
from schemas.values import instant
from streams.monitor.assessment import Assessment, Work
from streams.monitor.conflicts import between_permits, with_the_plant
from streams.monitor.entities import OwnScore, Permit
from streams.monitor.findings import Finding, Review, just_after, listing, words
from streams.monitor.lifecycle import INHIBIT_STAGES
from streams.monitor.scoring import Scored, scored

PERMIT_MAY_LAG_SECONDS = 300


def review_permit(now: Assessment, name: str, partners: frozenset[str], time: float) -> Review:
    """A conflict between two permits is the finding of the one whose id sorts first."""
    permit = now.permits.get(name)
    if permit is None:
        return _stray_scores(now, name, time)
    if not permit.counts:
        return Review([])
    findings, deadlines = [], []
    if permit.end is not None and time > permit.end:
        message = f"{permit.describe(now.model)} is still open past its end, {local(now.model, permit.end)}."
        advice = "Find out whether the work goes on, then extend or close the permit. It still counts."
        findings.append(Finding("permit-overdue", (name,), "caution", "overdue", message, advice, *_about(now, permit)))
    elif permit.end is not None:
        deadlines.append(just_after(permit.end))
    if work := now.work.get(name):
        findings += _doubts(now, work)
        if work.job:
            findings += with_the_plant(now, permit)
            findings += _poor_condition(now, work)
            for other in partners:
                if other > name:
                    findings += between_permits(now, permit, now.permits[other])
            deadlines += [found.fades_at for found in work.own_scores.values() if found.fades_at]
    return Review(findings, min(deadlines, default=None))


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
    inhibit = now.inhibits.get(name)
    if inhibit is None or inhibit.until is None or not INHIBIT_STAGES[inhibit.status].counts:
        return Review([])
    if time <= inhibit.until:
        return Review([], just_after(inhibit.until))
    model = now.model
    message = f"Inhibit {name} on {model.describe_tag(inhibit.tag)} is still set past {local(model, inhibit.until)}."
    advice = "Remove the inhibit, or have it reassessed and extended. It still counts."
    areas = tuple(sorted(model.areas_of.get(inhibit.tag, ())))
    return Review(
        [Finding("inhibit-overdue", (name,), "caution", "overdue", message, advice, areas, (), (inhibit.tag,))]
    )


def local(model: PlantModel, time: float) -> str:
    return instant(time).astimezone(ZoneInfo(model.plant.timezone)).strftime("%Y-%m-%d %H:%M %Z")


def live_scores(now: Assessment, work: Work) -> dict[str, Scored]:
    """Scores of RIFs that follow an impaired function. The trees already count that state, so these are for show."""
    model, live = now.model, {}
    functions = now.risk[str(work.permit.area)].functions
    for rif, follows in model.followers.items():
        found = functions.get(follows.function)
        if found and found.status != "available" and rif in model.activities[str(work.permit.activity)].rifs:
            score = score_of(follows.unavailable if found.status == "unavailable" else follows.degraded)
            if score > work.evidence.get(rif, (0.0,))[0]:
                live[rif] = scored(model, rif, OwnScore(score, None, 0.0), "live", 0.0)
    return live


def shown_scores(now: Assessment, work: Work) -> dict[str, Scored]:
    return {**now.scores[str(work.permit.area)].scores, **work.own_scores, **live_scores(now, work)}


def shown_conditions(now: Assessment, work: Work) -> dict[str, list[float]]:
    if work.job is None or not work.job.conditions:
        return {}
    if not (live := live_scores(now, work)):
        return work.job.conditions
    activity = now.model.activities[str(work.permit.activity)]
    evidence = {**work.evidence, **{rif: (found.score, found.variance) for rif, found in live.items()}}
    return {condition: activity.distribution(condition, evidence).tolist() for condition in work.job.conditions}


def assessed(model: PlantModel, work: Work) -> bool:
    if work.job is None:
        return False
    return not work.job.ignitions or model.areas[str(work.permit.area)].spec.ignition_source is not None


def _about(now: Assessment, permit: Permit) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The areas and permits of a finding. Work in an unknown area could be anywhere."""
    return (permit.area,) if permit.area in now.model.areas else (), (permit.id,)


def _doubts(now: Assessment, work: Work) -> Iterator[Finding]:
    model, permit = now.model, work.permit
    if assessed(model, work) and not permit.unusable:
        return
    causes = {}
    if permit.area not in model.areas:
        causes["unknown-area"] = f"the plant has no area '{permit.area}'{did_you_mean(str(permit.area), model.areas)}"
    if permit.activity not in model.activities:
        hint = did_you_mean(str(permit.activity), model.activities)
        causes["unknown-activity"] = f"the plant has no activity '{permit.activity}'{hint}"
    if work.job and not assessed(model, work):
        causes["not-assessed"] = "it can ignite a leak, and its area has no `ignition_source`"
    for rule, cause in causes.items():
        message = f"{permit.describe(model)} is active and NOT in the risk figures: {cause}"
        advice = "Assess this job by hand. Then correct the permit or the plant file."
        ending = "" if message.endswith("?") else "."
        yield Finding(rule, (permit.id,), "caution", "data", message + ending, advice, *_about(now, permit))
    if permit.unusable:
        message = f"{permit.describe(model)} has scores that the plant file cannot use: {listing(permit.unusable)}."
        advice = "Correct the RIF names or values on the permit, or add them to the plant file."
        yield Finding("unknown-rif", (permit.id,), "caution", "data", message, advice, *_about(now, permit))


def _poor_condition(now: Assessment, work: Work) -> Iterator[Finding]:
    """Edwin's (2015) acceptance rule, on P(E) + P(F), for a job that has any score beyond the plant's defaults."""
    model, permit = now.model, work.permit
    limit = model.plant.alerts.poor_condition
    poor = [condition for condition, p in shown_conditions(now, work).items() if p[4] + p[5] > limit]
    if not poor:
        return
    behind = {rif for condition in poor for rif in model.activities[str(permit.activity)].rifs_of(condition)}
    scores = {rif: found for rif, found in shown_scores(now, work).items() if rif in behind}
    if all(found.origin == "default" for found in scores.values()):
        return
    worst = sorted((-found.score, rif) for rif, found in scores.items() if found.score > 0.5)
    named = listing(f"{words(rif)} {grade_of(-score)}" for score, rif in worst) or "RIFs that nobody has scored"
    message = f"The barrier condition of {permit.describe(model)} is poor, because of {named}."
    advice = "Improve the worst of these factors before the work goes on, or suspend the permit."
    yield Finding("barrier-condition", (permit.id,), "caution", "condition", message, advice, *_about(now, permit))
