import asyncio
import json
import signal
import sqlite3
import subprocess
from contextlib import closing
from datetime import UTC, datetime

import pytest

from schemas.events import decode_event
from schemas.journal import Accepted
from streams.connectors.messages import Messages
from streams.connectors.site import read_site
from streams.connectors.source import SourceFailure
from streams.logs.sqlite_journal import read_journal
from tests.connectors.site import PLANT, checked, connected, connector_file, shows
from tests.monitor.driving import alpha
from tests.service.client import Client, Process
from tests.surroundings import COMMAND, barrierwatch, eventually, free_port

OVERRIDES = {"sql": {"url": "sqlite:///site.db", "query": "select * from overrides"}, "complete": True}
TABLE = "create table overrides (time text, inhibit text, status text, tag text);"
BOTH = {"GD-101": "inhibited", "GD-102": "inhibited"}


def row(number, tag, table="overrides"):
    return f"insert into {table} values ('{datetime.now(UTC).isoformat()}', '{number}', 'active', '{tag}');"


def run(folder, script):
    with closing(sqlite3.connect(folder / "site.db")) as database:
        database.executescript(script)


def journalled(folder, kind):
    events = (record.event for record in read_journal(folder / "data") if isinstance(record, Accepted))
    return [event for event in events if event.kind == kind]


@pytest.mark.services
def test_on_postgresql_only_a_deleted_row_ends_its_inhibit(tmp_path, service, postgres):
    view = "create view open_overrides as select * from overrides"
    postgres.run(TABLE.replace("time text", "time timestamptz") + row("OV-1", "GD-101") + row("OV-2", "gd-102") + view)
    sql = {"url": postgres.url, "query": "select * from open_overrides", "password_variable": "SITE_PASSWORD"}
    path = connector_file(tmp_path, overrides={"sql": sql, "complete": True})
    with connected(path, "--to", service.url, secrets=[postgres.password], SITE_PASSWORD=postgres.password):
        shows(service, BOTH)
        postgres.run("drop view open_overrides")
        shows(service, BOTH, '"open_overrides" does not exist')
        postgres.run(view)
        shows(service, BOTH)
        postgres.freeze()
        shows(service, BOTH, "cannot be read")
        postgres.stop()
        shows(service, BOTH, "Connection refused")
        postgres.start()
        postgres.run("delete from overrides where inhibit = 'OV-1'")
        shows(service, {"GD-102": "inhibited"})


@pytest.mark.services
def test_postgresql_refuses_a_query_that_would_write_and_no_password_is_shown(tmp_path, postgres):
    postgres.run(TABLE + row("OV-1", "GD-101"))
    postgres.run("create function wipe() returns text as 'delete from overrides returning tag' language sql")
    (tmp_path / "password").write_text(postgres.password + "\n")
    sql = {"url": postgres.url, "query": "select wipe()", "password_file": "password"}
    wrong = {"url": postgres.url.replace("site@", "site:not-the-word@"), "query": "select 1"}
    done = barrierwatch("connect", connector_file(tmp_path, a={"sql": sql}, b={"sql": wrong}), "--check")
    sources = json.loads(done.stdout)["sources"]
    assert "read-only transaction" in sources["a"]["problems"][0] and "authentication" in sources["b"]["problems"][0]
    assert (len(postgres.run("select * from overrides")), "not-the-word" in done.stdout + done.stderr) == (1, False)


@pytest.mark.services
@pytest.mark.parametrize("column", ["id", "logged"])
def test_a_rising_column_misses_no_row_that_is_committed_late(tmp_path, service, postgres, column):
    def log(number, tag, state="failed"):
        logged = f"'2026-01-01'::timestamp + interval '{number} s'"
        postgres.run(f"insert into log values ({number}, {logged}, now(), '{tag}', '{state}')")

    postgres.run("create table log (id int, logged timestamp, time timestamptz, tag text, state text)")
    log(1, "GD-101")
    sql = {"url": postgres.url, "query": "select * from log where tag like '%-%';", "rising": column}
    path = connector_file(tmp_path, log={"sql": sql | {"password_variable": "WORD"}})
    with connected(path, "--to", service.url, WORD=postgres.password):
        log(5, "GD-102")
        shows(service, {"GD-101": "failed", "GD-102": "failed"})
        log(3, "GD-101", "ok")
        shows(service, {"GD-102": "failed"})
        assert len(journalled(tmp_path, "barrier")) == 3
        log(6, "GD-103", "kaput")
        shows(service, {"GD-102": "failed"}, "kaput")


