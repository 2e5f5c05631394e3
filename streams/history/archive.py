"""An installation as it was shown at an instant, and its audit trail. All of it blocks, and only reads."""

import math
import zlib
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import NamedTuple, Protocol

from risk_models.area.model import PlantModel
from schemas.errors import BarrierwatchError
from schemas.journal import PlantChanged, Record
from schemas.status import Outage, Past, Status
from schemas.trail import Trail, TrailEntry
from schemas.values import instant, iso
from streams.history.chronicle import ENTRIES, Frame, Kept, KeptKind, decode_frame
from streams.history.kept_model import unpack_model
from streams.history.trail import Search
from streams.monitor.monitor import Monitor
from streams.monitor.urgency import worst

MODELS_KEPT = 8
_LATE = timedelta(hours=1)
"""An alert that time alone raised is kept with the next record, which after an outage may come much later."""

_models: dict[str, PlantModel] = {}


class Archive(Protocol):
    """One installation's journal, and what is kept beside it. It can be sent to another process."""

    def kept(self, kind: KeptKind, since: float, until: float) -> Iterator[Kept]:
        """Oldest first."""

    def frame(self, time: float) -> Kept | None:
        """The latest up to then."""

    def records(self, frame: Frame | None) -> Iterator[Record]:
        """Those that follow it, or else all."""

    def is_alive(self, record: Record) -> bool:
        """Whether it shows that the monitor was being served."""

    def is_outage(self, seconds: float, record: Record | None, limit: float | None) -> bool:
        """Of a gap between two signs of life. `record` is the second, unless it is still to come.

        `limit` is the longest gap that was no outage then, if that is known.
        """


class NoPast(BarrierwatchError):
    """Nothing is known of that time."""


class Then(NamedTuple):
    monitor: Monitor
    past: Past

    def status(self) -> Status:
        """With what is not known of that time as a doubt, for a reader that does not look at `past`."""
        status, past, doubts = self.monitor.status(), self.past, []
        if past.outage:
            doubts.append(
                f"Nothing was shown then: the monitor was out from {iso(past.outage.since)}. This is how it last stood."
            )
        if not past.model_kept:
            doubts.append(f"The journal lacks model {past.model}, which ran then. This is worked out with a later one.")
        if not doubts:
            return status.model_copy(update={"past": past})
        areas = {
            name: area.model_copy(update={"quality": "reduced", "urgency": worst([area.urgency, "doubt"])})
            for name, area in status.areas.items()
        }
        quality = status.data_quality.model_copy(
            update={"level": "reduced", "doubts": doubts + status.data_quality.doubts}
        )
        urgency = worst([status.urgency, "doubt"])
        return status.model_copy(update={"past": past, "areas": areas, "data_quality": quality, "urgency": urgency})


def then(archive: Archive, present: PlantModel, at: datetime, now: datetime) -> Then:
    """`present` stands in for a model that was not kept. Raises NoPast."""
    kept = archive.frame(at.timestamp())
    frame = kept and decode_frame(kept.data)
    monitor, digest, alive = Monitor(present), present.digest, None
    if kept and frame:
        digest, alive = frame.monitor["model"], instant(kept.time)
        model = present if digest == present.digest else _model(archive, digest, frame.model_time)
        monitor = Monitor.restore(model or present, frame.monitor)
    following, passed = None, False
    for record in archive.records(frame):
        passed |= record.at > at
        if passed and (archive.is_alive(record) or monitor.time is None):
            following = record
            break
        if passed:
            continue
        if isinstance(record, PlantChanged):
            digest = record.model
            if digest == present.digest != monitor.model.digest:
                monitor = Monitor.restore(present, monitor.snapshot())
        monitor.process(record)
        alive = record.at if archive.is_alive(record) or alive is None else alive
    if alive is None:
        raise NoPast(
            f"nothing is kept of that time; the journal {f'begins at {iso(following.at)}' if following else 'is empty'}"
        )
    outage, gap = None, ((following.at if following else now) - alive).total_seconds()
    if at > alive and archive.is_outage(gap, following, frame.outage_seconds if frame else None):
        outage = Outage(since=alive, until=following.at if following else None)
    else:
        monitor.advance(at)
    return Then(monitor, Past(at=at, now=now, model=digest, model_kept=digest == monitor.model.digest, outage=outage))


def _model(archive: Archive, digest: str, time: float) -> PlantModel | None:
    if digest not in _models:
        found = (unpack_model(kept.data, digest) for kept in archive.kept("model", time, time))
        if (model := next(filter(None, found), None)) is None:
            return None
        if len(_models) >= MODELS_KEPT:
            del _models[next(iter(_models))]
        _models[digest] = model
    return _models[digest]


def search_trail(archive: Archive, installation: str, search: Search) -> Trail:
    def entries() -> Iterator[TrailEntry]:
        seen = set()
        for kept in archive.kept("trail", (search.since - _LATE).timestamp(), math.inf):
            if kept.position not in seen:
                seen.add(kept.position)
                yield from (own := ENTRIES.validate_json(zlib.decompress(kept.data)))
                if min(entry.time for entry in own) > search.until + _LATE:
                    return

    first = next(archive.kept("trail", 0.0, math.inf), None)
    return search.among(entries(), installation, instant(first.time) if first else None)
