"""Risk and conflicts over the coming shifts, if the work goes as its permits say."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta
from typing import Any

from schemas.errors import BarrierwatchError
from schemas.planning import AreaForecast, Forecast, PlannedConflict, PlannedWork, Step
from schemas.results import AlertResult, AlertUpdate, Result, RiskResult
from schemas.values import instant
from streams.monitor.entities import Inhibit, Permit
from streams.monitor.lifecycle import INHIBIT_STAGES, PERMIT_STAGES
from streams.monitor.monitor import Monitor
from streams.monitor.situation import unscoped
from streams.monitor.transients import SECONDS_A_YEAR
from streams.planning.trial import Trial

DEFAULT_HOURS = 48.0
MAX_HOURS = 24.0 * 92
FORESEEN_RULES = ("well-barrier", "barrier-condition", "function-unavailable")

ASSUMPTIONS = [
    "Requested and approved permits and planned inhibits run from their start to their end. Late ones start now.",
    "Active work ends on time. Work that is already overdue, or has no end, goes on throughout.",
    "Suspended permits stay suspended, unless their start is still to come. What they leave in place stays.",
    "Nothing fails and nothing is repaired. Scores and conditions stay as they are, but a general alarm ends.",
]


class Plan:
    """What is to start and end when, laid out on a fork of the monitor."""

    def __init__(self, monitor: Monitor, until: datetime) -> None:
        self.trial = Trial(monitor)
        self.start, self.until = self.trial.now, until
        if not self.start < until <= self.start + timedelta(hours=MAX_HOURS):
            raise BarrierwatchError(f"a forecast looks ahead by more than 0 and at most {MAX_HOURS:g} hours")
        self.work: list[PlannedWork] = []
        self.left_out: list[str] = []
        self._changes: defaultdict[datetime, list[dict[str, Any]]] = defaultdict(list, {self.start: []})
        now = monitor.assessment
        for _, permit in sorted(now.permits.items()):
            self._add_permit(permit)
        for _, inhibit in sorted(now.inhibits.items()):
            self._add_inhibit(inhibit)
        for area, name in map(unscoped, now.situation.conditions.open):
            if name == monitor.model.plant.general_alarm.condition:
                ends = {"kind": "condition", "condition": name, "value": False, "area": area or None}
                self._changes[self.start].append(ends)

    def run(self) -> Iterator[tuple[datetime, list[Result]]]:
        """Take the fork through each instant at which something changes. The first restates the situation."""
        monitor = self.trial.monitor
        for time, changes in sorted(self._changes.items()):
            results = self.trial.suppose(*changes, time=time) or monitor.advance(time)
            yield time, monitor.current() if time == self.start else results

    def _add_permit(self, permit: Permit) -> None:
        stage = PERMIT_STAGES[permit.status]
        if not (permit.counts or stage.planned or (permit.start or 0) > self.start.timestamp()):
            return
        same = {"kind": "permit", "permit": permit.id}
        begins = same | {"status": "active", "area": permit.area, "activity": permit.activity}
        if permit.area is None or permit.activity is None:
            self.left_out.append(f"Permit {permit.id} is left out: it names no area or activity.")
            return
        end = None if stage.paused and permit.counts else permit.end
        if span := self._place(permit, end, permit.counts, begins, same | {"status": "completed"}):
            what = {"areas": [permit.area], "what": permit.activity, "title": permit.title}
            self.work.append(PlannedWork(kind="permit", name=permit.id, status=permit.status, **what, **span))

    def _add_inhibit(self, inhibit: Inhibit) -> None:
        same = {"kind": "inhibit", "inhibit": inhibit.id}
        begins = same | {"status": "active", "tag": inhibit.tag, "compensation": inhibit.compensation}
        counts = INHIBIT_STAGES[inhibit.status].counts
        if span := self._place(inhibit, inhibit.until, counts, begins, same | {"status": "removed"}):
            areas = sorted(self.trial.monitor.model.areas_of.get(inhibit.tag, ()))
            what = {"areas": areas, "what": inhibit.tag, "title": inhibit.reason}
            self.work.append(PlannedWork(kind="inhibit", name=inhibit.id, status=inhibit.status, **what, **span))

    def _place(
        self, entity: Permit | Inhibit, end: float | None, running: bool, begins: dict[str, Any], ends: dict[str, Any]
    ) -> dict[str, Any]:
        """Put its start and end in the plan, and return them; nothing if it falls outside."""
        finish = None if end is None else instant(end)
        if running:
            start = instant(min(entity.since, entity.start or entity.since))
            finish = finish if finish and finish > self.start else None
        elif entity.start is None:
            self.left_out.append(f"{entity.id} is {entity.status} but left out: it has no start.")
            return {}
        else:
            start = max(self.start, instant(entity.start))
            if finish and finish <= start:
                why = "its end has passed" if finish <= self.start else "it ends no later than it starts"
                self.left_out.append(f"{entity.id} is {entity.status} but left out: {why}.")
                return {}
            if start >= self.until:
                return {}
            self._changes[start].append(begins)
        if finish and finish < self.until:
            self._changes[finish].append(ends)
        return {"start": start, "end": finish}


def forecast(monitor: Monitor, hours: float = DEFAULT_HOURS) -> Forecast:
    if not 0 < hours <= MAX_HOURS:
        raise BarrierwatchError(f"a forecast looks ahead by more than 0 and at most {MAX_HOURS:g} hours")
    return forecast_until(monitor, instant(monitor.latest) + timedelta(hours=hours))


def forecast_until(monitor: Monitor, until: datetime) -> Forecast:
    plan = Plan(monitor, until)
    results = [result for _, found in plan.run() for result in found] + plan.trial.monitor.advance(until)

    curves: dict[str, dict[datetime, Step]] = {area: {} for area in monitor.model.areas}
    for result in results:
        if isinstance(result, RiskResult) and result.time < until:
            curve = curves[result.area]
            if not curve or next(reversed(curve.values())).frequency != result.frequency:
                curve[result.time] = Step.model_validate(result, from_attributes=True)
    alerts = [result for result in results if isinstance(result, AlertResult | AlertUpdate)]
    # No source is heard from on the fork, which says nothing about the sources.
    doubts = [a.message for a in alerts if a.category == "data" and (a.rule != "source-silent" or a.time == plan.start)]

    areas = {}
    for name, curve in curves.items():
        steps = list(curve.values())
        accumulated = accumulated_risk(steps, monitor.model.areas[name].baseline, plan.start, until)
        areas[name] = AreaForecast(curve=steps, peak=max(steps, key=lambda s: s.relative), accumulated=accumulated)
    return Forecast(
        installation=monitor.model.installation,
        model=monitor.model.digest,
        time=plan.start,
        until=until,
        areas=areas,
        work=sorted(plan.work, key=lambda work: (work.start, work.name)),
        conflicts=_periods(alert for alert in alerts if alert.category == "conflict"),
        warnings=_periods(alert for alert in alerts if alert.rule in FORESEEN_RULES),
        assumptions=ASSUMPTIONS,
        doubts=list(dict.fromkeys(doubts + plan.left_out)),
    )


def spans(curve: list[Step], start: datetime, end: datetime) -> Iterator[tuple[Step, float]]:
    """The steps in force between two times, each with the seconds for which it is."""
    for step, following in zip(curve, [*(step.time for step in curve[1:]), end], strict=True):
        if (seconds := (min(following, end) - max(step.time, start)).total_seconds()) > 0:
            yield step, seconds


def accumulated_risk(curve: list[Step], baseline: float, start: datetime, end: datetime) -> float:
    excess = (max(0.0, step.frequency - baseline) * seconds for step, seconds in spans(curve, start, end))
    return sum(excess) / SECONDS_A_YEAR


def _periods(changes: Iterable[AlertResult | AlertUpdate]) -> list[PlannedConflict]:
    """One entry for each stretch of time in which an alert is open at one level and in the same areas."""
    periods: list[PlannedConflict] = []
    going: dict[str, int] = {}
    for alert in changes:
        place, cleared = going.get(alert.id), isinstance(alert, AlertResult) and alert.state == "cleared"
        if place is not None and (
            cleared or (periods[place].level, periods[place].areas) != (alert.level, alert.areas)
        ):
            periods[place] = periods[place].model_copy(update={"end": alert.time})
            del going[alert.id]
        if not cleared and alert.id not in going:
            going[alert.id] = len(periods)
            about = alert.model_dump(include={"rule", "subjects", "level", "areas", "message"})
            periods.append(PlannedConflict(**about, start=alert.time, end=None))
    return periods
