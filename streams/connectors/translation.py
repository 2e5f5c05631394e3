"""A source's tables become entries by the very code that reads logs, with its checks and its doubts."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime, time
from decimal import Decimal
from pathlib import Path
from typing import Any

from risk_models.files.tables.table import Row, Table, clean, fold
from schemas.connectors import Connector
from schemas.events import SIGNALS
from schemas.plant import Plant
from streams.logs.ledger import Ledger
from streams.logs.options import LogOptions
from streams.logs.reading import Reading
from streams.logs.table_source import chosen_sheets, read_found, rules_for
from streams.records.entries import Entry
from streams.records.live import as_it_stands
from streams.records.mapping import matcher, require_confirmed
from streams.records.native import as_text, is_native, kind_by_columns
from streams.records.overlaps import is_relief

READ_AT = "read_at"
UNTIMED = datetime(1971, 1, 1, 0, 0, 1, tzinfo=UTC)
"""What the column `read_at` holds until an event is sent, so that a row is the same from one read to the next."""


@dataclass
class Translation:
    rows: dict[tuple[str, int], list[Entry]] = field(default_factory=dict)
    """By table and line. A row that the mapping filters out has none."""
    refused: dict[tuple[str, int], str] = field(default_factory=dict)
    doubts: list[str] = field(default_factory=list)
    in_order: set[str] = field(default_factory=set)
    """The tables whose later rows are newer."""
    name: str = ""
    tables: list[str] = field(default_factory=list)
    """Of a complete source: the kind of each table that was read, with rows or not."""

    def entries(self, numbered: bool = False) -> list[Entry]:
        """With `numbered`, of two changes at one instant in a table that is in order, the later row wins."""
        return [
            replace(entry, event=entry.event.model_copy(update={"sequence": line}))
            if numbered and table in self.in_order and not entry.interval and entry.event.sequence is None
            else entry
            for (table, line), entries in self.rows.items()
            for entry in entries
        ]

    @property
    def account(self) -> str:
        skipped = sum(not entries and key not in self.refused for key, entries in self.rows.items())
        read = len(self.rows.keys() | self.refused.keys())
        return (
            f"{self.name}: {read} rows, of which the mapping passes over {skipped} and cannot read {len(self.refused)}"
        )

    @property
    def problems(self) -> list[str]:
        return [*(f"{table}:{line}: {cause}" for (table, line), cause in self.refused.items()), *self.doubts]


class _Collector(Ledger):
    def __init__(self, options: LogOptions, source: str) -> None:
        super().__init__(options, None)
        self.found, self._name = Translation(), source

    def add(self, line: int, entries: Sequence[Entry], text: object) -> None:
        self.keep(line, entries)

    def keep(self, line: int, entries: Sequence[Entry]) -> None:
        kept = self.found.rows.setdefault((self.source.name, line), [])
        for entry in entries:
            event = entry.event
            if event.installation != self._options.installation:
                self.reject(line, f"it is for installation {event.installation!r}; leave such rows out", "")
            elif event.kind in SIGNALS or (event.kind == "test" and event.time == UNTIMED):
                self.reject(line, "a connector passes on no heartbeat, no operator's action and no undated test", "")
            else:
                own = {"source": self._name}
                closing = entry.closing and entry.closing.model_copy(update=own)
                kept.append(replace(entry, event=event.model_copy(update=own), closing=closing))

    def reject(self, line: int | None, reason: str, text: object, time: datetime | None = None) -> None:
        self.found.refused[self.source.name, line or 0] = reason


class Translator:
    def __init__(self, source: str, spec: Connector, folder: Path, installation: str, plant: Plant | None) -> None:
        mappings, sheets = [folder / spec.mapping] if spec.mapping else [], spec.folder.sheets if spec.folder else ()
        options = LogOptions(plant=plant, mappings=mappings, installation=installation, sheets=sheets)
        self._complete = spec.complete
        self._source, self.reading = source, Reading(options, Ledger(options, None))
        require_confirmed(self.reading.rules)

    def read(self, name: str, tables: list[Table]) -> Translation:
        """Raises InputError if the columns are not what the mapping reads."""
        reading = copy.copy(self.reading)
        reading.begin_anew(collector := _Collector(reading.options, self._source))
        read_found(name, tables := [_timed(table, bool(reading.rules)) for table in tables], reading)
        collector.found.name = name
        reading.refuse_near_misses()
        collector.found.doubts = [*collector.summary.doubts]
        if self._complete:
            self._account_for(chosen_sheets(name, tables, reading.options.sheets), collector.found)
        collector.found.in_order = {source.name for source in collector.summary.sources if source.direction > 0}
        return collector.found

    def _account_for(self, tables: list[Table], found: Translation) -> None:
        """A sheet that holds only an error, or is not there, must not pass for a list with nothing in it."""
        unused = [rule for rule in self.reading.rules if rule.table.sheet and rule.covers(found.name, None)]
        for table in tables:
            self._refuse_unlisted(table, found)
            if rules := rules_for(table, found.name, self.reading):
                found.tables += [rule.table.kind for rule in rules]
                unused = [rule for rule in unused if rule not in rules]
            elif is_native(table.header):
                found.tables.append(kind_by_columns(table.header))
            else:
                found.doubts.append(f"{table.name} has no known columns; if it is no list, leave it out of `sheets`")
        found.doubts += [f"{found.name} has no sheet {rule.table.sheet!r}, which {rule.name} reads" for rule in unused]

    def _refuse_unlisted(self, table: Table, found: Translation) -> None:
        """A row that is passed over ends what it held, so a word that nobody foresaw must not be enough for that."""
        tables = [rule.table for rule in self.reading.rules]
        skips = [(fold(column), matcher(words)) for each in tables for column, words in each.skip.items()]
        wanted = [column for each in tables for column in each.only]
        for row in table.rows() if wanted else ():
            cells = dict(zip(map(fold, table.header), row.cells, strict=False))
            if found.rows.get((table.name, row.line)) == [] and not any(
                skips_it(cells.get(c)) for c, skips_it in skips
            ):
                words = ", ".join(
                    f"{column} is {as_text(cells.get(fold(column)))!r:.40}" for column in dict.fromkeys(wanted)
                )
                found.refused.setdefault((table.name, row.line), f"{words}, which is under neither `only` nor `skip`")


def bad_news(entries: list[Entry]) -> list[Entry]:
    """All that can be trusted of a table that is in doubt: the row that is missing may be the worse of two."""
    stands = (as_it_stands(entry, datetime.now(UTC)) for entry in entries)
    return [entry for entry in stands if not is_relief(entry.closing or entry.event)]


def _timed(table: Table, mapped: bool) -> Table:
    column = READ_AT if mapped else "time"
    if not table.header or column in map(fold, table.header):
        return table
    rows = [row if row.problem else row._replace(cells=(*row.cells, UNTIMED)) for row in table.rows()]
    return replace(table, header=(*table.header, column), read=rows.__iter__)


def table_of(name: str, header: Sequence[str], rows: Sequence[tuple[int, Sequence[Any]]]) -> Table:
    """Of values from a program, each row with its number."""
    cleaned = [Row(line, tuple(map(_cell, cells))) for line, cells in rows]
    return Table(name, None, tuple(header), 0, (), cleaned.__iter__)


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        return clean(value)
    if isinstance(value, list | tuple):
        return "; ".join(map(str, value)) or None
    if isinstance(value, bytes | memoryview):
        return bytes(value).hex()
    if isinstance(value, Decimal) and value.is_finite():
        return int(value) if value == int(value) else float(value)
    return value if isinstance(value, int | float | date | time | None) else str(value)
