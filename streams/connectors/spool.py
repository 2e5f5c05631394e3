"""The messages that are not yet acknowledged, and how far each source has been read, in one SQLite file."""

import contextlib
import json
import sqlite3
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from schemas.errors import BarrierwatchError
from streams.connectors.messages import Message

FORMAT = 1
APPLICATION_ID = int.from_bytes(b"BWcn")
MAX_BYTES = 2**30
BATCH_MESSAGES, BATCH_BYTES = 1000, 4 * 2**20

_TABLES = f"""
CREATE TABLE messages (number INTEGER PRIMARY KEY AUTOINCREMENT, kind TEXT NOT NULL, data BLOB NOT NULL);
CREATE TABLE positions (source TEXT PRIMARY KEY, position TEXT NOT NULL);
PRAGMA application_id = {APPLICATION_ID};
PRAGMA user_version = {FORMAT};
"""


class Spool:
    """Raises BarrierwatchError if the file cannot be used."""

    def __init__(self, path: Path) -> None:
        self._path = path
        with self._guarded():
            self._db = sqlite3.connect(path, timeout=2)
            # Held until the process ends, so that two connectors cannot share it.
            self._db.execute("PRAGMA locking_mode = EXCLUSIVE")
            self._db.execute("BEGIN EXCLUSIVE")
            if not self._one("SELECT count(*) FROM sqlite_master"):
                self._db.executescript(f"BEGIN; {_TABLES} COMMIT;")
            self._db.commit()
            if self._one("PRAGMA application_id") != APPLICATION_ID:
                raise BarrierwatchError(f"{path} is not a connector's state; name another file with --state")
            if (version := self._one("PRAGMA user_version")) != FORMAT:
                raise BarrierwatchError(f"{path} has format {version}, and this release reads {FORMAT}")
            self._size: int = self._one("SELECT coalesce(sum(length(data)), 0) FROM messages")

    @property
    def is_full(self) -> bool:
        return self._size > MAX_BYTES

    def position(self, source: str) -> Any:
        with self._guarded():
            found = self._db.execute("SELECT position FROM positions WHERE source = ?", [source]).fetchone()
        return found and json.loads(found[0])

    def add(self, source: str, messages: Sequence[Message], position: Any) -> None:
        """Both or neither, so that no row is passed without being kept."""
        with self._guarded(), self._db:
            self._db.executemany("INSERT INTO messages (kind, data) VALUES (?, ?)", messages)
            self._db.execute("REPLACE INTO positions VALUES (?, ?)", [source, json.dumps(position)])
        self._size += sum(len(message.data) for message in messages)

    def oldest(self) -> tuple[int, list[Message]]:
        """A batch, and the number to give `sent`."""
        last, batch, size = 0, list[Message](), 0
        with self._guarded():
            for number, kind, data in self._db.execute(
                "SELECT * FROM messages ORDER BY number LIMIT ?", [BATCH_MESSAGES]
            ):
                if batch and (size := size + len(data)) > BATCH_BYTES:
                    break
                last = number
                batch.append(Message(kind, data))
        return last, batch

    def sent(self, last: int, batch: Sequence[Message]) -> None:
        with self._guarded(), self._db:
            self._db.execute("DELETE FROM messages WHERE number <= ?", [last])
        self._size -= sum(len(message.data) for message in batch)

    def close(self) -> None:
        self._db.close()

    def _one(self, query: str) -> Any:
        return self._db.execute(query).fetchone()[0]

    @contextlib.contextmanager
    def _guarded(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as error:
            cause = "another connector is using it" if "locked" in str(error) else error
            raise BarrierwatchError(f"{self._path}: {cause}; --state names the file for a connector's state") from None
