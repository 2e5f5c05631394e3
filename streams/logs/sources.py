"""Several logs of any kind, as one history in time order."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from itertools import groupby
from os import PathLike
from pathlib import Path
from typing import Any, TextIO

from pydantic import BaseModel

from risk_models.files.tables.lines import TextLines
from risk_models.files.tables.reader import is_workbook
from risk_models.files.tables.spreadsheet import SafeCsv
from risk_models.files.tables.unpack import PlainFile, unpacked
from schemas.errors import BarrierwatchError
from schemas.events import Event
from schemas.journal import Accepted, Record
from streams.logs.json_source import as_line, read_json
from streams.logs.json_text import json_form, json_lines, json_values
from streams.logs.ledger import Ledger
from streams.logs.options import LogOptions
from streams.logs.reading import Reading
from streams.logs.sqlite_journal import read_journal
from streams.logs.steps import Step
from streams.logs.table_source import read_tables


@dataclass(frozen=True)
class JournalSource:
    """Journal records from anywhere, such as a range of the Kafka journal."""

    name: str
    records: Iterable[Record]
    doubts: Iterable[str] = ()


Source = str | PathLike[str] | PlainFile | JournalSource | Event | Mapping[str, Any]
"""A file (`-` is standard input), an embedded service's data directory, a journal, or a single event."""
_REJECT_COLUMNS = ("file", "line", "reason", "row")
_NAMED = (str, PathLike, PlainFile, JournalSource)


class Logs:
    """Reads every source at once, into bounded memory, and can then be iterated any number of times.

    A row that cannot be used is counted in `summary`. A source that cannot be used raises BarrierwatchError.
    """

    def __init__(self, sources: Source | Iterable[Source], options: LogOptions | None = None) -> None:
        self.options = options = options or LogOptions()
        single = isinstance(sources, (*_NAMED, BaseModel, Mapping))
        listed: Iterable[Any] = [sources] if single else sources  # type: ignore[assignment]
        with ExitStack() as cleanup:
            rejects = None
            if options.rejects:
                rejects = SafeCsv(cleanup.enter_context(_open_rejects(Path(options.rejects))), _REJECT_COLUMNS)
            ledger = Ledger(options, rejects)
            _read(listed, reading := Reading(options, ledger))
        reading.refuse_near_misses()
        ledger.close()
        self._ledger = ledger
        self.summary = ledger.summary
        self.undated = ledger.undated
        """One reject that stands for all the rows whose time could not be read."""

    def __iter__(self) -> Iterator[Event]:
        """The events without duplicates in time order or, with `as_seen`, all of them in the order of arrival."""
        if self.options.as_seen:
            return (record.event for record in self.records() if isinstance(record, Accepted))
        return (event for step in self.steps() for event in step.events)

    def steps(self) -> Iterator[Step]:
        """The instants in time order, unless read `as_seen`."""
        return self._ledger.steps()

    def records(self) -> Iterator[Record]:
        """The journal in the order of arrival, if read `as_seen`."""
        return self._ledger.records()


def _open_rejects(path: Path) -> TextIO:
    """An earlier file of rejects is replaced. Any other is kept, since it may well be one of the logs."""
    if path.is_file():
        with path.open(encoding="utf-8-sig", errors="replace") as existing:
            if existing.readline(100) not in ("", ",".join(_REJECT_COLUMNS) + "\n"):
                raise BarrierwatchError(f"--rejects would overwrite {path}, which is not a file of rejects")
    return path.open("w", encoding="utf-8-sig", errors="replace", newline="")


def _read(sources: Iterable[Any], reading: Reading) -> None:
    for named, group in groupby(sources, lambda source: isinstance(source, _NAMED)):
        if not named:
            lines = (as_line(number, given) for number, given in enumerate(group, 1))
            again = list(lines) if reading.rules else lines  # Only a mapping's dates can call for a second pass.
            read_json("<events>", "events", partial(iter, again), reading)
            continue
        for source in group:
            if isinstance(source, JournalSource):
                _read_journal(source, reading.ledger)
            elif isinstance(source, PlainFile):
                _read_file(source, reading)
            elif str(source) != "-" and Path(source).is_dir():
                _read_sqlite(str(source), Path(source), reading.ledger)
            else:
                with unpacked(source) as file:
                    _read_file(file, reading)


def _read_file(file: PlainFile, reading: Reading) -> None:
    if file.head(16) == b"SQLite format 3\0":
        _read_sqlite(file.name, file.path, reading.ledger)
    elif found := json_in(file, reading.encoding(file.name)):
        read_json(file.name, *found, reading)
    else:
        read_tables(file, reading)
    if file.damage:
        reading.ledger.reject(None, f"{file.damage}, so the rest of it is lost", "")
    elif not reading.ledger.source.read and not reading.ledger.source.notes:
        reading.ledger.source.note("holds no rows")


def json_in(file: PlainFile, encoding: str | None) -> tuple[str, partial[Any]] | None:
    """The form of a file of JSON, and a function that gives its records as texts. None for a table."""
    if is_workbook(file):
        return None
    lines = TextLines(file, encoding)
    form = json_form(lines, file.name)
    return (form, partial(json_lines if form == "JSON Lines" else json_values, lines)) if form else None


def _read_sqlite(name: str, path: Path, ledger: Ledger) -> None:
    _read_journal(JournalSource(name, read_journal(path)), ledger)


def _read_journal(journal: JournalSource, ledger: Ledger) -> None:
    source = ledger.begin(journal.name, "journal")
    for text in journal.doubts:
        source.doubt(text)
    for number, record in enumerate(journal.records, 1):
        ledger.add_record(number, record)
    if not source.read:
        source.note("holds no events")
