"""A mapping applied to live records, one at a time. It remembers nothing: the monitor joins what overlaps."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from pathlib import Path

from risk_models.area.model import PlantModel
from schemas.events import OVERLAP_ENDED, OVERLAP_KEY, Event, InhibitEvent, PermitEvent
from schemas.values import iso
from streams.records.dialect import Dialect, Sites
from streams.records.entries import Entry
from streams.records.json_records import JsonRecords
from streams.records.mapped import MappedRows
from streams.records.mapping import Rule, read_mappings, require_confirmed, spelling_of
from streams.records.overlaps import is_impaired
from streams.records.vocabulary import Vocabulary


class LiveMapping:
    """Call it with one message to get its events: none if the mapping filters it out. Raises EventError.

    Barrierwatch's own events pass through. `installations` is read at each call, so it may change.
    """

    def __init__(
        self,
        mappings: Iterable[str | Path],
        installations: Mapping[str, PlantModel],
        clock: Callable[[], datetime] = lambda: datetime.now(UTC),
    ) -> None:
        self.installations, self._clock = installations, clock
        self._vocabularies: dict[str, Vocabulary] = {}
        self.rules = read_mappings(mappings)
        require_confirmed(self.rules)
        self.readers = [
            MappedRows(
                rule, Dialect(self.sites(rule.file.installation), spelling_of(rule.table, rule.file)), self.rules
            )
            for rule in self.rules
        ]
        self._records = JsonRecords(None, self.readers)

    def sites(self, default: str | None) -> Sites:
        return Sites(self._vocabularies, default)

    def __call__(self, data: bytes) -> list[Event]:
        self.follow_plants()
        return [
            event for entry in self._records.entries(data.removeprefix(b"\xef\xbb\xbf")) for event in self.events(entry)
        ]

    def follow_plants(self) -> None:
        for name, model in self.installations.items():
            if name not in self._vocabularies or self._vocabularies[name].plant is not model.plant:
                self._vocabularies[name] = Vocabulary(model.plant)

    def events(self, entry: Entry) -> list[Event]:
        model = self.installations.get(entry.event.installation)
        return live_events(entry, self._clock(), model.plant.settings.max_skew_seconds if model else 0, self.rules)


def live_events(entry: Entry, now: datetime, skew_seconds: float, rules: Sequence[Rule]) -> list[Event]:
    """The last of them says how the thing stands. `rules` are all that read this feed."""
    if entry.plan:
        return [entry.event.model_copy(update={"time": min(entry.event.time, now)})]
    entry = as_it_stands(entry, now + timedelta(seconds=skew_seconds))
    event = entry.event
    if entry.interval:
        key = f"{entry.alarm or ''} from {iso(event.time)}".strip()
        opening = event.model_copy(update={OVERLAP_KEY: key})
        # Numbered, so that an interval of no length ends.
        ending = {OVERLAP_KEY: key, OVERLAP_ENDED: True, "sequence": min((event.sequence or 0) + 1, 2**61)}
        return [opening, entry.closing.model_copy(update=ending)] if entry.closing else [opening]
    if entry.alarm is not None or (entry.table and event.kind == "barrier" and any(map(_holds_tags, rules))):
        # Beside intervals and alarms, a tag's plain states count as one more alarm, so that neither ends the other.
        key = "state" if entry.alarm is None else f"alarm {entry.alarm}"
        return [event.model_copy(update={OVERLAP_KEY: key} | ({} if is_impaired(event) else {OVERLAP_ENDED: True}))]
    return [event]


def as_it_stands(entry: Entry, now: datetime) -> Entry:
    """With a `closing` only if it is an interval that has ended. An end in the future is a plan, and lowers no risk."""
    if not entry.interval or entry.closing is None:
        return replace(entry, closing=None)  # That a change has arrived shows that it has happened.
    if (end := entry.closing.time) <= now:
        return entry
    event = entry.event
    if isinstance(event, PermitEvent):
        event = event.model_copy(update={"end": event.end or end})
    elif isinstance(event, InhibitEvent):
        event = event.model_copy(update={"until": event.until or end})
    return replace(entry, event=event, closing=None)


def _holds_tags(rule: Rule) -> bool:
    return rule.table.kind == "barrier" and bool(rule.table.interval or rule.table.alarm)
