"""Sorts more rows than fit in memory: sorted runs go to one temporary file, and are merged as they are read back."""

import heapq
import marshal
import os
import tempfile
import weakref
from collections.abc import Iterator
from itertools import chain
from typing import IO, Any, Generic, TypeVar

RUN_BYTES = 48 * 2**20
_BLOCKS_PER_RUN = 256
_ITEM_OVERHEAD = 250

Item = TypeVar("Item", bound=tuple[Any, ...])


class Sorter(Generic[Item]):
    """Takes tuples of numbers, bytes and text, and gives them back in order, at any time and any number of times."""

    def __init__(self) -> None:
        self._held: list[Item] = []
        self._held_bytes = 0
        self._file: IO[bytes] | None = None
        self._runs: list[list[tuple[int, int]]] = []

    def add(self, item: Item, size: int) -> None:
        self._held.append(item)
        self._held_bytes += size + _ITEM_OVERHEAD
        if self._held_bytes > RUN_BYTES:
            self._spill()

    def __iter__(self) -> Iterator[Item]:
        self._held.sort()
        return heapq.merge(self._held, *map(self._read, self._runs))

    def in_any_order(self) -> Iterator[Item]:
        return chain(self._held, *map(self._read, self._runs))

    def _spill(self) -> None:
        if self._file is None:
            self._file = tempfile.TemporaryFile(prefix="barrierwatch-")  # noqa: SIM115 - it lives as long as the sorter
            weakref.finalize(self, self._file.close)
        self._file.seek(0, os.SEEK_END)
        self._held.sort()
        step = len(self._held) // _BLOCKS_PER_RUN + 1
        blocks = (marshal.dumps(self._held[start : start + step]) for start in range(0, len(self._held), step))
        self._runs.append([(self._file.tell(), self._file.write(block)) for block in blocks])
        self._held, self._held_bytes = [], 0

    def _read(self, run: list[tuple[int, int]]) -> Iterator[Item]:
        assert self._file is not None
        for offset, size in run:
            self._file.seek(offset)
            yield from marshal.loads(self._file.read(size))
