"""Child processes for work on a model that must never hold up events or ticks."""

import asyncio
import multiprocessing
import os
import pickle
import signal
import threading
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from typing import TypeVar
from weakref import WeakKeyDictionary

from risk_models.area.model import PlantModel
from streams.service.replies import Refusal

MAX_WAITING = 16
_MODELS_KEPT = 128

Answer = TypeVar("Answer")


class Children:
    """None starts until there is work."""

    def __init__(self, purpose: str, count: int) -> None:
        self._purpose, self._count, self._waiting = purpose, count, 0
        self._pool: ProcessPoolExecutor | None = None
        self._definitions: WeakKeyDictionary[PlantModel, bytes] = WeakKeyDictionary()

    async def run(self, model: PlantModel, work: Callable[[PlantModel], Answer]) -> Answer:
        if self._waiting >= MAX_WAITING:
            raise Refusal(503, f"too many {self._purpose} questions are waiting", {"Retry-After": "5"})
        if model not in self._definitions:
            self._definitions[model] = pickle.dumps(model.definition)
        pool = self._pool or ProcessPoolExecutor(self._count, multiprocessing.get_context("spawn"), _settle_in)
        self._pool, self._waiting = pool, self._waiting + 1
        try:
            return await asyncio.wrap_future(pool.submit(_on_model, model.digest, self._definitions[model], work))
        except BrokenProcessPool:
            if self._pool is pool:
                self.close()
            raise Refusal(503, f"the {self._purpose} process stopped; ask again", {"Retry-After": "1"}) from None
        finally:
            self._waiting -= 1

    def close(self) -> None:
        if pool := self._pool:
            self._pool = None
            for process in list(pool._processes.values()):
                process.kill()
            pool.shutdown(cancel_futures=True)


_models: dict[str, PlantModel] = {}


def _on_model(digest: str, definition: bytes, work: Callable[[PlantModel], Answer]) -> Answer:
    """The definition comes from the service and not from disk, where the file may have changed since."""
    model = _models[digest] = _models.pop(digest) if digest in _models else PlantModel(pickle.loads(definition))
    if len(_models) > _MODELS_KEPT:
        del _models[next(iter(_models))]
    return work(model)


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
