"""CSV and its relatives. A damaged line is given up alone, and never swallows the lines below it."""

import csv
import re
from collections import Counter, deque
from collections.abc import Collection, Iterable, Iterator
from itertools import islice

from risk_models.files.tables.lines import MAX_LINE_CHARACTERS, Line, TextLines
from risk_models.files.tables.table import MAX_COLUMNS, Row, Table, clean, dated_places, find_table, trimmed
from risk_models.files.tables.unpack import PlainFile

MAX_LINES_IN_A_ROW = 100
DELIMITERS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars"}

_SAMPLE_LINES = 200
_DECLARED_DELIMITER = re.compile(r'"?sep=(.)"?\s*$', re.IGNORECASE)


def delimited_table(file: PlainFile, encoding: str | None, expected: Collection[str]) -> Table | None:
    lines = TextLines(file, encoding, code_page=True)
    sample = list(islice((line for line in lines if line.text.strip()), _SAMPLE_LINES))
    declared = _DECLARED_DELIMITER.match(sample[0].text) if sample else None
    delimiter = declared[1] if declared and declared[1] in DELIMITERS else _delimiter(sample)
    table = find_table(file.name, None, lambda: _rows(islice(lines, bool(declared), None), delimiter), expected)
    if table is None:
        return None
    if declared:
        table.titles = (Row(sample[0].number, (sample[0].text.strip(),)), *table.titles)
    width = len(table.header)
    ragged = _leaves_off_empty_cells([row for row in _rows(sample, delimiter) if row.line > table.header_line], width)

    def read() -> Iterator[Row]:
        for row in _rows(lines, delimiter, width):
            if len(row.cells) < width and not ragged and not row.problem:
                row = row._replace(problem=f"cut short: {len(row.cells)} of the header's {width} cells")
            yield row
        note = "not Unicode, so read as Windows-1252; --encoding names another code page"
        if lines.assumed_code_page and note not in table.notes:
            table.notes.append(note)

    table.read, table.delimiter = read, delimiter
    table.describe = lambda: (
        f"{'Windows-1252' if lines.assumed_code_page else lines.encoding.upper()} text with {DELIMITERS[delimiter]}"
    )
    return table


def _delimiter(sample: list[Line]) -> str:
    """The one that gives most rows the same number of cells. Commas lose a tie, since they are also decimal marks."""

    def merit(delimiter: str) -> tuple[int, int]:
        rows = [row for row in _rows(sample, delimiter) if not row.problem and len(row.cells) > 1]
        widths = Counter(len(row.cells) for row in rows)
        return max(((len(rows) + count, width) for width, count in widths.items()), default=(0, 0))

    return max(DELIMITERS, key=merit)


def _leaves_off_empty_cells(rows: list[Row], width: int) -> bool:
    """Whether short rows are this file's habit. Where they are the exception, they have been cut short."""
    short = [row for row in rows if len(row.cells) < width]
    ends_empty = any(len(trimmed(row.cells)) < len(row.cells) == width for row in rows)
    return len(short) > (max(1, len(rows) / 5) if ends_empty else 1)


def _rows(lines: Iterable[Line], delimiter: str, width: int | None = None) -> Iterator[Row]:
    source = iter(lines)
    ahead: deque[Line] = deque()
    while line := (ahead.popleft() if ahead else next(source, None)):
        if line.problem:
            yield Row(line.number, (line.text,), line.problem)
            continue
        texts = line.text.split(delimiter) if '"' not in line.text else _quoted(line, ahead, source, delimiter, width)
        if texts is None:
            yield Row(line.number, (line.text.strip(),), "a quoted cell is never closed")
        elif any(cells := tuple(map(clean, texts))):
            if len(cells) > MAX_COLUMNS and len(cells := trimmed(cells)) > MAX_COLUMNS:  # type: ignore[assignment]
                yield Row(line.number, cells[:20], f"more than the limit of {MAX_COLUMNS} columns")
            else:
                yield Row(line.number, cells)


def _quoted(
    first: Line, ahead: deque[Line], source: Iterator[Line], delimiter: str, width: int | None
) -> list[str] | None:
    """The cells of a row with quotes, which may run over further lines. Lines that it does not use stay `ahead`."""
    used = 0

    def texts() -> Iterator[str]:
        nonlocal used
        size = len(first.text)
        yield first.text
        while used < MAX_LINES_IN_A_ROW:
            if used == len(ahead):
                ahead.extend(islice(source, 1))
            if (
                used == len(ahead)
                or ahead[used].problem
                or (size := size + len(ahead[used].text)) > MAX_LINE_CHARACTERS
            ):
                return
            used += 1
            yield ahead[used - 1].text

    try:
        cells = next(csv.reader(texts(), delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        return _loosely_quoted(first.text, delimiter)
    taken = [line.text for line in islice(ahead, used)]
    if width and width > 2 and any(text.count(delimiter) >= width - 1 for text in taken[:-1]):
        return None  # Whole rows between two stray quotes.
    if width and width > 3 and taken and first.text.count(delimiter) == taken[-1].count(delimiter) == width - 1:
        return None  # Two whole rows, with a stray quote in each.
    dated = dated_places(first.text.split(delimiter)) if taken else set()
    if any(delimiter in text and dated & dated_places(text.split(delimiter)) for text in taken):
        return None  # A line with a date where this row has one is the next row.
    for _ in taken:
        ahead.popleft()
    return cells


def _loosely_quoted(text: str, delimiter: str) -> list[str] | None:
    """One line with padding or other text after a closing quote."""
    if text.count('"') % 2:
        return None
    try:
        return next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return None
