"""Reads JSON records into the ledger: events, a site's own records, or a journal that was saved as text."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Any

from pydantic import BaseModel

from risk_models.files.tables.lines import Line
from schemas.errors import EventError, InputError, Problem
from schemas.events import Event, decode_event, encode_event
from schemas.journal import decode_record
from streams.logs.fit import lacking, nearly_fits, renamed
from streams.logs.reading import Reading, Rows
from streams.records.dialect import Cells
from streams.records.json_records import JsonRecords, flattened, json_object, json_text
from streams.records.native import time_columns
from streams.records.times import UnsettledDateOrder


def read_json(name: str, form: str, lines: Callable[[], Iterable[Line]], reading: Reading) -> None:
    ledger = reading.ledger
    source = ledger.begin(name, form)
    rules = [rule for rule in reading.rules if rule.covers(name, None)]

    rows = Rows(lambda: _rows(lines()))
    own = Rows(tuple) if form == "events" else rows  # A program's events may come only once.
    records = JsonRecords(reading.dialect(own, time_columns), mapped := reading.mapped(rules, rows))
    for rows.place, (number, text, problem) in enumerate(lines()):
        if problem:
            ledger.reject(number, problem, text)
            continue
        try:
            try:
                ledger.add_decoded(number, decode_event(text.strip()), text)
            except EventError as error:
                ledger.add(number, records.instead(error, text.strip()), text)
        except UnsettledDateOrder as error:
            raise InputError(Problem(name, number, str(error))) from None
        except EventError as error:
            try:
                ledger.add_record(number, decode_record(text))
            except EventError:
                ledger.reject(number, str(error), text, records.time(text))
    used = [rule for rule, reader in zip(rules, mapped, strict=True) if reader in records.used]
    reading.has_read(used)
    for rule, reader in zip(rules, mapped, strict=True):
        missing = lacking(rule.table.columns, records.columns_seen)
        near = renamed(lacking(rule.table.needed_columns, records.columns_seen), records.columns_seen, [rule, *used])
        if near and nearly_fits(rule.table.columns, missing, near):
            old, new = next(iter(near.items()))
            source.doubt(f"no record has {old!r}, which {rule.name} reads; is it now {new!r}?")
        if rule in used:
            source.form += f", read by {rule.name}"
            reader.dialect.review(())
            for column in missing:
                source.note(f"no record has {column!r}, which {rule.name} reads")


def _rows(lines: Iterable[Line]) -> Iterator[tuple[int, Cells]]:
    for place, line in enumerate(lines):
        with suppress(EventError):
            yield place, flattened(json_object(line.text) or {})


def as_line(number: int, given: Event | Mapping[str, Any]) -> Line:
    """An event or dict from a program, so that it takes the same way as a line of a file."""
    try:
        return Line(number, encode_event(given).decode() if isinstance(given, BaseModel) else json_text(given))
    except EventError as error:
        return Line(number, "", str(error))
