"""Reading a topic up to its present end, with no consumer group and so with no trace."""

import time
from collections.abc import Iterator
from datetime import datetime
from typing import Any

from streams.kafka.connection import Connection, KafkaFailure

PATIENCE_SECONDS = 60
_OPTIONS = {"allow_auto_create_topics": False, "auto_offset_reset": "none", "fetch_max_wait_ms": 50}
"""With no reset, what retention removes in mid-reading is an error and not a silent gap."""


def offset_ranges(connection: Connection, topic: str, since: datetime | None = None) -> dict[int, range]:
    """By partition, the offsets that it holds now, from a time on."""
    from kafka import KafkaConsumer, TopicPartition

    with connection.client(KafkaConsumer, **_OPTIONS) as consumer:
        partitions = [TopicPartition(topic, number) for number in sorted(consumer.partitions_for_topic(topic) or ())]
        if not partitions:
            raise KafkaFailure(f"Kafka at {connection.servers} has no topic {topic}; is the topic prefix right?")
        ends = consumer.end_offsets(partitions)
        if since is None:
            starts = consumer.beginning_offsets(partitions)
        else:
            found = consumer.offsets_for_times(dict.fromkeys(partitions, max(0, int(since.timestamp() * 1000))))
            starts = {each: found[each].offset if found.get(each) else ends[each] for each in partitions}
        return {each.partition: range(starts[each], ends[each]) for each in partitions}


def read_partition(connection: Connection, topic: str, partition: int, offsets: range) -> Iterator[Any]:
    """kafka-python's records at these offsets."""
    from kafka import KafkaConsumer, TopicPartition

    if not offsets:
        return
    with connection.client(KafkaConsumer, **_OPTIONS) as consumer:
        yield from _messages(consumer, TopicPartition(topic, partition), offsets)


def read_since(connection: Connection, topic: str, partition: int, offset: int = 0, time: float = 0.0) -> Iterator[Any]:
    """What a partition holds now, from an offset or a time on."""
    from kafka import KafkaConsumer, TopicPartition

    place = TopicPartition(topic, partition)
    with connection.client(KafkaConsumer, **_OPTIONS) as consumer:
        start, end = max(offset, consumer.beginning_offsets([place])[place]), consumer.end_offsets([place])[place]
        if time > 0:
            start = found.offset if (found := consumer.offsets_for_times({place: int(time * 1000)}).get(place)) else end
        yield from _messages(consumer, place, range(start, end)) if start < end else ()


def _messages(consumer: Any, place: Any, offsets: range) -> Iterator[Any]:
    consumer.assign([place])
    consumer.seek(place, offsets.start)
    deadline = time.monotonic() + PATIENCE_SECONDS
    while (position := consumer.position(place)) < offsets.stop:
        if messages := consumer.poll(timeout_ms=500).get(place):
            yield from (message for message in messages if message.offset < offsets.stop)
            deadline = time.monotonic() + PATIENCE_SECONDS
        elif time.monotonic() > deadline:
            raise KafkaFailure(f"Kafka stopped answering at {position_of(place.topic, place.partition, position)}")


def read_topic(connection: Connection, topic: str) -> Iterator[Any]:
    """One partition after another."""
    for partition, offsets in offset_ranges(connection, topic).items():
        yield from read_partition(connection, topic, partition, offsets)


def position_of(topic: str, partition: int, offset: int) -> str:
    return f"{topic}, partition {partition}, offset {offset}"
