"""The rows of a history in time order, within bounded memory.

A row is packed into bytes, which sort, show duplicates and can go to disk, and is validated again when it is unpacked.
While there is room, an event that came as JSON is held as it is instead. It needs bytes only if it shares its instant.
"""

import json
from collections import Counter
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from itertools import pairwise
from operator import itemgetter
from typing import Any

from schemas.events import EVENT_ADAPTER, Event, encode_event
from streams.logs.sorting import Sorter
from streams.logs.steps import Reject
from streams.records.entries import Entry

HELD_BYTES = 216 * 2**20
"""Room for some 110,000 events, which is a year of a large installation."""

EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
MICROSECOND = timedelta(microseconds=1)
_EVENT_BYTES, _MEMBER_BYTES = 800, 120
"""What an event takes in memory beside its text, and what each own field, score and isolated tag adds."""
_CHARACTER_BYTES = 4
"""At most."""
_SCALARS = frozenset((str, int, float, bool))
_NOT_HELD = -1
_SORTED_JSON = json.JSONEncoder(sort_keys=True, ensure_ascii=False).encode

_More = tuple[bool, bytes, int, bool, str] | tuple[()]
Packed = tuple[int, bytes, _More, int, int, bool, int]
"""Time, content, what a table adds (interval, closing, identity, alarm), source, line, whether it is the first event
of its row, by which the row is counted, and its place among the held events. Duplicates sort together. A held event
that is alone at its instant has no content."""
TIME, CONTENT = itemgetter(0), itemgetter(0, 1, 2)


class SortedRows:
    """Takes rows until `close`, and can then be iterated any number of times."""

    def __init__(self) -> None:
        self.plain = True
        """No row is more than one event or a reject."""
        self._held: list[Event] = []
        self._origins: list[tuple[int, int]] = []
        self._room = HELD_BYTES
        self._sorter: Sorter[Packed] = Sorter()

    def add_decoded(self, event: Event, text_size: int, source: int, line: int) -> None:
        """An event that has just been decoded from JSON. It is held if unpacking it would give the same."""
        own, kind = event.__pydantic_extra__, event.kind
        if self._room < 0 or kind == "snapshot" or (own and not _SCALARS.issuperset(map(type, own.values()))):
            content = _canonical(event)
            self._sorter.add((microseconds(event.time), content, (), source, line, True, _NOT_HELD), len(content))
            return
        members = _sort_keys(own) if own else 0
        if event.kind == "permit":
            members += (_sort_keys(event.scores) if event.scores else 0) + len(event.isolates or ())
        self._room -= _EVENT_BYTES + _CHARACTER_BYTES * text_size + _MEMBER_BYTES * members
        self._held.append(event)
        self._origins.append((source, line))

    def add(self, entry: Entry, source: int, line: int, first: bool) -> None:
        content = _canonical(entry.event)
        more: _More = ()
        if entry.interval or entry.alarm is not None or entry.closing is not None:
            closing = _canonical(entry.closing) if entry.closing else b""
            more = entry.interval, closing, entry.identity, entry.alarm is not None, entry.alarm or ""
            self.plain = False
        item = microseconds(entry.event.time), content, more, source, line, first, _NOT_HELD
        self._sorter.add(item, len(content) * (2 if entry.closing else 1))

    def add_reject(self, reject: Reject, source: int, line: int) -> None:
        assert reject.time is not None
        content = json.dumps([reject.reason, reject.position, reject.count, reject.journalled]).encode()
        self._sorter.add((microseconds(reject.time), content, (), source, line, False, _NOT_HELD), len(content))

    def close(self) -> Counter[int]:
        """Put the held events among the others. Returns the number of duplicate rows in each source."""
        times = [microseconds(event.time) for event in self._held]
        if sharing := Counter(times):
            sharing.update(filter(sharing.__contains__, map(TIME, self._sorter.in_any_order())))
        for place, (time, event, (source, line)) in enumerate(zip(times, self._held, self._origins, strict=True)):
            content = _canonical(event) if sharing[time] > 1 else b""
            self._sorter.add((time, content, (), source, line, True, place), len(content))
        self._origins.clear()
        duplicates = Counter[int]()
        for before, item in pairwise(filter(itemgetter(1), self._sorter)):
            if item[1] == before[1] and CONTENT(item) == CONTENT(before):
                duplicates[item[3]] += item[5]
        return duplicates

    def __iter__(self) -> Iterator[Packed]:
        return iter(self._sorter)

    def event(self, item: Packed) -> Event:
        return EVENT_ADAPTER.validate_json(item[1]) if item[6] == _NOT_HELD else self._held[item[6]]

    def entry(self, item: Packed) -> Entry:
        if not (more := item[2]):
            return Entry(self.event(item))
        interval, closing, identity, of_alarm, alarm = more
        ending = EVENT_ADAPTER.validate_json(closing) if closing else None
        return Entry(self.event(item), interval, ending, identity, alarm if of_alarm else None)


def is_reject(content: bytes) -> bool:
    """A reject's content is a JSON array, which tells it from an event's."""
    return content[:1] == b"["


def microseconds(time: datetime) -> int:
    return (time - EPOCH) // MICROSECOND


def _canonical(event: Event) -> bytes:
    """The same bytes for the same content, whatever the order of its keys."""
    content = encode_event(event)
    if event.__pydantic_extra__ or (event.kind == "permit" and event.scores):
        return _SORTED_JSON(json.loads(content)).encode()
    return content


def _sort_keys(members: dict[str, Any]) -> int:
    """In place, as `_canonical` would leave them. Returns their number."""
    for key in sorted(members):
        members[key] = members.pop(key)
    return len(members)
