"""Brokers, two workers on links of their own, a fleet's traffic, and those who watch and check."""

import contextlib
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from kafka import KafkaAdminClient
from kafka.admin import ConfigResource
from kafka.errors import KafkaError

from chaos.audit import Audit
from chaos.onlooker import Onlooker
from chaos.traffic import Traffic
from streams.kafka.connection import Connection
from streams.kafka.topics import Topics
from streams.service.plants import Plants
from streams.simulation.fleet import write_fleet
from tools.fleet import Fleet
from tools.kafka_broker import Cluster, Listener
from tools.relay import Relay
from tools.worker_process import WorkerProcess

PLANT = Path(__file__).parent.parent / "tests" / "acceptance" / "plant.yaml"
INSTALLATIONS = 8
EVENTS_A_SECOND = 24
PATIENCE_SECONDS = 120
RECOVERY_SECONDS = 600
"""Long enough to replay the whole journal of a long campaign on a busy machine."""


def until(check: Callable[[], object], what: str, seconds: float = PATIENCE_SECONDS) -> float:
    """Wait for `check` to return something true, or to stop raising, and return how long that took."""
    began = time.monotonic()
    while True:
        try:
            assert check() is not False, f"gave up waiting until {what}"
            return time.monotonic() - began
        except (AssertionError, KafkaError):
            if time.monotonic() - began > seconds:
                raise
        time.sleep(0.2)


@dataclass
class Rig:
    cluster: Cluster
    topics: Topics
    workers: list[WorkerProcess]
    links: list[list[Relay]]
    traffic: Traffic
    onlooker: Onlooker
    audit: Audit
    seconds: dict[str, list[float]] = field(default_factory=lambda: defaultdict(list))
    unplanned_exits: list[str] = field(default_factory=list)

    @property
    def connection(self) -> Connection:
        return Connection(self.cluster.address())

    def configure(self, topic: str, settings: dict[str, Any]) -> None:
        with self.connection.client(KafkaAdminClient) as admin:
            admin.alter_configs([ConfigResource("topic", topic, settings)])

    def taken_over_by(self, worker: WorkerProcess) -> float:
        return until(lambda: len(worker.live(2)) == INSTALLATIONS, "one worker shows the whole fleet")

    def recovered(self) -> float:
        """Wait until the fleet is shared between both workers, starting any that ends, as a supervisor would."""

        def shared() -> bool:
            for worker in self.workers:
                if not worker.running:
                    self.unplanned_exits.append(worker.log()[-1000:])
                    worker.start()
            first, second = (worker.live(2) for worker in self.workers)
            return len(first) == len(second) == INSTALLATIONS // 2 and not first & second

        return until(shared, "both workers are live", RECOVERY_SECONDS)

    def check(self) -> None:
        self.onlooker.check()
        self.onlooker.flowing_since = None
        self.traffic.pause()
        until(lambda: self.audit.check(self.workers, self.traffic), "the audit passes")
        self.traffic.resume()
        self.onlooker.flowing_since = time.monotonic()


@contextlib.contextmanager
def running_rig(folder: Path, brokers: int, seed: int) -> Iterator[Rig]:
    topics, plants = Topics("chaos"), write_fleet(PLANT, "site", INSTALLATIONS, folder)
    models = Plants(plants).models
    listeners = [Listener(f"LINK{number}", relayed=True) for number in range(2)]
    with contextlib.ExitStack() as stack:
        cluster = stack.enter_context(Cluster(brokers, listeners=listeners))
        links, workers = [], []
        for name in (listener.name for listener in listeners):
            links.append([stack.enter_context(Relay(b.advertised[name], b.ports[name])) for b in cluster.brokers])
            worker = WorkerProcess(plants, cluster.address(name), topics.prefix, "--checkpoint-seconds", 5)
            workers.append(stack.enter_context(worker))
        workers[0].wait_until_ready()
        traffic = Traffic(cluster.address(), topics, Fleet(models, seed), EVENTS_A_SECOND, workers, rubbish=0.02)
        audit = Audit(cluster.address(), topics, models)
        watching = stack.enter_context(traffic), stack.enter_context(Onlooker(workers))
        rig = Rig(cluster, topics, workers, links, *watching, audit)
        rig.recovered()
        rig.onlooker.flowing_since = time.monotonic()
        yield rig
