"""Running a worker in a test, and reaching its topics."""

import json

from kafka import KafkaAdminClient, KafkaProducer

from streams.kafka.connection import Connection
from streams.kafka.reading import read_topic
from tools.worker_process import WorkerProcess


def worker(plants, kafka, prefix, *flags, **options):
    """Use as `with worker([plant], kafka, prefix) as running: running.wait_until_ready()`."""
    return WorkerProcess(plants, kafka, prefix, "--tick-seconds", 0.3, *flags, **options)


def produce(kafka, topic, values, **options):
    """Send bytes as they are and anything else as JSON, with no key, in order."""
    with Connection(kafka).client(KafkaProducer) as producer:
        encoded = [
            value if value is None or isinstance(value, bytes) else json.dumps(value).encode() for value in values
        ]
        sent = [
            producer.send(topic, value, **{"key": b"k" if value is None else None, "partition": 0} | options)
            for value in encoded
        ]
        return [each.get().offset for each in sent]


def consume(kafka, topic):
    """Every message now on a topic of JSON."""
    return [json.loads(message.value) for message in read_topic(Connection(kafka), topic)]


def create(kafka, name, partitions, **configs):
    with Connection(kafka).client(KafkaAdminClient) as admin:
        wanted = {"num_partitions": partitions, "replication_factor": 1, "configs": configs}
        admin.create_topics({name: wanted}, wait_for_metadata=True)