@pytest.mark.slow
def test_a_rising_column_goes_on_where_it_was_and_begins_again_with_its_table(tmp_path, service):
    def log(number, tag):
        run(tmp_path, f"insert into log values ({number}, '{datetime.now(UTC).isoformat()}', '{tag}', 'failed')")

    run(tmp_path, "create table log (id int, time text, tag text, state text)")
    sql = {"url": "sqlite:///site.db", "query": "select * from log", "rising": "id", "overlap_seconds": 0}
    path, failed = connector_file(tmp_path, log={"sql": sql}), {}
    for first, tags in ((10, ["GD-101", "GD-102"]), (20, ["GD-201"]), (1, ["FWP-A"])):
        run(tmp_path, "delete from log" * (first == 1))
        for number, tag in enumerate(tags, first):
            log(number, tag)
        with connected(path, "--to", service.url):
            shows(service, failed := failed | dict.fromkeys(tags, "failed"))
    assert [event.tag for event in journalled(tmp_path, "barrier")].count("GD-101") == 1


@pytest.mark.slow
def test_a_bad_row_ends_nothing_and_a_new_connector_ends_what_went_meanwhile(tmp_path, service):
    run(tmp_path, TABLE + row("OV-1", "GD-101") + row("OV-2", "GD-102"))
    path = connector_file(tmp_path, overrides=OVERRIDES)
    with connected(path, "--to", service.url):
        shows(service, BOTH)
        run(
            tmp_path,
            "begin; update overrides set status = 'aktiv' where inhibit = 'OV-1';" + row("OV-3", "FWP-A") + "end",
        )
        shows(service, BOTH | {"FWP-A": "inhibited"}, "overrides:1: `status`")
    run(tmp_path, "delete from overrides where inhibit != 'OV-2'")
    (tmp_path / "connect.yaml.state").unlink()
    with connected(path, "--to", service.url):
        shows(service, {"GD-102": "inhibited"})
        sent = len(journalled(tmp_path, "snapshot"))
        eventually(lambda: len(journalled(tmp_path, "snapshot")) > sent + 2)
        assert [(each.events, bool(each.follows)) for each in journalled(tmp_path, "snapshot")[-2:]] == [([], True)] * 2
    shows(service, {"GD-102": "inhibited"}, "Nothing has been heard from overrides")


@pytest.mark.slow
def test_an_emptied_view_is_held_until_an_operator_confirms_it(tmp_path, service):
    tags = dict.fromkeys(["GD-101", "GD-102", "GD-103", "GD-201", "FWP-A"], "inhibited")
    run(tmp_path, TABLE + "".join(row(f"OV-{tag}", tag) for tag in tags))
    with connected(connector_file(tmp_path, overrides=OVERRIDES), "--to", service.url):
        shows(service, tags)
        run(tmp_path, "delete from overrides")
        shows(service, tags, "too many to take on trust")
        alert = service.alerts()["snapshot-held"]
        assert (
            service.operate(action="confirm", alert=alert["id"], by="op", measure=alert["measures"][0]["text"]).status
            == 200
        )
        shows(service, {})


@pytest.mark.slow
def test_nothing_is_lost_while_the_service_is_away_and_a_service_that_has_forgotten_is_told_again(tmp_path):
    def serve():
        command = [
            *COMMAND,
            "serve",
            PLANT,
            "--data",
            tmp_path / "data",
            "--listen",
            service.url.removeprefix("http://"),
        ]
        return subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)

    def spooled(text):
        return (state := tmp_path / "connect.yaml.state").exists() and text in state.read_bytes()

    service, path = Client(f"http://127.0.0.1:{free_port()}"), connector_file(tmp_path, overrides=OVERRIDES)
    run(tmp_path, TABLE + row("BRIEF", "FWP-A"))
    with connected(path, "--to", service.url) as process:
        eventually(lambda: spooled(b"BRIEF"))
        assert "another connector" in barrierwatch("connect", path, "--to", service.url).stderr
        run(tmp_path, "delete from overrides;" + row("OV-1", "GD-101"))
        eventually(lambda: spooled(b"OV-1"))
        process.kill()
    with connected(path, "--to", service.url) as process:
        for forgotten in (False, True):
            with serve() as server:
                try:
                    eventually(lambda: service.get("/readyz").status == 200)
                    process.send_signal(signal.SIGCONT)
                    shows(service, {"GD-101": "inhibited"})
                    assert ("BRIEF" in str(journalled(tmp_path, "snapshot"))) != forgotten
                    # Stopped, so that it cannot notice that the service was away.
                    process.send_signal(signal.SIGCONT if forgotten else signal.SIGSTOP)
                finally:
                    server.kill()
            (tmp_path / "data").rename(tmp_path / f"data-{forgotten}")


