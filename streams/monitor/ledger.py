"""What has been said of things that begin and end, the same whatever order it came in and however often."""

import json
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from functools import cmp_to_key
from typing import Any, NamedTuple, Self

from schemas.errors import EventError
from schemas.events import ALONGSIDE, BY_HAND, EQUIPMENT, OVERLAP_KEY

MAX_ENTRIES = 10_000
MAX_REPORTS = 4_000
MAX_SHED = 100
ENDINGS_KEPT = 3
RESTATEMENTS_KEPT = 8
"""Of reports that say the same, so many of the first and of the last are kept. The first give a thing its age."""

SUPPOSED = 2**62
"""Sequence numbers from here up are those of changes that are being tried."""

PART = "part"
"""The field that has the tag and the place which a report on a deviation names."""
OWN, WHOLE = "own", "whole"
"""Fields of reports made from a snapshot: it speaks for its own source alone; it names all of a permit's work."""

_PARTS = ("area", "activity", EQUIPMENT)
_SUBSTANCE = ("status", *_PARTS, "isolates", "tag", PART, "type", ALONGSIDE)
PLANNED = ("requested", "approved", "planned")

Rank = tuple[float, int, float]
"""Time, sequence number, hazard."""


class Report(NamedTuple):
    rank: Rank
    fields: dict[str, Any]
    source: str | None = ""
    """Empty if the event named none. None if it is nobody's say in particular, so that anyone's word replaces it."""

    @property
    def time(self) -> float:
        return self.rank[0]

    def outranks(self, other: "Report") -> bool:
        if self.rank != other.rank:
            return self.rank > other.rank
        # Nothing tells them apart, but the choice must not depend on which came first.
        return self != other and _spelt(self) > _spelt(other)

    def speaks_for(self, other: "Report", owners: Collection[str]) -> bool:
        """`owners` are the sources that a report with no source is taken to come from."""
        if OWN in self.fields or self.source == BY_HAND:
            return other.source in (self.source, None)
        if other.source == BY_HAND:
            return not self.source and self.rank[1] >= SUPPOSED  # A panel's `ok` must not undo what it cannot see.
        return self.source in ("", other.source) or other.source is None or (not other.source and self.source in owners)

    def ends(self, other: "Report", owners: Collection[str]) -> bool:
        """Of an ending. One that names a tag ends no other. A plan that was due is over, whoever ends its work."""
        ours, theirs = self.fields, other.fields
        if other.rank > self.rank or ours.get("tag") not in (None, theirs.get("tag")):
            return False
        if PART in ours and not _closes(ours[PART], theirs[PART], exactly=ALONGSIDE in ours):
            return False
        if OVERLAP_KEY in ours and theirs.get(OVERLAP_KEY) not in (None, ours[OVERLAP_KEY]) and self.covers(other):
            return False
        due = OWN not in ours and theirs.get("status") in PLANNED and (theirs.get("start") or 0) <= self.time
        return self.speaks_for(other, owners) or (due and self.covers(other))

    def covers(self, other: "Report") -> bool:
        """Of an ending: whether it names no area, activity or equipment, or else all that the other does."""
        return all(set(other.fields.get(part, ())) <= set(self.fields[part]) for part in _PARTS if part in self.fields)

    @property
    def names_a_part(self) -> bool:
        return any(part in self.fields for part in _PARTS)


def _closes(closed: dict[str, str], opened: dict[str, str], exactly: bool) -> bool:
    """One of the two may say more than the other. What was said of the whole deviation outlasts any part."""
    if exactly or (closed and not opened):
        return closed == opened
    return closed.items() <= opened.items() or opened.items() <= closed.items()


def _spelt(report: Report) -> str:
    return json.dumps(report[1:], sort_keys=True)


def _later(a: Report, b: Report) -> int:
    return -1 if a.outranks(b) else int(a != b)


def newest_first(reports: Sequence[Report]) -> list[Report]:
    """With no duplicates."""
    ordered = sorted(reports, key=cmp_to_key(_later))
    return [report for place, report in enumerate(ordered) if not place or report != ordered[place - 1]]


def check_room(key: str, held: int) -> None:
    if held >= MAX_ENTRIES:
        raise EventError(f"{key} cannot be held: the limit of {MAX_ENTRIES} of its kind is reached")


