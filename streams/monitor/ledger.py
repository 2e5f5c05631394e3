"""The latest word on each entity, the same whatever order the words came in and however often."""

import json
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

from schemas.errors import EventError

MAX_ENTRIES = 10_000

Rank = tuple[float, int, float]
"""Time, sequence number, hazard."""


class Report(NamedTuple):
    rank: Rank
    fields: dict[str, Any]

    @property
    def time(self) -> float:
        return self.rank[0]

    def outranks(self, other: "Report") -> bool:
        if self.rank != other.rank:
            return self.rank > other.rank
        # Nothing tells them apart, but the choice must not depend on which came first.
        return self.fields != other.fields and _spelt(self.fields) > _spelt(other.fields)


def _spelt(fields: dict[str, Any]) -> str:
    return json.dumps(fields, sort_keys=True)


@dataclass
class Ledger:
    open: dict[str, tuple[Report, ...]] = field(default_factory=dict)
    """Per entity, newest first, the reports that still give the latest value of some field."""
    ended: dict[str, Rank] = field(default_factory=dict)
    horizon: float = -1.0
    """Endings up to this time may have been forgotten."""

    def copy(self) -> Self:
        return type(self)(dict(self.open), dict(self.ended), self.horizon)

    def latest(self, key: str) -> Report | None:
        reports = self.open.get(key)
        return reports[0] if reports else None

    def fields(self, key: str) -> dict[str, tuple[Rank, Any]]:
        """Each field's latest value, with the rank of the report that gave it."""
        reports = reversed(self.open.get(key, ()))
        return {name: (report.rank, value) for report in reports for name, value in report.fields.items()}

    def record(self, key: str, report: Report, room: bool = False) -> bool:
        """Take a report into account; true if it is news. `room` admits a new entity however full the ledger is."""
        ending, reports = self.ended.get(key), self.open.get(key)
        if ending is not None and report.rank <= ending:
            return False
        if reports is None:
            if ending is None and report.time <= self.horizon:
                raise EventError(f"{key} is older than the closures still remembered, and may be a late duplicate")
            if len(self.open) >= MAX_ENTRIES and not room:
                raise EventError(f"{key} cannot be held: the limit of {MAX_ENTRIES} of its kind is reached")
            self.open[key] = (report,)
            return True

        place = 0
        while place < len(reports) and not report.outranks(reports[place]):
            place += 1
        kept: list[Report] = []
        given: set[str] = set()
        for candidate in (*reports[:place], report, *reports[place:]):
            if not given.issuperset(candidate.fields):
                kept.append(candidate)
                given.update(candidate.fields)
        self.open[key] = tuple(kept)
        return self.open[key] != reports

    def end(self, key: str, rank: Rank, remember: int) -> bool:
        """Drop all that was said of an entity up to `rank`; true if anything was."""
        ending, reports = self.ended.get(key), self.open.get(key, ())
        if ending is not None and rank <= ending:
            return False
        self.ended[key] = rank
        if later := tuple([report for report in reports if report.rank > rank]):
            self.open[key] = later
        else:
            self.open.pop(key, None)
        if len(self.ended) > remember + remember // 10 + len(self.open):
            self._forget(remember)
        return len(later) != len(reports)

    def _forget(self, remember: int) -> None:
        for rank, key in sorted((rank, key) for key, rank in self.ended.items() if key not in self.open)[:-remember]:
            self.horizon = max(self.horizon, rank[0])
            del self.ended[key]
