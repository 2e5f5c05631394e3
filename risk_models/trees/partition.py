"""Splits a graph into independent parts, each small enough to be a decision diagram of its own."""

from typing import NamedTuple

from risk_models.trees.graph import Graph, Vote
from risk_models.trees.module import FALLING, RISING


class Part(NamedTuple):
    """The gates of one module, with literals as in the graph it came from."""

    gates: dict[int, Vote]
    """By node, each after its inputs."""
    roots: tuple[int, ...]
    leaves: dict[int, int]
    """Per node that is a basic event or another part: the variable that stands for it."""
    inverted: frozenset[int]
    """Leaves whose variable is their negation."""

    def trends(self) -> dict[int, int]:
        """Per leaf: which ways its variable can move a root."""
        trends = dict.fromkeys([0, *self.leaves, *self.gates], 0)
        for literal in self.roots:
            trends[literal >> 1] |= FALLING if literal & 1 else RISING
        for node in reversed(self.gates):
            same, opposite = trends[node], _OPPOSITE[trends[node]]
            for literal in self.gates[node].inputs:
                trends[literal >> 1] |= opposite if literal & 1 else same
        return {node: _OPPOSITE[trends[node]] if node in self.inverted else trends[node] for node in self.leaves}


_OPPOSITE = (0, FALLING, RISING, RISING | FALLING)


def independent_gates(graph: Graph) -> set[int]:
    """The gates that are the only way to everything under them (Dutuit and Rauzy's linear-time algorithm)."""
    first_gate = graph.first_gate
    entered, left, last = ([0] * (first_gate + len(graph.gates)) for _ in range(3))
    clock = 0
    finished = []
    stack = [(0, iter(graph.outputs))]
    while stack:
        for literal in stack[-1][1]:
            node = literal >> 1
            last[node] = clock = clock + 1
            if not entered[node]:
                entered[node] = clock
                if node >= first_gate:
                    stack.append((node, iter(graph.gates[node - first_gate].inputs)))
                    break
        else:
            node, _ = stack.pop()
            left[node] = clock = clock + 1
            finished.append(node)
    independent = set()
    for node in finished[:-1]:
        inputs = [literal >> 1 for literal in graph.gates[node - first_gate].inputs]
        earliest, latest = min([entered[each] for each in inputs]), max([last[each] for each in inputs])
        if entered[node] < earliest and latest < left[node]:
            independent.add(node)
        entered[node], last[node] = min(entered[node], earliest), max(last[node], latest)
    return independent


def partition(graph: Graph) -> list[Part]:
    """The parts, each after those it uses. The last has the graph's outputs as its roots."""
    at_rest = [0] * graph.first_gate
    for gate in graph.gates:
        at_rest.append(sum([at_rest[literal >> 1] ^ (literal & 1) for literal in gate.inputs]) >= gate.k)
    variables = {node: node - 1 for node in range(1, graph.first_gate)}

    def part(roots: tuple[int, ...]) -> Part:
        gates, leaves = {}, {}
        stack = list(roots)
        while stack:
            node = stack.pop() >> 1
            if node in variables:
                leaves[node] = variables[node]
            elif node and node not in gates:
                gates[node] = graph.gates[node - graph.first_gate]
                stack += gates[node].inputs
        return Part(dict(sorted(gates.items())), roots, leaves, frozenset(node for node in leaves if at_rest[node]))

    parts = []
    for node in sorted(independent_gates(graph)):
        parts.append(part((2 * node + at_rest[node],)))
        variables[node] = graph.events + len(parts) - 1
    return [*parts, part(graph.outputs)]
