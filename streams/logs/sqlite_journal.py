"""The embedded service's journal: one SQLite file holding every record, and a checkpoint per installation."""

import contextlib
import json
import os
import shutil
import sqlite3
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from schemas.errors import BarrierwatchError, EventError, InputError, Problem
from schemas.journal import Record, Tick, decode_record, encode_record
from streams.logs.journal_mark import read_mark, write_mark

FORMAT = 1
JOURNAL_NAME = "journal.sqlite"
_APPLICATION_ID = int.from_bytes(b"BWJL")
_LOCK_NAME = "lock"
_PAGE = 1000

_SCHEMA = f"""
BEGIN;
CREATE TABLE records (position INTEGER PRIMARY KEY AUTOINCREMENT, installation TEXT NOT NULL, record TEXT NOT NULL);
CREATE INDEX records_by_installation ON records (installation);
CREATE TABLE checkpoints (installation TEXT PRIMARY KEY, position INTEGER NOT NULL, snapshot TEXT NOT NULL);
CREATE TABLE ballast (bytes BLOB);
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = {FORMAT};
COMMIT;
"""
# A release that does not know this table has no need of it, so it takes no new format.
_KEPT = """
CREATE TABLE IF NOT EXISTS kept (
    kind TEXT NOT NULL, installation TEXT NOT NULL, position INTEGER NOT NULL, time REAL NOT NULL, data BLOB NOT NULL
);
CREATE UNIQUE INDEX IF NOT EXISTS kept_by_time ON kept (installation, kind, time, position);
"""


class WriteError(BarrierwatchError):
    """Nothing of a write may be counted on."""


@dataclass(frozen=True)
class Checkpoint:
    """A monitor's snapshot after every one of its records up to `position`."""

    position: int
    snapshot: dict[str, Any]


def read_journal(path: Path, installation: str | None = None, after: int = 0) -> Iterator[Record]:
    """Every record of a data directory or its journal file, in order. Safe while the service runs."""
    path = path / JOURNAL_NAME if path.is_dir() else path
    if not path.is_file():
        raise InputError(Problem(str(path), None, "there is no journal here"))
    with _reading(path), contextlib.closing(_read_only(path)) as connection:
        _check_format(connection, path)
        for _, record in _records(connection, path, after, installation):
            yield record


def read_rows(path: Path, query: str, *parameters: object) -> Iterator[tuple[Any, ...]]:
    with _reading(path), contextlib.closing(_read_only(path)) as connection:
        yield from connection.execute(query, parameters)


