"""From a source's answers to the messages that tell a service of them: only what is news, and how the source stands."""

import json
from collections import defaultdict
from collections.abc import Hashable, Iterator
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from schemas.errors import EventError
from schemas.events import (
    MAX_EVENT_BYTES,
    MAX_PARTS,
    PLURALS,
    SILENT_AFTER,
    Event,
    HeartbeatEvent,
    OutageEvent,
    SnapshotEvent,
    encode_event,
)
from schemas.values import iso
from streams.connectors.source import Answer, Source
from streams.connectors.translation import UNTIMED
from streams.records.entries import Entry
from streams.records.live import as_it_stands, live_events
from streams.records.overlaps import entity, holder, is_relief

SKEW = timedelta(seconds=300)
READINGS_SECONDS = 600
"""How often a reading with no time of its own is said again, so that one which holds steady does not go stale."""
PART_BYTES = MAX_EVENT_BYTES // 2
MAX_INTERVALS = 200_000


class Message(NamedTuple):
    kind: str
    data: bytes


class _Row(NamedTuple):
    entry: Entry
    event: Event
    thing: Hashable
    holder: Hashable
    """Once this is in no row, something has been left out."""
    text: str


class Messages:
    """For one source."""

    def __init__(self, source: Source, installation: str) -> None:
        self._source, self._installation, self._spec = source, installation, source.spec
        self._rows: dict[int, _Row] = {}
        self._things: dict[Hashable, frozenset[tuple[str, float]]] = {}
        self._holders: set[Hashable] = set()
        self._seen: set[object] = set()
        self._intervals: dict[Hashable, tuple[datetime, bool]] = {}
        """By holder and start: the time of the last word that was sent on each, and whether that ended it."""
        self.last: datetime | None = None
        """The time of its last snapshot."""
        self._full_at: datetime | None = None
        self._was_whole = False
        self._said: tuple[datetime, str | None] | None = None

    def start_anew(self) -> None:
        """The service may lack something, so the next snapshot is sent in full."""
        self._full_at = None

    def of_answer(self, answer: Answer, now: datetime) -> list[Message]:
        """Adds to the answer's `problems` those that show only now."""
        messages = self._changes(answer, now) if self._source.kinds is None else self._snapshot(answer, now)
        if answer.problems:
            return messages + self.of_failure(_first_of(answer.problems), now)
        if answer.more or not (self._is_due(now) or (self._said and self._said[1])):
            return messages
        self._said = now, None
        minutes = max(3 * self._spec.every_seconds, self._spec.every_seconds + self._spec.timeout_seconds + 5) / 60
        beat = HeartbeatEvent(**self._head(now), **{SILENT_AFTER: round(minutes, 2)})
        return [*messages, _message(beat)]

    def of_failure(self, reason: str, now: datetime) -> list[Message]:
        if self._said and self._said[1] == reason and not self._is_due(now):
            return []
        self._said = now, reason
        return [_message(OutageEvent(**self._head(now), reason=reason))]

    def _is_due(self, now: datetime) -> bool:
        return not self._said or abs((now - self._said[0]).total_seconds()) >= 0.9 * self._spec.every_seconds

    def _head(self, now: datetime) -> dict[str, Any]:
        return {"installation": self._installation, "time": now, "source": self._source.name}

    def _changes(self, answer: Answer, now: datetime) -> list[Message]:
        """Ordinary events, for the rows that the last answer did not have."""
        keys = [
            (encode_event(e.event), (end := as_it_stands(e, now + SKEW).closing) and encode_event(end), e.alarm)
            for e in answer.entries
        ]
        messages, seen = list[Message](), set[object]([*answer.lost, *keys])
        # Rows with no time are dated together, so that a change to one does not replace a worse one beside it.
        stirred = {entity(e.event) for e, key in zip(answer.entries, keys, strict=True) if key not in self._seen}
        for entry, key in zip(answer.entries, keys, strict=True):
            if key not in self._seen or (entry.event.time == UNTIMED and entity(entry.event) in stirred):
                events = live_events(entry, now, SKEW.total_seconds(), self._source.translator.reading.rules)
                events = [each.model_copy(update={"time": now}) if each.time == UNTIMED else each for each in events]
                messages += map(_message, events + self._corrections(entry, events[-1], now))
        if self._is_due(now):
            # It ends nothing. A service that has lost its data will miss the one before, and say so.
            link: dict[str, Any] = {"follows": self.last} if self.last else {"kinds": []}
            messages.append(_message(SnapshotEvent(**self._head(now), **link, events=[])))
            self.last = now
        if lost := [cause for cause in answer.lost if cause not in self._seen]:
            messages.append(_message(OutageEvent(**self._head(now), reason=_first_of(lost), lost=True)))
        self._seen = seen
        return messages

    def _corrections(self, entry: Entry, event: Event, now: datetime) -> list[Event]:
        """An interval whose end is taken back would lose to that end, so it is said as of now. So is its next end."""
        if not entry.interval or entry.plan:
            return []
        key, ended = (holder(entry.event), entry.alarm, entry.event.time), is_relief(event)
        time, had_ended = self._intervals.pop(key, (event.time, ended))
        again = (
            [event.model_copy(update={"time": now, "id": None})] if ended != had_ended and event.time <= time else []
        )
        self._intervals[key] = max(time, now if again else event.time), ended
        if len(self._intervals) > MAX_INTERVALS:
            del self._intervals[next(iter(self._intervals))]
        return again

    def _snapshot(self, answer: Answer, now: datetime) -> list[Message]:
        known = self._rows
        rows = [known[id(e)] if id(e) in known and not e.closing else _row(e, now) for e in answer.entries]
        self._rows = {id(row.entry): row for row in rows}
        grouped: defaultdict[Hashable, list[_Row]] = defaultdict(list)
        for row in rows:
            if len(row.text.encode()) > PART_BYTES:
                answer.problems.append(f"a row of kind {row.event.kind} is larger than the limit of {PART_BYTES} bytes")
            elif row.event.time > now + SKEW and not row.entry.plan:
                answer.problems.append(f"a row of kind {row.event.kind} is dated {iso(row.event.time)}, in the future")
                grouped[row.thing] += [] if is_relief(row.event) else [row]
            else:
                grouped[row.thing].append(row)
        period = now.timestamp() // READINGS_SECONDS
        things = {
            thing: frozenset((row.text, _is_a_reading(row) and period) for row in own) for thing, own in grouped.items()
        }
        holders = {row.holder for own in grouped.values() for row in own}
        whole, resend = not answer.problems, timedelta(hours=self._spec.resend_hours)
        full = not (self._full_at and self.last and self.last < now < self._full_at + resend)
        full |= bool(whole and self._source.kinds and not (self._was_whole and self._holders <= holders))
        changed = [thing for thing, said in things.items() if full or said != self._things.get(thing)]
        if not (full or changed or (whole and self._is_due(now))):
            self._was_whole &= whole
            return []
        head = self._head(now) | {"kind": "snapshot", "time": iso(now)}
        if full:
            head |= {"kinds": self._source.kinds, "covers": self._spec.covers} if whole else {"kinds": []}
        else:
            head["follows"] = self.last and iso(self.last)
        try:
            messages = _in_parts(
                head, [text for thing in changed for text in dict.fromkeys(r.text for r in grouped[thing])]
            )
        except EventError as error:
            answer.problems.append(str(error))
            return []
        self._things, self._holders, self.last, self._was_whole = things, holders, now, whole
        self._full_at = now if full else self._full_at
        return messages


