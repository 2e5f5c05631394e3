"""An elimination plan kept alive: each product remembers its results by the scores that it depends on.

A changed score therefore recomputes only the products between its RIF and the answer. The arithmetic is the same
whether a part was remembered or not, so a result never depends on what was asked before.
"""

from collections.abc import Callable, Mapping, Sequence
from math import prod

import numpy as np
from numpy.typing import NDArray

from risk_models.networks.elimination import NetworkTooLargeError, Scope, Step

MAX_LIVE_NODES = 250
"""Nodes and RIFs that one live condition may depend on."""

_REMEMBERED_CELLS = 32_768
_REMEMBERED_RESULTS = 256

Array = NDArray[np.float64]
Scored = tuple[float, float] | None
"""A RIF's score and variance, or None where it is unscored."""

Lookup = Callable[[str], Scored]


def refuse_too_many(nodes: int) -> None:
    if nodes > MAX_LIVE_NODES:
        raise NetworkTooLargeError(f"it depends on {nodes:,} nodes and RIFs; the limit is {MAX_LIVE_NODES}")


class Term:
    """A table over `scope`, in any shape, that is a function of the scores of `rifs`."""

    __slots__ = ("_capacity", "_compute", "_known", "rifs", "scope")

    def __init__(self, scope: Scope, rifs: tuple[str, ...], compute: Callable[[Lookup], Array]) -> None:
        self.scope, self.rifs, self._compute = scope, rifs, compute
        self._known: dict[tuple[Scored, ...], Array] = {}
        self._capacity = 0

    def value(self, scored: Lookup) -> Array:
        key = tuple(map(scored, self.rifs))
        known = self._known
        table = known.get(key)
        if table is None:
            table = self._compute(scored)
            if len(known) >= self._capacity:
                known.clear()
                self._capacity = min(_REMEMBERED_RESULTS, _REMEMBERED_CELLS // table.size)
            known[key] = table
        return table


class Products:
    """Builds the terms of plans. Plans that hold the same product share it, and what it remembers."""

    def __init__(self, sizes: Mapping[str, int]) -> None:
        self._sizes = sizes
        self._built: dict[tuple[Term, Term, Scope], Term] = {}

    def of(self, tables: Sequence[Term], steps: Sequence[Step]) -> Term:
        terms = list(tables)
        for step in steps:
            key = terms[step.left], terms[step.right], step.scope
            if key not in self._built:
                self._built[key] = self._product(*key)
            terms.append(self._built[key])
        return terms[-1]

    def _product(self, left: Term, right: Term, scope: Scope) -> Term:
        both = [variable for variable in right.scope if variable in left.scope]
        batch = [variable for variable in both if variable in scope]
        summed = [variable for variable in both if variable not in scope]
        rows = [variable for variable in left.scope if variable not in both]
        columns = [variable for variable in right.scope if variable not in both]
        stack = [batch] if batch else []
        first = self._arranged(left, [*stack, rows, summed])
        second = self._arranged(right, [*stack, summed, columns])
        multiply = (np.matmul if summed else np.multiply) if batch else np.dot
        rifs = tuple(dict.fromkeys(left.rifs + right.rifs))
        return Term(scope, rifs, lambda scored: multiply(first(scored), second(scored)))

    def _arranged(self, term: Term, groups: list[list[str]]) -> Callable[[Lookup], Array]:
        """The term's table with one axis for each group of variables."""
        value = term.value
        axes = tuple(term.scope.index(variable) for group in groups for variable in group)
        shape = tuple(self._sizes[variable] for variable in term.scope)
        grouped = tuple(prod(self._sizes[variable] for variable in group) for group in groups)

        def reshaped(scored: Lookup) -> Array:
            return value(scored).reshape(grouped)

        def transposed(scored: Lookup) -> Array:
            return value(scored).reshape(shape).transpose(axes).reshape(grouped)

        arranged = reshaped if list(axes) == sorted(axes) else transposed
        if term.rifs:
            return arranged
        constant = arranged(lambda _: None)
        return lambda _: constant
