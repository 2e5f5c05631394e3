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
    TaskState,
    WellStatus,
)
from schemas.values import GRADES, Reading, instant
from streams.monitor.alerts import OpenAlert, alert_fields
from streams.monitor.area_review import AREA_RULES, causes_in, risk_finding, well_condition
from streams.monitor.assessment import Assessment
from streams.monitor.entities import Inhibit, Permit
from streams.monitor.hazard_status import hazards_in
from streams.monitor.health_status import deviation_state, entered_by_hand, health_counts, maybe_instant, tags_in
from streams.monitor.permit_review import bypass_due, gaps_in, permit_due, shown_conditions, shown_scores
from streams.monitor.reports import unscoped
from streams.monitor.scoring import Scored
from streams.monitor.state import State
from streams.monitor.transients import shown_causes
from streams.monitor.urgency import worst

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
        urgency=worst(track.urgency for track in state.tracks.values()),
        areas={name: _area(now, state, name, time) for name in model.areas},
        alerts=alerts,
        permits=permits,
        inhibits={name: _inhibit(now, inhibit, time) for name, inhibit in sorted(now.inhibits.items())},
        tags=(tags := tags_in(now)),
        health=health_counts(now, tags),
        by_hand=entered_by_hand(now, tags),
        unseen_stops=[Alert(**alert_fields(*each)) for each in reversed(state.alerts.unseen.items())],
        deviations={name: deviation_state(now, each, time) for name, each in sorted(now.deviations.items())},
        conditions={
            "/".join(filter(None, unscoped(key))): _reading(now, key) for key in sorted(now.situation.conditions.open)
        },
        data_quality=DataQuality(
            level="reduced" if doubts else "good",
            doubts=doubts,
            not_assessed=[name for name, permit in permits.items() if permit.counted and not permit.assessed],
            sources={
                name: SourceStatus(
                    last_heard=maybe_instant(state.feed.heard.get(name)),
                    silent=time >= state.feed.silent_from(model, name),
                )
                for name in state.feed.watched(model)
            },
            last_event=maybe_instant(state.feed.last_event),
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
    if finding.rule not in AREA_RULES or alert.clears_at is not None:
        return alert
    return alert._replace(finding=risk_finding(now, finding.areas[0], finding.rule))


def _urgency(item: tuple[str, OpenAlert]) -> tuple[object, ...]:
    alert = item[1]
    finding = alert.finding
    going, follows = alert.clears_at is not None, alert.superseded_by is not None
    # A stop that names its cause says better what to do than a red band does.
    kind = finding.rule == "risk-red", _CATEGORY_ORDER.index(finding.category)
    return going, finding.level != "stop", follows, kind, finding.rule, finding.subjects


def _reading(now: Assessment, key: str) -> Reading:
    """The one that counts or, if none has made sense, the latest."""
    scope, name = unscoped(key)
    value: Reading = (now.report_on(scope, name) or now.situation.conditions.open[key][0]).fields["value"]
    return value


def _area(now: Assessment, state: State, name: str, time: float) -> AreaStatus:
    area, risk, track = now.model.areas[name], now.risk[name], state.tracks[name]
    outcomes, probabilities, interval, _ = now.details(name)
    episode, budget = track.episode_at(time), area.spec.risk_budget
    return AreaStatus(
        name=area.label,
        frequency=risk.frequency,
        baseline=area.baseline,
        relative=risk.frequency / area.baseline,
        worst_relative=risk.worst_relative,
        band=area.band(risk.worst_relative),
        hazards=hazards_in(now, name),
        quality=track.quality,
        urgency=track.urgency,
        interval=RiskInterval(low=interval[0], high=interval[1]) if interval else None,
        outcomes=outcomes,
        functions={
            function: FunctionStatus(probability=probabilities[function], status=status, impaired=list(impaired))
            for function, (status, impaired) in risk.functions.items()
        },
        wells={
            well: WellStatus.model_validate(well_condition(spec, now.tags, now.is_leaking(name, spec))._asdict())
            for well, spec in area.spec.wells.items()
        },
        causes=shown_causes(causes_in(now, name)),
        transient=episode.shown(name) if episode else None,
        risk_budget=budget,
        hours_left=max(0.0, budget - episode.accumulated) / track.excess / 3600 if budget and episode else None,
    )


def _permit(now: Assessment, permit: Permit, time: float) -> PermitState:
    model, work, due = now.model, now.work.get(permit.id, ()), permit_due(now.model, permit)
    rifs: dict[str, RifStatus] = {}
    conditions: dict[str, list[float]] = {}
    for entry in work:
        if entry.job:
            scores = shown_scores(now, entry)
            rifs = {
                rif: _rif(scores.get(rif)) for rif in sorted(model.activities[str(entry.task.activity)].rifs)
            } | rifs
            conditions = shown_conditions(now, entry) | conditions
    counted = [entry.task for entry in work]
    return PermitState(
        status=permit.status,
        area=permit.area,
        activity=permit.activity,
        title=permit.title,
        start=maybe_instant(permit.start),
        end=maybe_instant(permit.end),
        since=instant(permit.since),
        isolates=list(permit.isolates),
        counted=bool(work),
        assessed=not any(gaps_in(model, task) for task in permit.tasks),
        overdue=due is not None and time > due.time,
        conditions={name: dict(zip(GRADES, p, strict=True)) for name, p in conditions.items()},
        rifs=rifs,
        tasks=[TaskState(area=task.area, activity=task.activity, counted=task in counted) for task in permit.tasks],
        began=maybe_instant(permit.began),
        equipment=list(permit.equipment),
    )


def _rif(found: Scored | None) -> RifStatus:
    if found is None:
        return _UNSCORED
    return RifStatus(grade=grade_of(found.score), score=found.score, variance=found.variance, origin=found.origin)


def _inhibit(now: Assessment, inhibit: Inhibit, time: float) -> InhibitState:
    model, bypasses = now.model, inhibit.active or inhibit.bypasses

    def first(field: str) -> datetime | None:
        return maybe_instant(
            min((time for each in bypasses if (time := getattr(each, field)) is not None), default=None)
        )

    return InhibitState(
        status=inhibit.status,
        tag=inhibit.tags[0],
        tags=inhibit.tags,
        areas=sorted({area for tag in inhibit.tags for area in model.areas_of.get(tag, ())}),
        since=instant(max(each.since for each in bypasses)),
        began=first("began"),
        start=first("start"),
        until=first("until"),
        compensation=min(each.compensation for each in bypasses),
        reason=bypasses[0].reason,
        overdue=any(time > due.time for each in bypasses if (due := bypass_due(model, each))),
    )
