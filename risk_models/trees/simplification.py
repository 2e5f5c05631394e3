"""Rewrites a graph into an equivalent one with more independent parts and fewer variables in each."""

from collections import Counter, defaultdict
from collections.abc import Callable

from risk_models.trees.graph import FALSE, TRUE, Graph, GraphBuilder
from risk_models.trees.partition import independent_gates

_MAX_ROUNDS = 4

_Rule = Callable[[GraphBuilder, int, list[int]], int]
"""Makes the new literal of an `and` gate from its old node and its new inputs."""


def simplify(graph: Graph) -> Graph:
    size = None
    for _ in range(_MAX_ROUNDS):
        graph = _assume_conjuncts(_merge_and_factor(graph))
        before, size = size, graph.uses().total()
        if before is not None and size > 0.98 * before:
            break
    return _bundle_twins(graph)


def _rewrite(graph: Graph, uses: Counter[int], rule: _Rule) -> Graph:
    builder = GraphBuilder(graph.events)
    new = list(range(0, 2 * graph.first_gate, 2))
    for node, gate in enumerate(graph.gates, graph.first_gate):
        if node in uses:
            inputs = [new[literal >> 1] ^ (literal & 1) for literal in gate.inputs]
            new.append(rule(builder, node, inputs) if gate.is_and else builder.at_least(gate.k, inputs))
        else:
            new.append(FALSE)
    return builder.graph(new[literal >> 1] ^ (literal & 1) for literal in graph.outputs)


def _merge_and_factor(graph: Graph) -> Graph:
    """a(bc) = abc;  a(a + b) = a;  a(a' + b) = ab;  (a + b)(a + c) = a + bc. Shared gates are left whole."""
    uses = graph.uses()
    first_gate = graph.first_gate
    # Merging a long chain at its top only, instead of at every link, keeps the work linear.
    merged = {
        literal >> 1
        for node, gate in enumerate(graph.gates, first_gate)
        if node in uses and gate.is_and
        for literal in gate.inputs
        if not literal & 1 and uses[literal >> 1] == 1 and literal >> 1 >= first_gate
        if graph.gates[(literal >> 1) - first_gate].is_and
    }
    waiting: dict[int, list[int]] = {}

    def rule(builder: GraphBuilder, node: int, inputs: list[int]) -> int:
        waiting[node] = inputs
        if node in merged:
            return FALSE
        unshared: dict[int, bool] = {}
        stack = list(zip(graph.gates[node - first_gate].inputs, waiting.pop(node), strict=True))[::-1]
        while stack:
            old, new = stack.pop()
            if old >> 1 in merged:
                stack += list(zip(graph.gates[(old >> 1) - first_gate].inputs, waiting.pop(old >> 1), strict=True))[
                    ::-1
                ]
            else:
                unshared[new] = uses[old >> 1] == 1
        return _factor(builder, unshared)

    return _rewrite(graph, uses, rule)


def _factor(builder: GraphBuilder, unshared: dict[int, bool]) -> int:
    """The `and` of these literals. An `or` among them is a clause: the negated `and` of its terms."""
    inputs = {literal: literal for literal in unshared}
    clauses: dict[int, list[int]] = {}
    holders = defaultdict(list)
    for literal, alone in unshared.items():
        terms = builder.conjuncts(literal ^ 1)
        if len(terms) == 1:
            continue
        if any(term ^ 1 in unshared for term in terms):
            del inputs[literal]
        elif alone:
            clauses[literal] = [term for term in terms if term not in unshared]
            inputs[literal] = builder.all_of(clauses[literal]) ^ 1
            for term in clauses[literal]:
                holders[term].append(literal)
    for term in sorted((term for term in holders if len(holders[term]) > 1), key=lambda term: -len(holders[term])):
        group = [literal for literal in holders[term] if literal in clauses]
        if len(group) > 1:
            members = [clauses.pop(literal) for literal in group]
            common = set(members[0]).intersection(*members)
            rest = builder.any_of(builder.all_of(each for each in terms if each not in common) for terms in members)
            inputs[group[0]] = builder.all_of([*(each for each in members[0] if each in common), rest]) ^ 1
            for literal in group[1:]:
                del inputs[literal]
    return builder.all_of(inputs.values())


def _assume_conjuncts(graph: Graph) -> Graph:
    """a f(a) = a f(true), however deep in f, provided that nothing else uses f: so under an independent `and`."""
    first_gate, uses = graph.first_gate, graph.uses()
    assumed: dict[int, int] = {}
    conjuncts: dict[int, list[int]] = {}
    opened = set()
    for top in sorted(independent_gates(graph), reverse=True):
        if top in opened or not graph.gates[top - first_gate].is_and:
            continue
        conjuncts[top] = []
        stack = list(reversed(graph.gates[top - first_gate].inputs))
        while stack:
            node, negated = divmod(literal := stack.pop(), 2)
            assumed.setdefault(node, TRUE ^ negated)
            if negated or node < first_gate or not graph.gates[node - first_gate].is_and:
                conjuncts[top].append(literal)
            elif node not in opened:
                opened.add(node)
                stack += reversed(graph.gates[node - first_gate].inputs)
    if all(uses[node] == 1 for node in assumed):
        return graph
    builder = GraphBuilder(graph.events)
    new = list(range(0, 2 * first_gate, 2))
    for node, gate in enumerate(graph.gates, first_gate):
        if node in conjuncts:
            new.append(builder.all_of(new[literal >> 1] ^ (literal & 1) for literal in conjuncts[node]))
        else:
            inputs = [assumed.get(literal >> 1, new[literal >> 1]) ^ (literal & 1) for literal in gate.inputs]
            new.append(builder.at_least(gate.k, inputs))
    return builder.graph(new[literal >> 1] ^ (literal & 1) for literal in graph.outputs)


def _bundle_twins(graph: Graph) -> Graph:
    """Independent inputs that always stand together in `and` gates become one gate, which is then one variable."""
    uses = graph.uses()
    independent = independent_gates(graph).union(range(1, graph.first_gate))
    parents = defaultdict(list)
    for node, gate in enumerate(graph.gates, graph.first_gate):
        if node in uses and gate.is_and:
            for literal in gate.inputs:
                if literal >> 1 in independent:
                    parents[literal].append(node)
    family = {literal: tuple(nodes) for literal, nodes in parents.items() if len(nodes) == uses[literal >> 1]}
    numbers = {nodes: number for number, nodes in enumerate(family.values())}
    family_number = {literal: numbers[nodes] for literal, nodes in family.items()}

    def rule(builder: GraphBuilder, node: int, inputs: list[int]) -> int:
        bundles = defaultdict(list)
        for old, new in zip(graph.gates[node - graph.first_gate].inputs, inputs, strict=True):
            bundles[family_number.get(old, ~old)].append(new)
        return builder.all_of([twins[0] if len(twins) == 1 else builder.all_of(twins) for twins in bundles.values()])

    return _rewrite(graph, uses, rule)
