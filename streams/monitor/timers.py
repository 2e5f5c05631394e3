"""When each scope must be looked at again if no event comes first."""

import heapq
import math
from typing import Self

from streams.monitor.findings import Scope


class Timers:
    """A timer is only ever moved earlier. Looking too soon is harmless, and it sets the timer anew."""

    def __init__(self) -> None:
        self._due: dict[Scope, float] = {}
        self._heap: list[tuple[float, Scope]] = []

    def copy(self) -> Self:
        twin = type(self)()
        twin._due, twin._heap = dict(self._due), list(self._heap)
        return twin

    def set(self, scope: Scope, time: float | None) -> None:
        if time is None:
            self._due.pop(scope, None)
        elif time < self._due.get(scope, math.inf):
            self._due[scope] = time
            heapq.heappush(self._heap, (time, scope))
            if len(self._heap) > 2 * len(self._due) + 64:
                self._heap = sorted((time, scope) for scope, time in self._due.items())

    @property
    def next(self) -> float:
        heap = self._heap
        while heap and self._due.get(heap[0][1]) != heap[0][0]:
            heapq.heappop(heap)
        return heap[0][0] if heap else math.inf

    def take(self, until: float) -> list[Scope]:
        due = []
        while self.next <= until:
            due.append(heapq.heappop(self._heap)[1])
            del self._due[due[-1]]
        return due
