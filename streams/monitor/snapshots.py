"""Sources that list all that they have open. This is the one way in which silence ends a hazard."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

from risk_models.area.model import PlantModel
from schemas.events import OperatorEvent, SnapshotEvent
from streams.monitor.findings import Finding, Review, listing
from streams.monitor.ledger import check_room
from streams.monitor.listed import Item, Listed
from streams.monitor.reports import Entry, Kind, severity
from streams.monitor.situation import Situation

PARTS_SECONDS = 60.0
"""How long the rest of a snapshot may take to arrive before that is a doubt."""


class Arriving(NamedTuple):
    time: float
    parts: dict[int, list[dict[str, Any]]]
    since: float
    """The time of the first snapshot that never became whole."""


class Held(NamedTuple):
    items: tuple[Item, ...]
    since: float
    """When it last gained one."""
    time: float
    """Of the latest snapshot that left them out."""

    @property
    def measure(self) -> str:
        return f"All {len(self.items)} have really ended, and may stop counting"


class Listing(NamedTuple):
    """What is remembered of one source's snapshots."""

    time: float = -1.0
    complete_at: float = -1.0
    kinds: tuple[Kind, ...] = ()
    covers: tuple[str, ...] = ()
    astray: bool = False
    """One has gone missing since the last that listed everything."""
    arriving: Arriving | None = None
    held: Held | None = None


@dataclass
class Snapshots:
    sources: dict[str, Listing] = field(default_factory=dict)

    def copy(self) -> Self:
        return type(self)(dict(self.sources))

    def take(self, event: SnapshotEvent, situation: Situation, model: PlantModel, now: float) -> Iterator[Entry]:
        """Record each entry before asking for the next. If one cannot be recorded, nothing ends."""
        source, time = event.source, event.time.timestamp()
        if source not in self.sources:
            check_room(source, len(self.sources))
        known = self.sources.get(source, Listing())
        if time < known.time or (time == known.time and (event.parts > 1 or event.follows)):
            if time <= now < known.time:  # No duplicate: the sender's clock ran ahead, and has been set back.
                self.sources[source] = known._replace(astray=True)
            return
        if (rows := self._whole(event, known)) is None:
            return
        listed = Listed(situation, model, source, time, event.stated(rows))
        # Taken first, since a row that is restated is then no longer older than the snapshot.
        kinds = event.kinds or {item.kind for item in (known.held.items if known.held else ())}
        standing = {kind: listed.standing(kind) for kind in kinds if not (kind == "barrier" and event.covers)}
        yield from listed.stated(event.kinds or ())
        left = {kind: (items.keys() & listed.standing(kind)) - listed.items for kind, items in standing.items()}

        before = set(known.held.items if known.held else ())
        held = {item for item in before if item.kind not in left or item in left[item.kind]}
        for kind, items in left.items() if event.kinds else ():
            still = {item for item in before if item.kind == kind}
            if (still and still <= items) or _is_implausible(items, standing[kind], model):
                held |= items
            else:
                held -= still
                yield from map(listed.ending, sorted(items))

        if event.follows:
            known = known._replace(astray=known.astray or event.follows.timestamp() != known.time)
        else:
            known = Listing(time, time, tuple(event.kinds or ()), tuple(event.covers), held=known.held)
        yield from listed.unreported(known.covers, complete="barrier" in (event.kinds or ()))
        since = known.held.since if known.held and held <= before else time
        self.sources[source] = known._replace(
            time=time, arriving=None, held=Held(tuple(sorted(held)), since, time) if held else None
        )

    def _whole(self, event: SnapshotEvent, known: Listing) -> list[dict[str, Any]] | None:
        if event.parts == 1:
            return event.events
        time, earlier = event.time.timestamp(), known.arriving
        if earlier and time < earlier.time:
            return None
        parts = (earlier.parts if earlier and earlier.time == time else {}) | {event.part: event.events}
        if parts.keys() == set(range(1, event.parts + 1)):
            return [row for _, rows in sorted(parts.items()) for row in rows]
        self.sources[event.source] = known._replace(arriving=Arriving(time, parts, earlier.since if earlier else time))
        return None

    def is_outdated(self, entry: Entry, model: PlantModel) -> bool:
        """Good news that is older than its source's last complete snapshot, which has said how that thing stands."""
        report = entry.reports[0]
        known = self.sources.get(report.source or "")
        if known is None or report.time >= known.complete_at or entry.kind not in known.kinds:
            return False
        return entry.ends or severity(model, entry.kind, entry.key, report) == 0

    def confirm(self, source: str, event: OperatorEvent, situation: Situation, model: PlantModel) -> Iterator[Entry]:
        """End what is held, if that is what the operator saw."""
        known = self.sources[source]
        if (held := known.held) and event.measure == held.measure and event.time.timestamp() >= held.since:
            self.sources[source] = known._replace(held=None)
            yield from map(Listed(situation, model, source, held.time, ()).ending, held.items)

    def review(self, source: str, time: float) -> Review:
        known, findings = self.sources.get(source, Listing()), []
        late_at = known.arriving.since + PARTS_SECONDS if known.arriving else None
        if known.astray or (late_at is not None and time >= late_at):
            message = f"A snapshot from {source} is missing or incomplete. What it reports may have changed unseen."
            advice = f"Have {source} send all that it has: restart its connector, if need be with no state file."
            findings.append(Finding("snapshot-incomplete", (source,), "caution", "data", message, advice))
        if held := known.held:
            message = (
                f"{source} no longer lists {listing(map(str, held.items))}. That is too many to take on trust, so they"
                " still count."
            )
            advice = f"Check in {source} that its view or export is sound."
            finding = Finding("snapshot-held", (source,), "caution", "data", message, advice)
            findings.append(finding._replace(measures=(held.measure,)))
        return Review(findings, late_at if late_at is not None and time < late_at else None)


def _is_implausible(ending: set[Item], standing: dict[Item, bool], model: PlantModel) -> bool:
    """Of all, or of what is in force: a long list of plans must not make the loss of that look small."""
    settings = model.plant.settings
    return any(
        len(ending & among) > max(settings.snapshot_ends_freely, settings.snapshot_share * len(among))
        for among in (set(standing), {item for item, in_force in standing.items() if in_force})
    )