def _first_of(causes: list[str]) -> str:
    return causes[0][:400] + (f" (and {len(causes) - 1} more)" if causes[1:] else "")


def _message(event: Event) -> Message:
    return Message(event.kind, encode_event(event))


def _row(entry: Entry, now: datetime) -> _Row:
    stands = as_it_stands(entry, now)
    event = stands.closing or stands.event
    unsaid = {"format", "installation", "source", *(["time"] if event.time == UNTIMED else [])}
    text = event.model_dump_json(exclude=unsaid, exclude_none=True)
    # A site-wide reading replaces an area's own unless the two are said together.
    thing = event.condition if event.kind == "condition" else entity(event)
    lists = [str((event.model_extra or {}).get(name)) for name in PLURALS.values()]
    over = event.kind == "permit" and event.status != "suspended" and is_relief(event)
    return _Row(entry, event, thing, (holder(event), *lists, over), text)


def _is_a_reading(row: _Row) -> bool:
    return row.event.kind == "condition" and row.event.time == UNTIMED


def _in_parts(head: dict[str, Any], texts: list[str]) -> list[Message]:
    room = MAX_EVENT_BYTES - len(json.dumps(head)) - 64

    def batches() -> Iterator[list[str]]:
        batch, size = list[str](), 0
        for text in texts:
            if batch and size + len(text.encode()) + 1 > room:
                yield batch
                batch, size = [], 0
            batch.append(text)
            size += len(text.encode()) + 1
        yield batch

    parts = list(batches())
    if len(parts) > MAX_PARTS or room < PART_BYTES:
        raise EventError(f"its snapshot is larger than the limit of {MAX_PARTS} parts, or `covers` is too long")
    heads = (head | ({"part": n, "parts": len(parts)} if parts[1:] else {}) for n in range(1, len(parts) + 1))
    return [
        Message("snapshot", f'{json.dumps(own, separators=(",", ":"))[:-1]},"events":[{",".join(part)}]}}'.encode())
        for own, part in zip(heads, parts, strict=True)
    ]
