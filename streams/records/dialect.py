"""From cells to an event: times, numbers, letter case and the plant's names."""

import json
import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta, tzinfo
from typing import Any

from risk_models.files.tables.cells import AmbiguousNumber, DecimalMark, parse_number
from risk_models.files.tables.table import fold
from schemas.errors import EventError
from schemas.events import (
    EVENT_TYPES,
    MAX_EVENT_BYTES,
    PLURALS,
    TEST_RESULTS_IN_WORDS,
    Event,
    decode_event,
    encode_event,
)
from schemas.mapping import Spelling
from schemas.values import GRADES, LIST_MARK
from streams.records.dates import is_no_date
from streams.records.survey import Survey
from streams.records.times import TimeReader, UnsettledDateOrder
from streams.records.vocabulary import Vocabulary
from streams.records.zones import zone_in, zone_named

Cells = Mapping[str, Any]
"""A row, by the folded names of its columns."""

_ENDS = ("end", "until", "review", "expiry", "interval end")
_BOOLEANS = {"true": True, "false": False}
_SWITCHED = {
    **dict.fromkeys(("true", "yes", "y", "on", "1", "ja", "sann", "wahr", "vrai"), True),
    **dict.fromkeys(("false", "no", "n", "off", "0", "nei", "nein", "usann", "falsch", "faux"), False),
}
_NO_VALUE = {"null", "none", "nat", "n/a", "na", "-", "--", "–", "—", "\\n"}
_NO_READING = re.compile(r"[-+]?(nan|inf|infinity)|#.*[!?]|#n/a|#+", re.IGNORECASE)
_LOCAL = re.compile(r"lo[ck]al|\bLT\b", re.IGNORECASE)


@dataclass
class Sites:
    """The plants that rows may concern, by installation, and the installation of rows that name none."""

    vocabularies: Mapping[str, Vocabulary]
    default: str | None = None
    shared: bool = False
    """The rows are read for further plants too, so even one plant here is no default."""

    def find(self, name: object) -> tuple[str, Vocabulary | None]:
        if name is None and self.default is None and (self.shared or len(self.vocabularies) != 1):
            raise EventError("the row names no installation; give --installation (`installation` in a mapping)")
        text = str(name if name is not None else self.default or next(iter(self.vocabularies)))
        if text not in self.vocabularies:
            text = next((known for known in self.vocabularies if known.casefold() == text.casefold()), text)
        return text, self.vocabularies.get(text)


