"""A network of two-state nodes in which a child is risky with the weighted share of its risky parents
(Kasaeyan 2015, chapter 6). A child never exceeds its worst parent, so this is an index of degradation."""

from collections.abc import Mapping
from functools import reduce

import numpy as np

from risk_models.drilling.estimate import Estimate
from risk_models.drilling.hierarchy import Hierarchy, path_weights, tops_of
from risk_models.networks.discrete import DiscreteNetwork, TableNode

STATES = ("consistent", "risky")
MAX_PARENTS = 16
MAX_TABLE_ROWS = 1_000_000
"""Over all nodes. One with n parents has 2^n."""


class WeightedNetwork:
    def __init__(self, roots: Mapping[str, Estimate], parents: Hierarchy) -> None:
        nodes = {name: TableNode(STATES, (), [1 - root.probability, root.probability]) for name, root in roots.items()}
        for name, weights in parents.items():
            risky = np.minimum(1.0, reduce(np.add.outer, [np.array([0.0, weight]) for weight in weights.values()]))
            nodes[name] = TableNode(STATES, tuple(weights), np.stack([1 - risky, risky], axis=-1))
        self._network = DiscreteNetwork(nodes)
        self._parents = parents

    def risky(self, evidence: Mapping[str, str]) -> dict[str, float]:
        return {name: states["risky"] for name, states in self._network.marginals(evidence).items()}

    def influence(self) -> dict[str, dict[str, float]]:
        """For each node with no child: how far it moves when one root goes from consistent to risky."""
        return {
            top: {
                name: weight for name, weight in path_weights(self._parents, [top]).items() if name not in self._parents
            }
            for top in tops_of(self._parents)
        }
