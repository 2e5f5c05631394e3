"""Dates and times as people and their systems spell them. What is ambiguous is refused, never guessed."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, time, timedelta, tzinfo

from risk_models.files.tables.cells import without_drift
from schemas.errors import EventError
from streams.records.dates import MONTHS, ORDERS, SERIAL_DAYS, Parts, in_order, parts_of, possible_orders
from streams.records.survey import Survey
from streams.records.zones import written_zone

_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d")
_BARE_NUMBER = re.compile(r"\d{5}(?:[.,]\d+)?|1\d{9}(?:\.\d+)?|1\d{12}|1\d{15}|1\d{18}")
_UNITS = {10: "seconds", 13: "milliseconds", 16: "microseconds", 19: "nanoseconds"}
"""By the number of digits."""
_MAY_BE_A_RANGE = re.compile(r" \d\d?(?:[:.]?\d\d)?(?: ?[ap]m)? ?-\d\d?(?::?\d\d)?$", re.IGNORECASE)
_EXCEL_EPOCH = datetime(1899, 12, 30)


class UnsettledDateOrder(EventError):
    """02/03/2026, where nothing says which number is the day."""


@dataclass
class TimeReader:
    zone: tzinfo | None = None
    date_order: str | None = None
    clock_change: str | None = None
    pattern: str | None = None
    """A strptime format, for a spelling that is not recognised."""
    survey: Survey | None = None
    note: Callable[[str], None] = field(default=lambda text: None)
    doubt: Callable[[str], None] = field(default=lambda text: None)
    epoch: str | None = None

    def __post_init__(self) -> None:
        self.zone_used = False
        """Whether any time so far had no zone of its own."""
        self.foreign_offset = False
        """Whether any had an offset that is not that of `zone`."""
        self._dates_only: dict[str, bool] = {}
        self._passes: dict[int, tuple[datetime, int | None]] | None = None

    def read(self, value: object, role: str = "time", ends: bool = False) -> datetime:
        """In UTC. A mere date that `ends` something is the end of that day.

        Raises EventError with the cause and, where one would settle it, the option.
        """
        try:
            found = self._parsed(value)
            when = found if isinstance(found, datetime) else datetime.combine(found, time.min)
            if when is not found or (ends and when.time() == time.min and self._holds_dates(role)):
                self.note("a date with no time of day begins things at the start of that day, and ends them at its end")
                when += timedelta(days=ends)
            # Exports of Excel cells keep their drift. A recorded millisecond is further off the second than this.
            if not 100 < when.microsecond < 999_900:
                when = without_drift(when)
            if not 1970 <= when.year < 3000:
                raise EventError(f"{str(value)[:60]!r} is not in the years 1970 to 2999")
            if when.tzinfo and when.utcoffset() != when.replace(tzinfo=self.zone).utcoffset():
                self.foreign_offset = True
                self._refuse_range(str(value))
            return (when if when.tzinfo else self._placed(when)).astimezone(UTC)
        except (ValueError, OverflowError, KeyError, re.error):
            example = f"of the form {self.pattern}" if self.pattern else "such as 2026-03-02 06:00"
            raise EventError(f"{str(value)[:60]!r} is not a date and time, {example}") from None

    def _holds_dates(self, role: str) -> bool:
        if self.survey and role not in self._dates_only:
            self._dates_only[role] = self.survey.dates_only(role, self._parsed_or_none)
        return self._dates_only.get(role, False)

    def _refuse_range(self, text: str) -> None:
        if _MAY_BE_A_RANGE.search(text):
            raise EventError(f"{text!r} may be a range of hours; if it ends in an offset, put a T before the time")

    def _parsed_or_none(self, value: object) -> date | None:
        with suppress(EventError, ValueError, OverflowError, KeyError, re.error):
            return self._parsed(value)
        return None

    def _parsed(self, value: object) -> date:
        """A datetime, unless it has no time of day."""
        if isinstance(value, date):
            return value
        text = str(value).strip()
        if self.pattern:
            found = datetime.strptime(text, self.pattern)
            return found if re.search("%[HIcX]", self.pattern) else found.date()
        if _ISO.match(text):
            with suppress(ValueError):
                return datetime.fromisoformat(text)
        if _BARE_NUMBER.fullmatch(text):
            return self._counted(float(text.replace(",", ".")))
        if not (parts := parts_of(text)):
            raise ValueError(text)
        return self._spelt(parts, text)

    def _counted(self, number: float) -> date:
        if number > 1e9:
            digits = len(str(int(number)))
            self.note(f"times that are bare numbers were read as {_UNITS[digits]} since 1970")
            found = datetime.fromtimestamp(number / 10 ** (digits - 10), UTC)
            return found.replace(tzinfo=None) if self.epoch == "local" else found
        if self.epoch:
            return date(1970, 1, 1) + timedelta(days=int(number))
        if int(number) not in SERIAL_DAYS:
            raise ValueError(number)
        self.note("times that are bare numbers were read as Excel's days since 1900")
        found = _EXCEL_EPOCH + timedelta(seconds=round(number * 86400))
        return found.date() if number.is_integer() else found

    def _spelt(self, parts: Parts, text: str) -> date:
        year, month, day = parts["year"], parts.get("month", ""), parts.get("day", "")
        if "first" in parts:
            year, month, day = in_order(parts, self._order(parts, text))
        elif len(year) == 2 and self.date_order == "ymd":
            year, day = day, year
        elif len(year) == 2 and text[0].isdigit():
            told = self.doubt if not self.date_order and self.survey and self.survey.year_varies else self.note
            told("dates such as 16-Mar-26 were read with the day first; --date-order dmy or ymd says which is right")
        number = int(month) if month.isdigit() else MONTHS[month]
        found = date(int(year) if len(year) == 4 else 1970 + (int(year) + 30) % 100, number, int(day))
        if parts["hour"] is None:
            return found
        hour, minute, second = (int(parts[name] or 0) for name in ("hour", "minute", "second"))
        if (parts["half"] and not 1 <= hour <= 12) or not (parts["half"] or parts["minute"]):
            raise ValueError(text)
        if parts["half"]:
            hour = hour % 12 + 12 * (parts["half"] == "p")
        end_of_day = (hour, minute, second) == (24, 0, 0)
        micro = int((parts["fraction"] or "").ljust(6, "0")[:6])
        clock = time(0 if end_of_day else hour, minute, second, micro, written_zone(parts, text))
        return datetime.combine(found + timedelta(days=end_of_day), clock)

    def _order(self, parts: Parts, text: str) -> str:
        if self.survey and self.survey.may_be_swapped:
            self.doubt(
                "some dates are Excel's own and others are text, as Excel leaves them after swapping day and month; "
                "export the sheet again, or make them all text"
            )
        if self.date_order:
            return self.date_order
        fitting = self.survey.orders if self.survey else ORDERS
        if not fitting:
            raise UnsettledDateOrder(
                "some dates have the day first and others the month; --date-order dmy or mdy says which are right"
            )
        orders = sorted(possible_orders(parts) & fitting) or ["dmy"]
        if len({in_order(parts, order) for order in orders}) == 1:
            return orders[0]
        if parts["mark"] == "." and "dmy" in orders and not ("ymd" in orders and self._year_may_lead()):
            self.note("dates with dots were read as day.month.year; --date-order says otherwise")
            return "dmy"
        firsts = " or ".join({"d": "the day", "m": "the month", "y": "the year"}[order[0]] for order in orders)
        raise UnsettledDateOrder(
            f"{text!r} may have {firsts} first, and no other date settles it; "
            f"give --date-order {' or '.join(orders)} (`date_order` in a mapping)"
        )

    def _year_may_lead(self) -> bool:
        return self.survey is not None and self.survey.year_may_lead

    def _is_repeated(self, local: datetime) -> bool:
        return local.replace(tzinfo=self.zone).timestamp() < local.replace(tzinfo=self.zone, fold=1).timestamp()

    def _placed(self, local: datetime) -> datetime:
        if self.zone is None:
            raise EventError(f"{local} has no time zone; give --timezone (`timezone` in a mapping)")
        self.zone_used = True
        one, other = local.replace(tzinfo=self.zone), local.replace(tzinfo=self.zone, fold=1)
        if one.utcoffset() == other.utcoffset():
            return one
        both, repeated = sorted(each.astimezone(UTC) for each in (one, other)), self._is_repeated(local)
        if repeated and (by_row := self._pass_of(local)) is not None:
            return both[by_row]
        if self.clock_change:
            return both[self.clock_change == "later"]
        cause = (
            f"happened twice in {self.zone}, as the clocks went back"
            if repeated
            else f"never happened in {self.zone}, as the clocks went forward"
        )
        raise EventError(
            f"{local} {cause}; give --clock-change earlier or later, or --timezone if the log's clock does not change"
        )

    def _pass_of(self, local: datetime) -> int | None:
        if not self.survey:
            return None
        if self._passes is None:
            self._passes = self.survey.passes(self._parsed_or_none, self._is_repeated)
        written, found = self._passes.get(self.survey.here(), (None, None))
        if written is None or abs(written - local) > timedelta(seconds=1):
            return None
        if found is not None:
            self.note("the order of the rows settled which times in the repeated hour came first")
        elif self.clock_change:
            self.doubt(f"rows in the repeated hour of {local.date()} may be in the wrong order; give their offsets")
        return found
