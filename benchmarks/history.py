"""Any instant of a simulated year of the example, from `serve` and from a worker, beside what events take meanwhile.

The year goes through the embedded service, with its clock at each event's time. For the worker, the same journal is
put on Kafka, with a worker's tick every 2 s for the three hours before each instant that is asked for. Elsewhere the
ticks are left out, since nothing reads them.
Times are wall times of `status?at=`, after one request has started the process.
"""

import asyncio
import json
import random
import statistics
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from datetime import UTC, datetime, timedelta
from itertools import groupby
from pathlib import Path
from typing import Any

from kafka import KafkaProducer

from barrierwatch.example import EXAMPLE_PLANT
from schemas.events import Event, decode_event
from schemas.journal import Accepted, Record, Tick, encode_record
from schemas.values import iso
from streams.embedded.service import EmbeddedService
from streams.history.chronicle import Chronicle
from streams.kafka.archive import header_of, topic_of
from streams.kafka.checkpoint import encode_checkpoint
from streams.kafka.connection import Connection
from streams.kafka.journal_reader import RejectsSeen
from streams.kafka.placement import place_installations
from streams.kafka.provisioning import ensure_topics
from streams.kafka.topics import Topics
from streams.logs.sqlite_journal import Journal, read_rows
from streams.metrics.service import ServiceMetrics
from streams.monitor.monitor import Monitor
from streams.service.plants import Plants
from tests.service.client import Client, Process
from tests.surroundings import barrierwatch
from tools.kafka_broker import Cluster
from tools.worker_process import WorkerProcess

DAYS, INSTANTS = 365, 20
TICK, TICKED = timedelta(seconds=2), timedelta(hours=3)


def year(start: datetime) -> list[Event]:
    lines = barrierwatch("simulate", EXAMPLE_PLANT, "--days", DAYS, "--start", iso(start)).stdout  # type: ignore[no-untyped-call]
    return sorted(map(decode_event, lines.splitlines()), key=lambda event: event.time)


async def fill_journal(events: list[Event], folder: Path) -> None:
    now = events[0].time
    service = EmbeddedService(Plants([EXAMPLE_PLANT]), ServiceMetrics(), lambda: now, stall_seconds=1e9)
    await service.open(Journal.in_directory(folder))
    for _, hour in groupby(events, lambda event: event.time.timestamp() // 3600):
        records = [Accepted(installation=event.installation, at=event.time, event=event) for event in hour]
        now = records[-1].at
        await service.submit(records)
        await service.tick()
    await service.aclose()


def fill_topics(events: list[Event], instants: list[datetime], connection: Connection, topics: Topics) -> None:
    plants = Plants([EXAMPLE_PLANT])
    [(name, model)] = plants.models.items()
    ensure_topics(connection, topics, 1, None, ())
    place_installations(connection, topics, plants.models)
    ticks = {at - n * TICK for at in instants for n in range(-1, TICKED // TICK)}
    records: list[Record] = [Accepted(installation=name, at=event.time, event=event) for event in events]
    records += [Tick(installation=name, at=at) for at in ticks]
    monitor, chronicle = Monitor(model), Chronicle(lambda digest: plants.packed(name, digest))
    with connection.client(KafkaProducer, linger_ms=20) as producer:

        def send(topic: str, value: bytes, seconds: float, headers: list[Any]) -> None:
            producer.send(topic, value, name.encode(), headers, 0, int(1000 * seconds))

        for offset, record in enumerate(sorted(records, key=lambda record: record.at)):
            send(topics.journal, encode_record(record), record.at.timestamp(), [])
            kept = chronicle.trail(record, monitor.process(record), offset, monitor)
            for each in kept + chronicle.frames(record, offset, monitor):
                send(topic_of(topics, each.kind), each.data, each.time, [header_of(each)])
        state = encode_checkpoint(len(records), model.digest, RejectsSeen(), monitor.snapshot_json())
        send(topics.state, state, time.time(), [])
        producer.flush()


def timed(work: Callable[[], Any]) -> float:
    began = time.monotonic()
    answer = work()
    assert answer.status == 200, answer.body
    return time.monotonic() - began


def measure(label: str, service: Client, name: str, instants: list[datetime], target: float) -> bool:
    def look(at: datetime) -> float:
        return timed(lambda: service.get(f"/api/v1/installations/{name}/status?at={iso(at)}"))

    def posts(going: Callable[[], bool]) -> Iterator[float]:
        while going():
            beat = {"kind": "heartbeat", "installation": name, "time": iso(datetime.now(UTC)), "source": "benchmark"}
            yield timed(lambda: service.post(json.dumps(beat).encode()))  # noqa: B023
            time.sleep(0.02)

    first, seconds, end = look(instants[0]), list[float](), time.monotonic() + 5
    idle = list(posts(lambda: time.monotonic() < end))
    (looking := threading.Thread(target=lambda: seconds.extend(map(look, instants[1:])))).start()
    busy = list(posts(looking.is_alive))
    met = len(seconds) == len(instants) - 1 and max(seconds) < target
    times = f"median {statistics.median(seconds):.2f} s, worst {max(seconds):.2f} s"
    print(f"{label}: {times} (target {target:g}): {'met' if met else 'MISSED'}")
    before, during = (1000 * statistics.quantiles(each, n=20)[-1] for each in (idle, busy))
    print(
        f"  the first request takes {first:.1f} s; a post's p95 is {during:.1f} ms meanwhile, and {before:.1f} ms idle"
    )
    return met


def main() -> int:
    start = (datetime.now(UTC) - timedelta(days=DAYS + 2)).replace(microsecond=0)
    events, chance = year(start), random.Random(1)
    instants = [start + timedelta(seconds=chance.randrange(86_400, 86_400 * DAYS)) for _ in range(INSTANTS + 1)]
    name = events[0].installation
    with tempfile.TemporaryDirectory() as folder:
        asyncio.run(fill_journal(events, Path(folder)))
        size = Path(folder, "journal.sqlite").stat().st_size
        print(f"{len(events):,} events; the journal with its frames and trail is {size / 1e6:.0f} MB")
        [(frame,)] = read_rows(
            Path(folder, "journal.sqlite"), "SELECT max(length(data)) FROM kept WHERE kind = 'frame'"
        )
        print(f"the largest frame is {frame / 1e3:.0f} kB")
        # Its ticks came by the hour, so nothing is an outage.
        with Process("serve", EXAMPLE_PLANT, "--data", folder, "--stall-seconds", 1e6) as service:
            met = measure("serve", service, name, instants, 1)
    with Cluster() as cluster:
        fill_topics(events, instants, Connection(cluster.address()), topics := Topics("year"))
        with WorkerProcess([EXAMPLE_PLANT], cluster.address(), topics.prefix) as worker:
            met &= measure("worker", Client(worker.wait_until_ready().url), name, instants, 3)
    return not met


if __name__ == "__main__":
    sys.exit(main())
