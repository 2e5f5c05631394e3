"""A worker's past, read from the journal and the two topics beside it."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from schemas.journal import Record, Tick
from streams.history.archive import NoPast
from streams.history.chronicle import Frame, Kept, KeptKind
from streams.kafka.connection import Connection
from streams.kafka.journal_reader import RejectsSeen, record_in
from streams.kafka.placement import Place
from streams.kafka.reading import read_since
from streams.kafka.topics import Topics

KEPT_HEADER = "kept"
FIRST_LOOK_SECONDS = 2 * 3600.0
"""A monitor that only ticks keeps a frame within this time."""
_LATE_SECONDS = 3600.0
"""Workers' clocks differ, and one that was cut off sends late, so times in a partition are only nearly in order."""


def topic_of(topics: Topics, kind: KeptKind) -> str:
    return topics.frames if kind == "frame" else topics.trail


def header_of(kept: Kept) -> tuple[str, bytes]:
    return KEPT_HEADER, json.dumps([kept.kind, kept.position, kept.time]).encode()


@dataclass(frozen=True)
class KafkaArchive:
    connection: Connection
    prefix: str
    place: Place
    outage_seconds: float

    def kept(self, kind: KeptKind, since: float, until: float) -> Iterator[Kept]:
        name = self.place.installation
        for message in self._read(topic_of(Topics(self.prefix), kind), time=since):
            if message.timestamp / 1000 > until + _LATE_SECONDS:
                return
            if message.key == name.encode() and (header := dict(message.headers).get(KEPT_HEADER)):
                own, position, time = json.loads(header)
                if own == kind and since <= time <= until:
                    yield Kept(kind, name, position, time, message.value)

    def frame(self, time: float) -> Kept | None:
        until, seconds = time, FIRST_LOOK_SECONDS
        while until > 0:
            if found := max(self.kept("frame", until - seconds, until), key=lambda kept: kept.position, default=None):
                return found
            until, seconds = until - seconds, 30 * seconds
        return None

    def records(self, frame: Frame | None) -> Iterator[Record]:
        name, seen = self.place.installation, RejectsSeen.model_validate(frame.reader if frame else {})
        start = frame.position + 1 if frame else self.place.since
        for count, message in enumerate(self._read(Topics(self.prefix).journal, offset=start)):
            if not count and message.offset > start:
                raise NoPast("the journal of that time has been trimmed")
            if message.key == name.encode() and (record := record_in(message, name, message.timestamp / 1000, seen)):
                yield record

    def is_alive(self, record: Record) -> bool:
        return isinstance(record, Tick)

    def is_outage(self, seconds: float, record: Record | None, limit: float | None) -> bool:
        return seconds > (limit or self.outage_seconds)

    def _read(self, topic: str, **start: Any) -> Iterator[Any]:
        return read_since(self.connection, topic, self.place.partition, **start)
