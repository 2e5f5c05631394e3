"""What a snapshot changes: the entries that bring one source's say into line with all that it lists."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from risk_models.area.model import PlantModel
from schemas.events import ALONGSIDE, Event
from schemas.values import wildcard
from streams.monitor.ledger import OWN, PART, PLANNED, WHOLE, Ledger, Report
from streams.monitor.reports import OWN_FIELD, Entry, Kind, barrier_hazard, entries_in, named, severity
from streams.monitor.situation import NUMBERED, Situation


class Item(NamedTuple):
    """What can be left out by itself: a permit, an impaired tag, one tag of an inhibit, one part of a deviation."""

    kind: Kind
    key: str
    part: tuple[tuple[str, str], ...] = ()

    def __str__(self) -> str:
        return named(self.kind, self.key) + "".join(f" on {name}" for _, name in self.part if name not in self.key)


class Listed:
    """The rows of one snapshot. They count together, whatever their times."""

    def __init__(self, situation: Situation, model: PlantModel, source: str, time: float, rows: Iterable[Event]):
        self._situation, self._model, self._source, self._time = situation, model, source, time
        self._rows: defaultdict[tuple[Kind, str], list[Entry]] = defaultdict(list)
        self._records: list[Entry] = []
        """Tests and scores, which are nobody's say."""
        for entry in (entry for row in rows for entry in entries_in(row, model)):
            (self._rows[entry.kind, entry.key] if entry.reports[0].source else self._records).append(entry)
        self.items = {
            _item(kind, key, report)
            for (kind, key), entries in self._rows.items()
            for entry in entries
            for report in (() if entry.ends else entry.reports)
        }

    def stated(self, complete: Collection[str]) -> Iterator[Entry]:
        """`complete` are the kinds of which it lists all."""
        for (kind, key), entries in self._rows.items():
            yield from (
                self._numbered(kind, key, entries, kind in complete)
                if kind in NUMBERED
                else self._state(kind, key, entries)
            )
        yield from self._records

    def standing(self, kind: Kind) -> dict[Item, bool]:
        """All that the source had open before this snapshot, and whether each is more than a plan."""
        if kind == "barrier":
            says = ((tag, self._say(kind, tag)) for tag in self._situation.tags.open)
            earlier = ((tag, say) for tag, say in says if say and say.time < self._time)
            return {Item(kind, tag): True for tag, say in earlier if severity(self._model, kind, tag, say) != 0}
        ledger = self._situation.ledger(kind)
        return {
            item: report.fields.get("status") not in PLANNED
            for key in ledger.open.keys() | ledger.shed.keys()
            for item, report in self._open(kind, key).items()
        }

    def unreported(self, covers: tuple[str, ...], complete: bool) -> Iterator[Entry]:
        for tag in _covered(covers, self._model):
            if Item("barrier", tag) not in self.items and (complete or not self._say("barrier", tag)):
                yield from self._state("barrier", tag, [self._tag(tag, "unknown")])

    def ending(self, item: Item) -> Entry:
        if item.kind == "barrier":
            return self._tag(item.key, "ok")
        fields: dict[str, Any] = {"status": "closed"} if item.kind == "permit" else dict(item.part)
        if item.kind == "deviation":
            fields = {PART: fields, ALONGSIDE: True}
        return Entry(item.kind, item.key, [Report((self._time, 0, 0.0), fields | {OWN: True}, self._source)], True)

    def _tag(self, tag: str, state: str) -> Entry:
        rank = self._time, 0, barrier_hazard(state, self._model)
        return Entry("barrier", tag, [Report(rank, {"state": state, OWN: True}, self._source)])

    def _say(self, kind: Kind, key: str) -> Report | None:
        return next((say for say in self._situation.says(kind).open.get(key, ()) if say.source == self._source), None)

    def _own(self, ledger: Ledger, key: str) -> list[Report]:
        reports = (report for report in ledger.history(key) if report.source == self._source)
        return [report for report in reports if report not in ledger.ended.get(key, ())]

    def _open(self, kind: Kind, key: str) -> dict[Item, Report]:
        latest = {_item(kind, key, report): report for report in reversed(self._own(self._situation.ledger(kind), key))}
        return {item: report for item, report in latest.items() if report.time < self._time}

    def _state(self, kind: Kind, key: str, entries: Sequence[Entry]) -> Iterator[Entry]:
        """A row's own time is kept where that lets it count. Otherwise it is dated with the snapshot."""
        report = max((entry.reports[0] for entry in entries), key=lambda each: (each.rank[2], each.time))
        say = self._say(kind, key)
        newest = say.time if say else -1.0
        if kind == "barrier" and severity(self._model, kind, key, report) != 0:
            later = self._situation.overruling(self._model, Entry(kind, key, [say or report]))
            newest = max(newest, later.time if later else newest)
        same = say is not None and say.time == newest and {OWN: True} | say.fields == {OWN: True} | report.fields
        # A reading with no time of its own has just been taken, but a tag's state is no younger for being restated.
        if not same or newest < report.time < self._time or (kind == "condition" and report.time == self._time):
            yield Entry(kind, key, [_at(report, report.time if report.time > newest else self._time)])

    def _numbered(self, kind: Kind, key: str, entries: Sequence[Entry], whole: bool) -> Iterator[Entry]:
        endings = [_at(report, self._time) for entry in entries if entry.ends for report in entry.reports]
        for item, report in self._open(kind, key).items() if endings else ():
            if item not in self.items and any(ending.ends(report, ()) for ending in endings):
                yield self.ending(item)
        reports = [_as_listed(kind, report, whole) for entry in entries if not entry.ends for report in entry.reports]
        if not reports:
            return
        ledger = self._situation.ledger(kind)
        own = self._own(ledger, key)
        said, wanted = [each.fields for each in own if each.time == own[0].time], [each.fields for each in reports]
        newest = max([ledger.horizon, *(each.time for each in (*own, *ledger.ended.get(key, ())))])
        latest = max(report.time for report in reports)
        if (
            any(each not in said for each in wanted)
            or any(each not in wanted for each in said)
            or (newest < latest < self._time)
        ):
            # Each at its own time, which gives it its age, and then all at one instant, so that none replaces another.
            aged = [report for report in reports if newest < report.time < latest]
            together = [_at(report, latest if latest > newest else self._time) for report in reports]
            yield Entry(kind, key, aged + together)


def _at(report: Report, time: float) -> Report:
    return report._replace(rank=(time, *report.rank[1:]))


def _as_listed(kind: Kind, report: Report, whole: bool) -> Report:
    if kind != "permit":
        return report
    fields = {name: value for name, value in report.fields.items() if name not in (ALONGSIDE, OWN_FIELD + ALONGSIDE)}
    return report._replace(fields=fields | {WHOLE if whole else ALONGSIDE: True})


def _item(kind: Kind, key: str, report: Report) -> Item:
    part = {"tag": report.fields["tag"]} if kind == "inhibit" else report.fields.get(PART, {})
    return Item(kind, key, tuple(sorted(part.items())))


def _covered(covers: tuple[str, ...], model: PlantModel) -> list[str]:
    """A name that matches no tag of the plant stands for itself, and so shows as a doubt."""
    tags: list[str] = []
    for name in covers:
        pattern = wildcard(name)
        tags += [name] if name in model.areas_of else [*filter(pattern.match, model.areas_of)] or [name]
    return list(dict.fromkeys(tags))
