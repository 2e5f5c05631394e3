"""The worker on real Kafka, with the example installation, beside a Faust pipeline that computes nothing.

Throughput is that of draining a backlog, from the first journal record to the last result, the better of two runs
each. Latency runs from just before an event is produced until a consumer has the alert that it caused, or for the
peer until it has the event itself, after the same two passes through Kafka. It is measured first, on a broker of
its own: the backlogs leave a broker, and this process, with work to do on the same two cores.
"""

import contextlib
import gc
import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from datetime import datetime
from pathlib import Path
from statistics import quantiles
from typing import Any

from kafka import KafkaConsumer, KafkaProducer, TopicPartition

from barrierwatch.example import EXAMPLE_PLANT
from streams.kafka.connection import Connection
from streams.kafka.monitors import OFFSET_HEADER
from streams.kafka.provisioning import ensure_topics
from streams.kafka.reading import offset_ranges, read_topic
from streams.kafka.topics import Topics
from streams.service.plants import Plants
from tools.fleet import Fleet
from tools.kafka_broker import Cluster
from tools.worker_process import WorkerProcess

BACKLOG = 20_000
RATE, SECONDS, WARM_UP_SECONDS = 200, 30, 5
MODELS = Plants([EXAMPLE_PLANT]).models


def _send(connection: Connection, topics: Topics, count: int, rate: float | None = None) -> None:
    fleet, began = Fleet(MODELS, seed=1), time.monotonic()
    with connection.client(KafkaProducer, linger_ms=0 if rate else 20) as producer:
        for number in range(count):
            if rate:
                time.sleep(max(0.0, began + number / rate - time.monotonic()))
            event = fleet.event()
            producer.send(topics.for_kind[event["kind"]], json.dumps(event).encode(), event["installation"].encode())
        producer.flush()


def _backlog(connection: Connection, prefix: str) -> Topics:
    ensure_topics(connection, topics := Topics(prefix), None, None, ())
    _send(connection, topics, BACKLOG)
    return topics


def _wait(done: Callable[[], bool]) -> None:
    deadline = time.monotonic() + 300
    while not done():
        assert time.monotonic() < deadline, "the backlog was not drained"
        time.sleep(2)


def _events(connection: Connection, topics: Topics) -> dict[int, tuple[Any, int]]:
    """Each event in the journal, and when it was written there, by offset."""
    records = ((message, json.loads(message.value)) for message in read_topic(connection, topics.journal))
    return {message.offset: (record["event"], message.timestamp) for message, record in records if "event" in record}


def _offset(message: Any) -> int:
    return int(dict(message.headers)[OFFSET_HEADER])


@contextlib.contextmanager
def _peer(connection: Connection, prefix: str) -> Iterator[None]:
    command = [sys.executable, "-m", "benchmarks.worker_peer", connection.servers, prefix]
    with tempfile.TemporaryDirectory() as folder:
        environment, root = os.environ | {"APP_DATADIR": folder}, Path(__file__).parent.parent
        with subprocess.Popen(command, env=environment, cwd=root, stdout=subprocess.DEVNULL) as peer:
            try:
                yield
            finally:
                peer.kill()


def _count(connection: Connection, topic: str) -> int:
    return sum(map(len, offset_ranges(connection, topic).values()))


def peer_throughput(connection: Connection, prefix: str) -> float:
    topics = _backlog(connection, prefix)
    with _peer(connection, prefix):
        _wait(lambda: _count(connection, topics.risk) >= BACKLOG)
    first = min(message.timestamp for message in read_topic(connection, topics.journal))
    last = max(message.timestamp for message in read_topic(connection, topics.risk))
    return float(BACKLOG / (last - first) * 1000)


def worker_throughput(connection: Connection, prefix: str) -> tuple[float, float]:
    """Events a second, and megabytes. A worker is ready only once it has drained its input."""
    topics = _backlog(connection, prefix)
    with WorkerProcess([EXAMPLE_PLANT], connection.servers, prefix) as worker:
        memory = [0.0]

        def drained() -> bool:
            memory.append(worker.megabytes())
            return worker.request("/readyz")[0] == 200

        _wait(drained)
        worker.stop()
    events = _events(connection, topics)
    assert len(events) == BACKLOG
    results = [message for topic in (topics.risk, topics.alerts) for message in read_topic(connection, topic)]
    last = max(message.timestamp for message in results if _offset(message) in events)
    return BACKLOG / (last - min(written for _, written in events.values())) * 1000, max(memory)


