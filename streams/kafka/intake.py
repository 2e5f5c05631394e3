"""The intake agent's work: from input messages to journal records and dead letters."""

import logging
from collections.abc import Mapping
from datetime import UTC, datetime
from typing import Any

from risk_models.area.model import PlantModel
from schemas.dead_letter import DeadLetter, as_text
from schemas.journal import Rejected
from schemas.values import instant
from streams.kafka.journal_reader import ORIGIN_HEADER, Origin
from streams.kafka.outbox import Outbox
from streams.kafka.reading import position_of
from streams.records.topic_records import Message, TopicRecords
from streams.service.intake import rejections, take_in

MAX_BURST = 1000

Offsets = Mapping[Any, int]

log = logging.getLogger(__name__)


class Intake:
    """Rejects are journalled in bursts, since one that names no installation concerns every one of a fleet."""

    def __init__(self, outbox: Outbox, installations: Mapping[str, PlantModel], records: TopicRecords) -> None:
        self._outbox, self._installations, self._records = outbox, installations, records
        self._bursts: dict[tuple[str, str], tuple[Rejected, Origin]] = {}
        self._handled: dict[Any, int] = {}
        self._accounted: dict[Any, int] = {}
        """By partition, the offset before which every message was either handled or reported as lost."""
        self.committed: set[Any] = set()
        """The partitions for which the group is known to have had an offset."""

    def take_over(self, beginnings: Offsets, ends: Offsets, committed: Offsets) -> dict[Any, int]:
        """The offsets from which to read these partitions.

        A group that stays empty loses its commits, so none is no proof that what has been removed was ever read.
        """
        self._accounted = {each: committed.get(each, self._accounted.get(each, 0)) for each in beginnings}
        anew, self.committed = self.made_anew(committed) + self.gone_back(ends), set(committed)
        self._accounted = {each: beginnings[each] if each in anew else committed.get(each, 0) for each in beginnings}
        self._handled = self.account(self._accounted, beginnings)
        return dict(self._handled)

    def account(self, reached: Offsets, beginnings: Offsets) -> dict[Any, int]:
        """Own up to what retention took since the last call. Ask for `beginnings` after `reached`.

        The consumer moves past such a gap unasked, and offsets cannot tell it from a transaction's or compaction's.
        """
        for partition, beginning in beginnings.items():
            if (offset := self._accounted[partition]) < beginning:
                self._own_up(partition, f"up to {beginning - offset} messages expired before they were read")
            self._accounted[partition] = max(offset, reached[partition], beginning)
        return dict(self._accounted)

    def gone_back(self, ends: Offsets) -> list[Any]:
        """Own up to partitions that end before what was read of them: made anew, or led by a replica that lagged."""
        return self._lost([each for each, offset in self._accounted.items() if ends.get(each, offset) < offset])

    def made_anew(self, committed: Offsets) -> list[Any]:
        """Own up to those that have lost their commit, as a deleted topic does, however full it is again."""
        return self._lost([each for each in self._accounted if each in self.committed and each not in committed])

    def _lost(self, partitions: list[Any]) -> list[Any]:
        for partition in partitions:
            self._own_up(partition, "the topic has lost messages, and some may not have been read")
        return partitions

    def _own_up(self, partition: Any, cause: str) -> None:
        position = position_of(partition.topic, partition.partition, self._accounted[partition])
        owner = self._records.owner(partition.topic)
        concerned = [owner] if owner else self._outbox.places
        log.warning("%s: %s", position, cause)
        for record in rejections(f"{cause}; have the source resend", position, datetime.now(UTC), concerned):
            self._outbox.journal(record)

    def take(self, message: Any) -> None:
        data, now = message.value or b"", datetime.now(UTC)
        position = position_of(message.topic, message.partition, message.offset)
        sent = instant(message.timestamp) if 0 < message.timestamp < now.timestamp() else now
        said = Message(message.topic, message.key, message.value, sent, message.offset)
        own, owner = message.topic in self._outbox.topics.inputs, self._records.owner(message.topic)
        intake = take_in(data, position, now, self._installations, lambda _: self._records.events(said, own), owner)
        records = intake.records
        if intake.reason is not None:
            self._dead_letter(message, intake.reason, position, now)
            # Another worker may have the plant file that this one lacks, and would show that installation as sound.
            placed = self._outbox.places.keys()
            others = (placed - self._installations.keys()) & (intake.named or placed)
            reason = f"a worker without this plant file refused it: {intake.reason}"
            records = records + rejections(reason, position, now, sorted(others))
        for record in records:
            if isinstance(record, Rejected):
                self._add_to_burst(record, message)
            else:
                self._outbox.journal(record)
        self._handled[message.tp] = message.offset + 1

    def settle(self) -> dict[Any, int]:
        """The offsets that may be committed once the outbox has been flushed."""
        for key in list(self._bursts):
            self._end_burst(key)
        return dict(self._handled)

    def _dead_letter(self, message: Any, reason: str, position: str, now: datetime) -> None:
        data = message.value or b""
        value, encoding = as_text(data)
        letter = DeadLetter(
            time=now,
            reason=reason,
            position=position,
            topic=message.topic,
            partition=message.partition,
            offset=message.offset,
            size=len(data),
            value=value,
            encoding=encoding,
        )
        self._outbox.send(self._outbox.topics.dead_letter, letter.model_dump_json().encode())

    def _add_to_burst(self, record: Rejected, message: Any) -> None:
        source = f"{message.topic}/{message.partition}"
        key = record.installation, source
        if key not in self._bursts:
            self._bursts[key] = record, Origin(source=source, offsets=[], latest=message.timestamp)
        origin = self._bursts[key][1]
        origin.offsets.append(message.offset)
        origin.latest = max(origin.latest, message.timestamp)
        if len(origin.offsets) >= MAX_BURST:
            self._end_burst(key)

    def _end_burst(self, key: tuple[str, str]) -> None:
        first, origin = self._bursts.pop(key)
        record = first.model_copy(update={"count": len(origin.offsets)})
        self._outbox.journal(record, [(ORIGIN_HEADER, origin.model_dump_json().encode())])
