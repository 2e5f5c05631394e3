"""Apache Kafka without Docker: its jars through Maven, run as KRaft nodes on loopback.

`python -m tools.kafka_broker` runs one fresh broker on 127.0.0.1:9092 until interrupted. Tests, benchmarks and the
fault campaign start clusters on free ports with `Cluster`.
"""

import argparse
import base64
import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
import uuid
import zlib
from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Self

KAFKA_VERSION = "4.4.0"
CACHE = Path(__file__).parent.parent / ".kafka"
START_SECONDS = 180
_given = deque[int](maxlen=200)

_POM = """<project>
  <modelVersion>4.0.0</modelVersion>
  <groupId>barrierwatch</groupId><artifactId>broker</artifactId><version>1</version>
  <dependencies>{}</dependencies>
</project>
"""
_DEPENDENCY = "<dependency><groupId>{}</groupId><artifactId>{}</artifactId><version>{}</version></dependency>"
_LOGGER = "org.slf4j:slf4j-simple:1.7.36"

# Quick to start and small, at the price of peak speed: these brokers share a laptop with what they serve.
JAVA = ["java", "-Xmx512m", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1", "-XX:-UsePerfData"]
_SETTINGS = {
    "controller.listener.names": "CONTROLLER",
    "inter.broker.listener.name": "PLAINTEXT",
    "group.initial.rebalance.delay.ms": "0",
    "offsets.topic.num.partitions": "3",
    "transaction.state.log.num.partitions": "1",
    "transaction.state.log.min.isr": "1",
    "log.cleaner.backoff.ms": "1000",
    "log.cleaner.dedupe.buffer.size": str(8 * 2**20),
    "log.index.size.max.bytes": str(2**20),
    "num.io.threads": "2",
    "num.network.threads": "1",
}


class BrokerError(Exception):
    """Kafka could not be fetched or started."""


@dataclass(frozen=True)
class Listener:
    """A further way in. A relayed one advertises a port of its own, on which the caller runs a relay."""

    name: str
    protocol: str = "PLAINTEXT"
    relayed: bool = False


def classpath(artifacts: Sequence[str] = (f"org.apache.kafka:kafka_2.13:{KAFKA_VERSION}",)) -> str:
    """The jars of each `group:artifact:version`, resolved once and remembered."""
    cached = CACHE / f"classpath-{zlib.crc32(' '.join(artifacts).encode()):08x}"
    if cached.exists() and all(map(os.path.exists, cached.read_text().split(os.pathsep))):
        return cached.read_text()
    if not shutil.which("mvn"):
        raise BrokerError("fetching Kafka needs Maven (mvn), which is not installed")
    CACHE.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(dir=CACHE) as folder:
        dependencies = "".join(_DEPENDENCY.format(*each.split(":")) for each in (*artifacts, _LOGGER))
        Path(folder, "pom.xml").write_text(_POM.format(dependencies))
        _run(["mvn", "--quiet", "--batch-mode", "dependency:build-classpath", "-Dmdep.outputFile=classpath"], folder)
        Path(folder, "classpath").replace(cached)
    return cached.read_text()


def _run(command: Sequence[str], folder: str | Path) -> None:
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    if done.returncode:
        raise BrokerError(f"{command[0]} failed:\n{done.stdout[-2000:]}{done.stderr[-2000:]}")


def free_ports(count: int) -> list[int]:
    """None that was given lately, since whoever got it may not have bound it yet."""
    ports: list[int] = []
    while len(ports) < count:
        with socket.create_server(("127.0.0.1", 0)) as server:
            if (port := server.getsockname()[1]) not in _given:
                _given.append(port)
                ports.append(port)
    return ports


class Broker:
    """One node. Its data outlives a stop, so that it can be started again."""

    def __init__(self, folder: Path, listeners: Sequence[Listener], port: int | None) -> None:
        self.folder = folder
        self.listeners = [Listener("PLAINTEXT"), Listener("CONTROLLER"), *listeners]
        free = iter(free_ports(2 * len(self.listeners)))
        self.ports = {listener.name: next(free) for listener in self.listeners}
        self.ports["PLAINTEXT"] = port or self.ports["PLAINTEXT"]
        self.advertised = {each.name: next(free) if each.relayed else self.ports[each.name] for each in self.listeners}
        self.process: subprocess.Popen[bytes] | None = None

    def format(self, cluster_id: str, settings: Mapping[str, str], options: Sequence[str]) -> None:
        self.folder.mkdir()
        own = {
            "process.roles": "broker,controller" if "CONTROLLER" in self.ports else "broker",
            "log.dirs": str(self.folder / "data"),
            "listeners": ",".join(f"{name}://127.0.0.1:{port}" for name, port in self.ports.items()),
            "advertised.listeners": ",".join(f"{name}://127.0.0.1:{port}" for name, port in self.advertised.items()),
            "listener.security.protocol.map": ",".join(f"{each.name}:{each.protocol}" for each in self.listeners),
        }
        lines = [f"{key}={value}\n" for key, value in {**_SETTINGS, **own, **settings}.items()]
        (self.folder / "server.properties").write_text("".join(lines))
        tool = [*JAVA, "-cp", classpath(), "kafka.tools.StorageTool"]
        _run([*tool, "format", "--cluster-id", cluster_id, "--config", "server.properties", *options], self.folder)

    def start(self) -> None:
        with open(self.folder / "broker.log", "wb") as log:
            command = [*JAVA, "-cp", classpath(), "kafka.Kafka", "server.properties"]
            self.process = subprocess.Popen(command, cwd=self.folder, stdout=log, stderr=log)

    def wait_until_ready(self) -> None:
        deadline = time.monotonic() + START_SECONDS
        while "Kafka Server started" not in (log := (self.folder / "broker.log").read_text(errors="replace")):
            if self.process is None or self.process.poll() is not None or time.monotonic() > deadline:
                raise BrokerError(f"the broker did not start:\n{log[-3000:]}")
            time.sleep(0.2)

    def stop(self, how: signal.Signals = signal.SIGKILL) -> None:
        if self.process is not None:
            self.process.send_signal(how)
            try:
                self.process.wait(60)
            except subprocess.TimeoutExpired:
                self.process.kill()
                self.process.wait()
            self.process = None


class Cluster:
    """Fresh brokers for the length of a `with` block."""

    def __init__(
        self,
        size: int = 1,
        port: int | None = None,
        listeners: Sequence[Listener] = (),
        settings: Mapping[str, str] | None = None,
        format_options: Sequence[str] = (),
        voters: int | None = None,
    ) -> None:
        """The first `voters` nodes are controllers too; by default, all."""
        if not shutil.which("java"):
            raise BrokerError("Kafka needs Java 17 or later, which is not installed")
        self._folder = Path(tempfile.mkdtemp(prefix="kafka-"))
        self._settings, self._format_options = settings or {}, format_options
        self._voters = voters or size
        self.brokers = [Broker(self._folder / str(n), listeners, None if n else port) for n in range(size)]
        for broker in self.brokers[self._voters :]:
            del broker.ports["CONTROLLER"], broker.advertised["CONTROLLER"]

    def address(self, listener: str = "PLAINTEXT") -> str:
        return ",".join(f"127.0.0.1:{broker.advertised[listener]}" for broker in self.brokers)

    def __enter__(self) -> Self:
        # An id that began with a dash would be read as an option.
        cluster_id = base64.urlsafe_b64encode(b"\0" + uuid.uuid4().bytes[1:]).decode().rstrip("=")
        voters = [
            f"{n}@127.0.0.1:{broker.ports['CONTROLLER']}" for n, broker in enumerate(self.brokers[: self._voters])
        ]
        shared = {
            "controller.quorum.voters": ",".join(voters),
            "offsets.topic.replication.factor": str(len(self.brokers)),
            "transaction.state.log.replication.factor": str(len(self.brokers)),
            **self._settings,
        }
        try:
            for number, broker in enumerate(self.brokers):
                broker.format(cluster_id, {"node.id": str(number), **shared}, self._format_options)
            for broker in self.brokers:
                broker.start()
            for broker in self.brokers:
                broker.wait_until_ready()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *error: object) -> None:
        for broker in self.brokers:
            broker.stop()
        shutil.rmtree(self._folder)


def main() -> int:
    parser = argparse.ArgumentParser(description="Run a fresh single-node Kafka broker; its data goes when it stops.")
    parser.add_argument("--port", type=int, default=9092)
    port = parser.parse_args().port
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        socket.create_server(("127.0.0.1", port)).close()
        with Cluster(port=port) as cluster:
            print(f"Kafka {KAFKA_VERSION} is ready on {cluster.address()}. Stop it with Ctrl-C.", flush=True)
            broker = cluster.brokers[0]
            assert broker.process is not None
            broker.process.wait()
            raise BrokerError(f"the broker ended:\n{(broker.folder / 'broker.log').read_text()[-3000:]}")
    except KeyboardInterrupt:
        return 0
    except (BrokerError, OSError) as error:
        print(f"cannot run Kafka on port {port}: {error}", file=sys.stderr)
        return 2


if __name__ == "__main__":
    sys.exit(main())
