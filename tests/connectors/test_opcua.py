"""Against node-opcua, which shares no code with the client."""

import sqlite3
from contextlib import closing

import pytest

from tests.connectors.site import PLANT, checked, connected, connector_file, shows
from tests.kafka.worker import worker
from tests.surroundings import eventually

pytestmark = pytest.mark.services

HEALTHY = {
    "kind": "barrier",
    "only": {"signal": "healthy"},
    "fields": {
        "time": "read_at",
        "tag": "tag",
        "state": {"column": "value", "values": {"true": "ok", "false": "failed"}},
    },
}
BYPASSED = {
    "kind": "inhibit",
    "only": {"signal": "bypassed"},
    "fields": {
        "time": "read_at",
        "tag": "tag",
        "status": {"column": "value", "values": {"1": "active", "0": "removed"}},
    },
}


def values(folder, server, *names, security="none"):
    rows = [f"{name.replace('.', ',')},nsu={server.namespace};s={name}\n" for name in names]
    (folder / "tags.csv").write_text("tag,signal,node\n" + "".join(rows))
    return {"opcua": {"url": server.url, "security": security, "tags": "tags.csv"}, "mapping": [HEALTHY, BYPASSED]}


def alarms(server, **more):
    return {"opcua": {"url": server.url, "security": "none", "alarms": ["GD-*", "FWP-*"]}, **more}


def test_a_value_counts_only_while_its_quality_is_good_and_its_server_answers(tmp_path, service, opcua):
    signals = {"GD-101.healthy": True, "GD-102.healthy": False, "FWP-A.bypassed": 1}
    server = opcua(values=signals)
    with connected(connector_file(tmp_path, panel=values(tmp_path, server, *signals)), "--to", service.url):
        shows(service, tags := {"GD-102": "failed", "FWP-A": "inhibited"})
        server.set("GD-101.healthy", True, "UncertainLastUsableValue")
        shows(service, tags | {"GD-101": "unknown"}, "state of GD-101 is unknown")
        server.set("GD-101.healthy", True)
        server.set("GD-102.healthy", True, "BadSensorFailure")
        server.set("FWP-A.bypassed", 0, "BadNoCommunication")
        shows(service, tags, "state of GD-102 is unknown")
        shows(service, tags, "BadNoCommunication")
        server.set("GD-102.healthy", True)
        server.set("FWP-A.bypassed", 0)
        shows(service, {})

        server.freeze()
        server.set("GD-101.healthy", False)
        shows(service, {}, "panel cannot be read")
        server.thaw()
        shows(service, {"GD-101": "failed"})
        server.set_state("CommunicationFault")
        shows(service, {"GD-101": "failed"}, "CommunicationFault")
        server.kill()
        server.set_state("Running")
        server.set("GD-101.healthy", True)
        server.set("FWP-A.bypassed", 1)
        shows(service, {"GD-101": "failed"}, "cannot reach")
        server.start()
        shows(service, {"FWP-A": "inhibited"})
    assert server.writes() == 0


def test_alarms_that_stood_before_and_changed_meanwhile_are_seen(tmp_path, service, opcua):
    standing = {name: {"active": True} for name in ("GD-101/Fault", "GD-101/Dirty", "GD-102/Gas", "PT-9/Fault")}
    server = opcua(alarms=standing | {"GD-103/Gas": {"shelved": True}, "FWP-A/Fault": {}, "FWP-B/Gas": {}})
    state = {"column": "active", "values": {"true": "failed", "false": "ok"}}
    faults = {"kind": "barrier", "skip": {"condition_name": "Gas"}}
    faults["fields"] = {"time": "read_at", "tag": "source_name", "state": state}
    path = connector_file(tmp_path, alarms=alarms(server, mapping=[faults]))
    with connected(path, "--to", service.url):
        shows(service, {"GD-101": "failed", "GD-103": "inhibited"})
        server.alarm("GD-101/Fault", active=False)
        server.alarm("GD-103/Gas", shelved=False)
        server.alarm("GD-102/Gas", suppressed=True)
        server.alarm("FWP-A/Fault", quality="UncertainSensorNotAccurate")
        shows(service, {"GD-101": "failed", "GD-102": "inhibited", "FWP-A": "unknown"}, "state of FWP-A is unknown")
        server.alarm("FWP-B/Gas", enabled=False)
        server.alarm("FWP-A/Fault", quality="Good")
        server.alarm("GD-201/Gas", quality="BadSensorFailure")
        tags = {"GD-101": "failed", "GD-102": "inhibited", "FWP-B": "inhibited", "GD-201": "unknown"}
        shows(service, tags, "state of GD-201 is unknown")
        server.kill()
        shows(service, tags, "alarms cannot be read")
    server.alarm("GD-101/Dirty", active=False)
    server.alarm("GD-101/Fault", enabled=False)
    server.alarm("GD-102/Gas", suppressed=False, active=False)
    server.alarm("GD-103/Gas", out_of_service=True)
    server.alarm("FWP-A/Fault", active=True)
    server.start()
    with connected(path, "--to", service.url):
        # Those that are disabled, or only of bad quality, are in no refresh.
        tags = dict.fromkeys(["GD-101", "GD-103", "FWP-B"], "inhibited") | {"FWP-A": "failed", "GD-201": "unknown"}
        shows(service, tags, "state of GD-201 is unknown")
    assert server.writes() == 0


