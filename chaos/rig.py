"""Brokers, two workers on links of their own, a fleet's traffic, and those who watch and check."""

import contextlib
import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from kafka import KafkaAdminClient
from kafka.admin import ConfigResource
from kafka.errors import KafkaError

from chaos.audit import Audit
from chaos.onlooker import Onlooker
from chaos.traffic import Traffic
from risk_models.area.model import PlantModel
from streams.kafka.connection import Connection
from streams.kafka.topics import Topics
from streams.service.plants import Plants
from streams.simulation.fleet import write_fleet
from tools.fleet import Fleet
from tools.kafka_broker import Cluster, Listener
from tools.relay import Relay
from tools.released import unpack_release
from tools.worker_process import WorkerProcess

PLANT = Path(__file__).parent.parent / "tests" / "acceptance" / "plant.yaml"
INSTALLATIONS = 8
CONNECTOR_LINK = "CONNECTOR"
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
    folder: Path
    models: Mapping[str, PlantModel]
    cluster: Cluster
    topics: Topics
    workers: list[WorkerProcess]
    links: list[list[Relay]]
    connector_link: Relay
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

    def check(self, losses: bool = False) -> None:
        """`losses` says that input has been lost since the last check, which the workers must own up to."""
        with self.quiet(losses):
            pass

    @contextlib.contextmanager
    def quiet(self, losses: bool = False) -> Iterator[None]:
        """Check, and send nothing until the block ends."""
        self.onlooker.check()
        self.onlooker.flowing_since = None
        self.traffic.pause()
        before = self.audit.losses.copy()
        until(lambda: self.audit.check(self.workers, self.traffic), "the audit passes")
        told = set(self.audit.losses - before)
        assert told == set(self.models if losses else ()), f"lost input was reported for {sorted(told)}"
        yield
        self.traffic.resume()
        self.onlooker.flowing_since = time.monotonic()


@contextlib.contextmanager
def running_rig(folder: Path, brokers: int, seed: int, released: bool = False) -> Iterator[Rig]:
    topics, plants = Topics("chaos"), write_fleet(PLANT, "site", INSTALLATIONS, folder)
    models = Plants(plants).models
    listeners = [Listener(name, relayed=True) for name in ("LINK0", "LINK1", CONNECTOR_LINK)]
    environment = {"PYTHONPATH": str(unpack_release(folder))} if released else {}
    with contextlib.ExitStack() as stack:
        cluster = stack.enter_context(Cluster(brokers, listeners=listeners))
        *links, connector_links = (
            [stack.enter_context(Relay(b.advertised[each.name], b.ports[each.name])) for b in cluster.brokers]
            for each in listeners
        )
        workers = []
        for address in (cluster.address(listener.name) for listener in listeners[:2]):
            worker = WorkerProcess(
                plants, address, topics.prefix, "--checkpoint-seconds", 5, environment=environment, hangable=True
            )
            workers.append(stack.enter_context(worker))
        workers[0].wait_until_ready()
        traffic = Traffic(cluster.address(), topics, Fleet(models, seed), EVENTS_A_SECOND, workers, rubbish=0.02)
        audit = Audit(cluster.address(), topics, models, exact=not released)
        watching = stack.enter_context(traffic), stack.enter_context(Onlooker(workers))
        rig = Rig(folder, models, cluster, topics, workers, links, connector_links[0], *watching, audit)
        rig.recovered()
        rig.onlooker.flowing_since = time.monotonic()
        yield rig
