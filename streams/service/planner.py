"""Planning questions, answered in child processes so that they never hold up events or ticks."""

import asyncio
import logging
import multiprocessing
import os
import pickle
import signal
import threading
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from functools import partial
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

from risk_models.area.model import PlantModel
from schemas.planning import Forecast
from streams.monitor.monitor import Monitor
from streams.planning.forecast import forecast
from streams.service.backend import Backend
from streams.service.replies import Refusal

FORECAST_SECONDS = 15.0
MAX_WAITING = 16
_MODELS_KEPT = 128
_REST_PER_WORK = 10
"""A fleet's forecasts are spread out, so that they take a small share of the machine."""

Answer = TypeVar("Answer")
log = logging.getLogger(__name__)


class Planner:
    def __init__(self) -> None:
        self.forecasts: dict[str, Forecast] = {}
        """The latest of each live installation, for the metrics."""
        self._pool: ProcessPoolExecutor | None = None
        self._waiting = 0
        self._definitions: WeakKeyDictionary[PlantModel, bytes] = WeakKeyDictionary()

    async def ask(self, monitor: Monitor, question: Callable[..., Answer], *arguments: Any) -> Answer:
        """`question(monitor, *arguments)`, on a copy of the monitor as it is now."""
        if self._waiting >= MAX_WAITING:
            raise Refusal(503, "too many planning questions are waiting", {"Retry-After": "5"})
        model = monitor.model
        if model not in self._definitions:
            self._definitions[model] = pickle.dumps(model.definition)
        # Two, so that a schedule's seconds of search do not hold up the quick questions.
        pool = self._pool = self._pool or ProcessPoolExecutor(2, multiprocessing.get_context("spawn"), _settle_in)
        work = partial(_answer, model.digest, self._definitions[model], monitor.snapshot(), question, arguments)
        self._waiting += 1
        try:
            return await asyncio.wrap_future(pool.submit(work))
        except BrokenProcessPool:
            if self._pool is pool:
                self.close()
            raise Refusal(503, "the planning process stopped; ask again", {"Retry-After": "1"}) from None
        finally:
            self._waiting -= 1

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

    def close(self) -> None:
        if pool := self._pool:
            self._pool = None
            for process in list(pool._processes.values()):
                process.kill()
            pool.shutdown(cancel_futures=True)


_models: dict[str, PlantModel] = {}


def _answer(
    digest: str,
    definition: bytes,
    snapshot: dict[str, Any],
    question: Callable[..., Answer],
    arguments: tuple[Any, ...],
) -> Answer:
    """The definition comes from the service and not from disk, where the file may have changed since."""
    model = _models[digest] = _models.pop(digest) if digest in _models else PlantModel(pickle.loads(definition))
    if len(_models) > _MODELS_KEPT:
        del _models[next(iter(_models))]
    return question(Monitor.restore(model, snapshot), *arguments)


def _settle_in() -> None:
    """Give way to the service, and end with it however it ends."""

    def follow_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "nice"):
        os.nice(10)
    threading.Thread(target=follow_parent, daemon=True).start()