@dataclass
class Dialect:
    """How one source spells things."""

    sites: Sites
    spelling: Spelling
    note: Callable[[str], None] = field(default=lambda text: None)
    doubt: Callable[[str], None] = field(default=lambda text: None)
    survey: Survey | None = None
    semicolons: bool = False
    """Excel separates cells with semicolons where the comma marks decimals."""

    def __post_init__(self) -> None:
        spelling = self.spelling
        self._zone = zone_named(spelling.timezone) if spelling.timezone else None
        self._times = TimeReader(
            None, spelling.date_order, spelling.clock_change, spelling.time_format, self.survey, self.note, self.doubt
        )
        self._times.epoch = spelling.epoch
        self.headings: Mapping[str, str] = {}
        """By role, what the columns of times are called, since that may name their zone."""
        self._states: set[str] = set()
        self._named_zones: dict[tuple[str, tzinfo | None], tzinfo | None] = {}

    def time(self, role: str, cell: object, installation: object = None, ends: bool = False) -> datetime | None:
        """None for an empty cell, and for the ways in which databases write that there is no date."""
        if isinstance(cell, datetime) and cell.tzinfo:
            return cell if role == "time" or 1970 < cell.year < 2999 else None
        if cell is None:
            return None
        if role != "time" and (is_blank(cell) or cell == "#N/A" or is_no_date(cell)):
            return None
        try:
            self._times.zone = self._zone_of(role, self._zone or self._plants_zone(installation))
            return self._times.read(cell, role, ends or role in _ENDS)
        except UnsettledDateOrder:
            raise
        except EventError as error:
            raise EventError(f"`{role.removeprefix('interval ')}`: {error}") from None

    def _zone_of(self, role: str, local: tzinfo | None) -> tzinfo | None:
        """A column that names no zone has that of the others, unless it says that it is local."""
        if (role, local) not in self._named_zones:
            own = self.headings.get(role, "")
            others = () if _LOCAL.search(own) else self.headings.values()
            heading, zone = next(((h, z) for h in (own, *others) if (z := zone_in(h, local))), (own, local))
            if zone != local:
                self.note(f"{own!r} was read as {zone}, as {'its name' if heading == own else repr(heading)} says")
            self._named_zones[role, local] = zone
        return self._named_zones[role, local]

    def saw_state(self, state: object, listed: bool = False) -> None:
        if not listed and (letter := str(state).upper()) in GRADES:
            self._states.add(letter)

    def review(self, remarks: Iterable[str]) -> None:
        """Raise the doubts that only the whole source can. `remarks` are whatever in it may name a zone."""
        if "A" in self._states and self._states.isdisjoint("BDE"):
            self.doubt(
                "`A` was read as the best grade, but may mean active or alarm; say which under `values` in a mapping"
            )
        zone = self._times.zone
        if self._times.zone_used and self._times.foreign_offset and not self._zone:
            self.doubt(f"some of its times have a zone, and the others were read as {zone}; give --timezone")
        for remark in remarks if self._times.zone_used and not self._zone else ():
            with suppress(EventError):
                if zone_in(remark, zone) in (None, zone):
                    continue
            self.doubt(f"its times were read as {zone}, but it says {remark!r:.80}; give --timezone")

    def _plants_zone(self, installation: object) -> tzinfo | None:
        known = self.sites.vocabularies
        vocabulary = next(iter(known.values())) if len(known) == 1 else known and self.sites.find(installation)[1]
        return vocabulary.zone if vocabulary else None

    def event(self, kind: str, cells: Cells, scores: Cells, own: Cells) -> Event:
        """`cells` are by field name. Raises EventError."""
        installation, vocabulary = self.sites.find(cells.get("installation"))
        spell = vocabulary.spell if vocabulary else lambda _, text: text
        data: dict[str, Any] = {spell("own", name): self._own(cell) for name, cell in own.items() if cell is not None}
        for name, cell in cells.items():
            if cell is not None and (value := self._value(name, cell, installation, spell)) is not None:
                data[name] = value
        if vocabulary:
            for listable in getattr(EVENT_TYPES[kind], "listable", ()):
                self._split_lists(data, listable, vocabulary)
        if scores := {**data.get("scores", {}), **scores}:
            given = {spell("rif", rif): self._score(rif, cell) for rif, cell in scores.items() if not is_blank(cell)}
            data["scores"] = given or None
        if vocabulary and kind == "condition" and data.get("condition") in vocabulary.switches and "value" in data:
            data["value"] = _SWITCHED.get(fold(cells["value"]), data["value"])
        event = decode_event(data | {"kind": kind, "installation": installation})
        if own and len(encode_event(event)) > MAX_EVENT_BYTES:
            raise EventError(f"the event is larger than the limit of {MAX_EVENT_BYTES} bytes")
        return event

    def _split_lists(self, data: dict[str, Any], field: str, vocabulary: Vocabulary) -> None:
        """A cell holds several names under a plural, or if the plant knows each of them and not the whole."""
        for name in [name for name in data if fold(name) in (field, PLURALS[field]) and isinstance(data[name], str)]:
            parts = [part.strip() for part in LIST_MARK.split(data[name]) if part.strip()]
            several = not vocabulary.knows(field, data[name]) and all(vocabulary.knows(field, p) for p in parts)
            if parts and (name != field or several):
                del data[name]
                data[fold(name)] = [vocabulary.spell(field, part) for part in parts]

    def _value(self, name: str, cell: Any, installation: str, spell: Callable[[str, str], str]) -> Any:
        match name:
            case "time" | "start" | "end" | "until" | "review" | "expiry":
                return self.time(name, cell, installation)
            case "result":
                return TEST_RESULTS_IN_WORDS.get(str(cell).casefold(), cell)
            case "demand":
                return None if is_blank(cell) else _SWITCHED.get(fold(cell), cell)
            case "coverage" | "factor" | "measures" | "approver" | "owner" | "impairment" | "hazard" | "threat" if (
                is_blank(cell)
            ):
                return None
            case "measures" if isinstance(cell, str):
                return [text.strip() for text in re.split(r"[;|\n]", cell) if text.strip()]
            case "factor":
                return self._number(name, cell)
            case "status" | "action" | "state" | "impairment":
                return cell.upper() if isinstance(cell, str) and len(cell) == 1 else str(cell).lower()
            case "value":
                return self._reading(cell, spell)
            case "compensation" | "variance" | "score" | "scores" | "isolates" | "sequence" if is_blank(cell):
                return None
            case "compensation" | "variance" | "coverage":
                return self._number(name, cell, "comma" if "," in str(cell) else "point")
            case "sequence" | "format":
                number = int(cell) if str(cell).isdecimal() and len(str(cell)) < 20 else self._number(name, cell)
                return int(number) if number == int(number) else number
            case "score":
                return self._score(name, cell)
            case "scores":
                return _pairs(cell)
            case "isolates":
                tags = cell if isinstance(cell, list) else LIST_MARK.split(str(cell).strip("[]"))
                return [spell("tag", text) for tag in tags if (text := str(tag).strip(" \r'\""))]
        if isinstance(cell, dict | list):
            return cell
        return None if cell in ("NULL", "\\N") else spell(name, str(cell))

    def _number(self, name: str, cell: Any, decimal: DecimalMark | None = None) -> float:
        implied: DecimalMark | None = "comma" if self.semicolons and "," in str(cell) else None
        try:
            return parse_number(cell, decimal or self.spelling.decimal or implied)
        except AmbiguousNumber as error:
            raise EventError(f"`{name}`: {error}; give --decimal comma or point (`decimal` in a mapping)") from None
        except ValueError as error:
            raise EventError(f"`{name}`: {error}") from None

    def _score(self, name: str, cell: Any) -> Any:
        with suppress(EventError):
            return self._number(name, cell, "comma" if "," in str(cell) else "point")
        return cell.strip().upper() if isinstance(cell, str) and len(cell.strip()) == 1 else cell

    def _reading(self, cell: Any, spell: Callable[[str, str], str]) -> Any:
        if not isinstance(cell, str):
            return cell
        if _NO_READING.fullmatch(cell):
            raise EventError(f"`value`: {cell!r:.60} is not a reading")
        if re.fullmatch(r"[-+−]?[.,]?\d[\d.,' ’]*([eE][-+]?\d+)?", cell):
            return self._number("value", cell)
        return _BOOLEANS.get(cell.casefold(), spell("value", cell))

    def _own(self, cell: Any) -> Any:
        if isinstance(cell, date | time | timedelta):
            return str(cell)
        if isinstance(cell, str) and not re.match(r"0\d|\d{16}", cell) and not cell.endswith("%"):
            with suppress(EventError):
                cell = self._number("", cell)
        if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e15:
            return int(cell)
        return _BOOLEANS.get(cell.casefold(), cell) if isinstance(cell, str) else cell


def is_blank(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and cell.casefold() in _NO_VALUE)


def _pairs(cell: Any) -> dict[str, Any]:
    """Scores in one cell: a JSON object, or `competence=B; training=C`."""
    if isinstance(cell, str) and cell.startswith("{"):
        with suppress(ValueError, RecursionError):
            cell = json.loads(cell.replace("'", '"'))
    elif isinstance(cell, str):
        pairs = [re.split("[=:]", pair) for pair in re.split(r"[;|\n]|,(?!\d)", cell) if pair.strip()]
        if all(len(pair) == 2 for pair in pairs):
            cell = {name.strip(): score.strip() for name, score in pairs}
    if not isinstance(cell, dict):
        raise EventError(f"`scores` should look like 'competence=B; training=C', not {cell!r:.60}")
    return cell
