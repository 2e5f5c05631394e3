"""What the outside sees during a fault."""

import re
import threading
import time
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Self

from streams.kafka.input_watch import MAX_INPUT_LAG_SECONDS
from streams.kafka.settings import WorkerSettings
from tools.worker_process import WorkerProcess

OLDEST_LIVE_SECONDS = WorkerSettings.stall_seconds + MAX_INPUT_LAG_SECONDS + 2
"""The worker's promise, and the gap between one installation's events."""

_EXPORTED = re.compile(r'^barrierwatch_area_risk_ratio\{.*?installation="([^"]+)"', re.MULTILINE)


class Onlooker:
    """Scrapes the workers in turn. Events never stop, so a picture with no recent one in it is frozen."""

    def __init__(self, workers: Sequence[WorkerProcess]) -> None:
        self.violations: list[str] = []
        self.scrapes = self.looks = 0
        self.oldest = 0.0
        self.flowing_since: float | None = None
        """Since when events have been sent without a pause."""
        self._workers, self._ended = workers, threading.Event()
        self._thread = threading.Thread(target=self._watch, daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *error: object) -> None:
        self._ended.set()

    def check(self) -> None:
        assert self._thread.is_alive(), "the onlooker has stopped looking"
        assert not self.violations, "; ".join(self.violations[:3])

    def _watch(self) -> None:
        before: dict[WorkerProcess, set[str]] = {}
        while not self._ended.wait(0.5):
            for worker in self._workers:
                exported = set(_EXPORTED.findall(worker.request("/metrics", seconds=2)[1]))
                self.scrapes += 1
                # Seen here both before and after the other worker's scrape, it was exported by both at once.
                throughout = exported & before.get(worker, set())
                before[worker] = exported
                for other in self._workers:
                    if other is not worker and (both := throughout & before.get(other, set())):
                        self.violations.append(f"two workers exported {sorted(both)}")
                for name in exported:
                    self._look(worker, name)

    def _look(self, worker: WorkerProcess, name: str) -> None:
        asked, since = datetime.now(UTC), self.flowing_since
        flowed = time.monotonic() - since if since else 0.0
        status = worker.status(name, seconds=2)
        if status is None or since is None or since != self.flowing_since:
            return
        last = status["data_quality"]["last_event"]
        age = min(flowed, (asked - datetime.fromisoformat(last)).total_seconds()) if last else flowed
        self.looks += 1
        self.oldest = max(self.oldest, age)
        if age > OLDEST_LIVE_SECONDS:
            self.violations.append(f"{name} was shown as live with no event from the last {age:.0f} s")
