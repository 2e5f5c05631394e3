"""The guide's files. Those for OPC UA are run against node-opcua."""

import shutil
import sqlite3
from contextlib import closing

import pytest

from streams.records.mapping import read_mappings
from tests.connectors.site import checked
from tests.surroundings import ROOT


@pytest.fixture
def examples(tmp_path):
    for name in ("connect", "logs"):
        shutil.copytree(ROOT / "examples" / name, tmp_path / name, ignore=shutil.ignore_patterns("site.db"))
    return tmp_path / "connect"


def counts(path):
    status, found = checked(path)
    assert status == 0, found
    return {name: source["counts"] for name, source in found["sources"].items()}


def test_the_database_and_the_folder(examples):
    with closing(sqlite3.connect(examples / "site.db")) as site:
        site.executescript((examples / "site.sql").read_text())
    (examples / "exports" / "permits.csv").touch()
    assert counts(examples / "sql.yaml") == {"overrides": {"inhibit active": 1}}
    assert counts(examples / "folder.yaml") == {"permits": {"permit active": 2}}
    assert read_mappings([examples / "debezium-mapping.yaml"])[0].file.epoch == "local"


@pytest.mark.services
def test_the_gateway(examples, opcua):
    values = {"FP-1.Available": True, "FP-2.Available": False, "DV-1.Isolated": True, "Mast.Wind": 9.5}
    server = opcua(values=values, alarms={"GD-11/Gas high": {"active": True, "shelved": True}}, secure=True)
    files = {
        "gateway.pem": server.certificate,
        "client.pem": server.client_certificate,
        "client.key": server.client_key,
    }
    for name, original in files.items():
        shutil.copy(original, examples / name)
    (examples / "gateway.password").write_text(server.password)
    path = examples / "opcua.yaml"
    path.write_text(path.read_text().replace("opc.tcp://127.0.0.1:4840", server.url))
    panel = {"barrier ok": 1, "barrier failed": 1, "inhibit active": 1, "condition": 1}
    assert counts(path) == {"panel": panel, "alarms": {"inhibit active": 1}}
