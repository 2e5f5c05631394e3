"""The audit trail that a service would have kept, from logs."""

from collections.abc import Iterator
from datetime import datetime

from risk_models.area.model import PlantModel
from schemas.trail import TrailEntry
from streams.history.trail import entries_of
from streams.logs.sources import Logs
from streams.monitor.monitor import Monitor
from streams.replay.driver import events_of, play, time_of


def replayed_trail(model: PlantModel, logs: Logs, until: datetime) -> Iterator[TrailEntry]:
    for move, results in play(Monitor(model), logs, until=until):
        yield from entries_of(events_of(move), results, time_of(move), model.digest)