def _listen(connection: Connection, topics: Topics, topic: str) -> list[tuple[Any, float]]:
    """Send at the steady rate, and give each message of this topic with the time at which it came."""
    heard = []
    sender = threading.Thread(target=_send, args=[connection, topics, RATE * (SECONDS + WARM_UP_SECONDS), RATE])
    # A garbage collection would stop both the sender and the listener.
    gc.disable()
    with connection.client(KafkaConsumer, auto_offset_reset="earliest") as consumer:
        consumer.assign([TopicPartition(topic, each) for each in offset_ranges(connection, topic)])
        sender.start()
        while (batches := consumer.poll(timeout_ms=2000)) or sender.is_alive():
            heard += [(message, time.time()) for batch in batches.values() for message in batch]
    gc.enable()
    return heard


def _percentiles(journeys: list[tuple[Any, float]]) -> tuple[float, float]:
    """The median and p99 in milliseconds, of events each with the time at which its result came."""
    times = [(datetime.fromisoformat(event["time"]).timestamp(), arrived) for event, arrived in journeys]
    warm = max(times)[0] - SECONDS
    cuts = quantiles([(arrived - sent) * 1000 for sent, arrived in times if sent > warm], n=100)
    return cuts[49], cuts[98]


def peer_latency(connection: Connection, prefix: str) -> tuple[float, float]:
    ensure_topics(connection, topics := Topics(prefix), None, None, ())
    _send(connection, topics, 1)
    with _peer(connection, prefix):
        _wait(lambda: _count(connection, topics.risk) > 0)
        heard = _listen(connection, topics, topics.risk)
    return _percentiles([(json.loads(message.value), arrived) for message, arrived in heard])


def worker_latency(connection: Connection, prefix: str) -> tuple[float, float, float]:
    """With the worker's megabytes."""
    topics = Topics(prefix)
    with WorkerProcess([EXAMPLE_PLANT], connection.servers, prefix) as worker:
        worker.wait_until_ready()
        heard, memory = _listen(connection, topics, topics.alerts), worker.megabytes()
    events = _events(connection, topics)
    return *_percentiles([(events[_offset(m)][0], arrived) for m, arrived in heard if _offset(m) in events]), memory


def main() -> None:
    with Cluster() as cluster:
        connection = Connection(cluster.address())
        peer_p50, peer_p99 = peer_latency(connection, "peer-latency")
        p50, p99, steady = worker_latency(connection, "latency")
    with Cluster() as cluster:
        connection, peers, ours = Connection(cluster.address()), [], []
        for run in range(2):
            peers.append(peer_throughput(connection, f"peer-{run}"))
            ours.append(worker_throughput(connection, f"worker-{run}"))
    peer, rate, memory = max(peers), max(rate for rate, _ in ours), max(steady, *(size for _, size in ours))
    rows = {
        f"Worker draining {BACKLOG:,} events | {rate:,.0f}/s | {peer:,.0f}/s | {rate / peer:.2f} | 0.85 or more": rate
        >= 0.85 * peer,
        f"Produce to alert at {RATE} events/s | p99 {p99:.0f} ms, median {p50:.0f} ms | p99 {peer_p99:.0f} ms, "
        f"median {peer_p50:.0f} ms | {p99 / peer_p99:.2f} | at most 2, and 100 ms": p99 <= 2 * peer_p99 and p99 < 100,
        f"Worker's memory, with its planner | {memory:.0f} MB | | | under 500 MB": memory < 500,
    }
    print("| Work | Ours | Peer | Ratio | Target | |\n|---|---|---|---|---|---|")
    for row, met in rows.items():
        print(f"| {row} | {'met' if met else 'MISSED'} |")


if __name__ == "__main__":
    main()
