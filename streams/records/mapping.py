"""A mapping file, ready to pick values out of rows."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path, PurePath
from typing import Any

from risk_models.files.tables.table import fold
from risk_models.files.yaml_file import load_yaml
from schemas.errors import BarrierwatchError, InputError, Problem
from schemas.mapping import PLACEHOLDER, FieldSource, MappingFile, Spelling, TableMapping
from schemas.values import wildcard
from streams.records.dialect import Cells
from streams.records.native import as_text
from streams.records.zones import zone_named


@dataclass(frozen=True)
class Rule:
    """One table of a mapping file."""

    table: TableMapping
    file: MappingFile
    name: str

    def covers(self, file: str, sheet: str | None) -> bool:
        table, name = self.table, PurePath(file).name
        named = table.file is None or file == "<stdin>" or any(map(matcher([table.file]), (name, name[:-3])))
        return named and (table.sheet is None or sheet is None or matcher([table.sheet])(sheet))


def read_mappings(paths: Iterable[str | Path]) -> list[Rule]:
    """Raises InputError with the line and cause of whatever is wrong in them."""
    rules = []
    for path in paths:
        file = read_mapping(path)
        rules += [Rule(table, file, f"table {n} of {PurePath(path).name}") for n, table in enumerate(file.tables, 1)]
    return rules


def read_mapping(path: str | Path) -> MappingFile:
    document = load_yaml(Path(path))
    file = document.validate(MappingFile)
    places: list[tuple[tuple[str | int, ...], Spelling]] = [((), file)]
    places += [(("tables", index), table) for index, table in enumerate(file.tables)]
    for place, section in places:
        try:
            zone_named(section.timezone or "UTC")
        except BarrierwatchError as error:
            raise InputError(document.problem((*place, "timezone"), str(error))) from None
    return file


def require_confirmed(rules: Iterable[Rule]) -> None:
    """For events that go to a service, where no doubt could go with them."""
    cause = "is unconfirmed, and so cannot feed a service; check this and delete it:"
    if problems := [Problem(rule.name, None, f"{cause} {text}") for rule in rules for text in rule.table.unconfirmed]:
        raise InputError(*problems)


def matcher(words: Iterable[str]) -> Callable[[object], bool]:
    """Whether a cell is one of the words, whatever its case and spacing. Only * is special."""
    pattern = wildcard(*map(fold, words))
    return lambda cell: pattern.match(fold(as_text(cell))) is not None


class Getter:
    """One field's value from a row."""

    def __init__(self, source: FieldSource) -> None:
        self.source = source
        self._column = fold(source.column) if source.column else None
        self._pieces = [fold(p) if n % 2 else p for n, p in enumerate(PLACEHOLDER.split(source.template or ""))]
        self._words = {fold(word): value for word, value in source.values.items() if "*" not in word}
        self._patterns = [(matcher([word]), value) for word, value in source.values.items() if "*" in word]

    def __call__(self, cells: Cells) -> Any:
        value = cells.get(self._column) if self._column else self._composed(cells)
        if self.source.values:
            if (word := fold(as_text(value))) in self._words:
                value = self._words[word]
            elif value is not None:
                value = next((meaning for matches, meaning in self._patterns if matches(value)), value)
        return self.source.default if value is None else value

    def lists(self, cells: Cells) -> bool:
        """Whether the mapping says in so many words what the row's cell means."""
        return fold(as_text(cells.get(self._column) if self._column else self._composed(cells))) in self._words

    def _composed(self, cells: Cells) -> Any:
        if self.source.template is None:
            return self.source.constant
        texts = [as_text(cells.get(piece)) if n % 2 else piece for n, piece in enumerate(self._pieces)]
        return "".join(texts).strip() if len(texts) == 1 or any(texts[1::2]) else None


def time_cells(table: TableMapping) -> Callable[[Cells], dict[str, object]]:
    """A function that picks the times out of a row."""
    getters = {role: Getter(source) for role, source in table.times.items()}
    return lambda cells: {role: get(cells) for role, get in getters.items()}


def spelling_of(*sections: object) -> Spelling:
    """Each setting from the first of these that has it."""
    settings = (
        (name, getattr(section, name, None)) for section in reversed(sections) for name in Spelling.model_fields
    )
    return Spelling(**{name: value for name, value in settings if value is not None})
