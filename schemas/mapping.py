"""The mapping file, which says how the rows of a site's own export become events: docs/reference/logs.md."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from schemas.errors import did_you_mean
from schemas.events import EVENT_TYPES
from schemas.section import Names, Section
from schemas.values import Name, Reading, Text

Kind = Literal["permit", "barrier", "inhibit", "rif", "condition", "operator", "heartbeat", "test", "deviation"]
PLACEHOLDER = re.compile(r"\{([^{}]+)\}")
TIME_FIELDS = ("time", "start", "end", "until", "review", "expiry")
STATE_FIELD = {
    "permit": "status",
    "inhibit": "status",
    "barrier": "state",
    "rif": "score",
    "condition": "value",
    "deviation": "status",
}
"""The field that an interval's end changes, for the kinds that can be intervals."""
ENDED = {"permit": "closed", "inhibit": "removed", "barrier": "ok", "deviation": "closed"}
"""What that field says of a thing that has ended."""

_NEEDED = {
    "permit": ("permit", "status"),
    "barrier": ("tag", "state"),
    "inhibit": ("status",),
    "rif": ("rif",),
    "condition": ("condition", "value"),
    "operator": ("action", "alert", "by"),
    "heartbeat": ("source",),
    "test": ("tag", "result"),
    "deviation": ("deviation", "status"),
}


def _word(value: Any) -> Any:
    return str(value).lower() if isinstance(value, bool) else value


Word = Annotated[Text, BeforeValidator(_word)]
Words = Annotated[list[Word], BeforeValidator(lambda value: value if isinstance(value, list) else [value])]


class FieldSource(Section):
    """Where a field's value comes from: exactly one of `column`, `template` and `constant`."""

    column: Name | None = None
    template: Text | None = Field(None, description="Text with column names in braces: '{Date} {Time}'")
    constant: Reading | list[Name] | None = None
    values: dict[Word, Reading | None] = Field({}, description="The site's words and ours; * stands for any text")
    default: Reading | None = Field(None, description="For an empty cell")

    @model_validator(mode="before")
    @classmethod
    def _a_bare_name_is_a_column(cls, value: Any) -> Any:
        return {"column": value} if isinstance(value, str | int) else value

    @model_validator(mode="after")
    def _has_one_origin(self) -> Self:
        if sum(origin is not None for origin in (self.column, self.template, self.constant)) != 1:
            raise ValueError("needs exactly one of `column`, `template` and `constant`")
        return self

    @property
    def columns(self) -> list[str]:
        return [self.column] if self.column else PLACEHOLDER.findall(self.template or "")


class Interval(Section):
    """Each row is a period. `end` is when it really ended, and an empty one is still open."""

    start: FieldSource
    end: FieldSource | None = Field(None, description="Left out where the table does not say that anything has ended")
    planned: bool = Field(False, description="`end` is only planned, so it ends no row whose status is still active")
    actual: bool = Field(False, description="The times are what really happened, whatever a row's status says")
    state_during: bool = Field(False, description="A barrier's `ok` held during the interval, and not only after it")
    then: Reading | None = Field(None, description="The state after the end; default: closed, removed or ok")


class Spelling(Section):
    """Set for the whole file, or for one table."""

    timezone: Name | None = Field(None, description="Of times that have none; default: the plant's")
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    clock_change: Literal["earlier", "later"] | None = Field(None, description="For the repeated or missing hour")
    time_format: Name | None = Field(None, description="A strptime format, for an unusual spelling")
    decimal: Literal["point", "comma"] | None = None
    epoch: Literal["utc", "local"] | None = Field(
        None, description="Bare numbers count from 1970: in UTC, or as local wall time that was written as if UTC"
    )


