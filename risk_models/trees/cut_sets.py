"""Minimal cut sets, most probable first, by a best-first search of the decision diagrams.

A cut set is a set of basic events whose failure, with every other event working, makes the output true. Each minimal
one is a path to true. A path is dropped once a proper subset of its events is known to do as well.
"""

import heapq
import math
from collections.abc import Iterator, Sequence

import numpy as np

from risk_models.trees.module import Module
from schemas.errors import BarrierwatchError

MAX_FRUITLESS_STEPS = 2_000_000
MAX_OPEN_PATHS = 1_000_000

# Costs are -log(p) as whole numbers. Equal products then tie exactly, and the search goes deep instead of wide.
_UNIT = 2**32
_IMPOSSIBLE = 800 * _UNIT
_NEVER = 2**61

_Pending = tuple[int, int, frozenset[int], "_Pending"] | None
"""Paths still to finish, as a linked list: a module, a node in it, and the nodes that proper subsets have reached."""
_Chosen = tuple[int, "_Chosen"] | None


def _cost(probability: float) -> int:
    return round(-math.log(probability) * _UNIT) + 1 if probability > 0 else _IMPOSSIBLE


def _cheapest(modules: Sequence[Module], event_costs: Sequence[int]) -> list[memoryview]:
    """Per module and node: the least cost of the events that take it to true."""
    costs, tables = list(event_costs), []
    for module in modules:
        least = np.full(module.size, _NEVER, dtype=np.int64)
        least[1] = 0
        for variable, nodes in module.layers():
            low, high = least[module.children[:, nodes]]
            least[nodes] = np.minimum(low, high + costs[variable])
        costs.append(int(least[module.roots[0]]))
        tables.append(least.data)
    return tables


def minimal_cut_sets(
    modules: Sequence[Module], p: Sequence[float], output: int, max_order: int | None, cutoff: float
) -> Iterator[tuple[list[int], float]]:
    """Each cut set's events and the product of their probabilities."""
    costs = [_cost(each) for each in p]
    least, fewest = _cheapest(modules, costs), _cheapest(modules, [1] * len(p))
    views = [(each.layer_of.data, each.children[0].data, each.children[1].data) for each in modules]
    order_limit = len(p) if max_order is None else min(max_order, len(p))
    cost_limit = _cost(cutoff) + 2 * len(p) if cutoff > 0 else _NEVER - 1
    root = modules[-1].roots[output]
    start: _Pending = (len(modules) - 1, root, frozenset(), None)
    queue: list[tuple[int, int, int, _Pending, _Chosen]] = [(least[-1][root], 0, fewest[-1][root], start, None)]
    if queue[0][0] > cost_limit or queue[0][2] > order_limit:
        return
    steps = last_find = 0
    while queue:
        cost, _, order, pending, chosen = heapq.heappop(queue)
        while pending and not least[pending[0]][pending[1]]:
            pending = pending[3]
        if not pending:
            events = sorted(_unlink(chosen))
            if (probability := math.prod(p[event] for event in events)) >= cutoff * (1 - 1e-12):
                last_find = steps
                yield events, probability
            continue
        steps += 1
        if steps - last_find > MAX_FRUITLESS_STEPS or len(queue) > MAX_OPEN_PATHS:
            raise BarrierwatchError("the search for cut sets grew too large; ask for fewer, a lower order or a cut-off")
        index, node, rivals, rest = pending
        module, (layer_of, low, high), cheapest = modules[index], views[index], least[index]
        layer = layer_of[node]
        cost, order = cost - cheapest[node], order - fewest[index][node]
        if_working, if_failed = set(), {low[node]}
        for rival in rivals:
            while layer_of[rival] > layer:
                rival = low[rival]
            here = layer_of[rival] == layer
            if_working.add(low[rival] if here else rival)
            if_failed.add(high[rival] if here else rival)
        if not module.monotone:
            if_failed |= if_working
        for failed, child, ahead in ((False, low[node], if_working), (True, high[node], if_failed)):
            ahead.discard(0)
            if child in ahead or not all(cheapest[rival] for rival in ahead):
                continue
            new_cost, new_order = cost + cheapest[child], order + fewest[index][child]
            todo: _Pending = (index, child, frozenset(ahead), rest)
            variable, taken = module.variables[layer], chosen
            if failed and variable < len(p):
                new_cost, new_order, taken = new_cost + costs[variable], new_order + 1, (variable, chosen)
            elif failed:
                inner = variable - len(p)
                top = modules[inner].roots[0]
                new_cost, new_order = new_cost + least[inner][top], new_order + fewest[inner][top]
                todo = (inner, top, frozenset(), todo)
            if new_cost <= cost_limit and new_order <= order_limit:
                heapq.heappush(queue, (new_cost, failed - 2 * steps, new_order, todo, taken))


def _unlink(chosen: _Chosen) -> Iterator[int]:
    while chosen:
        event, chosen = chosen
        yield event
