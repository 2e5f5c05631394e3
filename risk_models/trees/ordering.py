"""Variable orders, topmost first. The size of a decision diagram depends on little else, and no rule always wins."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from risk_models.trees.graph import Graph

# Leaves times gates, up to which a rule may keep each gate's set of leaves, or visit every gate for each leaf.
_MAX_WORK_FOR_SETS = 100_000_000
_MAX_WORK_FOR_FLOW = 100_000
_MAX_INPUTS_TO_RESORT = 50


def candidate_orders(graph: Graph) -> Iterator[list[int]]:
    """Orders of the graph's leaves (its events' nodes), the most promising first."""
    inputs = {
        node: [literal >> 1 for literal in gate.inputs] for node, gate in enumerate(graph.gates, graph.first_gate)
    }
    roots = [literal >> 1 for literal in graph.outputs if literal > 1]
    work = graph.events * (len(graph.gates) + graph.events // 16)
    if len(inputs) > 1 and work <= _MAX_WORK_FOR_SETS:
        under = {leaf: 1 << leaf for leaf in range(1, graph.first_gate)}
        for node, nodes in inputs.items():
            under[node] = 0
            for each in nodes:
                under[node] |= under[each]
        uses = Counter([each for nodes in inputs.values() for each in nodes])
        yield _nearest_to_done(roots, inputs, under, uses)
        if work <= _MAX_WORK_FOR_FLOW:
            yield _heaviest_flow(roots, inputs, under)
        yield _interleaved(roots, inputs, under, uses)
    yield _as_written(roots, inputs)


def _as_written(roots: list[int], inputs: dict[int, list[int]]) -> list[int]:
    seen: dict[int, None] = {}
    stack = roots[::-1]
    while stack:
        if (node := stack.pop()) not in seen:
            seen[node] = None
            stack += sorted(inputs.get(node, ()), key=inputs.__contains__)[::-1]
    return [node for node in seen if node not in inputs]


def _nearest_to_done(
    roots: list[int], inputs: dict[int, list[int]], under: dict[int, int], uses: Counter[int]
) -> list[int]:
    """Depth first, always into the input with the fewest leaves left to place."""
    order = []
    unplaced = -1

    def rank(node: int) -> tuple[int, int]:
        return (under[node] & unplaced).bit_count(), -uses[node]

    stack = [sorted(roots, key=rank)[::-1]]
    while stack:
        if not (waiting := stack[-1]):
            stack.pop()
            continue
        if 1 < len(waiting) <= _MAX_INPUTS_TO_RESORT:
            waiting.sort(key=rank, reverse=True)
        node = waiting.pop()
        if not under[node] & unplaced:
            continue
        if node in inputs:
            stack.append(sorted(inputs[node], key=rank)[::-1])
        else:
            order.append(node)
            unplaced &= ~under[node]
    return order


def _heaviest_flow(roots: list[int], inputs: dict[int, list[int]], under: dict[int, int]) -> list[int]:
    """A weight flows down from the roots, split evenly at each gate. The leaf that gets most is placed and removed."""
    order = []
    leaves = [node for node in under if node not in inputs]
    unplaced = -1
    while leaves:
        weights = defaultdict(float, dict.fromkeys(roots, 1.0))
        for node in reversed(inputs):
            if under[node] & unplaced:
                open_inputs = [each for each in inputs[node] if under[each] & unplaced]
                share = weights[node] / len(open_inputs)
                for each in open_inputs:
                    weights[each] += share
        order.append(leaf := max(leaves, key=weights.__getitem__))
        leaves.remove(leaf)
        unplaced &= ~under[leaf]
    return order


def _interleaved(
    roots: list[int], inputs: dict[int, list[int]], under: dict[int, int], uses: Counter[int]
) -> list[int]:
    """Depth first, largest input first, with each new leaf put right after the last one met, new or not.

    Parallel trains that share their support systems end up side by side.
    """
    following = {0: 0}
    ends: dict[int, int] = {}
    last = 0
    stack = list(roots)
    while stack:
        node = stack.pop()
        if node < 0:
            ends[-node] = last
        elif node in ends:
            last = ends[node]
        elif node in inputs:
            stack += [-node, *sorted(inputs[node], key=lambda each: (-under[each].bit_count(), -uses[each]))[::-1]]
        else:
            following[node], following[last] = following[last], node
            last = ends[node] = node
    order = [0]
    while following[order[-1]]:
        order.append(following[order[-1]])
    return order[1:]
