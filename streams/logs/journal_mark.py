"""A note beside the embedded journal of how far it has come, by which a start can tell that it has lost its end.

SQLite takes a missing write-ahead log, or an older copy of its file, for a whole database.
"""

import contextlib
import os
from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ValidationError

MARK_NAME = "reached.json"
_BYTES = 64


class Mark(BaseModel):
    format: Literal[1] = 1
    position: int


def read_mark(directory: Path) -> int:
    """0 if there is none, as beside a journal that an earlier release kept."""
    try:
        return Mark.model_validate_json((directory / MARK_NAME).read_bytes()).position
    except (OSError, ValidationError):
        return 0


def write_mark(directory: Path, position: int) -> None:
    """Only once that record is durable. A mark that lags is harmless, so it is not synced, and may fail."""
    # Overwritten in place, which needs no room on a full disk and never leaves the file empty.
    with (
        contextlib.suppress(OSError),
        open(os.open(directory / MARK_NAME, os.O_WRONLY | os.O_CREAT, 0o644), "wb") as file,
    ):
        file.write(Mark(position=position).model_dump_json().encode().ljust(_BYTES))
