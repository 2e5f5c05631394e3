"""How commands print: JSON for programs, aligned tables for people."""

import argparse
import json
import re
import sys
from collections.abc import Iterable, Sequence
from typing import Any

from pydantic import BaseModel

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")


def add_format(parser: argparse.ArgumentParser, machine: str = "json", *others: str) -> None:
    """Add `--format`: a table on a terminal, the machine format in a pipe."""
    parser.add_argument(
        "--format",
        choices=["table", machine, *others],
        default="table" if sys.stdout.isatty() else machine,
        help=f"default: table on a terminal, otherwise {machine}",
    )


def print_json(value: BaseModel | dict[str, Any] | list[Any]) -> None:
    if isinstance(value, BaseModel):
        print(value.model_dump_json(indent=2))
    else:
        print(json.dumps(value, indent=2, ensure_ascii=False, allow_nan=False))


def plain(text: object) -> str:
    """Users' text with nothing left in it that a terminal would obey."""
    return _CONTROL.sub(" ", str(text))


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]], indent: str = "") -> None:
    cells = [list(header), *([plain(cell) for cell in row] for row in rows)]
    widths = [max(len(row[column]) for row in cells) for column in range(len(header))]
    for row in cells:
        print(indent + "  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())
