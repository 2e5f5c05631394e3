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
OUTAGE_SECONDS = 60
PART_BYTES = MAX_EVENT_BYTES // 2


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
        self._last: datetime | None = None
        self._full_at: datetime | None = None
        self._was_whole = self._is_due = False
        self._said: tuple[datetime, str | None] | None = None

    def start_anew(self) -> None:
        """The service may lack something, so the next snapshot is sent in full."""
        self._full_at = None

    def of_answer(self, answer: Answer, now: datetime) -> list[Message]:
        """Adds to the answer's `problems` those that show only now."""
        self._is_due = not self._said or now - self._said[0] >= timedelta(seconds=0.9 * self._spec.every_seconds)
        messages = self._changes(answer, now) if self._source.kinds is None else self._snapshot(answer, now)
        if answer.problems:
            more = f" (and {len(answer.problems) - 1} more)" if answer.problems[1:] else ""
            return messages + self.of_failure(answer.problems[0][:400] + more, now)
        if answer.more or not (self._is_due or (self._said and self._said[1])):
            return messages
        self._said = now, None
        minutes = max(3 * self._spec.every_seconds, self._spec.every_seconds + self._spec.timeout_seconds + 5) / 60
        beat = HeartbeatEvent(**self._head(now), **{SILENT_AFTER: round(minutes, 2)})
        return [*messages, _message(beat)]

    def of_failure(self, reason: str, now: datetime) -> list[Message]:
        if (
            self._said
            and self._said[1] == reason
            and timedelta() <= now - self._said[0] < timedelta(seconds=OUTAGE_SECONDS)
        ):
            return []
        self._said = now, reason
        return [_message(OutageEvent(**self._head(now), reason=reason))]

    def _head(self, now: datetime) -> dict[str, Any]:
        return {"installation": self._installation, "time": now, "source": self._source.name}

    def _changes(self, answer: Answer, now: datetime) -> list[Message]:
        """Ordinary events, for the rows that the last answer did not have."""
        messages, seen = [], set[object](answer.lost)
        for entry in answer.entries:
            ended = as_it_stands(entry, now + SKEW).closing
            seen.add(key := (encode_event(entry.event), ended and encode_event(ended), entry.alarm))
            if key not in self._seen:
                events = live_events(entry, now, SKEW.total_seconds(), self._source.translator.reading.rules)
                messages += [_message(e.model_copy(update={"time": now}) if e.time == UNTIMED else e) for e in events]
        if lost := [cause for cause in answer.lost if cause not in self._seen]:
            reason = lost[0][:400] + (f" (and {len(lost) - 1} more)" if lost[1:] else "")
            messages.append(_message(OutageEvent(**self._head(now), reason=reason, lost=True)))
        self._seen = seen
        return messages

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
        full = not (self._full_at and self._last and self._last < now < self._full_at + resend)
        full |= bool(whole and self._source.kinds and not (self._was_whole and self._holders <= holders))
        changed = [thing for thing, said in things.items() if full or said != self._things.get(thing)]
        if not (full or changed or (whole and self._is_due)):
            self._was_whole &= whole
            return []
        head = self._head(now) | {"kind": "snapshot", "time": iso(now)}
        if full:
            head |= {"kinds": self._source.kinds, "covers": self._spec.covers} if whole else {"kinds": []}
        else:
            head["follows"] = self._last and iso(self._last)
        try:
            messages = _in_parts(
                head, [text for thing in changed for text in dict.fromkeys(r.text for r in grouped[thing])]
            )
        except EventError as error:
            answer.problems.append(str(error))
            return []
        self._things, self._holders, self._last, self._was_whole = things, holders, now, whole
        self._full_at = now if full else self._full_at
        return messages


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
