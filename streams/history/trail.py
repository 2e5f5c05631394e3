"""What one record and its results add to the audit trail, and how that is searched and exported."""

from collections import deque
from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import datetime
from typing import Any, NamedTuple, TextIO

from risk_models.files.tables.spreadsheet import SafeCsv
from schemas.events import BY_HAND, BarrierEvent, DeviationEvent, Event, HandoverEvent, OperatorEvent
from schemas.results import Alert, AlertResult, AlertUpdate, Result
from schemas.trail import Trail, TrailEntry
from schemas.values import iso

_CSV_COLUMNS = [name for name in TrailEntry.model_fields if name != "format"]


def entries_of(
    events: Iterable[Event], results: Sequence[Result], time: datetime, model: str, verified: bool = False
) -> Iterator[TrailEntry]:
    """`time` is when the events took effect."""
    alerts = [result for result in results if isinstance(result, AlertResult | AlertUpdate)]
    acted_on = set()
    for event in events:
        about: dict[str, Any] = {"time": time, "model": model, "verified": verified}
        own = {name: value for name, value in (event.model_extra or {}).items() if isinstance(value, str)}
        if isinstance(event, OperatorEvent):
            acted_on.add(event.alert)
            alert = next((alert for alert in alerts if alert.id == event.alert), None)
            about |= _of_alert(alert) if alert else {"alert": event.alert, "message": own.get("about", event.alert)}
            reason = "; ".join(filter(None, [event.measure, event.reason])) or None
            yield TrailEntry(kind="action", what=event.action, by=event.by, reason=reason, until=event.until, **about)
        elif isinstance(event, HandoverEvent):
            message = f"The shift was handed over to {event.to}."
            yield TrailEntry(
                kind="handover", what="signed off", message=message, by=event.by, reason=event.note, **about
            )
        elif isinstance(event, BarrierEvent | DeviationEvent) and event.source == BY_HAND:
            name, state = (event.tag, event.state) if event.kind == "barrier" else (event.deviation, event.status)
            title = f" {event.title}" if event.kind == "deviation" and event.title else ""
            about |= {"subjects": list({name: None, event.tag or name: None}), "message": f"{name} is {state}.{title}"}
            what = "ended" if state in ("ok", "closed") else "entered"
            yield TrailEntry(kind="entry", what=what, by=own.get("by"), reason=own.get("reason"), **about)
    for alert in alerts:
        if isinstance(alert, AlertResult) or alert.id not in acted_on:
            what = alert.state if isinstance(alert, AlertResult) else "changed"
            yield TrailEntry(time=alert.time, kind="alert", what=what, model=model, **_of_alert(alert))


def _of_alert(alert: Alert) -> dict[str, Any]:
    shown = {name: getattr(alert, name) for name in ("message", "level", "rule", "subjects", "areas")}
    return shown | {"alert": alert.id, "superseded": alert.superseded_by is not None}


class Search(NamedTuple):
    since: datetime
    until: datetime
    words: Sequence[str] = ()
    """Each must stand somewhere in an entry, in any letter case."""
    kinds: Collection[str] = ()
    limit: int = 500

    def among(self, entries: Iterable[TrailEntry], installation: str, kept_since: datetime | None) -> Trail:
        """`entries` are oldest first."""
        latest, found = deque[TrailEntry](maxlen=self.limit), 0
        for entry in filter(self._matches, entries):
            latest.appendleft(entry)
            found += 1
        period = {"since": self.since, "until": self.until, "kept_since": kept_since}
        return Trail(installation=installation, found=found, entries=list(latest), **period)

    def _matches(self, entry: TrailEntry) -> bool:
        if not self.since <= entry.time <= self.until or (self.kinds and entry.kind not in self.kinds):
            return False
        parts = entry.what, entry.message, entry.level, entry.rule, entry.alert, entry.by, entry.reason
        text = " ".join(filter(None, [*parts, *entry.subjects, *entry.areas])).casefold()
        return all(word.casefold() in text for word in self.words)


def write_trail(trail: Trail, stream: TextIO) -> None:
    table = SafeCsv(stream, _CSV_COLUMNS)
    for entry in trail.entries:
        cells = (getattr(entry, column) for column in _CSV_COLUMNS)
        table.write(iso(c) if isinstance(c, datetime) else ", ".join(c) if isinstance(c, list) else c for c in cells)
