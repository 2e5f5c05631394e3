"""Builds small decision diagrams in Python: a plant's areas need no native library, threads or node tables."""

import numpy as np

from risk_models.trees.construction import Outgrown
from risk_models.trees.module import Indices

MAX_VARIABLES = 200
"""`choose` recurses once for each."""
MAX_STEPS = 5_000


class SmallBuilder:
    """Functions are node numbers."""

    false, true = 0, 1

    def __init__(self) -> None:
        self._nodes = [(-1, 0, 0), (-1, 1, 1)]
        self._numbers: dict[tuple[int, int, int], int] = {}
        self._results: dict[tuple[int, int, int], int] = {}

    def variable(self, layer: int) -> int:
        return self._node((layer, 0, 1))

    def choose(self, condition: int, then: int, otherwise: int) -> int:
        if condition < 2:
            return then if condition else otherwise
        if then == otherwise:
            return then
        if then == 1 and otherwise == 0:
            return condition
        key = (condition, then, otherwise)
        result = self._results.get(key)
        if result is None:
            if len(self._results) > MAX_STEPS:
                raise Outgrown
            (f, f0, f1), (g, g0, g1), (h, h0, h1) = self._nodes[condition], self._nodes[then], self._nodes[otherwise]
            layer = max(f, g, h)
            if f < layer:
                f0 = f1 = condition
            if g < layer:
                g0 = g1 = then
            if h < layer:
                h0 = h1 = otherwise
            low, high = self.choose(f0, g0, h0), self.choose(f1, g1, h1)
            result = self._results[key] = low if low == high else self._node((layer, low, high))
        return result

    def flatten(self, roots: list[int]) -> tuple[Indices, Indices, list[int]]:
        alive = {0, 1, *roots}
        for node in range(len(self._nodes) - 1, 1, -1):
            if node in alive:
                alive.update(self._nodes[node][1:])
        kept = sorted(alive, key=self._nodes.__getitem__)
        place = {node: index for index, node in enumerate(kept)}
        rows = [(layer, place[low], place[high]) for layer, low, high in map(self._nodes.__getitem__, kept)]
        table = np.array(rows, dtype=np.intp).T
        return table[0], table[1:], [place[root] for root in roots]

    def _node(self, node: tuple[int, int, int]) -> int:
        number = self._numbers.setdefault(node, len(self._nodes))
        if number == len(self._nodes):
            self._nodes.append(node)
        return number
