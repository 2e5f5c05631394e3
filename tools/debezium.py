"""Debezium's PostgreSQL connector in a standalone Kafka Connect, for the length of a `with` block."""

import contextlib
import json
import subprocess
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Self

from tools.kafka_broker import JAVA, KAFKA_VERSION, START_SECONDS, classpath, free_ports
from tools.postgres import Postgres

DEBEZIUM_VERSION = "3.7.1.Final"
_ARTIFACTS = [
    *(f"org.apache.kafka:connect-{part}:{KAFKA_VERSION}" for part in ("runtime", "json", "transforms")),
    f"io.debezium:debezium-connector-postgres:{DEBEZIUM_VERSION}",
]
_WORKER = {
    "key.converter": "org.apache.kafka.connect.json.JsonConverter",
    "value.converter": "org.apache.kafka.connect.json.JsonConverter",
    "offset.storage.file.filename": "offsets",
    "offset.flush.interval.ms": "1000",
    "plugin.discovery": "service_load",  # The default scans every class of every jar.
}


class DebeziumError(Exception):
    """The connector did not begin to stream."""


class Debezium:
    """Sends changes of `tables`, each `schema.table`, to `prefix.schema.table`. `settings` are connector properties."""

    def __init__(
        self, kafka_address: str, postgres: Postgres, tables: Sequence[str], prefix: str, **settings: str
    ) -> None:
        port = free_ports(1)[0]
        self._postgres = postgres
        self._worker = {**_WORKER, "bootstrap.servers": kafka_address, "listeners": f"http://127.0.0.1:{port}"}
        self._connector = {
            "connector.class": "io.debezium.connector.postgresql.PostgresConnector",
            "plugin.name": "pgoutput",
            "slot.name": f"debezium_{port}",
            "database.hostname": "127.0.0.1",
            "database.port": str(postgres.port),
            "database.user": "site",
            "database.password": postgres.password,
            "database.dbname": "postgres",
            "table.include.list": ",".join(tables),
            "topic.prefix": prefix,
            **settings,
        }

    def __enter__(self) -> Self:
        main = [*JAVA, "-cp", classpath(_ARTIFACTS), "org.apache.kafka.connect.cli.ConnectStandalone"]
        with contextlib.ExitStack() as stack:
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="debezium-")))
            (folder / "worker.properties").write_text("".join(f"{key}={text}\n" for key, text in self._worker.items()))
            (folder / "connector.json").write_text(json.dumps({"name": "debezium", "config": self._connector}))
            self.log = folder / "connect.log"
            with open(self.log, "wb") as log:
                command = [*main, "worker.properties", "connector.json"]
                process = stack.enter_context(subprocess.Popen(command, cwd=folder, stdout=log, stderr=log))
            stack.callback(process.kill)
            self._wait_until_streaming(process)
            self._cleanup = stack.pop_all()
        return self

    def __exit__(self, *error: object) -> None:
        self._cleanup.close()

    def _wait_until_streaming(self, process: subprocess.Popen[bytes]) -> None:
        deadline = time.monotonic() + START_SECONDS
        streaming = (
            "select pid from pg_stat_replication join pg_replication_slots on pid = active_pid"
            f" where state = 'streaming' and slot_name = '{self._connector['slot.name']}'"
        )
        while not self._postgres.run(streaming):
            log = self.log.read_text(errors="replace")
            # The worker outlives a task that has failed.
            if process.poll() is not None or "Task is being killed" in log or time.monotonic() > deadline:
                raise DebeziumError(f"Debezium did not start:\n{log[-6000:]}")
            time.sleep(0.2)
