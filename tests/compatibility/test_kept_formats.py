"""A connector's file and state; and a journal with its trail, frames and model, whose state has snapshots in it."""

import asyncio
import contextlib
import shutil
import sqlite3
from datetime import timedelta
from pathlib import Path

import pytest

from schemas.errors import BarrierwatchError
from schemas.events import decode_event
from streams.connectors.site import read_site
from streams.connectors.spool import Spool
from streams.embedded.archive import SqliteArchive
from streams.history.archive import search_trail, then
from streams.history.trail import Search
from tests.monitor.driving import alpha_plant, model_of
from tests.service.in_process import START

FIXTURES = Path(__file__).parent / "fixtures"


def test_a_connector_goes_on_from_a_state_of_format_1_and_refuses_a_newer_one(tmp_path):
    shutil.copytree(FIXTURES / "connectors-1", tmp_path, dirs_exist_ok=True)
    with contextlib.closing(sqlite3.connect(tmp_path / "site.db")) as site:
        site.executescript(
            "create table log (id, tag, state); insert into log values (1, 'FWP-A', 'failed'), (2, 'FWP-B', 'failed')"
        )
    [source] = read_site(tmp_path / "connect.yaml").sources
    with contextlib.closing(Spool(tmp_path / "state.sqlite")) as spool:
        kept, [waiting] = spool.position("log"), spool.oldest()[1]
    assert (kept["identity"], decode_event(waiting.data).tag) == (source.identity, "FWP-B")
    assert [entry.event.tag for entry in asyncio.run(source.answer(kept["position"])).entries] == ["FWP-B"]
    with contextlib.closing(sqlite3.connect(tmp_path / "state.sqlite")) as state:
        state.execute("PRAGMA user_version = 2")
    with pytest.raises(BarrierwatchError, match="has format 2"):
        Spool(tmp_path / "state.sqlite")


def test_the_past_opens_under_the_model_that_was_kept(tmp_path):
    shutil.copy(FIXTURES / "embedded-journal-1-kept" / "journal.sqlite", tmp_path)
    archive, at = SqliteArchive(tmp_path / "journal.sqlite", "alpha", 600), START + timedelta(seconds=2)
    found = then(archive, model_of(alpha_plant(name="Another model")), at, at)
    status = found.status()
    assert (status.past.model_kept, status.name, found.monitor.last_sign_off.to) == (True, "alpha", "night")
    assert (len(status.inhibits), list(status.by_hand), len(status.unseen_stops)) == (5, ["FWP-A"], 1)
    assert "snapshot-held" in [alert.rule for alert in status.alerts]
    entries = search_trail(archive, "alpha", Search(START, at)).entries
    assert [entry.by for entry in entries if entry.by] == ["day", "op"]
