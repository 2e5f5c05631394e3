"""Sorted rows become steps: duplicates go, intervals open and close, and ties get their `sequence`."""

import heapq
import json
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from itertools import chain, count, groupby, islice
from typing import TypeVar

from schemas.events import Event, PermitEvent
from streams.logs.overlapping_exports import still_news
from streams.logs.rows import CONTENT, EPOCH, MICROSECOND, TIME, Packed, SortedRows, is_reject
from streams.logs.steps import Reject, SortedRow, Step, in_row_order
from streams.logs.summary import SourceSummary
from streams.logs.whole_days import held_to_the_end_of_day
from streams.records.entries import Entry
from streams.records.overlaps import entity, hazard, holder, in_sequence, is_impaired, is_relief, prevailing

MAX_STEP_BYTES = 8 * 2**20
"""An instant with more than this, some 50,000 events, is applied in several steps."""

_PLAIN_STATES = " "
"""Beside intervals and alarms, a tag's plain states count as one more alarm, so that neither ends the other."""

_Row = TypeVar("_Row")


@dataclass
class Timeline:
    """For one pass over the sorted rows."""

    rows: SortedRows
    sources: Sequence[SourceSummary]
    _hazardous: set[Hashable] = field(default_factory=set)
    _holds: dict[Hashable, dict[Hashable, Event]] = field(default_factory=lambda: defaultdict(dict))
    _ends: list[tuple[datetime, int, Event]] = field(default_factory=list)
    _numbers: Iterator[int] = field(default_factory=count)

    def __post_init__(self) -> None:
        self._beside_holds = any(source.holds_tags for source in self.sources)

    def steps(self, items: Iterable[Packed]) -> Iterator[Step]:
        """`items` are those of `rows`."""
        plain = self.rows.plain and not any(source.direction for source in self.sources)
        return self._plain_steps(items) if plain else self._resolved_steps(items)

    def _plain_steps(self, items: Iterable[Packed]) -> Iterator[Step]:
        """With no interval, alarm or order of rows there is nothing to resolve."""
        event_of = self.rows.event
        for _, together in groupby(items, TIME):
            first, *second = islice(together, 2)
            if second or is_reject(first[1]):
                every = chain((first, *second), together)  # noqa: B031 - it goes on where the first two end
                for time, events, rejects in _instants(every, lambda copies: event_of(next(copies))):
                    yield Step(time, _thing_by_thing(events), tuple(rejects))
            else:
                event = event_of(first)
                yield Step(event.time, (event,))

    def _resolved_steps(self, items: Iterable[Packed]) -> Iterator[Step]:
        for time, rows, rejects in held_to_the_end_of_day(_instants(items, self._row)):
            while self._ends and self._ends[0][0] < time:
                yield self._step(self._ends[0][0], [], [])
            yield self._step(time, rows, rejects)
        while self._ends:
            yield self._step(self._ends[0][0], [], [])

    def _row(self, copies: Iterator[Packed]) -> SortedRow:
        """The newest copy counts, so that failed, ok, failed within one second ends as failed."""
        first = next(copies)
        row = SortedRow(self.rows.entry(first), {}, set(), EPOCH)
        for _, _, _, source, line, _, _ in chain((first,), copies):
            row.sources.add(source)
            row.known_until = max(row.known_until, self.sources[source].known_until or EPOCH)
            if rank := self.sources[source].direction * line:
                row.ranks[source] = max(rank, row.ranks.get(source, rank))
        return row

    def _ordered(self, rows: list[SortedRow]) -> list[SortedRow] | None:
        """Sorting newest first may leave an instant's rows oldest first, which shows as a fault raised twice."""
        ordered = in_row_order(rows)
        if any(rank < 0 for row in rows for rank in row.ranks.values()):
            keys = [(holder(row.entry.event), row.entry.alarm) for row in ordered or rows]
            reliefs = [is_relief(row.entry.event) for row in ordered or rows]
            if not reliefs[0] and reliefs[-1] and keys[0] == keys[-1] and keys[0] in self._hazardous:
                ordered = None
            outcome = list(zip(keys, reliefs, strict=True))
            for key, relief in outcome if ordered else sorted(outcome, key=lambda each: not each[1]):
                (self._hazardous.discard if relief else self._hazardous.add)(key)
        return ordered

    def _step(self, time: datetime, rows: list[SortedRow], rejects: list[Reject]) -> Step:
        touched: dict[Hashable, list[SortedRow]] = defaultdict(list)
        for row in rows:
            if self._beside_holds and _is_a_plain_state(row.entry):
                row.entry.alarm = _PLAIN_STATES
            holds = row.entry.interval or row.entry.alarm is not None or holder(row.entry.event) in self._holds
            touched[holder(row.entry.event) if holds else (entity(row.entry.event), ())].append(row)
        ended: dict[Hashable, Event] = {}
        while self._ends and self._ends[0][0] == time:
            _, number, closing = heapq.heappop(self._ends)
            del self._holds[holder(closing)][number]
            ended[holder(closing)] = max(closing, ended.get(holder(closing), closing), key=_is_only_paused)
            touched.setdefault(holder(closing), [])
        events = [event for key, own in touched.items() for event in self._resolve(key, time, own, ended.get(key))]
        return Step(time, tuple(events), tuple(rejects))

    def _resolve(self, key: Hashable, time: datetime, rows: list[SortedRow], ended: Event | None) -> list[Event]:
        """The events on one thing at one instant."""
        changes = [row for row in rows if not row.entry.interval and row.entry.alarm is None]
        if ended is None and len(changes) == len(rows):
            ordered = self._ordered(changes)
            return in_sequence([row.entry.event for row in ordered]) if ordered else [r.entry.event for r in changes]
        holds = self._holds[key]
        states = self._alarms(holds, [row for row in rows if not row.entry.interval and row.entry.alarm is not None])
        intervals = still_news([row for row in rows if row.entry.interval])
        if ended or intervals:
            states += self._intervals(holds, time, intervals, ended)
        if not holds:
            del self._holds[key]
        states = [state if state.time == time else state.model_copy(update={"time": time}) for state in states]
        # Against a row from elsewhere there is no order to go by, so the more hazardous state is left to win.
        last = [state for state in states if is_relief(state) == is_relief(states[-1])]
        return [row.entry.event for row in changes] + last if changes else in_sequence(states)

    def _alarms(self, holds: dict[Hashable, Event], rows: list[SortedRow]) -> list[Event]:
        states = []
        for row in self._ordered(rows) or sorted(rows, key=lambda row: is_impaired(row.entry.event)):
            event = row.entry.event
            if is_impaired(event):
                holds[row.entry.alarm] = event
            else:
                holds.pop(row.entry.alarm, None)
            states.append(prevailing(holds.values()) if holds else event)
        return states

    def _intervals(
        self, holds: dict[Hashable, Event], time: datetime, entries: list[Entry], ended: Event | None
    ) -> list[Event]:
        momentary = []
        for entry in entries:
            if entry.closing and entry.closing.time == time:
                momentary.append(entry.event)
                ended = entry.closing
            elif entry.closing:
                holds[number := next(self._numbers)] = entry.event
                heapq.heappush(self._ends, (entry.closing.time, number, entry.closing))
            else:
                holds["for good", hazard(entry.event)] = entry.event  # One of each is enough, however many there are.
        if holds:
            # A permit's rows may each isolate something else, and the monitor counts all those of one instant.
            begun: list[Event] = [entry.event for entry in entries if isinstance(entry.event, PermitEvent)]
            return begun or [prevailing(holds.values())]
        assert ended is not None
        return [prevailing(momentary), ended] if momentary else [ended]