def test_check_shows_what_would_be_sent_and_the_tags_that_are_not_shared(tmp_path):
    run(
        tmp_path,
        "create table overrides (No, Point, Removed);"
        "insert into overrides values (7, 'gd-101', null), (8, 'X-1', null)",
    )
    table = {
        "kind": "inhibit",
        "interval": {"start": "read_at", "end": "Removed"},
        "fields": {"inhibit": "No", "tag": "Point"},
    }
    path = connector_file(tmp_path, overrides=OVERRIDES | {"mapping": [table]})
    status, found = checked(path)
    source = found["sources"]["overrides"]
    assert (status, source["counts"], source["not_in_plant"]) == (1, {"inhibit active": 2}, ["X-1"])
    assert "GD-102" in found["not_in_sources"] and "GD-101" not in found["not_in_sources"]
    assert "NOT IN THE PLANT (1): X-1" in barrierwatch("connect", path, "--check", "--format", "table").stdout
    run(tmp_path, "delete from overrides; alter table overrides rename column Point to Points")
    assert "did you mean 'Points'" in checked(path)[1]["sources"]["overrides"]["problems"][0]
    (tmp_path / "site.db").unlink()
    status, found = checked(path)
    assert (status, found["sources"]["overrides"]["problems"]) == (1, ["there is no file site.db"])
    assert sorted(each.name for each in tmp_path.iterdir()) == ["connect.yaml", "overrides.yaml"]


@pytest.mark.parametrize(
    ("spec", "cause"),
    [
        ({"sql": {"url": "sqlite://", "query": "delete from x"}}, "one SELECT"),
        ({"sql": {"url": "sqlite://", "query": "select 1; drop table x"}}, "one SELECT"),
        ({"sql": {"url": "u:swordfish@host", "query": "select 1"}}, "`url` should be"),
        ({"sql": {"url": "postgresql+psycopg://u:a@swordfish@127.0.0.1/d", "query": "select 1"}}, "`url` should be"),
        ({"sql": {"url": "sqlite://", "query": "select 1", "password": "swordfish"}}, "password_file"),
        ({"sql": {"url": "sqlite://", "query": "select 1", "password_variable": "swordfish"}}, "is not set"),
        ({"sql": {"url": "sqlite://", "query": "select 1", "rising": "id"}, "complete": True}, "not `complete`"),
        ({"opcua": {"url": "opc.tcp://u:swordfish@127.0.0.1", "security": "none", "alarms": "*"}}, "under `security`"),
        ({"opcua": {"url": "opc.tcp://127.0.0.1", "alarms": "*"}}, "security"),
        ({"every_seconds": 1}, "exactly one of"),
    ],
)
def test_a_file_that_cannot_work_says_where_and_why(tmp_path, spec, cause):
    done = barrierwatch("connect", connector_file(tmp_path, a=spec), "--check")
    assert (done.returncode, "swordfish" in done.stderr) == (2, False)
    assert cause in done.stderr and "connect.yaml:" in done.stderr, done.stderr


def source_of(folder, query="select * from log", **spec):
    sql = {"url": "sqlite:///site.db", "query": query} | spec.pop("sql", {})
    return read_site(connector_file(folder, log={"sql": sql, **spec})).sources[0]


@pytest.mark.parametrize(
    "change",
    [
        "insert into log values (3, 'FWP-A', 'failed')",
        "delete from log; insert into log values (1, 'FWP-A', 'failed'), (9, 'X', 'ok'), (10, 'Y', 'ok')",
    ],
    ids=["after a row from the future", "in a table that has begun again"],
)
def test_a_row_that_comes_below_the_rising_columns_mark_is_found(tmp_path, change):
    run(tmp_path, "create table log (id, tag, state); insert into log values (1, 'A', 'ok'), (9, 'B', 'ok')")
    source = source_of(tmp_path, sql={"rising": "id", "overlap_seconds": 0})
    position = asyncio.run(source.answer(None)).position
    assert [entry.event.tag for entry in asyncio.run(source.answer(position)).entries] == ["B"]
    run(tmp_path, change)
    assert "FWP-A" in [entry.event.tag for entry in asyncio.run(source.answer(position)).entries]
    run(tmp_path, "update log set id = 'EV-' || id")
    with pytest.raises(SourceFailure, match="text does not rise"):
        asyncio.run(source.answer(None))


