"""Faust, set up so that it cannot lose a record. Everything that leans on its internals or aiokafka's is here.

Faust keeps the group, the agents and the state table. It does not commit: it would do so after a failed send, after
an exception in an agent, and for records that it skips in a rebalance. The worker commits, and says where each
partition starts. An agent gets a partition's fetched messages as one event, since Faust spends more on handing over an
event than a monitor does on computing its risk.
"""

import asyncio
import contextlib
import copy
import logging
import math
import time
from collections.abc import Awaitable, Callable, Collection, Coroutine, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import aiokafka.client
import aiokafka.consumer.consumer
import faust
from aiokafka import TopicPartition
from aiokafka.consumer.group_coordinator import GroupCoordinator
from aiokafka.errors import for_code
from aiokafka.protocol.commit import OffsetFetchRequest
from aiokafka.protocol.metadata import MetadataRequest
from faust.auth import OAuthCredentials
from faust.exceptions import ConsumerNotStarted
from faust.transport.drivers import aiokafka as stock

from streams.kafka.connection import Connection
from streams.kafka.topics import Topics

SESSION_SECONDS = 10.0
"""How long the group waits for a silent worker before it gives its partitions to another."""
REQUEST_SECONDS = 20.0
FETCH_WAIT_MS = 200
"""Other requests queue behind a waiting fetch, so Faust's fixed 1500 ms would slow every step of a recovery."""

_READ_UNCOMMITTED = 0

Offsets = dict[TopicPartition, int]
_T = TypeVar("_T")
FAUST_LOG = logging.getLogger("faust.subclasses")
"""A subclass would otherwise log each of Faust's steps under this package's name."""


class Message(NamedTuple):
    tp: TopicPartition
    topic: str
    partition: int
    offset: int
    timestamp: float
    key: bytes | None
    value: bytes | None
    headers: Any


class Batch(bytes):
    """The value of an agent's event. It is of no use after the next `Consumer.start_at`."""

    messages: list[Message]
    start: object


class _Coordinator(GroupCoordinator):  # type: ignore[misc]
    async def _send_req(self, request: Any) -> Any:
        response = await super()._send_req(request)
        # aiokafka overlooks this code, and would take a broker that is still loading the group to have no offsets.
        if isinstance(request, OffsetFetchRequest) and (code := getattr(response, "error_code", 0)):
            self.coordinator_dead()
            raise for_code(code)()
        return response


class _ConsumerThread(stock.AIOKafkaConsumerThread):  # type: ignore[misc]
    logger = FAUST_LOG

    def _create_worker_consumer(self, transport: Any) -> Any:
        consumer = super()._create_worker_consumer(transport)
        consumer._fetch_max_wait_ms = FETCH_WAIT_MS
        # A sender's aborted transaction must not close a permit.
        consumer._isolation_level = "read_committed"
        return consumer

    async def _fetch_records(self, *arguments: Any, **options: Any) -> Any:
        records = await super()._fetch_records(*arguments, **options)
        self.consumer.fetched.update({partition: batch[-1].offset + 1 for partition, batch in records.items()})
        return records


