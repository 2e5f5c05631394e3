"""When to tick. A tick vouches that the input is in, so it is withheld while any of it waits unread."""

from collections import deque
from collections.abc import Mapping
from typing import Any

MAX_INPUT_LAG_SECONDS = 5.0


class InputWatch:
    """Compares what the input topics held a moment ago with what the whole group has journalled since."""

    def __init__(self) -> None:
        self._ends: deque[tuple[float, Mapping[Any, int]]] = deque()

    def waiting(self, now: float, ends: Mapping[Any, int], committed: Mapping[Any, int]) -> list[Any]:
        """The partitions in which something has waited too long."""
        self._ends.append((now, ends))
        while now - self._ends[0][0] > MAX_INPUT_LAG_SECONDS:
            self._ends.popleft()
        return [partition for partition, end in self._ends[0][1].items() if committed.get(partition, 0) < end]
