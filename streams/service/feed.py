"""The latest results, numbered, so that a subscriber can carry on from where it was."""

import asyncio
import secrets
from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice

from schemas.results import Alert, AlertResult, AlertUpdate, Result

KEPT_RESULTS = 10_000


@dataclass(frozen=True, slots=True)
class Entry:
    """A result and whom it concerns.

    An alert concerns every area and level that it has had since it was raised. Whoever heard of it while it was
    `stop` therefore also hears it clear as `caution`. No areas means the whole installation.
    """

    result: Result
    areas: frozenset[str]
    levels: frozenset[str]
    raised_anew: AlertResult | None = None
    """An update that changes the level or the areas, as it is told to those who take no updates."""

    @classmethod
    def of(cls, result: Result) -> "Entry":
        if isinstance(result, Alert):
            return cls(result, frozenset(result.areas), frozenset([result.level]))
        return cls(result, frozenset([result.area]), frozenset())


class Feed:
    """Subscribers hold only a position, so a slow one costs no memory and delays nobody."""

    def __init__(self, kept: int = KEPT_RESULTS) -> None:
        self.position = 0
        self.closed = False
        self._entries: deque[Entry] = deque(maxlen=kept)
        self._open_alerts: dict[str, Entry] = {}
        self._run = secrets.token_hex(4)
        self._changed = asyncio.Event()

    def publish(self, results: Iterable[Result]) -> None:
        for result in results:
            self._entries.append(self._entry(result))
            self.position += 1
            self._changed.set()

    def restart(self, present: Iterable[Result] = ()) -> None:
        """Monitors changed other than by their results, as in a rebalance: every subscriber starts afresh.

        `present` is `current()` of the monitors now owned.
        """
        self._entries.clear()
        self._open_alerts = {result.id: Entry.of(result) for result in present if isinstance(result, Alert)}
        self.position += 1
        self._changed.set()

    def close(self) -> None:
        self.closed = True
        self._changed.set()

    def after(self, position: int, limit: int) -> list[Entry] | None:
        """The entries that follow a position, or None if some of them are no longer kept."""
        start = len(self._entries) - (self.position - position)
        return list(islice(self._entries, start, start + limit)) if 0 <= start <= len(self._entries) else None

    async def wait(self, position: int) -> None:
        while position == self.position and not self.closed:
            self._changed.clear()
            await self._changed.wait()

    def id_of(self, position: int) -> str:
        return f"{self._run}-{position}"

    def position_of(self, identifier: str) -> int | None:
        """None for an id that another process, or an earlier run, gave out."""
        run, _, number = identifier.partition("-")
        return int(number) if run == self._run and number.isdecimal() and len(number) < 20 else None

    def _entry(self, result: Result) -> Entry:
        entry = Entry.of(result)
        if isinstance(result, Alert):
            if before := self._open_alerts.pop(result.id, None):
                areas = entry.areas | before.areas if entry.areas and before.areas else frozenset()
                entry = Entry(result, areas, entry.levels | before.levels, _raised_anew(result, before.result))
            if not (isinstance(result, AlertResult) and result.state == "cleared"):
                self._open_alerts[result.id] = entry
        return entry


def _raised_anew(result: Result, before: Result) -> AlertResult | None:
    if not (isinstance(result, AlertUpdate) and isinstance(before, Alert)):
        return None
    if (result.level, result.areas) == (before.level, before.areas):
        return None
    return AlertResult(**result.model_dump(exclude={"type"}), state="raised")
