"""The monitor's state as people and programs are shown it."""

from datetime import datetime

from risk_models.networks.scores import grade_of
from schemas.results import Alert
from schemas.status import (
    AreaHistory,
    AreaStatus,
    CurvePoint,
    DataQuality,
    FunctionStatus,
    History,
    InhibitState,
    PermitState,
    RifStatus,
    RiskInterval,
    SourceStatus,
    Status,
    TagStatus,
    WellStatus,
)
from schemas.values import GRADES, instant
from streams.monitor.alerts import OpenAlert, alert_fields
from streams.monitor.area_review import causes_in, risk_finding, well_condition
from streams.monitor.assessment import Assessment
from streams.monitor.entities import Inhibit, Permit
from streams.monitor.lifecycle import INHIBIT_STAGES
from streams.monitor.permit_review import assessed, shown_conditions, shown_scores
from streams.monitor.scoring import Scored
from streams.monitor.situation import unscoped
from streams.monitor.state import State
from streams.monitor.transients import shown_causes

_CATEGORY_ORDER = ("conflict", "risk", "data", "condition", "overdue")
_UNSCORED = RifStatus(grade=None, score=None, variance=None, origin="none")


def status_of(now: Assessment, state: State) -> Status:
    model, time = now.model, state.clock or 0.0
    ordered = sorted(state.alerts.open.items(), key=_urgency)
    alerts = [Alert(**alert_fields(key, reworded(now, alert))) for key, alert in ordered]
    permits = {name: _permit(now, permit, time) for name, permit in sorted(now.permits.items())}
    doubts = [alert.message for alert in alerts if alert.category == "data"]
    return Status(
        installation=model.installation,
        name=model.plant.name or model.installation,
        note=model.plant.note,
        model=model.digest,
        time=instant(time),
        areas={name: _area(now, state, name, time) for name in model.areas},
        alerts=alerts,
        permits=permits,
        inhibits={name: _inhibit(now, inhibit, time) for name, inhibit in sorted(now.inhibits.items())},
        tags={tag: _tag(now, tag) for tag in sorted(now.tags)},
        conditions={
            "/".join(filter(None, unscoped(key))): reports[0].fields["value"]
            for key, reports in sorted(state.situation.conditions.open.items())
        },
        data_quality=DataQuality(
            level="reduced" if doubts else "good",
            doubts=doubts,
            not_assessed=[name for name, permit in permits.items() if permit.counted and not permit.assessed],
            sources={
                name: SourceStatus(
                    last_heard=_maybe(state.feed.heard.get(name)), silent=time >= state.feed.silent_from(model, name)
                )
                for name in model.plant.sources
            },
            last_event=_maybe(state.feed.last_event),
            rejected=state.feed.rejected,
        ),
    )


def history_of(now: Assessment, state: State, since: float) -> History:
    time, areas = state.clock or 0.0, {}
    for name in now.model.areas:
        track = state.tracks[name]
        first = len(track.curve) - 1
        while first > 0 and track.curve[first][0] > since:
            first -= 1
        episodes = (*track.past, track.episode_at(time))
        areas[name] = AreaHistory(
            curve=[CurvePoint(time=instant(t), relative=ratio, peak=peak) for t, ratio, peak in track.curve[first:]],
            transients=[episode.shown(name) for episode in episodes if episode and (episode.end or time) >= since],
        )
    return History(installation=state.installation, time=instant(time), areas=areas)


def reworded(now: Assessment, alert: OpenAlert) -> OpenAlert:
    """What is behind an area's risk changes with most events, so its alerts are put into words only when shown."""
    finding = alert.finding
    if finding.category != "risk" or finding.rule == "well-barrier" or alert.clears_at is not None:
        return alert
    return alert._replace(finding=risk_finding(now, finding.areas[0], finding.rule))


def _urgency(item: tuple[str, OpenAlert]) -> tuple[object, ...]:
    alert = item[1]
    finding = alert.finding
    going = alert.clears_at is not None
    return going, finding.level != "stop", _CATEGORY_ORDER.index(finding.category), finding.rule, finding.subjects


def _maybe(time: float | None) -> datetime | None:
    return None if time is None else instant(time)


def _area(now: Assessment, state: State, name: str, time: float) -> AreaStatus:
    area, risk, track = now.model.areas[name], now.risk[name], state.tracks[name]
    outcomes, probabilities, interval = now.details(name)
    episode, budget = track.episode_at(time), area.spec.risk_budget
    relative = risk.frequency / area.baseline
    return AreaStatus(
        name=area.label,
        frequency=risk.frequency,
        baseline=area.baseline,
        relative=relative,
        band=area.band(relative),
        quality=track.quality,
        interval=RiskInterval(low=interval[0], high=interval[1]) if interval else None,
        outcomes=outcomes,
        functions={
            function: FunctionStatus(probability=probabilities[function], status=status, impaired=list(impaired))
            for function, (status, impaired) in risk.functions.items()
        },
        wells={
            well: WellStatus.model_validate(well_condition(now, name, spec)._asdict())
            for well, spec in area.spec.wells.items()
        },
        causes=shown_causes(causes_in(now, name)),
        transient=episode.shown(name) if episode else None,
        risk_budget=budget,
        hours_left=max(0.0, budget - episode.accumulated) / track.excess / 3600 if budget and episode else None,
    )


def _permit(now: Assessment, permit: Permit, time: float) -> PermitState:
    model, work = now.model, now.work.get(permit.id)
    rifs = {}
    if work and work.job:
        scores = shown_scores(now, work)
        rifs = {rif: _rif(scores.get(rif)) for rif in sorted(model.activities[str(permit.activity)].rifs)}
    conditions = shown_conditions(now, work) if work else {}
    return PermitState(
        status=permit.status,
        area=permit.area,
        activity=permit.activity,
        title=permit.title,
        start=_maybe(permit.start),
        end=_maybe(permit.end),
        since=instant(permit.since),
        isolates=list(permit.isolates),
        counted=work is not None,
        assessed=assessed(model, work) if work else permit.area in model.areas and permit.activity in model.activities,
        overdue=permit.counts and permit.end is not None and time > permit.end,
        conditions={name: dict(zip(GRADES, p, strict=True)) for name, p in conditions.items()},
        rifs=rifs,
    )


def _rif(found: Scored | None) -> RifStatus:
    if found is None:
        return _UNSCORED
    return RifStatus(grade=grade_of(found.score), score=found.score, variance=found.variance, origin=found.origin)


def _inhibit(now: Assessment, inhibit: Inhibit, time: float) -> InhibitState:
    return InhibitState(
        status=inhibit.status,
        tag=inhibit.tag,
        areas=sorted(now.model.areas_of.get(inhibit.tag, ())),
        since=instant(inhibit.since),
        start=_maybe(inhibit.start),
        until=_maybe(inhibit.until),
        compensation=inhibit.compensation,
        reason=inhibit.reason,
        overdue=INHIBIT_STAGES[inhibit.status].counts and inhibit.until is not None and time > inhibit.until,
    )


def _tag(now: Assessment, tag: str) -> TagStatus:
    condition, report = now.tags[tag], now.situation.tags.latest(tag)
    inhibits, permits = now.users_of(tag)
    return TagStatus(
        state=condition.state,
        since=instant(report.time) if report else None,
        out=condition.out,
        probability=condition.probability,
        inhibits=inhibits,
        permits=permits,
    )
