"""Logic without names, in the one form that the compiler works on.

Node 0 is the constant false, nodes 1 to `events` are the basic events, and the gates follow, each after its inputs.
A literal is twice a node, plus one if negated. Every gate is a vote: true when `k` of its inputs are. An `and` is a
unanimous vote and an `or` is a negated `and` of negations, so each rewriting rule is needed only once.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from risk_models.trees.logic import Gate, bottom_up

FALSE, TRUE = 0, 1


class Vote(NamedTuple):
    k: int
    inputs: tuple[int, ...]

    @property
    def is_and(self) -> bool:
        return self.k == len(self.inputs)


class Graph(NamedTuple):
    """Equal for trees of one shape, whatever their names."""

    events: int
    gates: tuple[Vote, ...]
    outputs: tuple[int, ...]

    @property
    def first_gate(self) -> int:
        return self.events + 1

    def uses(self) -> Counter[int]:
        """How often each node that the outputs depend on is an input or an output."""
        uses = Counter(literal >> 1 for literal in self.outputs)
        for node in range(self.events + len(self.gates), self.events, -1):
            if node in uses:
                uses.update([literal >> 1 for literal in self.gates[node - self.events - 1].inputs])
        return uses


class GraphBuilder:
    """Adds gates, folding constants and sharing equal gates. Each method returns a literal."""

    def __init__(self, events: int) -> None:
        self._events = events
        self._gates: list[Vote] = []
        self._literals: dict[tuple[int, ...], int] = {}

    def all_of(self, inputs: Iterable[int]) -> int:
        distinct = dict.fromkeys(inputs)
        distinct.pop(TRUE, None)
        if FALSE in distinct or any(literal ^ 1 in distinct for literal in distinct):
            return FALSE
        if len(distinct) < 2:
            return next(iter(distinct), TRUE)
        return self._add(len(distinct), tuple(distinct))

    def any_of(self, inputs: Iterable[int]) -> int:
        return self.all_of(literal ^ 1 for literal in inputs) ^ 1

    def at_least(self, k: int, inputs: Sequence[int]) -> int:
        k -= inputs.count(TRUE)
        open_inputs = tuple(literal for literal in inputs if literal > TRUE)
        if k <= 0:
            return TRUE
        if k > len(open_inputs):
            return FALSE
        if k == len(open_inputs):
            return self.all_of(open_inputs)
        return self.any_of(open_inputs) if k == 1 else self._add(k, open_inputs)

    def conjuncts(self, literal: int) -> tuple[int, ...]:
        """The inputs of a literal that is an `and`; otherwise the literal alone."""
        index = (literal >> 1) - self._events - 1
        if index >= 0 and not literal & 1 and self._gates[index].is_and:
            return self._gates[index].inputs
        return (literal,)

    def graph(self, outputs: Iterable[int]) -> Graph:
        return Graph(self._events, tuple(self._gates), tuple(outputs))

    def _add(self, k: int, inputs: tuple[int, ...]) -> int:
        key = (k, *sorted(inputs))
        if key not in self._literals:
            self._gates.append(Vote(k, inputs))
            self._literals[key] = 2 * (self._events + len(self._gates))
        return self._literals[key]


def number(gates: Mapping[str, Gate], outputs: Sequence[str]) -> tuple[tuple[str, ...], Graph]:
    """The basic events under the outputs, in the order of their nodes, and the graph."""
    names = list(bottom_up(gates, outputs))
    events = tuple(name for name in names if name not in gates)
    literals = {name: 2 * node for node, name in enumerate(events, 1)}
    builder = GraphBuilder(len(events))
    for name in names:
        if name in gates:
            gate = gates[name]
            inputs = [literals[each] for each in gate.inputs]
            k = {"and": len(inputs), "or": 1, "not": 1, "atleast": gate.k}[gate.kind]
            literals[name] = builder.at_least(k, inputs) ^ (gate.kind == "not")
    return events, builder.graph(literals[name] for name in outputs)
