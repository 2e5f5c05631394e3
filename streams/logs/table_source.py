"""Reads the tables of one file into the ledger."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from itertools import islice

from risk_models.files.tables.reader import tables_in
from risk_models.files.tables.table import HEADER_SEARCH_ROWS, Row, Table, fold
from risk_models.files.tables.unpack import PlainFile
from schemas.errors import EventError, InputError, Problem, did_you_mean
from streams.logs.fit import lacking, nearly_fits, renamed
from streams.logs.margins import is_dated, is_total, is_units, may_be_a_row, names_a_tag
from streams.logs.reading import Reading, Rows
from streams.records.dialect import Cells
from streams.records.entries import Entry
from streams.records.mapped import MappedRows
from streams.records.mapping import Rule
from streams.records.native import FIELD_NAMES, NativeRows, is_native, time_columns
from streams.records.survey import direction_of
from streams.records.times import UnsettledDateOrder

Readers = Sequence[MappedRows | NativeRows]


def read_tables(file: PlainFile, reading: Reading) -> None:
    with tables_in(file, reading.encoding(file.name), expected_columns(reading)) as found:
        read_found(file.name, found, reading)


def expected_columns(reading: Reading) -> frozenset[str]:
    return FIELD_NAMES.union(*(rule.table.columns for rule in reading.rules))


def read_found(file: str, found: list[Table], reading: Reading) -> None:
    tables = chosen_sheets(file, found, reading.options.sheets)
    if not tables:
        raise InputError(Problem(file, None, "holds no table and no JSON; is it a log?"))
    unread = [each for each in tables if not (rules_for(each, file, reading) or is_native(each.header))]
    if len(unread) == len(tables):
        raise InputError(*(_not_understood(table, file, reading) for table in tables))
    covers = [row for each in unread for row in islice(each.read(), HEADER_SEARCH_ROWS)]
    for table in found:
        if table in tables:
            _read_table(table, file, covers, reading)
        else:
            _pass_over(table, "not read, since --sheet leaves it out", reading)


def chosen_sheets(file: str, tables: list[Table], wanted: Sequence[str]) -> list[Table]:
    sheets = [table.sheet for table in tables if table.sheet]
    if not sheets or not wanted:
        return tables
    for name in wanted:
        if fold(name) not in map(fold, sheets):
            raise InputError(Problem(file, None, f"no sheet {name!r} among {', '.join(sheets)}"))
    return [table for table in tables if fold(table.sheet) in map(fold, wanted)]


def rules_for(table: Table, file: str, reading: Reading) -> list[Rule]:
    covering = (rule for rule in reading.rules if rule.covers(file, table.sheet))
    return [rule for rule in covering if not lacking(rule.table.needed_columns, table.header)]


def _no_column(table: Table, rule: Rule, column: str) -> Problem:
    hint = did_you_mean(column, table.header) or f"; it has {', '.join(table.header):.300}"
    return Problem(table.name, table.header_line, f"no column {column!r}, which {rule.name} reads{hint}")


def _not_understood(table: Table, file: str, reading: Reading) -> Problem:
    if covering := [rule for rule in reading.rules if rule.covers(file, table.sheet)]:
        nearest = min(covering, key=lambda rule: len(lacking(rule.table.needed_columns, table.header)))
        return _no_column(table, nearest, lacking(nearest.table.needed_columns, table.header)[0])
    uncovered = "no table of the mapping has this `file` or `sheet`" if reading.rules else "no --mapping was given"
    cause = f"the columns ({', '.join(table.header):.300}) are not an event's fields, and {uncovered}"
    return Problem(table.name, table.header_line, f"{cause}; `barrierwatch inspect` drafts a mapping")


def _refuse_near_misses(table: Table, file: str, rules: list[Rule], reading: Reading) -> None:
    """One renamed column must not switch a table of the mapping off, while another goes on reading the rows."""
    for rule in reading.rules:
        needed = rule.table.needed_columns
        if rule.covers(file, table.sheet) and (missing := lacking(needed, table.header)):
            near = renamed(missing, table.header, [rule, *rules])
            if nearly_fits(needed, missing, near):
                problem = _no_column(table, rule, next(iter(near or missing)))
                problem = replace(problem, cause=f"{problem.cause} (if it is for others, give it `file` or `sheet`)")
                if near:
                    raise InputError(problem)
                reading.near_misses.append((rule, rules, problem))


def _read_table(table: Table, file: str, covers: list[Row], reading: Reading) -> None:
    """`covers` are the first rows of the sheets that nothing reads."""
    rules, keys = rules_for(table, file, reading), [fold(name) for name in table.header]
    _refuse_near_misses(table, file, rules, reading)
    if not rules and not is_native(table.header):
        _leave_sheet(table, _not_understood(table, file, reading), reading)
        return
    used = {fold(column) for rule in rules for column in rule.table.columns} or FIELD_NAMES
    if twice := [key for key, uses in Counter(keys).items() if uses > 1 and key in used]:
        raise InputError(Problem(table.name, table.header_line, f"two columns are called {twice[0]!r}; rename one"))

    def again() -> Iterator[tuple[int, Cells]]:
        return ((row.line, dict(zip(keys, row.cells, strict=True))) for row in table.rows() if not row.problem)

    source, rows = reading.ledger.begin(table.name, ""), Rows(again, table.delimiter, typed=table.sheet is not None)
    readers: Readers = reading.mapped(rules, rows) or [NativeRows(table.header, reading.dialect(rows, time_columns))]
    remarks = [row for row in table.titles if _is_title(row, table, reading)]
    found = source.direction = _read_rows(table, keys, rows, readers, remarks, reading)
    source.title += len(remarks) + table.heading_rows
    for reader in readers:
        reader.dialect.review(_on_zones(table, [*covers, *remarks], rows))
    reading.has_read(rules, found)
    for rule in rules:
        for column in lacking(rule.table.columns, table.header):
            source.note(f"no column {column!r}, so the text that {rule.name} takes from it is left out")
    if source.direction < 0:
        source.note("it runs newest first" + ", so --as-seen sees it all at its end" * reading.options.as_seen)
    how = " and ".join(rule.name for rule in rules) or "its column names"
    source.form = f"{table.describe()}, header on line {table.header_line}, read by {how}"
    source.notes += table.notes


def _on_zones(table: Table, remarks: list[Row], rows: Rows) -> Iterator[str]:
    """Whatever may say which zone a table's times are in."""
    yield from (str(cell) for cell in (table.sheet, *(cell for row in remarks for cell in row.cells)) if cell)
    for column in {"timezone", "time_zone", "tz", "tidssone", "zeitzone"}.intersection(map(fold, table.header)):
        yield from {str(cells[column]) for _, cells in rows.again()}