class Consumer(stock.Consumer):  # type: ignore[misc]
    """The public methods are the worker's. They raise aiokafka's errors, and wait for as long as Kafka is away."""

    logger = FAUST_LOG
    before_revoking: Callable[[], Awaitable[None]]

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.fetched: Offsets = {}
        self.latest_start = object()
        self._fetching = asyncio.Lock()

    def partitions_of(self, topics: Collection[str]) -> list[TopicPartition]:
        cluster = self._client._client.cluster
        return [TopicPartition(name, number) for name in topics for number in cluster.partitions_for_topic(name) or ()]

    async def beginnings(self, partitions: Collection[TopicPartition]) -> Offsets:
        return await self._in_thread(self._client.beginning_offsets(partitions)) if partitions else {}

    async def ends(self, partitions: Collection[TopicPartition]) -> Offsets:
        return await self._in_thread(self._client.end_offsets(partitions)) if partitions else {}

    async def high_watermarks(self, partitions: Collection[TopicPartition]) -> Offsets:
        """`ends` stop short of an open transaction, and of all that lies behind it. These do not."""
        fetcher = copy.copy(self._client._fetcher)
        fetcher._isolation_level = _READ_UNCOMMITTED
        return dict(await self._in_thread(fetcher.end_offsets(partitions, REQUEST_SECONDS * 1000)))

    def show_life(self) -> None:
        """Heartbeats have a thread of their own, which leaves the group once it has had neither this nor a fetch."""
        with contextlib.suppress(ConsumerNotStarted):
            self._client._subscription._last_fetch_ended = time.monotonic()

    async def committed(self, partitions: Collection[TopicPartition]) -> Offsets:
        found = await self._in_thread(self._client._coordinator.fetch_committed_offsets(partitions))
        return {partition: entry.offset for partition, entry in found.items() if entry.offset >= 0}

    async def commit_exactly(self, offsets: Offsets) -> None:
        """Succeeds only for a member of the group's present generation."""
        if offsets:
            await self._in_thread(self._client.commit({TopicPartition(*each): at for each, at in offsets.items()}))

    async def past_markers(self, handled: Offsets) -> Offsets:
        """Where everything fetched was handled, move past what is never delivered: a transaction's markers."""

        async def positions() -> Offsets:
            offsets = {}
            for partition, offset in handled.items():
                position = await self._client.position(TopicPartition(*partition))
                offsets[partition] = position if offset >= self.fetched.get(partition, 0) else offset
            return offsets

        return await self._in_thread(positions())

    async def start_at(self, offsets: Offsets) -> None:
        async def seek() -> None:
            for partition, offset in offsets.items():
                self._client.seek(TopicPartition(*partition), offset)
            self.fetched.clear()

        # A fetch from before the rebalance would take records from the new positions, and Faust would drop them.
        async with self._fetching:
            await self._in_thread(seek())
            self.latest_start = object()
            for partition in offsets:
                self._read_offset.pop(partition, None)

    async def on_partitions_revoked(self, revoked: set[Any]) -> None:
        await self.before_revoking()
        await super().on_partitions_revoked(revoked)

    async def perform_seek(self) -> None:
        """`start_at` has done it, before any partition was resumed."""

    def on_buffer_full(self, partition: Any) -> None:
        """A full queue holds back the fetcher as it is; pausing partitions too would race with a rebalance."""

    def verify_event_path(self, now: float, partition: Any) -> None:
        """Faust would report every quiet partition as stuck. Ticks tell whether records flow."""

    async def _getmany(self, active_partitions: set[Any], timeout: float) -> Any:
        async with self._fetching:
            # aiokafka reads an empty set as "all", and Faust empties this one while the fetch waits.
            fetched = await super()._getmany(set(active_partitions), timeout) if active_partitions else {}
            tables = self.app.tables.changelog_topics
            return {
                tp: records if tp.topic in tables else [self._as_one(tp, records)] for tp, records in fetched.items()
            }

    def _as_one(self, tp: TopicPartition, records: list[Any]) -> Any:
        batch = Batch()
        batch.start = self.latest_start
        batch.messages = [
            Message(tp, tp.topic, tp.partition, r.offset, r.timestamp / 1000, r.key, r.value, r.headers)
            for r in records
        ]
        return replace(records[-1], key=None, value=batch, headers=())

    def _new_consumer_thread(self) -> Any:
        return _ConsumerThread(self, loop=self.loop, beacon=self.beacon)

    @property
    def _client(self) -> Any:
        return self._thread._ensure_consumer()

    async def _in_thread(self, work: Coroutine[Any, Any, _T]) -> _T:
        return await asyncio.wrap_future(asyncio.run_coroutine_threadsafe(work, self._thread.thread_loop))


class _Producer(stock.Producer):  # type: ignore[misc]
    logger = FAUST_LOG

    def _settings_extra(self) -> Mapping[str, Any]:
        return {"enable_idempotence": True}

    def _new_producer(self, transactional_id: str | None = None) -> Any:
        producer = super()._new_producer(transactional_id)
        # A request to a dead broker should time out soon, but its messages should wait for the next leader.
        producer._message_accumulator._batch_ttl = math.inf
        return producer


class _Transport(stock.Transport):  # type: ignore[misc]
    Consumer = Consumer
    Producer = _Producer


def new_app(connection: Connection, topics: Topics, folder: Path) -> Any:
    # aiokafka has no setting for this. A deleted journal would come back with one partition and a week's retention.
    aiokafka.client.MetadataRequest = partial(MetadataRequest, allow_auto_topic_creation=False)
    aiokafka.consumer.consumer.GroupCoordinator = _Coordinator
    app = faust.App(
        topics.group,
        # Faust lets variables such as BROKER_URL and WEB_BIND override its arguments.
        env={},
        broker=[f"kafka://{server}" for server in connection.bootstrap()],
        broker_credentials=_credentials(connection),
        broker_client_id="barrierwatch",
        broker_session_timeout=SESSION_SECONDS,
        broker_heartbeat_interval=1.0,
        broker_request_timeout=REQUEST_SECONDS,
        broker_rebalance_timeout=REQUEST_SECONDS - 2,
        broker_max_poll_interval=SESSION_SECONDS,
        broker_max_poll_records=1000,
        # Until a partition that was added to an input topic is known, its events wait unseen.
        consumer_metadata_max_age_ms=5000,
        consumer_auto_offset_reset="earliest",
        producer_request_timeout=SESSION_SECONDS,
        producer_max_request_size=2**20,
        producer_max_batch_size=2**17,
        key_serializer="raw",
        value_serializer="raw",
        store="memory://",
        datadir=folder,
        table_standby_replicas=0,
        stream_buffer_maxsize=16,
        stream_wait_empty=False,
        topic_allow_declare=False,
        topic_disable_leader=True,
        web_enabled=False,
    )
    app.transport = app.producer_transport = _Transport(app.conf.broker, app)
    return app


def started_producer(app: Any) -> Any:
    """aiokafka's own, since Faust's `send` costs more than computing an area's risk."""
    return app.producer._ensure_producer()


def _credentials(connection: Connection) -> Any:
    context = connection.tls_context()
    if connection.tokens:
        asking = connection.security(asynchronous=True)["sasl_oauth_token_provider"]
        return OAuthCredentials(oauth_cb=asking, ssl_context=context)
    if connection.username is None:
        return faust.SSLCredentials(context) if context else None
    # Without a context of their own these credentials would go unencrypted, whatever the app's is.
    return faust.SASLCredentials(
        username=connection.username, password=connection.password, mechanism=connection.mechanism, ssl_context=context
    )
