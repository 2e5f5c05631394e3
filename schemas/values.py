"""The small types that events, the plant file and results share."""

import fnmatch
import re
from datetime import UTC, datetime
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, AwareDatetime, BeforeValidator, Field, StringConstraints

Grade = Literal["A", "B", "C", "D", "E", "F"]
GRADES: tuple[Grade, ...] = ("A", "B", "C", "D", "E", "F")

Band = Literal["green", "yellow", "orange", "red"]
BANDS: tuple[Band, ...] = ("green", "yellow", "orange", "red")

Urgency = Literal["normal", "caution", "doubt", "high", "stop"]
URGENCIES: tuple[Urgency, ...] = ("normal", "caution", "doubt", "high", "stop")

Level = Literal["stop", "caution"]
FunctionState = Literal["available", "degraded", "unavailable"]

LIST_MARK = re.compile(r"[;,|\n]")
"""What parts the names in one cell or field."""

_EARLIEST, _LATEST = datetime(1970, 1, 1, tzinfo=UTC), datetime(3000, 1, 1, tzinfo=UTC)
_STARTS_WITH_A_DATE = re.compile(r"\d{4}-\d\d-\d\d")


def _written_as_a_date(value: Any) -> Any:
    # A bare number could be seconds, milliseconds or 20260302; guessing would misplace the event by decades.
    if isinstance(value, datetime) or (isinstance(value, str) and _STARTS_WITH_A_DATE.match(value)):
        return value
    raise ValueError("should be a date and time with a zone, such as 2026-03-02T06:00:00Z")


def _in_utc(time: datetime) -> datetime:
    # Compared as instants, so that a time which is accepted can be read back once it is written in UTC.
    if not _EARLIEST <= time < _LATEST:
        raise ValueError("should be in the years 1970 to 2999")
    return time.astimezone(UTC)


Time = Annotated[AwareDatetime, BeforeValidator(_written_as_a_date), AfterValidator(_in_utc)]
Name = Annotated[
    str, StringConstraints(strip_whitespace=True, min_length=1, max_length=200), Field(coerce_numbers_to_str=True)
]
Text = Annotated[str, StringConstraints(max_length=2000), Field(coerce_numbers_to_str=True)]
Number = Annotated[float, Field(allow_inf_nan=False, strict=True)]
Positive = Annotated[Number, Field(gt=0)]
NonNegative = Annotated[Number, Field(ge=0)]
Probability = Annotated[Number, Field(ge=0, le=1)]

Score = Grade | Annotated[Number, Field(gt=0, lt=1)]
"""A RIF's score: a grade, or a number between 0 (best) and 1 (worst)."""

Reading = Annotated[bool, Field(strict=True)] | Number | Annotated[str, StringConstraints(max_length=200)]
"""The value of a plant condition or a measured indicator."""


def bare(name: str) -> str:
    """A name without its case and punctuation, so that `tk 101` and `TK-101` are the same."""
    return re.sub(r"[\W_]", "", name.casefold())


def wildcard(*words: str) -> re.Pattern[str]:
    """Matches the whole of any of these words, in any letter case. Only * is special."""
    patterns = [fnmatch.translate(re.sub(r"([\[?])", r"[\1]", word)) for word in words]
    return re.compile("|".join(patterns) or "(?!)", re.IGNORECASE)


def instant(seconds: float) -> datetime:
    """The UTC time at so many seconds after 1970."""
    return datetime.fromtimestamp(seconds, UTC)


def iso(time: datetime) -> str:
    """A time as every output writes it: UTC, ending in Z."""
    return time.astimezone(UTC).isoformat().replace("+00:00", "Z")