def test_a_change_to_one_undated_row_does_not_replace_a_worse_one(tmp_path):
    run(tmp_path, "create table log (tag, state); insert into log values ('FWP-A', 'failed'), ('FWP-A', 'degraded')")
    messages = Messages(source := source_of(tmp_path), "alpha")
    messages.of_answer(asyncio.run(source.answer(None)), datetime.now(UTC))
    run(tmp_path, "update log set state = 'ok' where state = 'degraded'")
    sent = [json.loads(each.data) for each in messages.of_answer(asyncio.run(source.answer(None)), datetime.now(UTC))]
    assert [each["state"] for each in sent if each["kind"] == "barrier"] == ["failed", "ok"]


@pytest.mark.parametrize("sql", [{}, {"rising": "version", "overlap_seconds": 0}], ids=["all", "rising"])
@pytest.mark.parametrize("kind", ["inhibit", "barrier"])
def test_an_interval_whose_end_is_taken_back_stands_until_it_ends_again(tmp_path, sql, kind):
    run(
        tmp_path, "create table log (tag, a, b, version); insert into log values ('FWP-A', '2026-03-02 06:00', null, 1)"
    )
    fields = {"tag": "tag"} | ({"state": {"constant": "failed"}} if kind == "barrier" else {})
    source = source_of(
        tmp_path, sql=sql, mapping=[{"kind": kind, "interval": {"start": "a", "end": "b"}, "fields": fields}]
    )
    messages, monitor, position = Messages(source, "alpha"), alpha(), None
    for end in ("null", "'2026-03-02 07:00'", "null", "'2026-03-02 06:30'", "null"):
        run(tmp_path, f"update log set b = {end}, version = version + 1")
        position = (found := asyncio.run(source.answer(position))).position
        for message in messages.of_answer(found, datetime.now(UTC)):
            monitor.apply(decode_event(message.data))
        tag = monitor.status().tags.get("FWP-A")
        assert bool(tag and (tag.inhibits or tag.state == "failed")) == (end == "null"), end


def test_a_word_that_no_filter_lists_ends_nothing_of_a_complete_source(tmp_path):
    run(tmp_path, "create table log (tag, s); insert into log values ('A', 'On'), ('B', 'Off'), ('C', 'On - extended')")
    fields = {"time": "read_at", "tag": "tag", "status": {"constant": "active"}}
    table = {"kind": "inhibit", "only": {"s": "on"}, "skip": {"s": "off"}, "fields": fields}
    found = asyncio.run(source_of(tmp_path, complete=True, mapping=[table]).answer(None))
    assert found.problems == ["log:3: s is 'On - extended', which is under neither `only` nor `skip`"]
    assert "3 rows, of which the mapping passes over 1 and cannot read 1" in found.account[0]


@pytest.mark.slow
def test_rows_are_read_again_for_a_changed_mapping_and_for_a_service_that_has_lost_them(tmp_path):
    run(
        tmp_path,
        "create table log (id, tag, state); insert into log values (1, 'FWP-A', 'failed'), (2, 'FWP-B', 'failed')",
    )
    sql = {"url": "sqlite:///site.db", "query": "select * from log", "rising": "id", "overlap_seconds": 0}
    table = {"kind": "barrier", "fields": {"time": "read_at", "tag": "tag", "state": "state"}}
    both = {"FWP-A": "failed", "FWP-B": "failed"}
    with Process("serve", PLANT, "--data", tmp_path / "first") as service:
        for skip, tags in (({"tag": "FWP-A"}, {"FWP-B": "failed"}), ({}, both)):
            path = connector_file(tmp_path, log={"sql": sql, "mapping": [table | {"skip": skip}]})
            with connected(path, "--to", service.url):
                shows(service, tags)
    with Process("serve", PLANT, "--data", tmp_path / "second") as service, connected(path, "--to", service.url):
        shows(service, both)
