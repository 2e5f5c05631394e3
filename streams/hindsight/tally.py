"""Runs a replay and adds it up."""

from collections import Counter, defaultdict, deque
from collections.abc import Iterator
from datetime import datetime

from risk_models.area.model import PlantModel
from risk_models.judgement.updating import Prior
from schemas.events import BY_HAND
from schemas.results import Alert, AlertResult, AlertUpdate, Result, RiskResult, Transient, TransientResult
from schemas.trail import TrailEntry
from streams.hindsight.alarm_load import AlarmTally
from streams.hindsight.areas import AreaTally
from streams.hindsight.equipment import EquipmentTally
from streams.hindsight.figures import Hindsight, RuleFigures, WorstTransient
from streams.hindsight.health import health_of
from streams.hindsight.period import Longest, Period, Worst
from streams.hindsight.proof_records import ProofRecords
from streams.history.trail import entries_of
from streams.logs.sources import Logs
from streams.monitor.area_review import causes_in
from streams.monitor.monitor import Monitor
from streams.monitor.transients import shown_causes
from streams.replay.driver import events_of, period, play, time_of
from streams.replay.seen import with_seen


def look_back(model: PlantModel, logs: Logs, since: datetime | None = None, until: datetime | None = None) -> Hindsight:
    """The figures of a replay: time in each band, the worst transients, conflicts, inhibits, tags and alarm rates."""
    return Tally(model, logs, since, until).figures()


MAX_ACTIONS = 2000


class Tally:
    """Iterate it for the results of `replay` and any `Seen`, and then ask for its figures."""

    def __init__(self, model: PlantModel, logs: Logs, since: datetime | None, until: datetime | None) -> None:
        self.period = Period(*period(logs, since, until))
        self._monitor = Monitor(model)
        self._areas: dict[str, AreaTally] = {}
        self._equipment = EquipmentTally(self.period)
        self._records = ProofRecords(model, self.period.start.timestamp())
        self._alerts = _AlertTally(self.period)
        self._peaks: dict[str, tuple[RiskResult, dict[str, object]]] = {}
        self._transients = Worst[WorstTransient](lambda transient: transient.accumulated)
        self._actions = deque[TrailEntry](maxlen=MAX_ACTIONS)
        self._results = self._run(logs)

    def __iter__(self) -> Iterator[Result]:
        return self._results

    def _run(self, logs: Logs) -> Iterator[Result]:
        for move, results in with_seen(play(self._monitor, logs, self.period.start, self.period.end)):
            if events := events_of(move):
                time = self._monitor.time or time_of(move)
                self._equipment.follow(time, events, self._monitor.assessment)
                self._records.follow(events)
                if time >= self.period.start and any(
                    e.kind in ("operator", "handover") or e.source == BY_HAND for e in events
                ):
                    entries = entries_of(events, results, time, self._monitor.model.digest)
                    self._actions.extend(entry for entry in entries if entry.kind != "alert")
            for result in results:
                if isinstance(result, RiskResult):
                    self._follow_risk(result)
                elif isinstance(result, AlertResult):
                    self._alerts.follow(result)
                elif isinstance(result, AlertUpdate):
                    self._alerts.worsen(result)
                elif isinstance(result, TransientResult):
                    self._end_transient(result)
            yield from results

    def _follow_risk(self, risk: RiskResult) -> None:
        if risk.area in self._areas:
            self._areas[risk.area].follow(risk)
        else:
            self._areas[risk.area] = AreaTally(self.period, risk)
        peak = self._peaks.get(risk.area)
        if risk.worst_relative > (peak[0].worst_relative if peak else 1) and risk.time == self._monitor.time:
            now = self._monitor.assessment
            causes = shown_causes(causes_in(now, risk.area))
            activities = {name: now.permits[name].activity or "" for name in causes.permits}
            inhibited = {name: ", ".join(now.inhibits[name].tags) for name in causes.inhibits}
            self._peaks[risk.area] = risk, {"at_peak": causes, "activities": activities, "inhibited": inhibited}

    def _end_transient(self, transient: Transient) -> None:
        peak, seen = self._peaks.pop(transient.area, (None, {}))
        if peak is None or peak.time != transient.peak_time:
            # A peak before the period, or one that time alone brought, was not seen as it happened.
            seen = {"at_peak": transient.causes, "activities": {}, "inhibited": {}}
        if self._transients.admits(transient.accumulated):
            self._transients.add(WorstTransient.model_validate(dict(transient) | seen))

    def figures(self, prior: Prior = "design") -> Hindsight:
        """Runs whatever is left of the replay. To be called once."""
        for _ in self._results:
            pass
        model = self._monitor.model
        for area in self._monitor.status().areas.values():
            if area.transient:
                self._end_transient(area.transient)
        rules, tags = self._alerts.close(), self._equipment.tags()
        return Hindsight(
            installation=model.installation,
            model=model.digest,
            start=self.period.start,
            end=self.period.end,
            areas={name: self._areas[name].figures() for name in model.areas},
            transients=self._transients.items,
            rules=rules,
            conflicts=self._alerts.longest["conflict"].items,
            doubts=self._alerts.longest["data"].items,
            inhibits=self._equipment.inhibits(),
            tags=tags,
            alerts=self._alerts.load.figures(),
            actions=list(self._actions),
            alarms=self._equipment.alarms.figures(),
            health=health_of(self._monitor, self.period, self._records.tags, tags, prior),
        )


class _AlertTally:
    def __init__(self, period: Period) -> None:
        self._period = period
        self._open: dict[str, AlertResult] = {}
        self._worst: dict[str, Alert] = {}
        self._counts: Counter[str] = Counter()
        self._hours: dict[str, float] = defaultdict(float)
        self.longest: dict[str, Longest] = defaultdict(Longest)
        self.load = AlarmTally(period)

    def follow(self, alert: AlertResult) -> None:
        if alert.state == "raised":
            self._open[alert.id] = alert
            self._counts[alert.rule] += 1
            if alert.level == "stop" or alert.rule not in self._worst:
                self._worst[alert.rule] = alert
            began = alert.since if alert.time == self._period.start else alert.time
            self.load.raised(_name(alert), alert.message, began)
        else:
            self._end(opened := self._open.pop(alert.id), alert.time, still_open=False)
            self.load.cleared(_name(opened), alert.time)

    def worsen(self, update: AlertUpdate) -> None:
        """An alert is told of at its worst."""
        if update.level == "stop" and (opened := self._open.get(update.id)) and opened.level != "stop":
            self._open[update.id] = opened.model_copy(update={"level": update.level, "message": update.message})
            self._worst[update.rule] = update

    def _end(self, alert: AlertResult, time: datetime, *, still_open: bool) -> None:
        self._hours[alert.rule] += self._period.hours(alert.time, time)
        self.longest[alert.category].note(alert.rule, alert.message, alert.since, time, still_open=still_open)

    def close(self) -> list[RuleFigures]:
        for alert in self._open.values():
            self._end(alert, self._period.end, still_open=True)
        return [
            RuleFigures(rule=rule, category=worst.category, level=worst.level, count=count, hours=self._hours[rule])
            for rule, count in self._counts.most_common()
            for worst in [self._worst[rule]]
        ]


def _name(alert: AlertResult) -> str:
    return f"{alert.rule}: {', '.join(alert.subjects)}"
