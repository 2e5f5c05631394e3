import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
import yaml

from tests.connectors.conftest import kafka, postgres, prefix  # noqa: F401
from tests.connectors.site import PLANT, shows
from tests.envelopes.test_messages import NATIVE, OVERRIDES, SCHEMA, avro
from tests.kafka.worker import consume, create, produce, worker
from tests.monitor.driving import at
from tests.surroundings import eventually
from tools.debezium import Debezium

pytestmark = pytest.mark.services


def fleet(folder):
    for name, more in (("alpha", "sources: {site: {silent_after_minutes: 600}}\n"), ("bravo", "")):
        (folder / f"{name}.yaml").write_text(PLANT.read_text().replace("alpha", name) + more)
    return [folder / "alpha.yaml", folder / "bravo.yaml"]


def test_through_real_debezium_a_deleted_row_ends_its_inhibit(tmp_path, kafka, prefix, postgres):  # noqa: F811
    def insert(number, tag):
        postgres.run(f"insert into overrides values ('{number}', '{tag}', 'active', now() at time zone 'Europe/Oslo')")

    plants, topics = fleet(tmp_path), [f"{prefix}.public.overrides", f"__debezium-heartbeat.{prefix}"]
    plants[0].write_text(plants[0].read_text().replace("{site:", f"{{{prefix}:"))
    mapping = {"format": 1, "installation": "alpha", "topics": topics, "tables": [OVERRIDES]}
    (tmp_path / "mapping.yaml").write_text(yaml.safe_dump(mapping))
    for topic in topics:
        create(kafka, topic, 1)
    postgres.run("create table overrides (number text primary key, tag text, status text, set_at timestamp)")
    insert("OV-1", "GD-101")
    with (
        worker(plants, kafka, prefix, "--mapping", tmp_path / "mapping.yaml") as running,
        Debezium(kafka, postgres, ["public.overrides"], prefix, **{"heartbeat.interval.ms": "1000"}),
    ):
        insert("OV-2", "GD-102")
        shows(running.wait_until_ready(), {"GD-101": "inhibited", "GD-102": "inhibited"})
        postgres.run("delete from overrides where number = 'OV-1'")
        shows(running, {"GD-102": "inhibited"})
        assert consume(kafka, f"{prefix}.dead-letter") == []
        produce(kafka, topics[0], [b"rubbish"])
        shows(running, {"GD-102": "inhibited"}, "not valid JSON")
        assert running.status("bravo")["data_quality"]["doubts"] == []


class StandInRegistry(BaseHTTPRequestHandler):
    """No real registry is to be had. It answers `GET /schemas/ids/N` as Confluent documents that."""

    def do_GET(self):
        self.server.asked += 1
        let_in = self.server.is_up and self.headers["Authorization"] == "Basic dXNlcjp3b3Jk"
        self.send_response(503 if not let_in else 200 if self.path == "/schemas/ids/7" else 404)
        self.end_headers()
        self.wfile.write(json.dumps({"schema": json.dumps(SCHEMA)}).encode())


def test_avro_waits_for_a_registry_that_is_away_and_an_unknown_schema_is_refused(tmp_path, kafka, prefix):  # noqa: F811
    with HTTPServer(("127.0.0.1", 0), StandInRegistry) as registry:
        registry.is_up, registry.asked = False, 0
        threading.Thread(target=registry.serve_forever, daemon=True).start()
        flags = "--schema-registry", f"http://127.0.0.1:{registry.server_port}"
        login = {"BARRIERWATCH_SCHEMA_REGISTRY_LOGIN": "user:word"}
        with worker(fleet(tmp_path), kafka, prefix, *flags, environment=login) as running:
            running.wait_until_ready()
            message = avro(NATIVE | {"time": at(8)}, SCHEMA)
            produce(kafka, f"{prefix}.barriers", [message, message.replace(b"\7", b"\6", 1)])
            eventually(lambda: registry.asked > 1)
            registry.is_up = True
            shows(running, {"FWP-A": "failed"}, "the registry has no schema 6")
            assert "user:word" not in running.log()
        registry.shutdown()
