"""From the gates of one part to its decision diagram."""

from collections import Counter
from typing import Protocol, TypeVar

import numpy as np

from risk_models.trees.module import Indices, Module
from risk_models.trees.ordering import depth_first
from risk_models.trees.partition import Part
from risk_models.trees.small_builder import MAX_VARIABLES, Outgrown, SmallBuilder

F = TypeVar("F")


class Builder(Protocol[F]):
    false: F
    true: F

    def variable(self, layer: int) -> F: ...

    def choose(self, condition: F, then: F, otherwise: F) -> F: ...

    def flatten(self, roots: list[F]) -> tuple[Indices, Indices, list[int]]:
        """Each node's layer, the children as a Module holds them, and the roots."""


def build_module(part: Part, max_nodes: int) -> Module:
    order = depth_first(part)[::-1]
    if len(order) <= MAX_VARIABLES:
        try:
            return _build(part, order, SmallBuilder())
        except Outgrown:
            pass
    from risk_models.trees.large_builder import LargeBuilder

    return _build(part, order, LargeBuilder(len(order), max_nodes))


def _build(part: Part, order: list[int], builder: Builder[F]) -> Module:
    functions = {0: builder.false}
    negated = {0: False}
    height = {0: -1}
    for layer, node in enumerate(order):
        functions[node], negated[node], height[node] = builder.variable(layer), node in part.inverted, layer

    def choose(literal: int, then: F, otherwise: F) -> F:
        if negated[literal >> 1] ^ (literal & 1):
            then, otherwise = otherwise, then
        return builder.choose(functions[literal >> 1], then, otherwise)

    uses = Counter([literal >> 1 for gate in part.gates.values() for literal in gate.inputs])
    uses.update(literal >> 1 for literal in part.roots)
    for node, gate in part.gates.items():
        inputs = sorted(gate.inputs, key=lambda literal: height[literal >> 1])
        height[node] = height[inputs[-1] >> 1]
        negated[node] = 2 * sum([negated[literal >> 1] ^ (literal & 1) for literal in inputs]) > len(inputs)
        met, missed = (builder.false, builder.true) if negated[node] else (builder.true, builder.false)
        reached = [met] + [missed] * gate.k
        for count, literal in enumerate(inputs, 1):
            for votes in range(min(count, gate.k), max(0, gate.k - len(inputs) + count - 1), -1):
                reached[votes] = choose(literal, reached[votes - 1], reached[votes])
        functions[node] = reached[gate.k]
        for literal in inputs:
            uses[literal >> 1] -= 1
            if not uses[literal >> 1]:
                del functions[literal >> 1]

    layers, children, roots = builder.flatten([choose(root, builder.true, builder.false) for root in part.roots])
    starts = (np.flatnonzero(layers[1:] != layers[:-1]) + 1).tolist()
    leaves = [order[layer] for layer in layers[starts].tolist()]
    trends = part.trends()
    return Module(
        tuple(part.leaves[node] for node in leaves),
        tuple(trends[node] for node in leaves),
        (*starts, len(layers)),
        children,
        tuple(roots),
    )
