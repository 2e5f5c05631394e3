"""Probabilities of a module's nodes, a layer at a time. Only sums and products of probabilities: nothing cancels."""

import threading
from collections.abc import Sequence

import numpy as np

from risk_models.trees.module import Floats, Indices, Module


class Sweep:
    """The probability that each node is true (or false), kept between calls.

    Layers below the lowest changed variable are left as they are. The rest repeat the arithmetic of a full pass, so
    the answer never depends on what was asked before.
    """

    def __init__(self, module: Module, outcome: bool) -> None:
        self._values: Floats = np.zeros(module.size)
        self._values[int(outcome)] = 1.0
        self._roots = list(module.roots)
        self._weights = np.full((2, len(module.variables)), np.nan)
        self._lock = threading.Lock()
        scratch = np.empty(2 * max((nodes.stop - nodes.start for _, nodes in module.layers()), default=0))
        self._steps: list[tuple[Indices, Floats, Floats, Floats, Floats, Floats]] = []
        for layer, (_, nodes) in enumerate(module.layers()):
            pair = scratch[: 2 * (nodes.stop - nodes.start)].reshape(2, -1)
            children = np.ascontiguousarray(module.children[:, nodes])
            weight = self._weights[:, layer : layer + 1]
            self._steps.append((children, pair, weight, pair[0], pair[1], self._values[nodes]))

    def __call__(self, false: Sequence[float], true: Sequence[float]) -> list[float]:
        """Per root, given the probability that each layer's variable is false, and that it is true."""
        weights = np.array((false, true))
        take, multiply, add = self._values.take, np.multiply, np.add
        with self._lock:
            changed = (weights != self._weights).any(axis=0)
            if changed.any():
                self._weights[:] = weights
                try:
                    for children, pair, weight, low, high, values in self._steps[changed.argmax() :]:
                        take(children, None, pair, "wrap")
                        multiply(pair, weight, pair)
                        add(low, high, values)
                except BaseException:
                    self._weights[:] = np.nan  # an interrupted pass must not be taken for a finished one
                    raise
            result: list[float] = take(self._roots).tolist()
        return result


def sweep_all(modules: Sequence[Module], p: Sequence[float]) -> tuple[Floats, list[Floats]]:
    """[false or true, variable] for every event and module, and [false or true, node] for each module."""
    chances = np.zeros((2, len(p) + len(modules)))
    chances[1, : len(p)] = p
    chances[0] = 1.0 - chances[1]
    tables = []
    for index, module in enumerate(modules):
        values = np.eye(2, module.size)
        for variable, nodes in module.layers():
            low, high = module.children[:, nodes]
            values[:, nodes] = chances[0, variable] * values.take(low, 1) + chances[1, variable] * values.take(high, 1)
        tables.append(values)
        if module.roots:
            chances[:, len(p) + index] = values[:, module.roots[0]]
    return chances, tables
