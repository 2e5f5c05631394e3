"""What the messages of the journal topic mean: the same to a worker and to a replay."""

import heapq
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any

from pydantic import BaseModel, ValidationError

from schemas.errors import EventError
from schemas.journal import Record, Rejected, decode_record
from schemas.values import instant
from streams.kafka.connection import Connection
from streams.kafka.reading import offset_ranges, position_of, read_partition
from streams.kafka.topics import DEFAULT_PREFIX, Topics

ORIGIN_HEADER = "origin"
_LONGEST_DELAY = timedelta(hours=1)
"""A worker that was cut off journals its records late, so times in a partition are only nearly in order."""


class Origin(BaseModel):
    """The input messages that a reject record stands for."""

    source: str
    offsets: list[int]
    latest: float
    """Their latest timestamp, which tells a topic that was made anew from one that is being read again."""


class RejectsSeen(BaseModel):
    """Input is read again after a crash. That repeats an event harmlessly, but would count a reject twice."""

    marks: dict[str, tuple[int, float]] = {}

    def count_new(self, origin: Origin) -> int:
        offset, latest = self.marks.get(origin.source, (-1, origin.latest))
        new = sum(each > offset for each in origin.offsets)
        if not new and origin.latest > latest:
            new = len(origin.offsets)
        if new:
            self.marks[origin.source] = max(origin.offsets), max(latest, origin.latest)
        return new


def record_in(message: Any, installation: str, seconds: float, seen: RejectsSeen) -> Record | None:
    """None for a reject that was counted before. A message that cannot be read is itself a reject."""
    try:
        record = decode_record(message.value or b"")
    except EventError as error:
        position = position_of(message.topic, message.partition, message.offset)
        return Rejected(installation=installation, at=instant(max(0, seconds)), reason=str(error), position=position)
    if not isinstance(record, Rejected):
        return record
    try:
        origin = Origin.model_validate_json(dict(message.headers or ()).get(ORIGIN_HEADER) or b"")
    except ValidationError:
        return record
    count = seen.count_new(origin)
    return record.model_copy(update={"count": count}) if count else None


def installation_of(message: Any) -> str:
    return bytes(message.key or b"").decode(errors="replace")


def journal_doubts(connection: Connection, prefix: str) -> list[str]:
    """Ask after `read_journal`, which fails if more is trimmed later."""
    topic = Topics(prefix).journal
    return [
        f"the journal has been trimmed up to {position_of(topic, partition, offsets.start)}, so what began before "
        "that is missing even if it still stands; ask a worker, or read an archive of the whole journal"
        for partition, offsets in offset_ranges(connection, topic).items()
        if offsets.start
    ][:1]


def read_journal(
    connection: Connection, prefix: str = DEFAULT_PREFIX, start: datetime | None = None, end: datetime | None = None
) -> Iterator[Record]:
    """The records journalled from `start` to `end` inclusive: each installation's in journal order, merged by time."""
    topic = Topics(prefix).journal

    def records(partition: int, offsets: range) -> Iterator[Record]:
        seen: dict[str, RejectsSeen] = {}
        for message in read_partition(connection, topic, partition, offsets):
            if not (name := installation_of(message).strip()[:200]):
                continue
            if name not in seen:
                seen[name] = RejectsSeen()
            record = record_in(message, name, message.timestamp / 1000, seen[name])
            if record is None or (start and record.at < start):
                continue
            if end is None or record.at <= end:
                yield record
            elif record.at > end + _LONGEST_DELAY:
                return

    partitions = offset_ranges(connection, topic, start)
    return heapq.merge(*(records(*each) for each in partitions.items()), key=lambda record: record.at)
