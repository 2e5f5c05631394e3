"""One JSON record: an event as it stands, or a site's own record through a mapping."""

import json
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import datetime
from typing import Any

from pydantic_core import from_json

from risk_models.files.tables.table import MAX_COLUMNS, clean, fold
from schemas.errors import EventError
from schemas.events import MAX_EVENT_BYTES, MAX_EVENT_NESTING, decode_event
from schemas.mapping import TIME_FIELDS
from streams.records.dialect import Cells, Dialect
from streams.records.entries import Entry
from streams.records.mapped import MappedRows

_WITHOUT_ZONE = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d(:\d\d(\.\d+)?)?")


class JsonRecords:
    def __init__(self, dialect: Dialect | None, mapped: Sequence[MappedRows]) -> None:
        """With a `dialect`, an event may give its times without a zone."""
        self._dialect = dialect
        self._mapped = [(rows, set(map(fold, rows.table.key_columns))) for rows in mapped]
        self.columns_seen: set[str] = set()
        """Of the records that a table of the mapping has read."""
        self.used: set[MappedRows] = set()

    def entries(self, data: str | bytes, more: Cells | None = None) -> list[Entry]:
        """`more` are further cells for a mapping to read. Raises EventError."""
        try:
            return [Entry(decode_event(data))]
        except EventError as error:
            return self.instead(error, data, more)

    def instead(self, error: EventError, data: str | bytes, more: Cells | None = None) -> list[Entry]:
        """What a record stands for that is no event as it is, for this reason. Raises EventError."""
        record = json_object(data)
        if record is None:
            raise error
        cells = {**(more or {}), **flattened(record)} if self._mapped else {}
        if matching := [rows for rows, keys in self._mapped if keys <= cells.keys()]:
            self.columns_seen.update(cells if len(self.columns_seen) < MAX_COLUMNS else ())
            self.used.update(matching)
            concerned = [rows for rows in matching if rows.is_concerned(cells)] or matching
            return [entry for rows in concerned for entry in rows.entries(cells)]
        if self._dialect and (local := [name for name in TIME_FIELDS if _is_local_time(record.get(name))]):
            placed = {name: self._dialect.time(name, record[name], record.get("installation")) for name in local}
            return [Entry(decode_event(record | placed))]
        if self._mapped and "kind" not in record:
            missing = min((sorted(keys - cells.keys()) for _, keys in self._mapped), key=len)
            raise EventError(f"not an event, and the mapping's nearest table needs {', '.join(missing)}") from error
        raise error

    def time(self, data: str | bytes) -> datetime | None:
        """Of a record that was rejected, if that much can be read."""
        record = json_object(data) or {}
        with suppress(EventError):
            cells = flattened(record)
            for rows, keys in self._mapped:
                if keys <= cells.keys():
                    return rows.time(cells)
            if self._dialect and isinstance(time := record.get("time"), str) and _WITHOUT_ZONE.match(time):
                return self._dialect.time("time", time, record.get("installation"))
        return None


def _is_local_time(value: object) -> bool:
    return isinstance(value, str) and _WITHOUT_ZONE.fullmatch(value) is not None


def json_object(data: str | bytes) -> dict[str, Any] | None:
    with suppress(ValueError, TypeError):
        if len(data) <= MAX_EVENT_BYTES and isinstance(record := from_json(data), dict):
            return record
    return None


def json_text(record: Mapping[str, Any]) -> str:
    """A dict from a program, as the JSON that it would have sent."""
    try:
        return json.dumps(dict(record), default=lambda value: value.isoformat())
    except (TypeError, ValueError, AttributeError, RecursionError) as error:
        raise EventError(f"not an event, nor a dict of JSON values: {error}") from None


def columns_of(record: Mapping[str, Any], prefix: str = "", depth: int = 1) -> dict[str, Any]:
    """A record as a row. Nested keys are columns too, joined by dots."""
    if depth > MAX_EVENT_NESTING:
        raise EventError(f"the event nests deeper than the limit of {MAX_EVENT_NESTING} levels")
    cells: dict[str, Any] = {}
    for key, value in record.items():
        cells[prefix + key] = clean(value) if isinstance(value, str) else value
        if isinstance(value, dict):
            cells |= columns_of(value, f"{prefix}{key}.", depth + 1)
    return cells


def flattened(record: Mapping[str, Any]) -> Cells:
    return {fold(column): cell for column, cell in columns_of(record).items()}
