"""A compiled tree, and everything that can be asked of it."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import islice

from risk_models.trees.construction import build_module
from risk_models.trees.cut_sets import minimal_cut_sets
from risk_models.trees.graph import Graph, number
from risk_models.trees.logic import Gate
from risk_models.trees.module import Module
from risk_models.trees.partition import partition
from risk_models.trees.program import Program, generate_program
from risk_models.trees.sensitivity import interval, sensitivity


class Diagram:
    """Exact answers about some outputs. `p` is always one failure probability per name in `events`."""

    def __init__(self, events: tuple[str, ...], modules: Sequence[Module], program: Program) -> None:
        self.events = events
        self.evaluate = program
        """The probability of each output."""
        self._modules = modules

    def bounds(self, low: Sequence[float], high: Sequence[float]) -> Sequence[tuple[float, float]]:
        """Per output, bounds that hold for all probabilities in these ranges; exact where the logic is monotone."""
        if all(module.monotone for module in self._modules):
            return list(zip(self.evaluate(low), self.evaluate(high), strict=True))
        return interval(self._modules, low, high)

    def conditionals(self, p: Sequence[float], output: int = 0) -> Sequence[tuple[float, float]]:
        """Per event: the output's probability if the event works, and if it has failed."""
        works, failed, _ = sensitivity(self._modules, p, output)
        return list(zip(works.tolist(), failed.tolist(), strict=True))

    def cut_sets(
        self,
        p: Sequence[float],
        output: int = 0,
        *,
        max_order: int | None = None,
        cutoff: float = 0.0,
        limit: int | None = None,
    ) -> list[tuple[tuple[str, ...], float]]:
        """Minimal cut sets with the product of their events' probabilities, most probable first."""
        found = islice(minimal_cut_sets(self._modules, p, output, max_order, cutoff), limit)
        named = [(tuple(sorted(self.events[event] for event in events)), chance) for events, chance in found]
        return sorted(named, key=lambda cut: (-cut[1], len(cut[0]), cut[0]))


def compile_diagram(gates: Mapping[str, Gate], outputs: Sequence[str]) -> Diagram:
    """Compile what lies under the outputs, which may be gates or basic events."""
    events, graph = number(gates, outputs)
    return Diagram(events, *_compile(graph))


@lru_cache(maxsize=64)
def _compile(graph: Graph) -> tuple[list[Module], Program]:
    modules = [build_module(part, 1 << 24) for part in partition(graph)]
    return modules, generate_program(graph.events, modules)
