"""The monitor agent's work: the installations of the partitions that a worker owns."""

import logging
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import partial
from typing import Any

from risk_models.area.model import PlantModel
from schemas.journal import Rejected, Tick
from schemas.results import Alert, Result
from streams.history.chronicle import Chronicle
from streams.kafka.checkpoint import DamagedCheckpoint, decode_checkpoint
from streams.kafka.connection import KafkaFailure
from streams.kafka.follower import Follower
from streams.kafka.journal_reader import installation_of
from streams.kafka.outbox import Outbox
from streams.kafka.reading import position_of
from streams.kafka.topics import MAX_MESSAGE_BYTES
from streams.metrics.service import ServiceMetrics
from streams.monitor.monitor import Monitor
from streams.service.backend import Health, Pulse
from streams.service.feed import Feed
from streams.service.plants import Plants

OFFSET_HEADER = "journal-offset"

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Partition:
    """A journal partition as it stood when it was assigned. Results from before `delivered` are on their topics."""

    beginning: int
    delivered: int
    end: int


class Monitors:
    def __init__(self, plants: Plants, outbox: Outbox, metrics: ServiceMetrics, stall_seconds: float) -> None:
        self.feed = Feed()
        self.followers: dict[str, Follower] = {}
        self.caught_up: dict[str, Monitor] = {}
        self._plants, self._outbox, self._metrics, self._pulse = plants, outbox, metrics, Pulse(stall_seconds)
        self._partitions: Mapping[int, Partition] = {}
        self._next: dict[int, int] = {}
        self._stall_seconds = stall_seconds
        self._chronicles: dict[str, Chronicle] = {}

    def release(self) -> None:
        """Show nothing until the next assignment. The monitors are kept, as most of them come back."""
        for name in self.caught_up:
            self._pulse.forget(name)
            self._metrics.forget(name)
        self.caught_up.clear()
        self.feed.restart()

    def take_over(
        self,
        partitions: Mapping[int, Partition],
        table: Mapping[bytes, bytes],
        show_life: Callable[[], None] = lambda: None,
    ) -> dict[int, int]:
        """Restore each installation of these partitions, and return the offsets from which to read them."""
        kept, self.followers, self._partitions = self.followers, {}, partitions
        self._next = {number: partition.end for number, partition in partitions.items()}
        for name in self._plants.models:
            number = self._outbox.places[name].partition
            if number in partitions:
                follower = self.followers[name] = self._restore(name, kept.get(name), table.get(name.encode()))
                self._next[number] = min(self._next[number], follower.position)
                before = None if follower is kept.get(name) else follower.restored_from
                self._chronicles[name] = Chronicle(partial(self._plants.packed, name), self._stall_seconds, before)
                self._outbox.journal(self._plants.latest(name).record(datetime.now(UTC)))
                show_life()
        return dict(self._next)

    def take(self, message: Any) -> None:
        expected = self._next[message.partition]
        if message.offset > expected:
            raise KafkaFailure(f"records are missing from {position_of(message.topic, message.partition, expected)} on")
        self._next[message.partition] = message.offset + 1
        name = installation_of(message)
        follower = self.followers.get(name)
        if follower is None or follower.error or self._outbox.places[name].partition != message.partition:
            return
        if message.offset < follower.position:
            return
        try:
            self._process(name, follower, message)
        except Exception as error:
            # Skipping the record would show a wrong picture as live, and ending would stop the whole fleet.
            follower.position = message.offset
            position = position_of(message.topic, message.partition, message.offset)
            follower.error = f"the monitor failed at {position}: {error}"
            self.caught_up.pop(name, None)
            log.exception("%s is down: %s", name, follower.error)

    def health(self, name: str) -> Health:
        if (follower := self.followers.get(name)) is None:
            return Health("elsewhere", "another worker owns it")
        if follower.error:
            return Health("down", follower.error)
        if name not in self.caught_up:
            return Health("starting", "catching up with the journal and the input topics")
        return self._pulse.health(name)

    def positions(self) -> dict[int, int]:
        """By partition, the offset before which every result has been handed to the outbox."""
        positions = dict(self._next)
        for name, follower in self.followers.items():
            if follower.error:
                number = self._outbox.places[name].partition
                positions[number] = min(positions[number], follower.position)
        return positions

    def checkpoints(self, names: Iterable[str]) -> Iterator[tuple[str, bytes]]:
        for name in names:
            if (follower := self.followers.get(name)) is None or follower.error:
                continue
            if len(data := follower.checkpoint()) <= MAX_MESSAGE_BYTES:
                yield name, data
            else:
                log.error("The state of %s is too large to save (%d bytes); a restart replays more", name, len(data))

    def _restore(self, name: str, kept: Follower | None, stored: bytes | None) -> Follower:
        place, model = self._outbox.places[name], self._plants.models[name]
        partition = self._partitions[place.partition]
        # A monitor that was kept may be behind another worker's checkpoint, but it is a replay all the same.
        usable = kept if kept and not kept.error and partition.beginning <= kept.position <= partition.end else None
        follower = usable or _from_table(model, stored) or Follower(model, place.since)
        if follower.position > partition.end:
            self._own_up(name, follower.position, "the journal ends before the saved state")
            return Follower(model, partition.beginning)
        if follower.position < partition.beginning:
            self._own_up(name, follower.position, "the journal was trimmed past the saved state")
            follower.position = partition.beginning
        return follower

    def _own_up(self, name: str, offset: int, cause: str) -> None:
        position = position_of(self._outbox.topics.journal, self._outbox.places[name].partition, offset)
        reason = f"{cause}, so events may be missing; have every source resend"
        log.warning("%s: %s", name, reason)
        self._outbox.journal(Rejected(installation=name, at=datetime.now(UTC), reason=reason, position=position))

    def _process(self, name: str, follower: Follower, message: Any) -> None:
        partition = self._partitions[message.partition]
        record, results = follower.process(message, self._plants.models[name])
        if record is None:
            return
        if message.offset >= partition.delivered or not follower.same_model:
            self._publish(name, results, message.offset)
        chronicle, monitor = self._chronicles[name], follower.monitor
        kept = chronicle.trail(record, results, message.offset, monitor)
        if message.offset >= partition.end:
            kept += chronicle.frames(record, message.offset, monitor, follower.reader)
        for each in kept if message.offset >= partition.delivered else ():
            self._outbox.keep(each)
        if message.offset < partition.end:
            return
        self._metrics.processed(record, results)
        if name in self.caught_up:
            before, self.caught_up[name] = self.caught_up[name], follower.monitor
            self.feed.publish(results)
            # No result says that an area has left the plant, so subscribers start afresh.
            if before is not follower.monitor and before.model.areas.keys() - follower.monitor.model.areas.keys():
                self.feed.restart(result for monitor in self.caught_up.values() for result in monitor.current())
        elif isinstance(record, Tick):
            self._go_live(name, follower.monitor, message.offset)
        if isinstance(record, Tick):
            # Another worker's fast clock puts the monitor ahead, which is as wrong as a tick that comes late.
            now = datetime.now(UTC)
            lags = now - record.at, now - (follower.monitor.time or now)
            self._pulse.beat(name, max(lags, key=abs).total_seconds())

    def _go_live(self, name: str, monitor: Monitor, offset: int) -> None:
        # A worker that was cut off delivers old results before it rejoins, so the present is said again after them.
        present = monitor.current()
        self._publish(name, present, offset)
        self.feed.publish(present)
        self.caught_up[name] = monitor
        self._metrics.start_counting(name)

    def _publish(self, name: str, results: Iterable[Result], offset: int) -> None:
        topics, headers = self._outbox.topics, [(OFFSET_HEADER, b"%d" % offset)]
        for result in results:
            topic = topics.alerts if isinstance(result, Alert) else topics.risk
            self._outbox.send(topic, result.__pydantic_serializer__.to_json(result), name.encode(), headers)


def _from_table(model: PlantModel, stored: bytes | None) -> Follower | None:
    if stored is None:
        return None
    try:
        checkpoint = decode_checkpoint(stored)
        return Follower(model, checkpoint.position, checkpoint)
    except DamagedCheckpoint as cause:
        log.warning("The saved state of %s is not used, since %s; replaying the journal", model.installation, cause)
        return None
