"""Splits a graph into independent parts, each small enough to be a decision diagram of its own."""

from typing import NamedTuple

from risk_models.trees.graph import Graph, Vote


class Part(NamedTuple):
    graph: Graph
    """Numbered afresh, so that parts of one shape are equal wherever they come from."""
    variables: tuple[int, ...]
    """What each of its events stands for: the index of a basic event, or the number of events plus that of a part."""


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
    at_rest = [0] * graph.first_gate  # each node's value while every event works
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
        # A part's variable is false at rest, so it stands for the negation of a gate that is true at rest.
        new = {0: 0} | {node: 2 * number + at_rest[node] for number, node in enumerate(leaves, 1)}
        votes = []
        for node, gate in sorted(gates.items()):
            votes.append(Vote(gate.k, tuple([new[literal >> 1] ^ (literal & 1) for literal in gate.inputs])))
            new[node] = 2 * len(new)
        outputs = tuple(new[literal >> 1] ^ (literal & 1) for literal in roots)
        return Part(Graph(len(leaves), tuple(votes), outputs), tuple(leaves.values()))

    parts = []
    for node in sorted(independent_gates(graph)):
        parts.append(part((2 * node + at_rest[node],)))
        variables[node] = graph.events + len(parts) - 1
    return [*parts, part(graph.outputs)]
