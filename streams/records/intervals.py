"""A row for a period: whether it began, what held during it, and whether it has ended."""

from datetime import datetime, timedelta
from typing import Any, NamedTuple

from risk_models.files.tables.table import fold
from schemas.errors import EventError
from schemas.mapping import ENDED, Interval, TableMapping
from schemas.values import iso
from streams.records.dialect import Cells, Dialect, is_blank
from streams.records.mapping import Getter
from streams.records.overlaps import STOPPED

_PLANNED = {"permit": "approved", "inhibit": "planned"}
PLANNED_END = {"permit": "end", "inhibit": "until"}
_NOT_YET = ("requested", "approved", "planned")
_SAY_WHICH = "say `actual: true` or `planned: true` under `interval`"


class Period(NamedTuple):
    fields: dict[str, Any]
    """Of the event at its start."""
    end: datetime | None
    after: Any
    """The state from then on."""
    plan: bool = False


class Intervals:
    def __init__(self, table: TableMapping, interval: Interval, dialect: Dialect) -> None:
        self._kind, self._interval, self._dialect = table.kind, interval, dialect
        self._start, self._end = Getter(interval.start), interval.end and Getter(interval.end)
        status = table.fields.get("state") or table.fields.get("status")
        self._status_varies = bool(status and status.columns)
        ends = interval.end.columns if interval.end else []
        own = [fold(column) for column in ends if column not in interval.start.columns]
        self._end_clock = own if len(own) < len(ends) else []
        """Where one date serves both ends, the columns of the end alone."""

    def period(self, cells: Cells, fields: dict[str, Any]) -> Period:
        """Raises EventError."""
        kind, interval, site = self._kind, self._interval, fields.get("installation")
        began = self._dialect.time("interval start", self._start(cells), site)
        start = began or self._dialect.time("start", fields.get("start"), site)
        if start is None:
            raise EventError("the interval has no start")
        end = self._ending(cells, site)
        if end and end < start and self._end_clock:
            end += timedelta(days=1)
        if end and end < start:
            raise EventError(f"the interval ends at {iso(end)}, before it starts at {iso(start)}")
        fields, after = fields | {"time": start}, ENDED[kind] if interval.then is None else interval.then
        if kind in _PLANNED:
            return self._work(fields, began is not None, end, after)
        if kind == "deviation":
            status = fold(fields.get("status") or "closed")
            if status not in ("open", "closed"):
                raise EventError(f"`status` should be open or closed, not {status!r:.60}")
            over = (
                end
                if (status == "closed" or not self._status_varies) and not (interval.planned and status == "open")
                else None
            )
            return Period(fields | {"status": "open"}, over, after)
        if kind == "barrier" and self._status_varies and fold(fields["state"]) == "ok" and not interval.state_during:
            self._dialect.note(
                "an interval marked ok counts as a failure that has since cleared; "
                "if the tag was ok all through it, say `state_during: true` under `interval`"
            )
            del fields["state"]
        return Period({"state": "failed"} | fields if kind == "barrier" else fields, end, after)

    def _ending(self, cells: Cells, site: object) -> datetime | None:
        if not self._end or (self._end_clock and all(is_blank(cells.get(column)) for column in self._end_clock)):
            return None
        return self._dialect.time("interval end", self._end(cells), site)

    def _work(self, fields: dict[str, Any], began: bool, end: datetime | None, after: Any) -> Period:
        """A permit or an inhibit. Its status is how it stood at the export, and not during the interval."""
        kind, interval, due = self._kind, self._interval, PLANNED_END[self._kind]
        status = fold(fields.get("status") or ("active" if began or end else _PLANNED[kind]))
        ended, happened = end is not None and not interval.planned, began and interval.actual
        plan = not happened and (status in _NOT_YET or (status == "cancelled" and not ended))
        if plan or interval.planned:
            fields = {"start": fields["time"], due: end} | fields
        if status == "cancelled" and kind == "inhibit":
            status = "removed"
        if plan:
            if status in STOPPED and began and not interval.planned:
                self._dialect.doubt(f"cancelled rows with a start and no end were taken as never begun; {_SAY_WHICH}")
            return Period(fields | {"status": status}, None, None, plan=True)
        if status in STOPPED:
            end = end if began or end else self._dialect.time(due, fields.get(due), fields.get("installation"))
            if end is None:
                self._dialect.note(f"some rows are {status} but have no end, so they count as still active")
            return Period(fields | {"status": "active"}, end and max(end, fields["time"]), status)
        if ended and not happened and self._status_varies and fields.get("status"):
            self._dialect.doubt(f"rows that are active but have an end were taken to end then; {_SAY_WHICH}")
        return Period(fields | {"status": "active" if status in _NOT_YET else status}, end if ended else None, after)
