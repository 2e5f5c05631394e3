"""What the HTTP layer needs from a service, and how a service says whether its picture can be trusted."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Literal, Protocol

from risk_models.area.model import PlantModel
from schemas.errors import BarrierwatchError
from schemas.journal import Record
from streams.history.archive import Archive
from streams.metrics.service import ServiceMetrics
from streams.monitor.monitor import Monitor
from streams.service.feed import Feed

HealthState = Literal["live", "starting", "stalled", "down", "elsewhere"]


class Unavailable(BarrierwatchError):
    """Records could not be made durable. The sender is told to try again."""


@dataclass(frozen=True)
class Health:
    """Only `live` may be shown as current. `elsewhere` means that another worker owns the installation."""

    state: HealthState
    detail: str | None = None


class Pulse:
    """Judges monitors by the records that they process, so that nothing has to notice a stall in order to show it."""

    def __init__(self, stall_seconds: float) -> None:
        self._stall_seconds = stall_seconds
        self._beats: dict[str, tuple[float, float]] = {}

    def beat(self, installation: str, lag_seconds: float = 0.0) -> None:
        """A record was processed, which left the monitor's time so far behind the service's clock."""
        self._beats[installation] = time.monotonic(), lag_seconds

    def forget(self, installation: str) -> None:
        self._beats.pop(installation, None)

    def health(self, installation: str) -> Health:
        if installation not in self._beats:
            return Health("starting", "the monitor has not processed its first tick")
        beat, lag = self._beats[installation]
        if (silence := time.monotonic() - beat) > self._stall_seconds:
            return Health("stalled", f"the monitor has processed nothing for {silence:.0f} s")
        if lag > self._stall_seconds:
            return Health("stalled", f"the monitor is {lag:.0f} s behind")
        if -lag > self._stall_seconds:
            return Health("stalled", f"the journal is {-lag:.0f} s ahead of this machine's clock")
        return Health("live")


class Backend(Protocol):
    """A running service. Every member is used on the event loop only."""

    @property
    def installations(self) -> Mapping[str, PlantModel]:
        """Every installation that it is configured for, with the model now running."""

    @property
    def monitors(self) -> Mapping[str, Monitor]:
        """Those that this process owns now."""

    @property
    def feed(self) -> Feed:
        """Takes every result of every monitor, with no await between processing and publishing."""

    @property
    def metrics(self) -> ServiceMetrics: ...

    def now(self) -> datetime:
        """The service's clock."""

    def health(self, installation: str) -> Health: ...

    async def archive(self, installation: str) -> Archive:
        """Its past, with all that has been processed so far."""

    async def submit(self, records: Sequence[Record]) -> None:
        """Append to the journal in order, and return once that is durable. Raises Unavailable."""
