"""One installation's monitor, following the journal from a checkpoint."""

import time
from typing import Any

from risk_models.area.model import PlantModel
from schemas.errors import BarrierwatchError
from schemas.journal import PlantChanged, Record, Tick
from schemas.results import Result
from streams.kafka.checkpoint import Checkpoint, DamagedCheckpoint, encode_checkpoint
from streams.kafka.journal_reader import RejectsSeen, record_in
from streams.monitor.monitor import Monitor
from streams.monitor.state import FORMAT

CHECKPOINT_RECORDS = 2000
"""So many records bring a checkpoint forward, which bounds the replay after a crash at a high rate."""


class Follower:
    """The monitor has seen exactly the installation's records before `position`, so it equals a replay of them."""

    def __init__(self, model: PlantModel, position: int, checkpoint: Checkpoint | None = None) -> None:
        self.monitor = _restored(model, checkpoint.monitor) if checkpoint else Monitor(model)
        self.position = checkpoint.position if checkpoint else position
        self.restored_from = checkpoint.model if checkpoint else None
        self.same_model = checkpoint is None or checkpoint.model == model.digest
        """False if replaying may give other results than those published when the records were new."""
        self.error: str | None = None
        self.unsaved = 0
        self.saved_at = time.monotonic() if checkpoint else float("-inf")
        self._moved = False
        self._rejects = checkpoint.rejects if checkpoint else RejectsSeen()

    def process(self, message: Any, latest: PlantModel) -> tuple[Record | None, list[Result]]:
        record = record_in(message, latest.installation, message.timestamp, self._rejects)
        if isinstance(record, PlantChanged) and record.model != self.monitor.model.digest:
            self.same_model = False
            if record.model == latest.digest:
                self.monitor = Monitor.restore(latest, self.monitor.snapshot())
        results = self.monitor.process(record) if record else []
        self.position = message.offset + 1
        self._moved |= record is not None
        self.unsaved += record is not None and not isinstance(record, Tick)
        return record, results

    def reader(self) -> dict[str, Any]:
        return self._rejects.model_dump()

    def checkpoint_due(self, every_seconds: float) -> bool:
        # A monitor restored under a new model holds results back until its next record.
        return self._moved and (self.unsaved >= CHECKPOINT_RECORDS or time.monotonic() - self.saved_at >= every_seconds)

    def checkpoint(self) -> bytes:
        self.unsaved, self.saved_at = 0, time.monotonic()
        return encode_checkpoint(self.position, self.monitor.model.digest, self._rejects, self.monitor.snapshot_json())


def _restored(model: PlantModel, snapshot: dict[str, Any]) -> Monitor:
    try:
        return Monitor.restore(model, snapshot)
    except BarrierwatchError as error:
        if isinstance(version := snapshot.get("format"), int) and version > FORMAT:
            raise
        raise DamagedCheckpoint(str(error)) from None
