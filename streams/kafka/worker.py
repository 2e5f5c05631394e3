"""One member of the worker group: two agents, the rebalance, and the round that commits and ticks."""

import asyncio
import contextlib
import faulthandler
import logging
import time
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from aiokafka import TopicPartition
from aiokafka.errors import KafkaError

from risk_models.area.model import PlantModel
from schemas.journal import Record, Tick
from streams.history.archive import Archive
from streams.kafka.archive import KafkaArchive
from streams.kafka.connection import Connection, KafkaFailure
from streams.kafka.faust_app import REQUEST_SECONDS, SESSION_SECONDS, Consumer, Offsets
from streams.kafka.input_watch import InputWatch
from streams.kafka.intake import Intake
from streams.kafka.monitors import Monitors, Partition
from streams.kafka.outbox import Outbox
from streams.kafka.placement import read_places
from streams.kafka.reading import position_of
from streams.kafka.registry import Registry
from streams.kafka.settings import WorkerSettings
from streams.metrics.service import ServiceMetrics
from streams.monitor.monitor import Monitor
from streams.records.topic_records import TopicRecords
from streams.service.backend import Health, Unavailable
from streams.service.plants import Plants

LEASE_SECONDS = SESSION_SECONDS - 2
"""A commit proves ownership for less long than the group waits, so no two workers show one installation."""
ROUND_SECONDS = 1.0
TURN_SECONDS = 0.005
"""For how long an agent keeps the event loop to itself."""
HANDOVER_SECONDS = 5.0
STUCK_SECONDS = 300.0
CHECKPOINTS_PER_ROUND = 10
_BLOCKED = "input waits behind a sender's open transaction"

log = logging.getLogger(__name__)


@dataclass
class _Term:
    """The time from one assignment to the next rebalance."""

    watch: InputWatch
    confirmed: float
    ticked: float = float("-inf")
    held_up: str | None = None
    """Why ticks are withheld."""