def _instants(
    items: Iterable[Packed], row_of: Callable[[Iterator[Packed]], _Row]
) -> Iterator[tuple[datetime, list[_Row], list[Reject]]]:
    """`row_of` makes one row of all its copies."""
    for micros, together in groupby(items, TIME):
        time, size = EPOCH + micros * MICROSECOND, 0
        rows: list[_Row] = []
        rejects: list[Reject] = []
        for (_, content, _), copies in groupby(together, CONTENT):
            if size > MAX_STEP_BYTES:
                yield time, rows, rejects
                rows, rejects, size = [], [], 0
            size += len(content)
            if is_reject(content):
                reason, position, number, journalled = json.loads(content)
                rejects.append(Reject(reason, position, time, number * sum(1 for _ in copies), journalled))
            else:
                rows.append(row_of(copies))
        yield time, rows, rejects


def _thing_by_thing(events: list[Event]) -> tuple[Event, ...]:
    """The events on one thing follow the first of them, as they do in a resolved step."""
    if len(events) < 3:
        return tuple(events)
    things: dict[Hashable, list[Event]] = {}
    for event in events:
        things.setdefault(entity(event), []).append(event)
    return tuple(chain.from_iterable(things.values()))


def _is_a_plain_state(entry: Entry) -> bool:
    """One with a `source` has a say of its own in the monitor."""
    return entry.event.kind == "barrier" and not (entry.interval or entry.event.source) and entry.alarm is None


def _is_only_paused(closing: Event) -> bool:
    return isinstance(closing, PermitEvent) and closing.status == "suspended"