def test_an_active_alarm_that_the_server_has_lost_has_not_cleared_and_check_names_what_it_passes_over(
    tmp_path, service, opcua
):
    server = opcua(alarms={name: {"active": True} for name in ("GD-101/Fault", "GD-102/Fault", "Deck.GD-103/Fault")})
    path = connector_file(tmp_path, alarms=alarms(server))
    assert "no alarm of Deck.GD-103:" in checked(path)[1]["sources"]["alarms"]["read"][1]
    with connected(path, "--to", service.url):
        shows(service, {"GD-101": "failed", "GD-102": "failed"})
        server.kill()
        server.forget("GD-101/Fault")
        server.alarm("GD-102/Fault", active=False)
        server.start()
        shows(service, {"GD-101": "failed", "GD-102": "failed"}, "no longer has the alarm ns=1;s=alarm:GD-101/Fault")
        server.kill()
        server.alarm("GD-101/Fault", active=False)
        server.start()
        shows(service, {})


def test_a_server_that_refuses_a_refresh_stays_in_doubt(tmp_path, service, opcua):
    server = opcua(alarms={"GD-101/Fault": {"active": True}}, refuse_refresh=True)
    with connected(connector_file(tmp_path, alarms=alarms(server)), "--to", service.url):
        shows(service, {}, "refuses ConditionRefresh")
        server.alarm("GD-102/Fault", active=True)
        shows(service, {"GD-102": "failed"}, "refuses ConditionRefresh")


def test_an_encrypted_connection_with_a_user_or_a_certificate_and_only_to_the_right_server(tmp_path, opcua):
    server = opcua(values={"GD-101.healthy": False}, secure=True)
    (tmp_path / "password").write_text(server.password)
    (tmp_path / "wrong").write_text("wrong")
    own = {"server_certificate": server.certificate, "certificate": server.client_certificate, "key": server.client_key}
    user = own | {"user": server.user, "password_file": "password"}
    ways = {
        "user": user,
        "certificate": own | {"user_certificate": server.user_certificate, "user_key": server.user_key},
        "newer": user | {"policy": "Aes256Sha256RsaPss", "mode": "Sign"},
        "impostor": user | {"server_certificate": server.user_certificate},
        "stranger": user | {"certificate": server.user_certificate, "key": server.user_key},
        "guess": user | {"password_file": "wrong"},
    }
    sources = {
        name: values(tmp_path, server, "GD-101.healthy", "GD-102.healthy", security={k: str(v) for k, v in way.items()})
        | {"timeout_seconds": 20}
        for name, way in ways.items()
    }
    found = checked(
        connector_file(tmp_path, **sources, open=values(tmp_path, server, "GD-101.healthy", "GD-102.healthy"))
    )[1]
    for name, source in found["sources"].items():
        if name in ("user", "certificate", "newer"):
            assert (source["counts"]["barrier failed"], source["unknown"], source["problems"]) == (1, ["GD-102"], [])
        else:
            assert (source["events"], "did not let us in" in source["problems"][0]) == ([], True), source


def test_from_a_value_and_a_permit_through_kafka_to_a_stop_in_the_metrics(tmp_path, kafka, prefix, opcua):
    server = opcua(values={"GD-201.healthy": True})
    with closing(sqlite3.connect(tmp_path / "site.db")) as database:
        database.executescript(
            "create table permits (permit, status, area, activity);"
            "insert into permits values ('WP-1', 'Active', 'Compression', 'hot_work_a')"
        )
    permits = {"sql": {"url": "sqlite:///site.db", "query": "select * from permits"}, "complete": True}
    path = connector_file(tmp_path, panel=values(tmp_path, server, "GD-201.healthy"), permits=permits)

    def stops():
        return {
            labels["rule"] for labels, _ in running.series("barrierwatch_alert_active") if labels["level"] == "stop"
        }

    with worker([PLANT], kafka, prefix) as running, connected(path, "--kafka", kafka, "--topic-prefix", prefix):
        running.wait_until_ready()
        eventually(lambda: len(shows(running, {})["data_quality"]["sources"]) == 2)
        assert (list(running.status("alpha")["permits"]), stops()) == (["WP-1"], set())
        server.set("GD-201.healthy", False)
        eventually(lambda: "hot-work-without-detection" in stops())
