"""When to tick. A tick vouches that the input is in, so it is withheld while any of it waits unread."""

from collections import deque
from collections.abc import Hashable, Mapping

MAX_INPUT_LAG_SECONDS = 5.0


class InputWatch:
    """Compares what the input topics held a moment ago with what the whole group has journalled since."""

    def __init__(self) -> None:
        self._ends: deque[tuple[float, Mapping[Hashable, int]]] = deque()

    def keeping_up(self, now: float, ends: Mapping[Hashable, int], committed: Mapping[Hashable, int]) -> bool:
        self._ends.append((now, ends))
        while now - self._ends[0][0] > MAX_INPUT_LAG_SECONDS:
            self._ends.popleft()
        return all(committed.get(partition, 0) >= end for partition, end in self._ends[0][1].items())