class Journal:
    """The writing end. It may be used from any one thread at a time."""

    def __init__(self, path: Path, lock: sqlite3.Connection | None = None) -> None:
        self.path, self._lock = path, lock
        self._folder: tempfile.TemporaryDirectory[str] | None = None
        with _reading(path), contextlib.ExitStack() as on_failure:
            self._connection = sqlite3.connect(path, check_same_thread=False)
            on_failure.callback(self.close)
            empty = not self._connection.execute("SELECT 1 FROM sqlite_master").fetchall()
            if not empty:
                _check_format(self._connection, path)
            self._connection.execute("PRAGMA journal_mode = WAL")
            self._connection.execute("PRAGMA synchronous = FULL")
            self._connection.execute("PRAGMA fullfsync = ON")
            if empty:
                self._connection.executescript(_SCHEMA)
            self._connection.executescript(_KEPT)
            (last,) = self._connection.execute("SELECT coalesce(max(seq), 0) FROM sqlite_sequence").fetchone()
            self.lost_after: int | None = last if last < read_mark(path.parent) else None
            """Its last position, if it once went further. The next write of more than ticks wipes out the proof."""
            on_failure.pop_all()
        held = [path, Path(f"{path.resolve()}-wal"), *([path.with_name(_LOCK_NAME)] if lock else [])]
        self._files = {each: each.stat() for each in held if each.exists()}
        """As this journal left them."""
        self._lost: str | None = None

    @classmethod
    def in_directory(cls, directory: Path) -> Self:
        """Open or create the journal, unless another process has it."""
        if directory.is_file():
            raise InputError(Problem(str(directory), None, "--data names a directory, and this is a file"))
        directory.mkdir(parents=True, exist_ok=True)
        return cls(directory / JOURNAL_NAME, _lock(directory))

    @classmethod
    def temporary(cls) -> Self:
        """One that goes when it is closed, and so need not survive a crash."""
        folder = tempfile.TemporaryDirectory(prefix="barrierwatch-")
        journal = cls(Path(folder.name, JOURNAL_NAME))
        journal._connection.execute("PRAGMA synchronous = OFF")
        journal._folder = folder
        return journal

    def write(
        self,
        records: Sequence[Record] = (),
        superseded: Sequence[int] = (),
        checkpoints: Mapping[str, Checkpoint] | None = None,
        kept: Sequence[tuple[str, str, int, float, bytes]] = (),
    ) -> list[int]:
        """Append records, delete superseded ticks and replace checkpoints, all or nothing. Gives the positions."""
        with self._transaction() as cursor:
            cursor.executemany("DELETE FROM records WHERE position = ?", [(position,) for position in superseded])
            for installation, checkpoint in (checkpoints or {}).items():
                row = installation, checkpoint.position, json.dumps(checkpoint.snapshot)
                cursor.execute("INSERT OR REPLACE INTO checkpoints VALUES (?, ?, ?)", row)
            cursor.executemany("INSERT OR IGNORE INTO kept VALUES (?, ?, ?, ?, ?)", kept)
            insert = "INSERT INTO records (installation, record) VALUES (?, ?)"
            rows = [(record.installation, encode_record(record).decode()) for record in records]
            positions = [cursor.execute(insert, row).lastrowid or 0 for row in rows]
        if not all(isinstance(record, Tick) for record in records):
            write_mark(self.path.parent, positions[-1])
        return positions

    def prove_room(self, size: int) -> None:
        """Write so many bytes through to the main file and free them again. Raises WriteError if they do not fit."""
        # Free pages inside the file could pass the trial on a disk that is still full, and the next write then fail.
        if shutil.disk_usage(self.path.parent).free < size:
            raise WriteError("the disk is full")
        # SQLite reuses its log only once the main file has taken it in, and reports no failure to do so unasked.
        for statement in (f"INSERT INTO ballast VALUES (zeroblob({size}))", "DELETE FROM ballast"):
            with self._transaction() as cursor:
                cursor.execute("PRAGMA wal_checkpoint(PASSIVE)").fetchall()
                cursor.execute(statement)

    def installations(self) -> set[str]:
        """Every one that has been monitored here, since each gets a checkpoint as it starts."""
        with _reading(self.path):
            return {name for (name,) in self._connection.execute("SELECT installation FROM checkpoints")}

    def checkpoint(self, installation: str) -> Checkpoint | None:
        query = "SELECT position, snapshot FROM checkpoints WHERE installation = ?"
        with _reading(self.path):
            rows = self._connection.execute(query, (installation,)).fetchall()
        return Checkpoint(rows[0][0], json.loads(rows[0][1])) if rows else None

    def records(self, installation: str, after: int) -> Iterator[tuple[int, Record]]:
        with _reading(self.path):
            yield from _records(self._connection, self.path, after, installation)

    def close(self) -> None:
        self._connection.close()
        if self._lock:
            self._lock.close()
        if self._folder:
            self._folder.cleanup()

    @contextlib.contextmanager
    def _transaction(self) -> Iterator[sqlite3.Cursor]:
        self._require_files(written=False)
        try:
            with self._connection:
                yield self._connection.cursor()
        except sqlite3.Error as error:
            raise WriteError(f"the journal cannot be written: {error}") from None
        finally:
            self._require_files(written=True)

    def _require_files(self, *, written: bool) -> None:
        """Writing succeeds to a file that has lost its name, or been copied over, and no restart finds it all."""
        for path, left in self._files.items():
            with contextlib.suppress(OSError):
                if os.path.samestat(found := path.stat(), left) and (written or found.st_mtime_ns == left.st_mtime_ns):
                    self._files[path] = found
                    continue
            self._lost = self._lost or (
                f"{path} has been deleted, moved or replaced, or something else has touched it; stop the service, put "
                "the data directory or a backup in place, start it, and have every source send a snapshot"
            )
        if self._lost:
            raise WriteError(self._lost)


def _lock(directory: Path) -> sqlite3.Connection:
    """SQLite's own file lock works on every platform, and the system releases it however the process ends."""
    path = directory / _LOCK_NAME
    with _reading(path):
        connection = sqlite3.connect(path, timeout=0, check_same_thread=False)
        try:
            connection.execute("PRAGMA journal_mode = OFF")
            connection.execute("BEGIN EXCLUSIVE")
        except sqlite3.OperationalError as error:
            connection.close()
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                raise
            raise InputError(Problem(str(directory), None, "another service is using this data directory")) from None
    return connection


def _read_only(path: Path) -> sqlite3.Connection:
    address = f"{path.resolve().as_uri()}?mode=ro"
    connection = sqlite3.connect(address, uri=True)
    try:
        connection.execute("PRAGMA user_version")
    except sqlite3.OperationalError:
        connection.close()
        # On read-only media SQLite cannot make its index of the log. With no log, nothing is lost by doing without.
        if path.with_name(f"{path.name}-wal").exists():
            raise
        return sqlite3.connect(f"{address}&immutable=1", uri=True)
    return connection


def _check_format(connection: sqlite3.Connection, path: Path) -> None:
    if connection.execute("PRAGMA application_id").fetchone()[0] != _APPLICATION_ID:
        raise InputError(Problem(str(path), None, "this database is not a Barrierwatch journal"))
    if (found := connection.execute("PRAGMA user_version").fetchone()[0]) != FORMAT:
        cause = f"the journal has format {found}, and this version reads format {FORMAT}; upgrade Barrierwatch"
        raise InputError(Problem(str(path), None, cause))


def _records(
    connection: sqlite3.Connection, path: Path, after: int, installation: str | None
) -> Iterator[tuple[int, Record]]:
    """A page at a time: a reader that held one transaction would keep the writer's log from being reused."""
    only = "" if installation is None else "AND installation = :only"
    query = f"SELECT position, record FROM records WHERE position > :after {only} ORDER BY position LIMIT {_PAGE}"
    while True:
        rows = connection.execute(query, {"after": after, "only": installation}).fetchall()
        for after, text in rows:
            try:
                yield after, decode_record(text)
            except EventError as error:
                raise InputError(Problem(str(path), None, f"record {after} is damaged: {error}")) from None
        if len(rows) < _PAGE:
            return


@contextlib.contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except sqlite3.Error as error:
        raise InputError(Problem(str(path), None, f"cannot be used as a journal: {error}")) from None
