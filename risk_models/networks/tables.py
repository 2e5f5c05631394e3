"""A node's conditional probabilities from its parents' weights: Røed's method with Edwin's interactions."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

MAX_PARENTS = 8
"""A table has 6^(parents + 1) cells: 80 MB at this limit."""

_AVERAGE = 3


def weighted_table(
    weights: Mapping[str, float], spread: float, interactions: Sequence[Mapping[str, float]] = (), states: int = 6
) -> NDArray[np.float64]:
    """P(child | parents), with one axis per parent in the order of `weights`, then the child's.

    P(child = j) is proportional to exp(-spread * sum of w_i |r_i - j|), for parents in the states r_i.
    """
    *grids, child = np.ix_(*[np.arange(1.0, states + 1)] * (len(weights) + 1))
    ranks = dict(zip(weights, grids, strict=True))
    pull = {parent: weight * np.abs(ranks[parent] - child) for parent, weight in weights.items()}
    table: NDArray[np.float64] = sum(pull.values(), np.zeros_like(child))
    for cluster in filter(None, interactions):
        all_poor = np.logical_and.reduce(np.broadcast_arrays(*(ranks[member] > _AVERAGE for member in cluster)))
        excess = (sum(ranks[member] for member in cluster) / len(cluster) - _AVERAGE) / _AVERAGE
        table += all_poor * excess * sum(share * pull[member] for member, share in cluster.items())
    table *= -spread
    np.exp(table, out=table)
    table /= table.sum(axis=-1, keepdims=True)
    return table
