"""Names that are each the weighted mean of others."""

from collections.abc import Mapping
from graphlib import TopologicalSorter

Hierarchy = Mapping[str, Mapping[str, float]]
"""By name: the weights, summing to 1, of what lies directly under it. It has no cycle."""


def path_weights(hierarchy: Hierarchy, tops: list[str]) -> dict[str, float]:
    """How much of the tops each name accounts for: the product of the weights on its way up, summed over the ways."""
    weights = dict.fromkeys(tops, 1.0)
    for name in reversed(list(TopologicalSorter(hierarchy).static_order())):
        if name in weights:
            for child, weight in hierarchy.get(name, {}).items():
                weights[child] = weights.get(child, 0.0) + weights[name] * weight
    return weights


def tops_of(hierarchy: Hierarchy) -> list[str]:
    below = {child for children in hierarchy.values() for child in children}
    return [name for name in hierarchy if name not in below]
