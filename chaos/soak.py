"""A fleet of example installations on two workers under steady traffic. Prints Markdown; exits with 1 on a miss.

A monitor's memory grows until its caches, curves and remembered closures are full, so a burst fills them first.
"""

import argparse
import contextlib
import os
import signal
import sys
import tempfile
import time
from collections.abc import Sequence
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from statistics import mean, median

from barrierwatch.example import EXAMPLE_PLANT
from chaos.audit import Audit
from chaos.rig import until
from chaos.traffic import Traffic
from streams.kafka.connection import Connection
from streams.kafka.reading import read_topic
from streams.kafka.topics import Topics
from streams.service.plants import Plants
from streams.simulation.fleet import write_fleet
from tools.fleet import Fleet
from tools.kafka_broker import Cluster
from tools.worker_process import WorkerProcess

SCRAPE_SECONDS = 30
FLAT_GROWTH = 0.02
"""From the first third of the run to the last."""
FILL_STEP = 5000
STARTING_SECONDS = 900


def _watch(workers: Sequence[WorkerProcess], minutes: float) -> tuple[list[list[float]], list[int], list[float]]:
    """Scrape as Prometheus would. Gives each worker's megabytes, how many installations were live, and the load."""
    memory: list[list[float]] = [[] for _ in workers]
    live, loads, began = [], [], time.monotonic()
    while (elapsed := time.monotonic() - began) < minutes * 60:
        time.sleep(SCRAPE_SECONDS - elapsed % SCRAPE_SECONDS)
        for worker, samples in zip(workers, memory, strict=True):
            assert worker.running, "a worker ended"
            worker.request("/metrics")
            samples.append(worker.megabytes())
        live.append(sum(len(worker.live()) for worker in workers))
        loads.append(os.getloadavg()[0])
        sizes = " ".join(f"{samples[-1]:.1f}" for samples in memory)
        print(f"{len(live) * SCRAPE_SECONDS / 60:5.1f} min: {live[-1]} live, MB {sizes}", file=sys.stderr)
    return memory, live, loads


def _fill(workers: Sequence[WorkerProcess], traffic: Traffic, installations: int, events: int) -> None:
    """So many events for each installation."""
    for done in range(FILL_STEP, events + 1, FILL_STEP):
        traffic.burst(FILL_STEP * installations)
        sent = datetime.now(UTC)
        until(partial(_has_passed, workers, installations, sent), "the burst is through", STARTING_SECONDS)
        sizes = " ".join(f"{worker.megabytes():.1f}" for worker in workers)
        print(f"{done} events each: MB {sizes}", file=sys.stderr)


def _has_passed(workers: Sequence[WorkerProcess], installations: int, sent: datetime) -> bool:
    """Whether every installation is live, with an event from after the burst."""
    statuses = [status for worker in workers for name in worker.live() if (status := worker.status(name))]
    latest = filter(None, (status["data_quality"]["last_event"] for status in statuses))
    return sum(datetime.fromisoformat(each) > sent for each in latest) == installations


def _thirds(samples: Sequence[float]) -> list[float]:
    return [mean(samples[len(samples) * part // 3 : len(samples) * (part + 1) // 3]) for part in range(3)]


def soak(folder: Path, installations: int, minutes: float, rate: float, fill: int) -> bool:
    topics, plants = Topics("soak"), write_fleet(EXAMPLE_PLANT, "site", installations, folder)
    models = Plants(plants).models
    with Cluster() as cluster, contextlib.ExitStack() as stack:
        kafka = cluster.address()
        workers = [stack.enter_context(WorkerProcess(plants, kafka, topics.prefix)) for _ in range(2)]
        for worker in workers:
            worker.wait_until_ready(STARTING_SECONDS)
        until(lambda: sum(len(worker.live()) for worker in workers) == installations, "the fleet is live")
        traffic = stack.enter_context(Traffic(kafka, topics, Fleet(models, 1), rate, workers, rubbish=0.0001))
        _fill(workers, traffic, installations, fill)
        memory, live, loads = _watch(workers, minutes)
        traffic.pause()
        audit = Audit(kafka, topics, models)
        until(lambda: audit.check(workers, traffic), "the audit passes", STARTING_SECONDS)
        shares = [len(worker.live()) for worker in workers]
        checkpoint = max(len(message.value) for message in read_topic(Connection(kafka), topics.state))

    print(
        "| Worker | Installations | MB, first third | Middle | Last | Growth | Target |\n|---|---|---|---|---|---|---|"
    )
    flat = []
    for number, (share, samples) in enumerate(zip(shares, memory, strict=True), 1):
        first, middle, last = _thirds(samples)
        flat.append((growth := last / first - 1) < FLAT_GROWTH)
        target = f"under {FLAT_GROWTH:.0%}: {'met' if flat[-1] else 'MISSED'}"
        print(f"| {number} | {share} | {first:.0f} | {middle:.0f} | {last:.0f} | {growth:+.1%} | {target} |")
    print(f"\n{len(traffic.acknowledged)} events and {len(audit.expected)} alert changes, with the burst.")
    print(f"The audit passed. The whole fleet was live at {live.count(installations)} of {len(live)} scrapes.")
    print(f"The largest checkpoint was {checkpoint} bytes.")
    print(f"Load average on {os.cpu_count()} cores: median {median(loads):.1f}, most {max(loads):.1f}.")
    return all(flat)


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m chaos.soak", description=__doc__)
    parser.add_argument("--installations", type=int, default=4)
    parser.add_argument("--fill", type=int, default=70_000, help="events for each of them first; default: %(default)s")
    parser.add_argument("--minutes", type=float, default=30)
    parser.add_argument("--rate", type=float, default=50, help="events a second; default: %(default)s")
    arguments = parser.parse_args()
    if arguments.minutes * 60 < 3 * SCRAPE_SECONDS:
        parser.error(f"--minutes must be at least {3 * SCRAPE_SECONDS / 60:g}")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with tempfile.TemporaryDirectory() as folder:
        return (
            0 if soak(Path(folder), arguments.installations, arguments.minutes, arguments.rate, arguments.fill) else 1
        )


if __name__ == "__main__":
    sys.exit(main())
