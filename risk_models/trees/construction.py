"""From a graph and a variable order to a decision diagram, with either builder."""

from dataclasses import dataclass
from typing import Protocol, TypeVar

import numpy as np

from risk_models.trees.graph import Graph
from risk_models.trees.module import FALLING, RISING, Indices, Module

F = TypeVar("F")

_OPPOSITE = (0, FALLING, RISING, RISING | FALLING)


class Outgrown(Exception):
    """The diagram needs more room than its builder has."""


class Builder(Protocol[F]):
    """Makes Boolean functions of variables that stand in layers; layer 0 is the lowest."""

    false: F
    true: F

    def variable(self, layer: int) -> F: ...

    def choose(self, condition: F, then: F, otherwise: F) -> F: ...

    def flatten(self, roots: list[F]) -> tuple[Indices, Indices, list[int]]:
        """Each node's layer, the children as a Module holds them, and the roots."""


@dataclass
class Construction:
    graph: Graph
    order: list[int]
    """The nodes of the graph's events, topmost first."""
    gates_done: int = 0
    """How far the last try came."""

    def run(self, builder: Builder[F]) -> Module:
        leaves = self.order[::-1]
        layers, children, roots = builder.flatten(self._functions(leaves, builder))
        starts = (np.flatnonzero(layers[1:] != layers[:-1]) + 1).tolist()
        used = [leaves[layer] for layer in layers[starts].tolist()]
        trends = _trends(self.graph)
        return Module(
            tuple(node - 1 for node in used),
            tuple(trends[node] for node in used),
            (*starts, len(layers)),
            children,
            tuple(roots),
        )

    def _functions(self, leaves: list[int], builder: Builder[F]) -> list[F]:
        graph, self.gates_done = self.graph, 0
        height = {node: layer for layer, node in enumerate(leaves)}
        functions = {0: builder.false} | {node: builder.variable(layer) for node, layer in height.items()}
        # A gate is kept as its negation when most of its inputs are, since negating a diagram means copying it.
        negated = [False] * graph.first_gate

        def choose(literal: int, then: F, otherwise: F) -> F:
            if negated[literal >> 1] ^ (literal & 1):
                then, otherwise = otherwise, then
            return builder.choose(functions[literal >> 1], then, otherwise)

        uses = graph.uses()
        for node, gate in enumerate(graph.gates, graph.first_gate):
            inputs = sorted(gate.inputs, key=lambda literal: height[literal >> 1])
            height[node] = height[inputs[-1] >> 1]
            negated.append(2 * sum([negated[literal >> 1] ^ (literal & 1) for literal in inputs]) > len(inputs))
            met, missed = (builder.false, builder.true) if negated[node] else (builder.true, builder.false)
            # reached[n]: at least n of the inputs so far are true. Counts that can no longer reach k are skipped.
            reached = [met] + [missed] * gate.k
            for count, literal in enumerate(inputs, 1):
                hopeless = max(0, gate.k - len(inputs) + count - 1)
                for votes in range(min(count, gate.k), hopeless, -1):
                    reached[votes] = choose(literal, reached[votes - 1], reached[votes])
                if gate.is_and:
                    reached[hopeless] = missed  # frees its nodes
            functions[node] = reached[gate.k]
            self.gates_done += 1
            for literal in inputs:
                uses[literal >> 1] -= 1
                if not uses[literal >> 1]:
                    del functions[literal >> 1]
        return [choose(root, builder.true, builder.false) for root in graph.outputs]


def _trends(graph: Graph) -> list[int]:
    """Per node: which ways it can move an output."""
    trends = [0] * (graph.first_gate + len(graph.gates))
    for literal in graph.outputs:
        trends[literal >> 1] |= FALLING if literal & 1 else RISING
    for node, gate in reversed(list(enumerate(graph.gates, graph.first_gate))):
        for literal in gate.inputs:
            trends[literal >> 1] |= _OPPOSITE[trends[node]] if literal & 1 else trends[node]
    return trends
