"""Everything that a worker sends, in order, and knowing when it has arrived.

Faust commits offsets whether or not the sends before them succeeded. Here `flush` returns only when they have, and
one failure makes every later flush fail, so that no offset or checkpoint can pass a lost message.
"""

import asyncio
import logging
from collections import deque
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from aiokafka.errors import KafkaError, KafkaTimeoutError

from schemas.journal import Record, encode_record
from streams.history.chronicle import Kept
from streams.kafka.archive import header_of, topic_of
from streams.kafka.connection import KafkaFailure
from streams.kafka.placement import Place
from streams.kafka.topics import MAX_MESSAGE_BYTES, Topics

MAX_WAITING = 2000

log = logging.getLogger(__name__)

Headers = Sequence[tuple[str, bytes]]


class _Letter(NamedTuple):
    topic: str
    value: bytes
    key: bytes | None
    partition: int | None
    timestamp_ms: int | None
    headers: Headers


class Outbox:
    """Sending never waits, so a change of state and its messages cannot be parted. Wait for `room` beforehand."""

    def __init__(self, topics: Topics, places: Mapping[str, Place]) -> None:
        self.topics, self.places = topics, places
        self.failure: asyncio.Future[KafkaFailure] = asyncio.get_running_loop().create_future()
        self._waiting: deque[_Letter | asyncio.Future[set[asyncio.Future[Any]]]] = deque()
        self._in_flight: set[asyncio.Future[Any]] = set()
        self._work, self._room = asyncio.Event(), asyncio.Event()

    def send(self, topic: str, value: bytes, key: bytes | None = None, headers: Headers = ()) -> None:
        self._add(_Letter(topic, value, key, None, None, headers))

    def journal(self, record: Record, headers: Headers = ()) -> None:
        name, at = record.installation, int(record.at.timestamp() * 1000)
        partition = self.places[name].partition
        self._add(_Letter(self.topics.journal, encode_record(record), name.encode(), partition, at, headers))

    def keep(self, kept: Kept) -> None:
        name, topic = kept.installation, topic_of(self.topics, kept.kind)
        if len(kept.data) > MAX_MESSAGE_BYTES:
            log.error("A %s of %s is too large to keep (%d bytes)", kept.kind, name, len(kept.data))
            return
        self._add(
            _Letter(
                topic, kept.data, name.encode(), self.places[name].partition, int(kept.time * 1000), [header_of(kept)]
            )
        )

    async def room(self) -> None:
        while len(self._waiting) >= MAX_WAITING:
            self._room.clear()
            await self._room.wait()

    async def flush(self) -> None:
        """Return once the brokers have acknowledged everything that was sent before the call."""
        marker: asyncio.Future[set[asyncio.Future[Any]]] = asyncio.get_running_loop().create_future()
        self._waiting.append(marker)
        self._work.set()
        if earlier := await marker:
            await asyncio.wait(earlier)
        if self.failure.done():
            raise self.failure.result()

    def fail(self, topic: str, error: BaseException) -> None:
        if not self.failure.done():
            self.failure.set_result(KafkaFailure(f"Kafka did not take a message for {topic}: {error}"))

    async def deliver(self, producer: Any) -> None:
        """Hand messages to an aiokafka producer, for ever."""
        while True:
            await self._work.wait()
            while self._waiting:
                item = self._waiting.popleft()
                if isinstance(item, _Letter):
                    await self._hand_over(producer, item)
                elif not item.cancelled():
                    item.set_result(set(self._in_flight))
            self._work.clear()
            self._room.set()

    def _add(self, letter: _Letter) -> None:
        if len(letter.value) > MAX_MESSAGE_BYTES:
            raise KafkaFailure(f"a message for {letter.topic} is larger than the limit of {MAX_MESSAGE_BYTES} bytes")
        self._waiting.append(letter)
        self._work.set()

    async def _hand_over(self, producer: Any, letter: _Letter) -> None:
        def settled(delivery: asyncio.Future[Any]) -> None:
            self._in_flight.discard(delivery)
            if error := asyncio.CancelledError() if delivery.cancelled() else delivery.exception():
                self.fail(letter.topic, error)

        while not self.failure.done():
            try:
                delivery = await producer.send(*letter[:-1], list(letter.headers))
            except KafkaTimeoutError:
                continue  # The buffer stayed full, as in an outage, and the message was not taken.
            except KafkaError as error:
                if not error.retriable:
                    self.fail(letter.topic, error)
                await asyncio.sleep(0.5)
            else:
                self._in_flight.add(delivery)
                delivery.add_done_callback(settled)
                return
