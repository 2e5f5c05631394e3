"""Variable elimination as a plan: which tables to multiply in which order, and what that will cost."""

import heapq
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from math import prod

import numpy as np
from numpy.typing import NDArray

from schemas.errors import BarrierwatchError

MAX_CELLS = 25_000_000
"""Numbers in all the tables and intermediate results of one query: 200 MB."""

Array = NDArray[np.float64]

Scope = tuple[str, ...]
"""The variables along the axes of a table."""


class NetworkTooLargeError(BarrierwatchError):
    """Exact inference would pass a stated limit."""


@dataclass(frozen=True)
class Step:
    """The product of two operands, summed over the variables that `scope` lacks.

    Operands are numbered: first the tables, then the result of each step.
    """

    left: int
    right: int
    scope: Scope


def refuse_past_limit(cells: int) -> None:
    if cells > MAX_CELLS:
        raise NetworkTooLargeError(
            f"exact inference needs more than the limit of {MAX_CELLS:,} table cells; "
            "give nodes fewer parents, or let fewer nodes share a parent"
        )


def ancestors(names: Iterable[str], parents_of: Callable[[str], Iterable[str]]) -> list[str]:
    """The names and everything above them, each once, nearest first."""
    found = list(dict.fromkeys(names))
    seen = set(found)
    for name in found:
        for parent in parents_of(name):
            if parent not in seen:
                seen.add(parent)
                found.append(parent)
    return found


def plan_elimination(
    scopes: Sequence[Scope], sizes: Mapping[str, int], keep: Scope = (), groups: Iterable[Sequence[int]] = ()
) -> list[Step]:
    """Steps that multiply all tables and sum out every variable but `keep`. Nothing is allocated.

    Every variable must be kept or occur in two tables. The tables of each group are multiplied first, in its order.
    After that, the next variable to go is always the one that leaves the smallest table.
    """
    plan = _Plan(scopes, sizes, keep)
    for group in groups:
        plan.multiply(group)
    queue = [(plan.remainder(variable), variable) for variable in plan.holders if variable not in keep]
    heapq.heapify(queue)
    while queue:
        cost, variable = heapq.heappop(queue)
        if plan.holders[variable] and cost == plan.remainder(variable):
            for neighbour in plan.scopes[plan.multiply(plan.smallest_first(plan.holders[variable]))]:
                if neighbour not in keep:
                    heapq.heappush(queue, (plan.remainder(neighbour), neighbour))
    plan.multiply(plan.smallest_first(plan.unused))
    return plan.steps


class _Plan:
    def __init__(self, scopes: Sequence[Scope], sizes: Mapping[str, int], keep: Scope) -> None:
        self.steps: list[Step] = []
        self.scopes: list[Scope] = []
        self.unused: set[int] = set()
        self.holders: dict[str, set[int]] = {}
        self._sizes, self._keep, self._spent = sizes, keep, 0
        for scope in scopes:
            self._add(scope)

    def remainder(self, variable: str) -> int:
        """Cells in the table that eliminating the variable would leave."""
        return self._cells({other for index in self.holders[variable] for other in self.scopes[index]} - {variable})

    def smallest_first(self, operands: Iterable[int]) -> list[int]:
        return sorted(operands, key=lambda index: (self._cells(self.scopes[index]), index))

    def multiply(self, operands: Sequence[int]) -> int:
        left, *others = operands
        for right in others:
            first, second = self.scopes[left], self.scopes[right]
            self.unused -= {left, right}
            for variable in first + second:
                self.holders[variable] -= {left, right}
            # The order in which a batched matrix product leaves its axes.
            joined = dict.fromkeys([*(variable for variable in second if variable in first), *first, *second])
            scope = tuple(variable for variable in joined if self.holders[variable] or variable in self._keep)
            self.steps.append(Step(left, right, scope))
            left = self._add(scope)
        return left

    def _cells(self, scope: Iterable[str]) -> int:
        return prod(self._sizes[variable] for variable in scope)

    def _add(self, scope: Scope) -> int:
        self._spent += self._cells(scope)
        refuse_past_limit(self._spent)
        index = len(self.scopes)
        self.scopes.append(scope)
        self.unused.add(index)
        for variable in scope:
            self.holders.setdefault(variable, set()).add(index)
        return index
