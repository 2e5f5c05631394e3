"""How logs are to be read."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Literal

from schemas.plant import Plant

Progress = Callable[[str, int, int | None], None]
"""Called now and then with what is being counted, the count and, where known, its total."""


@dataclass(frozen=True, kw_only=True)
class LogOptions:
    """A setting given here overrides the same one in a mapping file."""

    plant: Plant | None = None
    """Gives the installation, the zone of times that have none, and the spelling of names."""
    mappings: Sequence[str | Path] = ()
    installation: str | None = None
    """For rows that name none, where there is no plant."""
    skip_other_installations: bool = False
    sister_installations: Sequence[str] = ()
    """The rest of a fleet that the same logs are read for. Their rows are skipped, and every row must name its own."""
    timezone: str | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    clock_change: Literal["earlier", "later"] | None = None
    decimal: Literal["point", "comma"] | None = None
    encoding: str | None = None
    sheets: Sequence[str] = ()
    as_seen: bool = False
    """Keep the order of arrival instead of sorting by time."""
    journal_from: datetime | None = None
    journal_to: datetime | None = None
    rejects: str | Path | None = None
    """A CSV file to write, with every rejected row and its reason."""
    progress: Progress | None = None
