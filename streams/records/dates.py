"""The ways in which a date is spelt, and those in which systems write that there is none."""

import re
from datetime import date, time

MONTHS = {
    name: number
    for number, names in enumerate(
        (
            "jan january januar januari janeiro enero ene janvier janv",
            "feb february februar februari fevereiro fev febrero février févr",
            "mar march mars märz mär mrz marts maart mrt março marzo",
            "apr april abril abr avril avr",
            "may mai maj mei maio mayo",
            "jun june juni junho junio juin",
            "jul july juli julho julio juillet juil",
            "aug august augustus agosto ago août",
            "sep sept september setembro set septiembre septembre",
            "oct october okt oktober outubro out octubre octobre",
            "nov november novembro noviembre novembre",
            "dec december des desember dez dezember dezembro dic diciembre décembre déc",
        ),
        1,
    )
    for name in names.split()
}
_CLOCK = (
    r"(?:(?:t|,? (?:at |kl\.? ?|- )?|_)(?P<hour>\d\d?)(?:[:.h]?(?P<minute>\d\d)"
    r"(?:[:.]?(?P<second>\d\d)(?:[.,](?P<fraction>\d{1,9}))?)?)? ?(?P<half>[ap])?(?(half)\.?m\.?)"
    r" ?(?P<zone>[a-z]{1,4})? ?(?P<offset>[-+]\d\d?(?::?\d\d)?)?)?"
)
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
_DAY, _MONTH_NAME, _YEAR = r"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?", r"(?P<month>[^\W\d_]{3,9})\.?", r"(?P<year>\d{4}|\d\d)"
_SPELLINGS = [
    re.compile(_WEEKDAY + spelling + _CLOCK)
    for spelling in (
        r"(?P<year>\d{4})[-/.](?P<month>\d\d?|[^\W\d_]{3,9})[-/.](?P<day>\d\d?)",
        r"(?P<first>\d\d?)(?P<mark>[-/.]) ?(?P<middle>\d\d?)(?P=mark) ?" + _YEAR,
        rf"{_DAY}[- /]?{_MONTH_NAME},?[- /]?{_YEAR}",
        rf"{_MONTH_NAME}[- ]{_DAY},?[- ]{_YEAR}",
        r"(?P<year>(?:19|20)\d\d)(?P<month>\d\d)(?P<day>\d\d)",
    )
]
_COMPACT = re.compile(r"^((?:19|20)\d{6})(\d{4}|\d{6})$")
_MAY_BE_NONE = re.compile(r"^0|0000|0001|1753|1899|1900|1970|999")
_NOUGHTS = re.compile(r"[0\s.:/-]+|[29]9991231.*")
_FIRST_DAYS = {"0000": {0}, "0001": {1}, "1753": {1}, "1899": {12, 30, 31}, "1900": {0, 1}, "1970": {1}}
"""By year, the days and months at which calendars begin: SAP's and MySQL's, .NET's, SQL Server's, Excel's, Unix's."""

SERIAL_DAYS = range(32874, 73051)
"""Excel's days since 1900, for 1990 to 2099."""
ORDERS = frozenset({"dmy", "mdy", "ymd"})
Parts = dict[str, str]


def parts_of(text: str) -> Parts | None:
    """A date that is all numbers, with no four-digit year first, has `first` and `middle` for day and month."""
    text = _COMPACT.sub(r"\1t\2", " ".join(text[:80].lower().split()))
    return next((found.groupdict() for spelling in _SPELLINGS if (found := spelling.fullmatch(text))), None)


_COUNT_OF_NONE = re.compile(r"-\d{10,}|253402\d{6}(?:\d{3}){0,3}|922337\d{13}")
"""Counts from 1970 to a time long before it, to the last days of 9999, and to a database's infinity."""


def looks_like_time(value: object) -> bool:
    """Whether a cell is spelt as a date, whichever date it means."""
    return isinstance(value, date) or (isinstance(value, str) and parts_of(value) is not None)


def is_no_date(value: object) -> bool:
    """Whether a cell is the first or last day of some system's calendar, which it writes for an empty date."""
    if _COUNT_OF_NONE.fullmatch(text := str(value)):
        return True
    if not _MAY_BE_NONE.search(text):
        return False
    if value == time.min or _NOUGHTS.fullmatch(text):
        return True
    if not (parts := parts_of(text)):
        return False
    named = (parts[name] for name in ("day", "month", "first", "middle") if name in parts)
    numbers = {int(each) if each.isdigit() else MONTHS.get(each) for each in named}
    midnight = not any(int(parts[name] or 0) for name in ("minute", "second")) and (
        int(parts["hour"] or 0) == (12 if parts["half"] == "a" else 0)
    )
    midnight = midnight or parts["year"] == "1970"  # Unix's is midnight in one zone only.
    return parts["year"] in ("2999", "9999") or (midnight and numbers <= _FIRST_DAYS.get(parts["year"], set()))


def possible_orders(parts: Parts) -> set[str]:
    """Of a date that is all numbers. Any of three short numbers may be the year."""
    first, middle, last = int(parts["first"]), int(parts["middle"]), int(parts["year"])
    readings = {
        "dmy": (first, middle),
        "mdy": (middle, first),
        "ymd": (last if len(parts["first"]) == 2 else 0, middle),
    }
    return {order for order, (day, month) in readings.items() if 1 <= day <= 31 and 1 <= month <= 12}


def in_order(parts: Parts, order: str) -> tuple[str, str, str]:
    """Year, month and day."""
    first, middle, last = (parts[name].zfill(2) for name in ("first", "middle", "year"))
    return {"dmy": (last, middle, first), "mdy": (last, first, middle)}.get(order, (first, middle, last))
