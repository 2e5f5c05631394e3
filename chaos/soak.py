"""A fleet of example installations on two workers under steady traffic. Prints Markdown; exits with 1 on a miss."""

import argparse
import contextlib
import os
import signal
import sys
import tempfile
import time
from collections.abc import Sequence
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
FLAT_GROWTH = 0.05
"""From the middle third of the run to the last. The first third fills the caches."""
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


def _thirds(samples: Sequence[float]) -> list[float]:
    return [mean(samples[len(samples) * part // 3 : len(samples) * (part + 1) // 3]) for part in range(3)]


def soak(folder: Path, installations: int, minutes: float, rate: float) -> bool:
    topics, plants = Topics("soak"), write_fleet(EXAMPLE_PLANT, "site", installations, folder)
    models = Plants(plants).models
    with Cluster() as cluster, contextlib.ExitStack() as stack:
        kafka = cluster.address()
        workers = [stack.enter_context(WorkerProcess(plants, kafka, topics.prefix)) for _ in range(2)]
        for worker in workers:
            worker.wait_until_ready(STARTING_SECONDS)
        until(lambda: sum(len(worker.live()) for worker in workers) == installations, "the fleet is live")
        traffic = stack.enter_context(Traffic(kafka, topics, Fleet(models, 1), rate, workers, rubbish=0.0001))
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
        flat.append((growth := last / middle - 1) < FLAT_GROWTH)
        target = f"under {FLAT_GROWTH:.0%}: {'met' if flat[-1] else 'MISSED'}"
        print(f"| {number} | {share} | {first:.0f} | {middle:.0f} | {last:.0f} | {growth:+.1%} | {target} |")
    print(f"\n{len(traffic.acknowledged)} events and {len(audit.expected)} alert changes in {minutes:g} minutes.")
    print(f"The audit passed. The whole fleet was live at {live.count(installations)} of {len(live)} scrapes.")
    print(f"The largest checkpoint was {checkpoint} bytes.")
    print(f"Load average on {os.cpu_count()} cores: median {median(loads):.1f}, most {max(loads):.1f}.")
    return all(flat)


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m chaos.soak", description=__doc__)
    parser.add_argument("--installations", type=int, default=100)
    parser.add_argument("--minutes", type=float, default=30)
    parser.add_argument("--rate", type=float, default=50, help="events a second; default: %(default)s")
    arguments = parser.parse_args()
    if arguments.minutes * 60 < 3 * SCRAPE_SECONDS:
        parser.error(f"--minutes must be at least {3 * SCRAPE_SECONDS / 60:g}")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with tempfile.TemporaryDirectory() as folder:
        return 0 if soak(Path(folder), arguments.installations, arguments.minutes, arguments.rate) else 1


if __name__ == "__main__":
    sys.exit(main())