@dataclass
class Ledger:
    open: dict[str, tuple[Report, ...]] = field(default_factory=dict)
    """Per entity, newest first, the reports that nothing has ended."""
    ended: dict[str, tuple[Report, ...]] = field(default_factory=dict)
    """Per entity, the last few endings from each source."""
    horizon: float = -1.0
    """Endings up to this time may have been forgotten."""
    shed: dict[str, tuple[Report, ...]] = field(default_factory=dict)
    """Per permit, the reports before endings that name an area or activity, since those may end only a part."""

    def copy(self) -> Self:
        return type(self)(dict(self.open), dict(self.ended), self.horizon, dict(self.shed))

    def record(self, key: str, reports: Sequence[Report], owners: Collection[str], room: bool = False) -> bool:
        """Take one event's reports; true if they are news. `room` admits a new entity however full the ledger is."""
        endings, known = self.ended.get(key, ()), self.open.get(key, ())
        late, reports = reports, [report for report in reports if not any(e.ends(report, owners) for e in endings)]
        if not reports:
            return self._shed(key, late, owners)
        if not known and not endings and reports[0].time <= self.horizon:
            raise EventError(f"{key} is older than the closures still remembered, and may be a late duplicate")
        if not known and not room:
            check_room(key, len(self.open))
        self.open[key] = _bounded(
            key, _latest_few(newest_first([*reports, *known]), RESTATEMENTS_KEPT, RESTATEMENTS_KEPT)
        )
        return self.open[key] != known

    def end(self, key: str, endings: Sequence[Report], owners: Collection[str], remember: int) -> bool:
        """Drop all that these endings speak for; true if they came after anything that stood."""
        before, known = self.ended.get(key, ()), self.open.get(key, ())
        self.ended[key] = _bounded(key, _latest_few(newest_first([*endings, *before]), ENDINGS_KEPT))
        if left := tuple([report for report in known if not any(ending.ends(report, owners) for ending in endings)]):
            self.open[key] = left
        else:
            self.open.pop(key, None)
        news = self.ended[key] != before and any(
            report.time <= endings[0].time or "status" not in report.fields for report in known
        )
        shed = self._shed(key, [report for report in known if report not in left], owners)
        news |= shed or (self.ended[key] != before and key in self.shed)
        if len(self.ended) > remember + remember // 10 + len(self.open):
            self._forget(remember)
        return news

    def history(self, key: str) -> Sequence[Report]:
        """Newest first, all that can bear on an entity: with its endings, if they may have left a part of it."""
        standing, shed, endings = self.open.get(key, ()), self.shed.get(key, ()), self.ended.get(key, ())
        if all(any(e.rank >= report.rank and e.covers(report) for e in endings) for report in shed):
            return standing
        return newest_first([*standing, *shed, *endings])

    def _shed(self, key: str, ended: Sequence[Report], owners: Collection[str]) -> bool:
        """Of a report that an ending names in full, only the substance is kept, in case its sibling comes late."""
        before, kept = self.shed.pop(key, ()), []
        for report in (*before, *ended):
            endings = [ending for ending in self.ended[key] if ending.ends(report, owners)]
            if all(ending.names_a_part and ending.speaks_for(report, owners) for ending in endings):
                over = report.names_a_part and any(ending.covers(report) for ending in endings)
                kept.append(report._replace(fields=_substance(report)) if over else report)
        if kept:
            self.shed[key] = tuple(_latest_few(newest_first(kept), 1))[:MAX_SHED]
        return self.shed.get(key, ()) != before

    def _forget(self, remember: int) -> None:
        closed = sorted((endings[0].rank, key) for key, endings in self.ended.items() if key not in self.open)
        for rank, key in closed[:-remember]:
            self.horizon = max(self.horizon, rank[0])
            del self.ended[key]
            self.shed.pop(key, None)


def voices(reports: Sequence[Report], owners: Collection[str]) -> dict[str, list[Report]]:
    """From reports newest first, each source's account, oldest first. Those with no source belong to every account."""
    sources = {report.source for report in reports}
    named = sorted(filter(None, sources))
    if not named or ("" in sources and not any(source in owners for source in named)):
        named.append("")
    return {source: [r for r in reversed(reports) if not r.source or r.source == source] for source in named}


def _substance(report: Report) -> dict[str, Any]:
    return {name: report.fields[name] for name in _SUBSTANCE if name in report.fields}


def _latest_few(reports: list[Report], last: int, first: int = 0) -> list[Report]:
    """Of those that say the same, so many of the last and of the first."""
    if len(reports) <= last + first:
        return reports
    alike: defaultdict[str, list[int]] = defaultdict(list)
    for place, report in enumerate(reports):
        alike[repr((report.source, sorted(report.fields), _substance(report)))].append(place)
    dropped = {place for places in alike.values() for place in places[last : max(0, len(places) - first)]}
    return [report for place, report in enumerate(reports) if place not in dropped]


def _bounded(key: str, reports: list[Report]) -> tuple[Report, ...]:
    if len(reports) > MAX_REPORTS:
        raise EventError(f"{key} has more differing reports than the limit of {MAX_REPORTS}")
    return tuple(reports)
