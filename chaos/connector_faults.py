"""Faults of a connector that reads a table of open inhibits, which changes while the connector is away."""

import contextlib
import random
import sqlite3
import subprocess
import sys
import uuid
from collections.abc import Iterator
from typing import Any

from chaos.rig import CONNECTOR_LINK, Rig, until

SOURCE = "overrides"
_ROWS = 4
_FILE = f"""\
format: 1
installation: {{installation}}
sources:
  {SOURCE}:
    sql: {{{{url: "sqlite:///site.db", query: "select * from overrides"}}}}
    every_seconds: 1
    timeout_seconds: 5
    complete: true
"""


def kill_a_connector(rig: Rig, draw: random.Random) -> None:
    """It may come back without its state file."""
    with _connector(rig) as process:
        until(lambda: _in_step(rig), "the connector is in step")
        process.kill()
    _change_unseen(rig, draw)
    for path in rig.folder.glob("connect.yaml.state*") if draw.random() < 0.5 else ():
        path.unlink()
    with _connector(rig):
        until(lambda: _in_step(rig), "the connector is in step again")


def cut_off_a_connector(rig: Rig, draw: random.Random) -> None:
    with _connector(rig):
        until(lambda: _in_step(rig), "the connector is in step")
        rig.connector_link.cut(silently=draw.random() < 0.5)
        _change_unseen(rig, draw)
        rig.connector_link.mend()
        until(lambda: _in_step(rig), "the connector is in step again")


@contextlib.contextmanager
def _connector(rig: Rig) -> Iterator["subprocess.Popen[bytes]"]:
    if not (file := rig.folder / "connect.yaml").exists():
        file.write_text(_FILE.format(installation=min(rig.models)))
        _sql(rig, "create table overrides (kind, inhibit, tag, status)")
        for _ in range(_ROWS):
            _add_row(rig, "GD-101")
    kafka = ["--kafka", rig.cluster.address(CONNECTOR_LINK), "--topic-prefix", rig.topics.prefix]
    with (
        open(rig.folder / "connect.log", "ab") as log,
        subprocess.Popen([sys.executable, "-m", "barrierwatch", "connect", file, *kafka], stderr=log) as process,
    ):
        try:
            yield process
        finally:
            process.terminate()


def _change_unseen(rig: Rig, draw: random.Random) -> None:
    before = _rows(rig)
    _sql(rig, "delete from overrides where inhibit = ?", draw.choice(sorted(before)))
    _add_row(rig, draw.choice(("GD-102", "GD-201", "DV-101")))
    rig.seconds["a doubt after a connector is lost"].append(until(lambda: _shown(rig)[1], "there is a doubt"))
    assert _shown(rig)[0] == before, "an inhibit ended while its connector was away"


def _in_step(rig: Rig) -> bool:
    return _shown(rig) == (_rows(rig), False)


def _shown(rig: Rig) -> tuple[set[str], bool]:
    """The source's inhibits, and whether it is in doubt."""
    status = next(filter(None, (worker.status(min(rig.models)) for worker in rig.workers)), None)
    assert status, "the connector's installation is not live"
    inhibits = {name for name in status["inhibits"] if name.startswith(SOURCE)}
    return inhibits, any(SOURCE in alert["subjects"] for alert in status["alerts"])


def _rows(rig: Rig) -> set[str]:
    return {name for (name,) in _sql(rig, "select inhibit from overrides")}


def _add_row(rig: Rig, tag: str) -> None:
    _sql(rig, "insert into overrides values ('inhibit', ?, ?, 'active')", f"{SOURCE}-{uuid.uuid4().hex[:8]}", tag)


def _sql(rig: Rig, statement: str, *values: str) -> list[Any]:
    with contextlib.closing(sqlite3.connect(rig.folder / "site.db")) as database, database:
        return database.execute(statement, values).fetchall()
