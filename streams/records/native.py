"""Tables whose columns are the event's own field names, which need no mapping."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date, datetime
from typing import get_args

from risk_models.files.tables.table import fold
from schemas.errors import EventError, did_you_mean
from schemas.events import EQUIPMENT, EVENT_TYPES, PLURALS
from schemas.mapping import TIME_FIELDS, Kind
from streams.records.dates import looks_like_time
from streams.records.dialect import Cells, Dialect
from streams.records.entries import Entry, change

FIELDS = {kind: frozenset(EVENT_TYPES[kind].model_fields) - {"kind"} for kind in get_args(Kind)}
FIELD_NAMES = frozenset({"kind"}.union(*(FIELDS[kind] for kind in FIELDS if kind not in ("test", "deviation")))) - {
    "measure"
}
"""These never become a sender's own field. Others, such as `owner` and `result`, do in a row of another kind."""

_KIND_BY_COLUMN = {
    "rif": "rif",
    "condition": "condition",
    "action": "operator",
    "inhibit": "inhibit",
    "state": "barrier",
    "permit": "permit",
    "deviation": "deviation",
    "result": "test",
}
_SCORE_COLUMN = re.compile(r"scores?\s*[._:/ ]\s*(.+)", re.IGNORECASE)
_SCORE = re.compile(r"[A-F]|0[.,]\d+", re.IGNORECASE)
_UNNAMED = re.compile(r"column \d+|Unnamed: \d+")


def is_native(header: Iterable[str]) -> bool:
    columns = set(map(fold, header))
    columns -= set() if "alert" in columns else {"action"}  # As often, that is what was done to a tag.
    return "time" in columns and not columns.isdisjoint(("kind", *_KIND_BY_COLUMN))


def kind_by_columns(header: Iterable[str]) -> str:
    """Of a native table's rows, as far as its header tells."""
    columns = set(map(fold, header))
    return "event" if "kind" in columns else next(kind for column, kind in _KIND_BY_COLUMN.items() if column in columns)


def time_columns(cells: Cells) -> dict[str, object]:
    return {name: cells.get(name) for name in TIME_FIELDS} | {"time": _time(cells)}


class NativeRows:
    def __init__(self, header: Sequence[str], dialect: Dialect) -> None:
        self.dialect = dialect
        self._fields = list(map(fold, header))
        self._scores: dict[str, str] = {}
        self._own: dict[str, str] = {}
        if {"alarm", "state"} <= set(map(fold, header)):
            dialect.doubt("any ok was taken to end all of a tag's alarms; give a mapping with `alarm`")
        plants = dialect.sites.vocabularies.values()
        for name in header:
            if (column := fold(name)) in FIELD_NAMES or _UNNAMED.fullmatch(name):
                continue
            if prefixed := _SCORE_COLUMN.fullmatch(name):
                self._scores[column] = prefixed[1]
            elif any(plant.knows("rif", name) and not plant.knows("own", name) for plant in plants):
                self._scores[column] = name
                self._own |= {column: name} if column == EQUIPMENT else {}
            elif column != "date":
                self._own[column] = name
                if column not in (*PLURALS.values(), *FIELDS["test"], *FIELDS["deviation"], "measure") and (
                    hint := did_you_mean(column, FIELD_NAMES.difference(self._fields))
                ):
                    dialect.note(f"column {name!r} is not a field of an event, so it is only carried along{hint}")

    def entries(self, cells: Cells) -> list[Entry]:
        kind = _kind(cells)
        fields = {name: cells[name] for name in self._fields if name in FIELDS[kind]} | {"time": _time(cells)}
        scores = {rif: cells[column] for column, rif in self._scores.items()} if kind == "permit" else {}
        own = {name: cells[column] for column, name in self._own.items() if column not in FIELDS[kind]}
        # A plant may have a RIF of this name too.
        if (name := self._own.get(EQUIPMENT)) in scores:
            del (own if _SCORE.fullmatch(str(scores[name])) else scores)[name]
        if kind == "barrier":
            self.dialect.saw_state(fields.get("state"))
        return [change(self.dialect.event(kind, fields, scores, own), fields["time"], self.dialect)]

    def time(self, cells: Cells) -> datetime | None:
        """Of a row that was rejected, if that much can be read."""
        with suppress(EventError):
            return self.dialect.time("time", _time(cells), cells.get("installation"))
        return None


def _kind(cells: Cells) -> str:
    if cells.get("kind") is not None:
        if (kind := fold(cells["kind"])) not in FIELDS:
            raise EventError(f"unknown kind {kind[:60]!r}{did_you_mean(kind[:60], FIELDS)}")
        return kind
    for column, kind in _KIND_BY_COLUMN.items():
        if cells.get(column) is not None:
            return kind
    raise EventError(f"`kind` is missing, and so are all of {', '.join(_KIND_BY_COLUMN)}")


def _time(cells: Cells) -> object:
    """The date may stand in a column of its own."""
    day, clock = cells.get("date"), cells.get("time")
    if day is None or clock is None or looks_like_time(clock):
        return clock
    return f"{as_text(day)} {clock}"


def as_text(cell: object) -> str:
    """A cell as part of a longer text. Excel gives a date as its midnight, which would clash with a time beside it."""
    if isinstance(cell, date):
        return str(cell).removesuffix(" 00:00:00")
    return str(cell).lower() if isinstance(cell, bool) else "" if cell is None else str(cell)
