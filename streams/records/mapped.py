"""Rows read through a table of a mapping file."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import datetime
from itertools import product
from typing import Any
from zlib import crc32

from risk_models.files.tables.table import fold
from schemas.errors import EventError
from schemas.events import ALONGSIDE, PLURALS, Event, InhibitEvent, equipment_fields, names_in
from schemas.mapping import STATE_FIELD
from schemas.values import iso
from streams.records.dialect import Cells, Dialect, is_blank
from streams.records.entries import Entry, change
from streams.records.intervals import Intervals, Period
from streams.records.mapping import Getter, Rule, matcher
from streams.records.native import as_text

_MAX_TAG_IN_NAME = 160


class MappedRows:
    def __init__(self, rule: Rule, dialect: Dialect, beside: Sequence[Rule] = ()) -> None:
        """`beside` are the tables that read the same rows."""
        self.table = table = rule.table
        self.dialect = dialect
        if not table.timezone:
            dialect.headings = {role: " ".join(source.columns) for role, source in table.times.items()}
        self._fields, self._scores, self._own = (
            {name: Getter(source) for name, source in sources.items()}
            for sources in (table.fields, table.scores, table.own)
        )
        self._time_role, own_time = next(iter(table.times.items()))
        self._time = Getter(own_time)
        self._intervals = table.interval and Intervals(table, table.interval, dialect)
        self._alarm = Getter(table.alarm) if table.alarm else None
        self._only, self._skip = (
            [(fold(column), matcher(words)) for column, words in filters.items()]
            for filters in (table.only, table.skip)
        )
        self._read = set(map(fold, table.columns))
        shared = {fold(column) for other in beside if other is not rule for column in other.table.columns}
        alone = {(fold(column), role) for column, role in table.roles if fold(column) not in shared}
        self._alone = [column for column, _ in alone] if shared and any(role == "tag" for _, role in alone) else []
        """If its tag is among them, the columns that no other table reads. A row with none of them has no such tag."""

    def entries(self, cells: Cells) -> list[Entry]:
        """Empty for a row that the mapping filters out. Raises EventError."""
        if not all(wanted(cells.get(column)) for column, wanted in self._only):
            return []
        if any(unwanted(cells.get(column)) for column, unwanted in self._skip):
            return []
        fields, scores, own = (
            {name: get(cells) for name, get in getters.items()} for getters in (self._fields, self._scores, self._own)
        )
        if self.table.kind == "rif" and scores:
            given = [fields | {"rif": rif, "score": score} for rif, score in scores.items() if not is_blank(score)]
            return [entry for each in given for entry in self._entries(cells, each, {}, own)]
        if (state := self._fields.get("state")) and state.source.columns:
            self.dialect.saw_state(fields["state"], listed=state.lists(cells))
        entries = list(self._entries(cells, fields, scores, own))
        for entry in entries:
            entry.table = self.table
        return entries

    def is_concerned(self, cells: Cells) -> bool:
        return not self._alone or not all(is_blank(cells.get(column)) for column in self._alone)

    def time(self, cells: Cells) -> datetime | None:
        """Of a row that was rejected, if that much can be read."""
        with suppress(EventError):
            installation = self._fields["installation"](cells) if "installation" in self._fields else None
            return self.dialect.time(self._time_role, self._time(cells), installation)
        return None

    def _entries(self, cells: Cells, fields: dict[str, Any], scores: Cells, own: Cells) -> Iterator[Entry]:
        kind, dialect = self.table.kind, self.dialect
        numbered = kind in ("permit", "inhibit", "deviation") and not is_blank(fields.get(kind))
        alarm = fold(as_text(self._alarm(cells))) if self._alarm else None
        period = self._intervals and self._intervals.period(cells, fields)
        fields = period.fields if period else fields
        if kind == "inhibit" and not numbered:
            if fields.get("tag") is None:
                raise EventError("`tag` is missing")
            fields["inhibit"] = "unnumbered"
        if (kind == "permit" and not self.table.moves) or (kind == "deviation" and period):
            own = {**own, ALONGSIDE: True}
        for event in _apart(dialect.event(kind, fields, scores, own)):
            if isinstance(event, InhibitEvent) and not numbered:
                since = f" from {iso(event.time)}" if period else ""
                event = event.model_copy(update={"inhibit": f"{event.tag!s:.{_MAX_TAG_IN_NAME}}{since}"})
            if not period:
                yield change(event, fields["time"], dialect, alarm)
            elif period.plan:
                yield Entry(event, plan=True)
            else:
                identity = self._identity(cells, fields) if numbered else 0
                yield Entry(event, True, self._closing(event, period) if period.end else None, identity, alarm)

    def _identity(self, cells: Cells, fields: Cells) -> int:
        start = self._time(cells)
        if self.dialect.time(self._time_role, start, fields.get("installation"), ends=True) not in (
            None,
            fields["time"],
        ):
            return 0  # A day has room for two of them.
        return 1 + crc32(ascii([cell for column, cell in cells.items() if column not in self._read]).encode())

    def _closing(self, opening: Event, period: Period) -> Event:
        kind = self.table.kind
        kept = {name: cell for name, cell in period.fields.items() if name not in ("id", "score", "value")}
        kept |= {name: getattr(opening, name) for name in ("inhibit", *PLURALS) if name in type(opening).model_fields}
        own = {ALONGSIDE: True, **equipment_fields(opening)} if ALONGSIDE in (opening.model_extra or ()) else {}
        return self.dialect.event(kind, kept | {"time": period.end, STATE_FIELD[kind]: period.after}, {}, own)


def _apart(event: Event) -> list[Event]:
    """An event for each of the tags, areas and activities that a row lists, since each may end by itself."""
    own = event.model_extra or {}
    listed = {field: names_in(own[PLURALS[field]]) for field in getattr(event, "listable", ()) if PLURALS[field] in own}
    listed = {field: names for field, names in listed.items() if getattr(event, field) in names}
    if not listed:
        return [event]
    rest = event.model_dump(exclude={PLURALS[field] for field in listed}, exclude_none=True)
    return [type(event)(**rest | dict(zip(listed, names, strict=True))) for names in product(*listed.values())]
