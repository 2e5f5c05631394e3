import contextlib
import json
import shutil
import sqlite3
from datetime import datetime

import pytest

from schemas.errors import InputError
from schemas.journal import Tick
from streams.embedded import service
from streams.logs.sqlite_journal import JOURNAL_NAME, Journal, read_journal
from streams.monitor.monitor import Monitor
from tests.service.client import Process
from tests.service.in_process import CONFLICT, START
from tests.surroundings import ACCEPTANCE, eventually


def alter(data, statement):
    with contextlib.closing(sqlite3.connect(data / JOURNAL_NAME)) as connection, connection:
        connection.execute(statement)


def test_idle_ticks_do_not_grow_the_journal(start, fleet):
    served = start(fleet)
    served.post(CONFLICT)
    served.tick()
    before = len(list(read_journal(served.data)))
    for _ in range(50):
        served.tick()
    records = list(read_journal(served.data))
    assert len(records) == before and records[-1].at == served.now


def test_a_replay_without_the_idle_ticks_gives_the_same_state(served):
    for line in (ACCEPTANCE / "events.jsonl").read_bytes().splitlines():
        while served.now < datetime.fromisoformat(json.loads(line)["time"]):
            served.tick(600)
        served.post(line)
    replayed = Monitor(served.service.installations["alpha"])
    for record in read_journal(served.data):
        replayed.process(record)
    assert replayed.snapshot() == served.service.monitors["alpha"].snapshot()


def test_a_restart_replays_only_what_follows_the_checkpoint(start, monkeypatch):
    monkeypatch.setattr(service, "CHECKPOINT_RECORDS", 10)
    served = start()
    served.post(CONFLICT * 10)
    served.tick()
    served.post(CONFLICT)
    journal = Journal(served.data / JOURNAL_NAME)
    assert len(list(journal.records("alpha", journal.checkpoint("alpha").position))) == 2
    journal.close()
    before = served.status()
    served.close()
    alter(served.data, "UPDATE records SET record = 'unread'")
    assert start(now=served.now).status() == before


def test_a_damaged_checkpoint_is_rebuilt_from_the_records(start, caplog):
    served = start()
    served.post(CONFLICT)
    before = served.status()
    served.close()
    alter(served.data, """UPDATE checkpoints SET snapshot = '{"format": 1}'""")
    assert start().status() == before
    assert "the whole journal is replayed" in caplog.text


def test_a_backup_of_a_live_journal_restores(start, tmp_path):
    served = start()
    served.post(CONFLICT)
    before = served.status()
    alter(served.data, f"VACUUM INTO '{tmp_path / 'backup'}'")
    served.post(b"lost with the disk")
    served.close()
    shutil.rmtree(served.data)
    served.data.mkdir()
    (tmp_path / "backup").replace(served.data / JOURNAL_NAME)
    assert start().status() == before


@pytest.mark.parametrize("loss", ["its log", "all but a backup", "all"])
def test_a_journal_that_has_lost_its_end_is_in_doubt_until_that_is_resolved(start, tmp_path, loss):
    start().close()
    served = start()
    alter(served.data, f"VACUUM INTO '{tmp_path / 'backup'}'")
    assert served.post(CONFLICT).status == 200
    crashed = shutil.copytree(served.data, tmp_path / "crashed")
    served.close()
    shutil.rmtree(served.data)
    crashed.rename(served.data)
    (served.data / f"{JOURNAL_NAME}-wal").unlink()
    if loss == "all but a backup":
        (tmp_path / "backup").replace(served.data / JOURNAL_NAME)
    elif loss == "all":
        (served.data / JOURNAL_NAME).unlink()
    for _ in ("started", "and restarted"):
        with contextlib.closing(start()) as served:
            assert not served.status()["permits"] and served.status()["data_quality"]["rejected"] == 1
            assert "the journal once went further" in served.alerts()["events-rejected"]["message"]


@pytest.mark.parametrize("name", ["", JOURNAL_NAME, f"{JOURNAL_NAME}-wal", "lock"])
def test_a_service_whose_files_lose_their_names_acknowledges_nothing_more(start, tmp_path, name):
    served = start()
    assert served.post(CONFLICT[:1]).status == 200
    (served.data / name).rename(tmp_path / "away")
    for _ in range(2):
        refused = served.post(CONFLICT[1:])
        assert refused.status == 503 and "deleted, moved or replaced" in refused.json["error"]
        assert served.get("/healthz").status == 503
        assert b"barrierwatch_area_risk_ratio{" not in served.get("/metrics").body
        if not (served.data / name).exists():
            (tmp_path / "away").rename(served.data / name)
        served.tick()


def test_a_service_whose_file_is_copied_over_acknowledges_nothing_more(start, tmp_path):
    served = start()
    shutil.copy2(served.data / JOURNAL_NAME, tmp_path / "backup")
    assert served.post(CONFLICT[:1]).status == 200
    shutil.copyfile(tmp_path / "backup", served.data / JOURNAL_NAME)
    assert served.post(CONFLICT[1:]).status == 503 and served.get("/healthz").status == 503


def test_serve_goes_down_unasked_when_its_data_directory_is_deleted(tmp_path):
    (tmp_path / "real").mkdir()
    (tmp_path / "link").symlink_to(tmp_path / "real")
    with Process("serve", ACCEPTANCE / "plant.yaml", "--data", tmp_path / "link") as served:
        assert served.get("/healthz").status == 200
        shutil.rmtree(tmp_path / "real")
        eventually(lambda: served.get("/healthz").status == 503)


def test_a_journal_is_read_across_pages(tmp_path):
    ticks = [Tick(installation=str(number), at=START) for number in range(2500)]
    with contextlib.closing(Journal.in_directory(tmp_path)) as journal:
        journal.write(ticks)
        assert list(read_journal(tmp_path)) == ticks


@pytest.mark.parametrize(
    ("statement", "words"),
    [
        ("PRAGMA user_version = 2", "has format 2"),
        ("PRAGMA application_id = 7", "not a Barrierwatch journal"),
        ("INSERT INTO records VALUES (5, 'alpha', '{')", "record 5 is damaged"),
    ],
)
def test_a_journal_that_cannot_be_trusted_is_refused(tmp_path, statement, words):
    Journal.in_directory(tmp_path).close()
    alter(tmp_path, statement)
    with pytest.raises(InputError, match=words):
        list(read_journal(tmp_path))
    with pytest.raises(InputError, match=words), contextlib.closing(Journal.in_directory(tmp_path)) as journal:
        list(journal.records("alpha", 0))


def test_a_file_that_is_no_database_is_refused_and_left_alone(tmp_path):
    (tmp_path / JOURNAL_NAME).write_text("notes " * 100)
    with pytest.raises(InputError, match="not a database"):
        Journal.in_directory(tmp_path)
    assert (tmp_path / JOURNAL_NAME).read_text() == "notes " * 100
