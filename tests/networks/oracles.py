"""Independent answers: tables cell by cell, scores by SciPy, inference by pgmpy."""

import itertools
import math
import random

import numpy as np
from pgmpy.factors.discrete import TabularCPD
from pgmpy.inference import VariableElimination
from pgmpy.models import DiscreteBayesianNetwork
from scipy.stats import beta

from risk_models.networks.discrete import DiscreteNetwork, TableNode


def row_by_hand(node, ranks):
    weights = dict(node.parents)
    for cluster in node.interactions:
        if all(ranks[member] > 3 for member in cluster):
            excess = (sum(ranks[member] for member in cluster) / len(cluster) - 3) / 3
            for member, share in cluster.items():
                weights[member] += node.parents[member] * share * excess
    row = [math.exp(-node.r * sum(w * abs(ranks[p] - j) for p, w in weights.items())) for j in range(1, 7)]
    return [cell / sum(row) for cell in row]


def grades_by_scipy(scored):
    s, variance = scored or (0, 1)
    return np.diff(beta(0.5 + s * s * (1 - s) / variance, 0.5 + s * (1 - s) ** 2 / variance).cdf(np.linspace(0, 1, 7)))


def condition_tables(nodes, evidence):
    rifs = dict.fromkeys(parent for node in nodes.values() for parent in node.parents if parent not in nodes)
    tables = {rif: TableNode("ABCDEF", [], grades_by_scipy(evidence.get(rif))) for rif in rifs}
    for name, node in nodes.items():
        ranks = itertools.product(range(1, 7), repeat=len(node.parents))
        rows = [row_by_hand(node, dict(zip(node.parents, row, strict=True))) for row in ranks]
        tables[name] = TableNode("ABCDEF", list(node.parents), rows)
    return tables


def pgmpy_inference(tables):
    model = DiscreteBayesianNetwork()
    model.add_nodes_from(tables)
    for name, node in tables.items():
        model.add_edges_from([(parent, name) for parent in node.parents])
        values = np.reshape(node.table, (-1, len(node.states))).T
        states = {member: list(tables[member].states) for member in (name, *node.parents)}
        sizes = [len(states[parent]) for parent in node.parents]
        model.add_cpds(TabularCPD(name, len(node.states), values, list(node.parents), sizes, states))
    return VariableElimination(model)


def random_tables(seed, nodes=9):
    chance, numbers = random.Random(seed), np.random.default_rng(seed)
    tables = {}
    for index in range(nodes):
        parents = chance.sample(list(tables), min(index, chance.randint(0, 3)))
        states = [f"s{k}" for k in range(chance.randint(2, 4))]
        rows = math.prod(len(tables[parent].states) for parent in parents)
        tables[f"n{index}"] = TableNode(states, parents, numbers.dirichlet(np.ones(len(states)), rows))
    return tables


def assert_same_network(found: DiscreteNetwork, expected: DiscreteNetwork):
    assert (found.states, found.parents) == (expected.states, expected.parents)
    for name, table in expected.tables.items():
        np.testing.assert_allclose(found.tables[name], table, rtol=1e-14)