class Worker:
    """The backend of the HTTP layer. `app` is a Faust app that has not started."""

    def __init__(
        self,
        app: Any,
        plants: Plants,
        outbox: Outbox,
        metrics: ServiceMetrics,
        settings: WorkerSettings,
        records: TopicRecords,
        registry: Registry,
        connection: Connection,
    ) -> None:
        self.metrics, self._connection = metrics, connection
        self.crash: asyncio.Future[Exception] = asyncio.get_running_loop().create_future()
        self._plants, self._outbox, self._settings = plants, outbox, settings
        self._intake = Intake(outbox, plants.models, records)
        self._monitors = Monitors(plants, outbox, metrics, settings.stall_seconds)
        self.feed = self._monitors.feed
        self._term: _Term | None = None
        self._rebalances = 0
        self._rebalanced_at = self._progressed_at = time.monotonic()
        self._assigned = asyncio.Event()

        topics = outbox.topics
        self._inputs = (*topics.inputs, *settings.extra_topics)
        self._add_agent(app, "intake", self._inputs, self._intake.take, registry)
        self._add_agent(app, "monitor", [topics.journal], self._take_from_journal, Registry())
        raw = {"key_type": bytes, "value_type": bytes}
        self._table = app.Table("state", changelog_topic=app.topic(topics.state, acks=False, **raw), **raw)
        self._consumer: Consumer = app.consumer
        self._consumer.before_revoking = self.hand_over
        app.on_rebalance_complete.connect(self._take_over)

    @property
    def installations(self) -> Mapping[str, PlantModel]:
        return self._plants.models

    @property
    def monitors(self) -> Mapping[str, Monitor]:
        return self._monitors.caught_up if self._holds_lease() else {}

    def now(self) -> datetime:
        return datetime.now(UTC)

    def health(self, installation: str) -> Health:
        if self._holds_lease():
            health, cause = self._monitors.health(installation), self._term and self._term.held_up
            if not cause or health.state not in ("starting", "stalled"):
                return health
            # A start ends by itself behind a backlog, but not behind a transaction.
            overdue = time.monotonic() - self._rebalanced_at > self._settings.stall_seconds
            return Health("stalled" if overdue and cause.startswith(_BLOCKED) else health.state, cause)
        if self._term:
            return Health("down", f"Kafka has not answered for {time.monotonic() - self._term.confirmed:.0f} s")
        if (waited := time.monotonic() - self._rebalanced_at) > REQUEST_SECONDS + SESSION_SECONDS:
            return Health("down", f"the worker has had no partitions assigned for {waited:.0f} s")
        return Health("starting", "the workers are sharing out the partitions")

    async def archive(self, installation: str) -> Archive:
        await self.submit([])
        place, prefix = self._outbox.places[installation], self._outbox.topics.prefix
        return KafkaArchive(self._connection, prefix, place, self._settings.stall_seconds)

    async def submit(self, records: Sequence[Record]) -> None:
        try:
            async with asyncio.timeout(SESSION_SECONDS):
                await self._outbox.room()
                for record in records:
                    self._outbox.journal(record)
                await self._outbox.flush()
        except TimeoutError:
            raise Unavailable("Kafka has not acknowledged the events; sending them again is safe") from None
        except KafkaFailure as failure:
            raise Unavailable(str(failure)) from None

    async def keep_rounds(self) -> None:
        while True:
            self._assigned.clear()
            if term := self._term:
                try:
                    async with asyncio.timeout(LEASE_SECONDS):
                        await self._round(term)
                except (KafkaError, TimeoutError) as error:
                    self._progressed_at = time.monotonic()
                    if self._term is term:
                        log.warning("Kafka did not confirm this worker's progress: %s", str(error) or "no answer")
            if time.monotonic() - self._progressed_at > STUCK_SECONDS:
                raise KafkaFailure(f"the worker has made no progress for {STUCK_SECONDS:.0f} s")
            with contextlib.suppress(TimeoutError):
                await asyncio.wait_for(self._assigned.wait(), min(ROUND_SECONDS, self._settings.tick_seconds))

    async def show_life(self) -> None:
        """With its event loop hung, the worker leaves the group, and in the end prints its stacks and exits with 1."""
        try:
            while True:
                self._consumer.show_life()
                faulthandler.dump_traceback_later(STUCK_SECONDS, exit=True)
                await asyncio.sleep(ROUND_SECONDS)
        finally:
            faulthandler.cancel_dump_traceback_later()

    async def follow_plants(self) -> None:
        async for change in self._plants.changes():
            if change.model.installation in self._monitors.followers:
                self._outbox.journal(change.record(self.now()))

    async def hand_over(self) -> None:
        """Stop taking records, and spare the next owner a replay if Kafka still answers."""
        owner = self._holds_lease()
        self._end_term()
        if owner:
            with contextlib.suppress(KafkaError, KafkaFailure, TimeoutError):
                async with asyncio.timeout(HANDOVER_SECONDS):
                    await self._commit(None)
                    await self._save([name for name, each in self._monitors.followers.items() if each.unsaved])

    def _add_agent(
        self, app: Any, name: str, topics: Collection[str], take: Callable[[Any], None], registry: Registry
    ) -> None:
        async def agent(stream: Any) -> None:
            async for event in stream.events():
                batch, term, turn_ends = event.message.value, self._term, time.monotonic() + TURN_SECONDS
                for message in batch.messages:
                    await registry.prepare(message.key, message.value)
                    await self._outbox.room()
                    if term is None or term is not self._term or batch.start is not self._consumer.latest_start:
                        break  # It will be read again from where the next assignment starts.
                    try:
                        take(message)
                    except Exception as error:
                        # Faust would restart the agent and carry on with the next record.
                        self._term = None
                        self.crash.set_result(error)
                    if time.monotonic() > turn_ends:
                        await asyncio.sleep(0)
                        turn_ends = time.monotonic() + TURN_SECONDS

        app.agent(app.topic(*topics, key_type=bytes, value_type=bytes, acks=False), name=name)(agent)

    def _take_from_journal(self, message: Any) -> None:
        self._progressed_at = time.monotonic()
        self._monitors.take(message)

    def _end_term(self) -> None:
        self._term, self._rebalanced_at = None, time.monotonic()
        self._rebalances += 1
        self._monitors.release()

    def _holds_lease(self) -> bool:
        return self._term is not None and time.monotonic() - self._term.confirmed < LEASE_SECONDS

    async def _take_over(self, *sender: Any, **signal: Any) -> None:
        """Faust has recovered the table, and resumes the partitions when this returns."""
        # When one rebalance overtakes another, this can come twice with no revocation between.
        self._end_term()
        consumer, journal, rebalance = self._consumer, self._outbox.topics.journal, self._rebalances
        assigned = [TopicPartition(*each) for each in consumer.assignment() if each.topic != self._outbox.topics.state]
        began = time.monotonic()
        while True:
            try:
                # A worker that has just joined may have brought an installation with it.
                self._outbox.places = {
                    **self._outbox.places,
                    **await asyncio.to_thread(read_places, self._connection, self._outbox.topics),
                }
                committed = await consumer.committed(assigned)
                beginnings, ends = await consumer.beginnings(assigned), await consumer.high_watermarks(assigned)
                break
            except (KafkaError, KafkaFailure) as error:
                log.warning("Kafka did not say where the partitions stand: %s", error)
                await asyncio.sleep(ROUND_SECONDS)
        if rebalance != self._rebalances:
            return
        inputs = self._intake.take_over(
            {each: beginnings[each] for each in assigned if each.topic != journal}, ends, committed
        )
        partitions = {
            each.partition: Partition(beginnings[each], min(committed.get(each, 0), ends[each]), ends[each])
            for each in assigned
            if each.topic == journal
        }
        if len(consumer.partitions_of([journal])) != len(consumer.partitions_of([self._outbox.topics.state])):
            log.warning("Partitions have been added, and no worker will start again; see `barrierwatch topics`")
        starts = self._monitors.take_over(partitions, self._table.data, consumer.show_life)
        await consumer.start_at(inputs | {TopicPartition(journal, number): at for number, at in starts.items()})
        if rebalance == self._rebalances and not self.crash.done():
            self._term = _Term(InputWatch(), confirmed=began)
            self._assigned.set()
            log.info("Journal partitions %s: %d installations", sorted(partitions), len(self._monitors.followers))

    async def _round(self, term: _Term) -> None:
        began, followers = time.monotonic(), self._monitors.followers
        if not self._topics_exist():
            return
        inputs = self._consumer.partitions_of(self._inputs)
        ends = await self._consumer.high_watermarks(inputs)
        if self._term is term and (shortened := self._intake.gone_back(ends)):
            await self._outbox.flush()
            raise KafkaFailure(f"{shortened[0].topic} has lost messages, or has been made anew")
        await self._commit(term)
        committed = await self._consumer.committed(inputs)
        waiting = term.watch.waiting(began, ends, committed)
        term.held_up = await self._why_waiting(waiting, ends, committed) if waiting else None
        if self._term is not term:
            return
        term.confirmed = began
        if not waiting and began - term.ticked >= self._settings.tick_seconds:
            term.ticked, now = began, self.now()
            for name in followers:
                self._outbox.journal(Tick(installation=name, at=now))
        if waiting or not followers:
            self._progressed_at = began
        due = [name for name, each in followers.items() if each.checkpoint_due(self._settings.checkpoint_seconds)]
        await self._save(sorted(due, key=lambda name: followers[name].saved_at)[:CHECKPOINTS_PER_ROUND])

    async def _why_waiting(self, waiting: Sequence[TopicPartition], ends: Offsets, committed: Offsets) -> str:
        for each, readable in (await self._consumer.ends(waiting)).items():
            if readable <= committed.get(each, 0) < ends.get(each, 0):
                position = position_of(each.topic, each.partition, readable)
                return f"{_BLOCKED} at {position}"
        first = waiting[0]
        return f"input waits unread from {position_of(first.topic, first.partition, committed.get(first, 0))}"

    def _topics_exist(self) -> bool:
        """Without this, a worker whose journal is gone would take every installation to be another's."""
        needed = (self._outbox.topics.journal, self._outbox.topics.state, *self._inputs)
        gone = [name for name in needed if not self._consumer.partitions_of([name])]
        if gone and not self._holds_lease():
            raise KafkaFailure(f"the topic {gone[0]} is gone")
        return not gone

    async def _commit(self, term: _Term | None) -> None:
        # 1. Note how far both agents have come, and whether retention has overtaken intake.
        journal = self._outbox.topics.journal
        offsets = {TopicPartition(journal, number): at for number, at in self._monitors.positions().items()}
        inputs = self._intake.settle()
        reached = await self._consumer.past_markers(inputs) if term else inputs
        beginnings = await self._consumer.beginnings([TopicPartition(*each) for each in reached])
        if self._term is not term:
            return
        offsets |= self._intake.account(reached, beginnings)
        # 2. Wait until everything that they sent on the way has arrived.
        await self._outbox.flush()
        # 3. An offset of a deleted topic would skip the start of a new one of that name.
        committed = await self._consumer.committed([TopicPartition(*each) for each in reached])
        if self._term is term and (anew := self._intake.made_anew(committed)):
            await self._outbox.flush()
            raise KafkaFailure(f"the topic {anew[0].topic} is gone, or has been made anew")
        # 4. Only then tell the group, unless the partitions have been shared out anew meanwhile.
        if self._term is term:
            await self._consumer.commit_exactly(offsets)
            self._intake.committed.update(offsets)

    async def _save(self, names: Sequence[str]) -> None:
        """A checkpoint ends the replay of all that is before it, so it waits for those results to arrive."""
        saved = []
        for entry in self._monitors.checkpoints(names):
            saved.append(entry)
            await asyncio.sleep(0)
        if saved:
            await self._outbox.flush()
        for name, data in saved:
            self._table.send_changelog(self._outbox.places[name].partition, name.encode(), data, "raw", "raw")
