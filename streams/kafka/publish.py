"""Sending events to the input topics, and saying what arrived."""

import time
from collections import Counter, deque
from collections.abc import Iterable, Iterator
from typing import Any

from schemas.events import Event, encode_event
from schemas.results import Output
from streams.kafka.connection import Connection, KafkaFailure
from streams.kafka.provisioning import ensure_inputs
from streams.kafka.topics import DEFAULT_PREFIX, Topics

MAX_UNACKNOWLEDGED = 5000
DELIVERY_SECONDS = 30


class Delivery(Output):
    """Sending stops at the first failure. Sending the same events again is safe."""

    delivered: int
    topics: dict[str, int]
    error: str | None = None


def publish_events(
    events: Iterable[Event], connection: Connection, prefix: str = DEFAULT_PREFIX, speed: float | None = None
) -> Delivery:
    """Send events unchanged. With a `speed`, the gaps between their times are kept, divided by it."""
    from kafka import KafkaProducer
    from kafka.errors import KafkaError

    if speed is not None and not speed > 0:
        raise KafkaFailure("--speed must be above 0")
    topics = Topics(prefix)
    ensure_inputs(connection, topics)
    delivered: Counter[str] = Counter()
    sent: deque[tuple[str, Any]] = deque()
    errors: list[KafkaError] = []

    def collect(keep: int) -> None:
        while sent and (len(sent) > keep or sent[0][1].is_done):
            topic, future = sent.popleft()
            try:
                future.get()
                delivered[topic] += 1
            except KafkaError as error:
                errors.append(error)

    patience = {"request_timeout_ms": DELIVERY_SECONDS * 500, "delivery_timeout_ms": DELIVERY_SECONDS * 1000}
    with connection.client(KafkaProducer, linger_ms=5, max_block_ms=DELIVERY_SECONDS * 1000, **patience) as producer:
        for event in _paced(events, speed) if speed else events:
            collect(MAX_UNACKNOWLEDGED)
            if errors:
                break
            topic = topics.for_kind[event.kind]
            try:
                sent.append((topic, producer.send(topic, encode_event(event), event.installation.encode())))
            except KafkaError as error:
                errors.append(error)
        collect(0)
    return Delivery(delivered=delivered.total(), topics=dict(delivered), error=str(errors[0]) if errors else None)


def _paced(events: Iterable[Event], speed: float) -> Iterator[Event]:
    first, began = None, 0.0
    for event in events:
        if first is None:
            first, began = event.time, time.monotonic()
        while (wait := began + (event.time - first).total_seconds() / speed - time.monotonic()) > 0:
            time.sleep(min(wait, 3600))
        yield event
