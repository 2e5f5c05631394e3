"""Planning questions, answered in child processes so that they never hold up events or ticks."""

import asyncio
import json
import logging
import time
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

from risk_models.area.model import PlantModel
from schemas.planning import Forecast
from streams.monitor.monitor import Monitor
from streams.planning.forecast import forecast
from streams.service.backend import Backend
from streams.service.children import Children

FORECAST_SECONDS = 15.0
_REST_PER_WORK = 10
"""A fleet's forecasts are spread out, so that they take a small share of the machine."""

Answer = TypeVar("Answer")
log = logging.getLogger(__name__)


class Planner:
    def __init__(self) -> None:
        self.forecasts: dict[str, Forecast] = {}
        """The latest of each live installation, for the metrics."""
        # Two, so that a schedule's seconds of search do not hold up the quick questions.
        self.children = Children("planning", 2)

    async def ask(self, monitor: Monitor, question: Callable[..., Answer], *arguments: Any) -> Answer:
        """`question(monitor, *arguments)`, on a copy of the monitor as it is now."""
        return await self.children.run(monitor.model, partial(_answer, monitor.snapshot_json(), question, arguments))

    async def keep_forecasts(self, backend: Backend, seconds: float = FORECAST_SECONDS) -> None:
        """Runs until cancelled. A forecast that cannot be renewed is withdrawn and not left standing."""
        while True:
            for name in list(backend.installations):
                began = time.monotonic()
                await self._renew(backend, name)
                await asyncio.sleep(min(1.0, (time.monotonic() - began) * _REST_PER_WORK))
            waiting = not any(backend.health(name).state == "live" for name in backend.installations)
            await asyncio.sleep(min(seconds, 1.0) if waiting else seconds)

    async def _renew(self, backend: Backend, name: str) -> None:
        try:
            if backend.health(name).state == "live":
                self.forecasts[name] = await self.ask(backend.monitors[name], forecast)
                return
        except Exception as error:
            log.warning("no forecast for %s: %s", name, error)
        self.forecasts.pop(name, None)


def _answer(snapshot: bytes, question: Callable[..., Answer], arguments: tuple[Any, ...], model: PlantModel) -> Answer:
    return question(Monitor.restore(model, json.loads(snapshot)), *arguments)
