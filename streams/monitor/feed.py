"""How the input has behaved: when each source was last heard, and what could not be used."""

import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

from risk_models.area.model import PlantModel
from schemas.events import BY_HAND, SILENT_AFTER, Event, HandoverEvent, HeartbeatEvent, OutageEvent
from streams.monitor.findings import just_after
from streams.monitor.ledger import check_room

MAX_REASON = 500


class Link(NamedTuple):
    """The latest heartbeat or outage of a source."""

    time: float
    outage: str | None
    minutes: float | None
    """After so long a silence it has asked to be missed."""


@dataclass
class Feed:
    heard: dict[str, float] = field(default_factory=dict)
    """By source, the time of its newest event. When that arrived says nothing of how fresh it is."""
    last_event: float | None = None
    rejected: int = 0
    last_reject: str | None = None
    """Its position and reason, until an operator resolves it."""
    last_reject_at: float = 0.0
    plant_error: str | None = None
    unconfirmed: str | None = None
    """How logs may have been misread."""
    links: dict[str, Link] = field(default_factory=dict)
    hand_entries: int = 0
    """The highest `sequence` among them."""
    sign_off: tuple[float, str, str, str | None] | None = None
    """The latest handover's time, `by`, `to` and `note`."""

    def copy(self) -> Self:
        return replace(self, heard=dict(self.heard), links=dict(self.links))

    @property
    def is_fed(self) -> bool:
        return self.last_event is not None

    def watched(self, model: PlantModel) -> list[str]:
        """The sources that the plant file names, and those that have asked."""
        return list({**model.plant.sources, **self.links})

    def patience(self, model: PlantModel, source: str) -> float:
        declared = model.plant.sources.get(source)
        return declared.silent_after_minutes if declared else self.links[source].minutes or math.inf

    def silent_from(self, model: PlantModel, source: str) -> float:
        """A source that has never been heard is silent from the start, as is one that cannot be read."""
        heard, link = self.heard.get(source), self.links.get(source)
        if heard is None or (link and link.outage is not None):
            return 0.0
        return just_after(heard + 60 * self.patience(model, source))

    def hear(self, event: Event, now: float, model: PlantModel) -> list[str]:
        """Returns the sources to look at again. Raises EventError."""
        time, sources, changed = event.time.timestamp(), model.plant.sources, []
        if isinstance(event, HeartbeatEvent | OutageEvent) and self._link(event, time, event.source in sources):
            changed.append(event.source)
        if isinstance(event, HandoverEvent) and time >= (self.sign_off or (0.0,))[0]:
            self.sign_off = time, event.by, event.to, event.note
        if event.source == BY_HAND:
            self.hand_entries = max(self.hand_entries, event.sequence or 0)
        if isinstance(event, OutageEvent | HandoverEvent) or event.source == BY_HAND:
            return changed  # None of these shows that the plant's systems are being heard.
        self.last_event = max(time, self.last_event or 0.0)
        names = [event.source] if event.source else [name for name, own in sources.items() if event.kind in own.kinds]
        for name in (name for name in names if name in sources or name in self.links):
            changed += [name] * (now >= self.silent_from(model, name))
            self.heard[name] = max(min(time, now), self.heard.get(name, 0.0))
        return changed

    def _link(self, event: HeartbeatEvent | OutageEvent, time: float, declared: bool) -> bool:
        """Of the two at one time, the outage counts."""
        known, asked = self.links.get(event.source), (event.model_extra or {}).get(SILENT_AFTER)
        minutes = asked if isinstance(asked, int | float) and 0 < asked < 1e9 else known.minutes if known else None
        link = Link(time, event.reason[:MAX_REASON] if isinstance(event, OutageEvent) else None, minutes)
        if known is None and not (declared or minutes or link.outage is not None):
            return False
        if known is None:
            check_room(event.source, len(self.links))
        elif (time, link.outage is not None) < (known.time, known.outage is not None):
            return False
        self.links[event.source] = link
        return known is None or link.outage is not None or link[1:] != known[1:]