def _is_title(row: Row, table: Table, reading: Reading) -> bool:
    """A row above the header that is damaged, or may be data, is rejected."""
    if row.problem and "quoted" not in row.problem:
        reading.ledger.reject(row.line, row.problem, row.cells)
    elif may_be_a_row(row.cells, len(table.header), reading.vocabulary):
        reading.ledger.reject(row.line, f"stands above the header on line {table.header_line}", row.cells)
    else:
        return True
    return False


def _read_rows(
    table: Table, keys: list[str], rows: Rows, readers: Readers, remarks: list[Row], reading: Reading
) -> int:
    """Adds units and totals to `remarks`. Returns the direction in which the times run."""
    ledger, forward, backward = reading.ledger, 0, 0
    previous: datetime | None = None
    for row in table.rows():
        rows.place, cells = row.line, dict(zip(keys, row.cells, strict=False))
        try:
            entries, problem = ([], row.problem) if row.problem else _entries(readers, cells)
        except UnsettledDateOrder as error:
            raise InputError(Problem(table.name, row.line, str(error))) from None
        if problem and not entries and (is_total(row.cells) or is_units(row.cells)):
            remarks.append(row)
            if len(remarks) < len(table.titles) + 4:
                shown = " ".join(str(cell) for cell in row.cells if cell is not None)
                ledger.source.note(f"line {row.line} was taken for units or a total: {shown:.80}")
        elif problem:
            ledger.reject(row.line, problem, row.cells, None if row.problem else readers[0].time(cells))
            ledger.keep(row.line, entries)
        else:
            ledger.add(row.line, entries, row.cells)
        if entries:
            time = entries[0].event.time
            forward, backward = forward + (time > (previous or time)), backward + (time < (previous or time))
            previous = time
    return direction_of(forward, backward)


def _entries(readers: Readers, cells: Cells) -> tuple[list[Entry], str | None]:
    """What one table of a mapping cannot read is no reason to lose what another can."""
    entries, problem = [], None
    for reader in [each for each in readers if isinstance(each, NativeRows) or each.is_concerned(cells)] or readers:
        try:
            entries += reader.entries(cells)
        except UnsettledDateOrder:
            raise
        except EventError as error:
            problem = problem or str(error)
    return entries, problem


def _leave_sheet(table: Table, problem: Problem, reading: Reading) -> None:
    """A sheet of notes or legends holds no events. One with dates may, so leaving it out must show."""
    if not any(row.problem or (len(row.cells) > 1 and any(map(is_dated, row.cells))) for row in table.read()):
        _pass_over(table, "not read, since it has neither known columns nor dates", reading)
        if any(names_a_tag(row.cells, reading.vocabulary) for row in table.read()):
            reading.ledger.source.doubt("it names tags, and nothing reads it; --sheet picks the sheets to read")
        return
    source = reading.ledger.begin(table.name, f"{table.describe()}, read by nothing")
    for row in table.read():
        if row.line > table.header_line or row.problem or any(map(is_dated, row.cells)):
            reason = row.problem or problem.cause
            reading.ledger.reject(row.line, f"{reason}, and --sheet picks the sheets to read", row.cells)
        else:
            source.title += 1


def _pass_over(table: Table, why: str, reading: Reading) -> None:
    source = reading.ledger.begin(table.name, f"{table.describe()}, read by nothing")
    source.title = sum(1 for _ in table.read())
    source.note(why)
