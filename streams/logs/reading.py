"""What every reader of one run shares: the options, the mappings, the plant's names and the ledger."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass

from schemas.errors import InputError, Problem
from streams.logs.ledger import Ledger
from streams.logs.options import LogOptions
from streams.records.dialect import Cells, Dialect, Sites
from streams.records.mapped import MappedRows
from streams.records.mapping import Rule, read_mappings, spelling_of, time_cells
from streams.records.survey import DIRECTIONS, Survey
from streams.records.vocabulary import Vocabulary

Pick = Callable[[Cells], Mapping[str, object]]


@dataclass
class Rows:
    """The rows of the source that the ledger has just begun."""

    again: Callable[[], Iterable[tuple[int, Cells]]]
    """All of them from the top, each with its place."""
    delimiter: str | None = None
    typed: bool = False
    place: int = 0
    """Of the one that is being read."""


@dataclass
class Reading:
    options: LogOptions
    ledger: Ledger

    def __post_init__(self) -> None:
        plant = self.options.plant
        self.rules = read_mappings(self.options.mappings)
        self.vocabulary = Vocabulary(plant) if plant else None
        self.begin_anew(self.ledger)

    def begin_anew(self, ledger: Ledger) -> None:
        self.ledger = ledger
        self.near_misses: list[tuple[Rule, list[Rule], Problem]] = []
        """Each with the rules that did fit that table."""
        self._fitted: list[list[Rule]] = []

    def refuse_near_misses(self) -> None:
        """A rule is meant for other tables if it has read some, and none of them beside the same rules."""
        for rule, instead, problem in self.near_misses:
            beside = [other for rules in self._fitted if rule in rules for other in rules]
            if not beside or any(other in beside for other in instead):
                raise InputError(problem)

    def encoding(self, file: str) -> str | None:
        named = (rule.file.encoding for rule in self.rules if rule.covers(file, None))
        return self.options.encoding or next(filter(None, named), None)

    def mapped(self, rules: list[Rule], rows: Rows) -> list[MappedRows]:
        return [MappedRows(rule, self.dialect(rows, time_cells(rule.table), rule), rules) for rule in rules]

    def dialect(self, rows: Rows, pick: Pick, rule: Rule | None = None) -> Dialect:
        def times() -> Iterator[tuple[int, Mapping[str, object]]]:
            return ((place, pick(cells)) for place, cells in rows.again())

        vocabularies = {self.vocabulary.plant.installation: self.vocabulary} if self.vocabulary else {}
        default = self.options.installation or (rule.file.installation if rule else None)
        sites = Sites(vocabularies, default, shared=bool(self.options.sister_installations))
        spelling = spelling_of(self.options, rule and rule.table, rule and rule.file)
        survey = Survey(times, lambda: rows.place, rows.typed, DIRECTIONS.get((rule and rule.table.order) or ""))
        source = self.ledger.source
        return Dialect(sites, spelling, source.note, source.doubt, survey, semicolons=rows.delimiter == ";")

    def has_read(self, rules: list[Rule], found: int = 0) -> None:
        """Note that these applied to the source. `found` is the direction in which its times ran."""
        source = self.ledger.source
        self._fitted.append(rules)
        for rule in rules:
            for text in rule.table.unconfirmed:
                source.doubt(f"unconfirmed in {rule.name}: {text}")
            if rule.table.order and DIRECTIONS[rule.table.order] * found < 0:
                source.direction = 0
                source.doubt(f"{rule.name} says {rule.table.order}, but the times run the other way")
            elif rule.table.order:
                source.direction = DIRECTIONS[rule.table.order]
