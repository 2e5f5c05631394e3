"""Each source's latest word on things that have a state and no end: tags, conditions and scores."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Self

from schemas.errors import EventError
from schemas.events import OVERLAP_ENDED, OVERLAP_KEY
from streams.monitor.ledger import Report, check_room, newest_first

MAX_SOURCES = 32
MAX_OVERLAPS = 200
ENDED_OVERLAPS_KEPT = 32

Severity = Callable[[Report], int | None]
"""How bad a report is: 0 for harmless, and None if it tells nothing."""


class Dissent(NamedTuple):
    """A source's say that is worse than another's, and so counts against it."""

    source: str
    says: str
    other: str
    other_says: str


class Heard(NamedTuple):
    says: Sequence[Report] = ()
    """The reports that make sense and still stand, newest first."""
    nonsense: Report | None = None
    """The latest that does not, unless something that does has replaced it."""
    dissents: Sequence[Dissent] = ()


SILENCE = Heard()


@dataclass
class Says:
    open: dict[str, tuple[Report, ...]] = field(default_factory=dict)
    """Per entity, newest first: each source's latest report that makes sense, and its latest that does not.
    Each interval or alarm that a source names has its own."""

    def copy(self) -> Self:
        return type(self)(dict(self.open))

    def record(self, key: str, report: Report, severity: Severity, room: bool = False) -> bool:
        """True if the report is news. `room` admits a new entity however many there are."""
        known = self.open.get(key, ())
        if not known and not room:
            check_room(key, len(self.open))
        latest: dict[tuple[object, ...], Report] = {}
        for each in newest_first([report, *known]):
            slot = each.source, each.fields.get(OVERLAP_KEY), severity(each) is None, "slips" in each.fields
            latest.setdefault(slot, each)
        if len(latest) > MAX_SOURCES and len({slot[0] for slot in latest}) > MAX_SOURCES:
            raise EventError(f"{key} is reported by more sources than the limit of {MAX_SOURCES}")
        self.open[key] = _few_overlaps(key, latest) if OVERLAP_KEY in report.fields else tuple(latest.values())
        return self.open[key] != known

    def heard(self, key: str, severity: Severity, owners: Collection[str]) -> Heard:
        reports = self.open.get(key, ())
        if len(reports) == 1:
            return Heard((), reports[0]) if severity(reports[0]) is None else Heard(reports)
        sound = [report for report in reports if severity(report) is not None]
        standing = [report for report in reports if not any(replaces(later, report, owners) for later in sound)]
        nonsense = next((report for report in standing if report not in sound), None)
        says = [report for report in standing if report in sound]
        return Heard(_prevailing(says) if says[1:] else says, nonsense)


def _few_overlaps(key: str, latest: dict[tuple[object, ...], Report]) -> tuple[Report, ...]:
    """The ends of the latest are remembered, so that a record which comes late does not open one again."""
    ended = [slot[:2] for slot, report in latest.items() if report.fields.get(OVERLAP_ENDED)][ENDED_OVERLAPS_KEPT:]
    # One that has begun again since is newer than its end, and so comes before it.
    over = {slot for slot in ended if next(r for s, r in latest.items() if s[:2] == slot).fields[OVERLAP_ENDED]}
    if len(kept := tuple(report for slot, report in latest.items() if slot[:2] not in over)) > MAX_OVERLAPS:
        raise EventError(f"{key} has more intervals and alarms than the limit of {MAX_OVERLAPS}")
    return kept


def _prevailing(says: list[Report]) -> list[Report]:
    """Of a source's intervals and alarms, those that still hold, or else the last to let go."""
    holding = {say.source for say in says if say.fields.get(OVERLAP_ENDED) is False}
    last = {say.source: say for say in reversed(says) if say.fields.get(OVERLAP_ENDED) and say.source not in holding}
    return [say for say in says if not say.fields.get(OVERLAP_ENDED) or last.get(say.source) is say]


def replaces(later: Report, earlier: Report, owners: Collection[str]) -> bool:
    """A report with a misspelt field may be meant for somewhere else, so it adds to a sound one and no more."""
    trusted = "slips" not in later.fields or "slips" in earlier.fields
    same = later.fields.get(OVERLAP_KEY) in (None, earlier.fields.get(OVERLAP_KEY))
    # Of a migrated say the source is not known. Whichever it was, it was the latest of those that named none.
    spoken_for = later.speaks_for(earlier, owners) or (later.source is None and not earlier.source)
    return trusted and same and later.outranks(earlier) and spoken_for
