"""Drives a monitor through logs."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime

from risk_models.area.model import PlantModel
from schemas.errors import BarrierwatchError
from schemas.events import Event
from schemas.journal import Accepted, Record, Rejected
from schemas.results import Result, RiskResult
from streams.logs.sources import Logs
from streams.logs.steps import Reject, Step
from streams.logs.summary import Summary
from streams.monitor.monitor import Monitor

Move = Step | Record
"""What a monitor takes in one go: an instant in true time order, or a journal record as it was seen."""


def monitor_at(model: PlantModel, logs: Logs, at: datetime | None = None) -> Monitor:
    """The monitor as it stood at an instant; by default, that of the last event.

    Every rejected row counts against its data quality, whatever its date: the date may be what is wrong.
    """
    at = at or _span(logs)[1]
    monitor = Monitor(model)
    driver = Driver(monitor, logs)
    for move in moves(model, logs):
        if time_of(move) > at:
            break
        if isinstance(move, Step):
            move = Step(move.time, move.events, tuple(reject for reject in move.rejects if reject.journalled))
        if not isinstance(move, Step) or move.events or move.rejects:
            driver.take(move)
    monitor.advance(at)
    if logs.summary.rejected:
        first = logs.summary.problems[0]
        monitor.reject(first.cause, f"{first.file}:{first.line}" if first.line else first.file, logs.summary.rejected)
    return monitor


def replay(
    model: PlantModel, logs: Logs, since: datetime | None = None, until: datetime | None = None
) -> Iterator[Result]:
    """Every result in time order, starting with each area's risk and every open alert at the first instant."""
    for _, results in play(Monitor(model), logs, since, until):
        yield from results


def period(logs: Logs, since: datetime | None, until: datetime | None) -> tuple[datetime, datetime]:
    """What a replay covers: by default, the first event to the last."""
    first, last = (since, until) if since and until else _span(logs)
    start, end = since or min(first, until or first), until or max(last, since or last)
    if end < start:
        raise BarrierwatchError("--until is earlier than --since")
    return start, end


def play(
    monitor: Monitor, logs: Logs, since: datetime | None = None, until: datetime | None = None
) -> Iterator[tuple[Move, list[Result]]]:
    """Each move with its results. Those up to the start come with none, and the start restates the situation."""
    start, end = period(logs, since, until)
    driver, started = Driver(monitor, logs), False
    for move in moves(monitor.model, logs):
        if (time := time_of(move)) > end:
            break
        if time > start and not started:
            started = True
            yield Step(start), _opening(monitor, logs, start)
        results = driver.take(move)
        yield move, _last_risk_of_each_instant(results) if started else []
    if not started:
        yield Step(start), _opening(monitor, logs, start)
    yield Step(end), monitor.advance(end)


def moves(model: PlantModel, logs: Logs) -> Iterable[Move]:
    plant, summary = logs.options.plant, logs.summary
    if plant is None or plant.installation != model.installation:
        raise BarrierwatchError(f"these logs were not read for installation {model.installation!r}; set options.plant")
    if summary.skipped and summary.skipped == summary.read:
        raise BarrierwatchError(f"all {summary.read} rows were skipped: none is for {model.installation!r} and wanted")
    return logs.records() if logs.options.as_seen else (_within(step, summary) for step in logs.steps())


def _within(step: Step, summary: Summary) -> Step:
    """A rejected row's date may lie anywhere, and must not stretch the history."""
    time = min(max(step.time, summary.first or step.time), summary.last or step.time)
    return step if time == step.time else Step(time, step.events, step.rejects)


def events_of(move: Move) -> Sequence[Event]:
    return move.events if isinstance(move, Step) else (move.event,) if isinstance(move, Accepted) else ()


def time_of(move: Move) -> datetime:
    return move.time if isinstance(move, Step) else move.at


class Driver:
    """One pass of a monitor through logs."""

    def __init__(self, monitor: Monitor, logs: Logs) -> None:
        self._monitor, self._summary = monitor, logs.summary
        self._refused = 0
        if doubts := self._summary.doubts:
            monitor.doubt(doubts[0] if len(doubts) == 1 else f"The first of {len(doubts)} doubts: {doubts[0]}")

    def take(self, move: Move) -> list[Result]:
        monitor, before = self._monitor, self._monitor.rejected
        if isinstance(move, Step):
            results = monitor.apply(*move.events) if move.events else monitor.advance(move.time)
        else:
            results = monitor.process(move)
        if monitor.rejected > before and not isinstance(move, Rejected):
            self._refused += monitor.rejected - before
            self._summary.refused = max(self._summary.refused, self._refused)
        for reject in move.rejects if isinstance(move, Step) else ():
            results += _reject(monitor, reject)
        return results


def _reject(monitor: Monitor, reject: Reject) -> list[Result]:
    return monitor.reject(reject.reason, reject.position, reject.count)


def _opening(monitor: Monitor, logs: Logs, start: datetime) -> list[Result]:
    monitor.advance(start)
    if logs.undated:
        _reject(monitor, logs.undated)
    return monitor.current()


def _last_risk_of_each_instant(results: list[Result]) -> list[Result]:
    last = {(result.time, result.area): result for result in results if isinstance(result, RiskResult)}
    return [r for r in results if not isinstance(r, RiskResult) or last[r.time, r.area] is r]


def _span(logs: Logs) -> tuple[datetime, datetime]:
    summary = logs.summary
    if summary.first is None or summary.last is None:
        lines = [*map(str, summary.problems[:10]), str(summary), "There is no event, and so no time to go by."]
        raise BarrierwatchError("\n".join(lines))
    return summary.first, summary.last