class TableMapping(Spelling):
    """Applies to every table or JSON record that has its columns and matches its `file`, `sheet` and `only`."""

    kind: Kind
    file: Name | None = Field(None, description="A file name; * stands for any text. Live records are not held to it")
    sheet: Name | None = None
    only: dict[Name, Words] = Field({}, description="Take only rows with one of these words in the column")
    skip: dict[Name, Words] = Field({}, description="Pass over rows with one of these words in the column")
    interval: Interval | None = None
    fields: dict[Name, FieldSource]
    scores: dict[Name, FieldSource] = Field({}, description="By RIF: a permit's scores, or a rif event each")
    own: dict[Name, FieldSource] = Field({}, description="Fields of the sender's own, which can feed indicators")
    alarm: FieldSource | None = Field(None, description="Which of a tag's alarms a row sets or clears")
    moves: bool = Field(False, description="A permit's row with another area or activity replaces the earlier ones")
    history: bool | None = Field(
        None, description="Of a database's table on Kafka: its rows are past changes, so deleting one ends nothing"
    )
    unconfirmed: Annotated[list[Text], BeforeValidator(lambda value: value or [])] = Field(
        [], description="Guesses. Results are in doubt until a person deletes them"
    )
    order: Literal["oldest first", "newest first", "none"] | None = Field(
        None, description="What row order means for rows with the same time; default: as the times run"
    )

    @model_validator(mode="after")
    def _describes_its_kind(self) -> Self:
        known = [name for name in EVENT_TYPES[self.kind].model_fields if name not in ("kind", "format")]
        for name in self.fields:
            if name not in known:
                hint = did_you_mean(name, known) or f"; its fields are {', '.join(known)}"
                raise ValueError(f"a {self.kind} event has no field `{name}`{hint}")
        if taken := [name for name in self.own if name in EVENT_TYPES[self.kind].model_fields]:
            raise ValueError(f"`{taken[0]}` is a field of a {self.kind} event, so it belongs under `fields`")
        if ("time" in self.fields) == (self.interval is not None):
            raise ValueError("needs either `time` under `fields` (a row per change) or `interval` (a row per period)")
        implied = ("status", "state") if self.interval else ("rif",) if self.scores else ()
        for name in _NEEDED[self.kind]:
            if name not in self.fields and name not in implied:
                raise ValueError(f"a table of kind {self.kind} needs `{name}` under `fields`")
        if self.kind == "inhibit" and not {"inhibit", "tag"} & set(self.fields):
            raise ValueError("an inhibit needs `tag` under `fields`")
        if self.interval and self.kind not in STATE_FIELD:
            raise ValueError(f"a {self.kind} event cannot be an interval")
        if self.interval and self.interval.then is None and self.kind in ("rif", "condition"):
            raise ValueError(f"an interval of a {self.kind} needs `then`: the {STATE_FIELD[self.kind]} after its end")
        if self.interval and self.interval.planned and "status" not in self.fields:
            raise ValueError("an interval with `planned` needs `status` under `fields`, to tell which rows have ended")
        dates = [self.fields[name].columns for name in ("review", "expiry") if name in self.fields]
        if self.interval and self.interval.end and self.interval.end.columns in dates:
            raise ValueError("a deviation does not end by its date, so the interval's `end` must be when it was closed")
        if self.scores and self.kind not in ("permit", "rif"):
            raise ValueError("only a permit or a rif has `scores`")
        if self.alarm and self.kind != "barrier":
            raise ValueError("only a barrier has `alarm`")
        return self

    @property
    def key_columns(self) -> list[str]:
        """Those that a JSON record must have. It may leave out the rest, as senders do with empty values."""
        names = ("time", *_NEEDED[self.kind], "inhibit" if "inhibit" in self.fields else "tag")
        sources = [self.fields[name] for name in names if name in self.fields]
        sources += [self.interval.start] if self.interval else []
        return [name for source in sources if source.default is None for name in source.columns]

    @property
    def roles(self) -> list[tuple[str, str]]:
        """Every column that it reads, and what for."""
        sources = [("alarm", self.alarm)] if self.alarm else []
        sources += [("score", source) for source in self.scores.values()]
        sources += [*self.own.items(), *self.fields.items()]
        sources += [(role, source) for role, source in self.times.items() if role not in self.fields]
        filters = [(column, "filter") for column in (*self.only, *self.skip)]
        return filters + [(column, role) for role, source in sources for column in source.columns]

    @property
    def columns(self) -> list[str]:
        return list(dict(self.roles))

    @property
    def needed_columns(self) -> list[str]:
        """Those that a table must have: all but the ones that only feed free text."""
        return list({column: None for column, role in self.roles if role not in ("title", "reason")})

    @property
    def times(self) -> dict[str, FieldSource]:
        """By role, with the row's own time first."""
        ends = {"interval start": self.interval.start, "interval end": self.interval.end} if self.interval else {}
        sources = ends | {name: self.fields.get(name) for name in TIME_FIELDS}
        return {role: source for role, source in sources.items() if source}


class MappingFile(Spelling):
    format: Literal[1]
    installation: Name | None = Field(None, description="For rows that name none; default: the plant's")
    encoding: Name | None = None
    topics: Names = Field([], description="The Kafka topics that it is for. With `installation`, they belong to that")
    tables: list[TableMapping] = []

    @model_validator(mode="after")
    def _maps_something(self) -> Self:
        if not (self.tables or self.topics):
            raise ValueError("needs at least one entry under `tables`")
        return self
