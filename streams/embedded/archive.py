"""The embedded service's past, read from its journal's file."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from schemas.journal import Record, Tick
from streams.history.chronicle import Frame, Kept, KeptKind
from streams.logs.sqlite_journal import read_journal, read_rows

_KEPT = "SELECT kind, installation, position, time, data FROM kept WHERE installation = ? AND kind = ?"


@dataclass(frozen=True)
class SqliteArchive:
    path: Path
    installation: str
    outage_seconds: float

    def kept(self, kind: KeptKind, since: float, until: float) -> Iterator[Kept]:
        query = f"{_KEPT} AND time BETWEEN ? AND ? ORDER BY time, position"
        return (Kept(*row) for row in read_rows(self.path, query, self.installation, kind, since, until))

    def frame(self, time: float) -> Kept | None:
        query = f"{_KEPT} AND time <= ? ORDER BY time DESC, position DESC LIMIT 1"
        return next((Kept(*row) for row in read_rows(self.path, query, self.installation, "frame", time)), None)

    def records(self, frame: Frame | None) -> Iterator[Record]:
        return read_journal(self.path, self.installation, frame.position if frame else 0)

    def is_alive(self, record: Record) -> bool:
        return True

    def is_outage(self, seconds: float, record: Record | None, limit: float | None) -> bool:
        """A tick stands for all the idle ones before it, unless it says that there were none."""
        unbroken = isinstance(record, Tick) and not record.resumed
        return not unbroken and seconds > (limit or self.outage_seconds)
