"""Decides, record by record, what a service keeps for one installation beside its journal."""

import json
import zlib
from collections.abc import Callable, Sequence
from typing import Any, Literal, NamedTuple

from pydantic import BaseModel, TypeAdapter

from schemas.events import SIGNALS
from schemas.journal import Accepted, PlantChanged, Record, Tick
from schemas.results import AlertResult, Result
from schemas.trail import TrailEntry
from streams.history.trail import entries_of
from streams.monitor.monitor import Monitor
from streams.monitor.state import pack_with_state

FRAME_EFFORT = 2500
"""A frame is kept after this much work, so that any instant is a short replay away. A tick is 1, and a report 10."""

KeptKind = Literal["trail", "frame", "model"]
ENTRIES = TypeAdapter(list[TrailEntry])


class Kept(NamedTuple):
    kind: KeptKind
    installation: str
    position: int
    """Of the record in the journal. Whatever is kept twice for one position is the same."""
    time: float
    data: bytes


class Frame(BaseModel):
    """A monitor as it stood after the record at `position`."""

    format: Literal[1] = 1
    position: int
    model_time: float
    """When its model was kept."""
    monitor: dict[str, Any]
    reader: dict[str, Any] = {}
    """What the journal's reader must remember, in order to go on from here."""
    outage_seconds: float | None = None
    """The gap that counted as an outage then."""


def decode_frame(data: bytes) -> Frame:
    return Frame.model_validate(json.loads(zlib.decompress(data)))


class Chronicle:
    def __init__(
        self, packed: Callable[[str], bytes | None], outage_seconds: float | None = None, before: str | None = None
    ) -> None:
        """`packed` gives the model with a digest. `before` is that of the state from which the monitor was restored."""
        self._packed, self._outage_seconds, self._before, self._effort = packed, outage_seconds, before, 0
        self._owed: dict[str, AlertResult] = {}
        self._model: tuple[str, float] | None = None

    def trail(self, record: Record, results: Sequence[Result], position: int, monitor: Monitor) -> list[Kept]:
        events, digest = [record.event] if isinstance(record, Accepted) else [], monitor.model.digest
        verified = isinstance(record, Accepted) and bool(record.verified)
        before = self._before
        if before not in (None, digest):
            results = self._held_back(record, results, digest)
        entries = list(entries_of(events, results, record.at, digest, verified))
        if isinstance(record, PlantChanged):
            entries.insert(0, self._of_model(record, before))
            self._before = record.model if before and record.model != digest else None
        if not entries:
            return []
        data = zlib.compress(ENTRIES.dump_json(entries, exclude_none=True), 1)
        return [Kept("trail", record.installation, position, record.at.timestamp(), data)]

    def _held_back(self, record: Record, results: Sequence[Result], digest: str) -> list[Result]:
        """What a new model makes of older records was not shown then. What is left counts from its start."""
        for result in results:
            if isinstance(result, AlertResult) and not self._owed.pop(result.id, None):
                self._owed[result.id] = result
        if not (isinstance(record, PlantChanged) and record.model == digest):
            return []
        owed, self._owed = self._owed, {}
        return [result.model_copy(update={"time": record.at}) for result in owed.values()]

    def _of_model(self, record: PlantChanged, before: str | None) -> TrailEntry:
        what, message = "started", f"The monitor started, with model {record.model}."
        if record.error:
            what, message = (
                "refused",
                f"A changed plant file was refused, and model {record.model} goes on: {record.error}",
            )
        elif self._model:
            what, message = "changed", f"The plant file changed: model {record.model} follows {self._model[0]}."
        elif before not in (None, record.model):
            what, message = (
                "changed",
                f"The monitor started with a changed plant file: model {record.model} follows {before}.",
            )
        return TrailEntry(time=record.at, kind="model", what=what, message=message, model=record.model)

    def frames(
        self, record: Record, position: int, monitor: Monitor, reader: Callable[[], dict[str, Any]] = dict
    ) -> list[Kept]:
        """Of a monitor that is being shown. A tick that the next will replace is not to be given."""
        slight = isinstance(record, Tick) or (
            isinstance(record, Accepted) and record.event.kind in SIGNALS and not getattr(record.event, "events", None)
        )
        self._effort += 1 if slight else 10 + len(getattr(getattr(record, "event", None), "events", ())) // 10
        digest, time, kept = monitor.model.digest, (monitor.time or record.at).timestamp(), []
        if self._model is None or self._model[0] != digest:
            self._model, self._effort = (digest, time), FRAME_EFFORT
            kept += [
                Kept("model", record.installation, position, time, data) for data in [self._packed(digest)] if data
            ]
        if self._effort >= FRAME_EFFORT:
            self._effort = 0
            frame = {"format": 1, "position": position, "model_time": self._model[1], "reader": reader()}
            data = pack_with_state(frame | {"outage_seconds": self._outage_seconds}, monitor.snapshot_json())
            kept.append(Kept("frame", record.installation, position, time, data))
        return kept
