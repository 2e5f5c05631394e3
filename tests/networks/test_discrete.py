import random

import pytest

from risk_models.networks.discrete import DiscreteNetwork, ImpossibleEvidenceError, NodeError, TableNode
from risk_models.networks.query import query_network
from tests.networks.oracles import pgmpy_inference, random_tables

STATES = ["yes", "no"]
COIN = TableNode(STATES, [], [0.5, 0.5])


@pytest.mark.parametrize("seed", range(15))
def test_evidence_on_any_node_equals_pgmpy(seed):
    chance, tables = random.Random(seed), random_tables(seed)
    evidence = {name: chance.choice(tables[name].states) for name in chance.sample(list(tables), seed % 4)}
    network, oracle = DiscreteNetwork(tables), pgmpy_inference(tables)
    marginals = network.marginals(evidence)
    for name in tables:
        if name in evidence:
            assert marginals[name][evidence[name]] == 1
        else:
            expected = oracle.query([name], evidence, show_progress=False).values
            assert list(marginals[name].values()) == pytest.approx(expected, rel=1e-9)
            assert query_network(network, evidence, [name]) == {name: pytest.approx(marginals[name])}


def test_impossible_evidence_is_an_error_even_in_a_part_that_is_not_asked_about():
    network = DiscreteNetwork({"a": COIN, "copy": TableNode(STATES, ["a"], [1, 0, 0, 1]), "apart": COIN})
    with pytest.raises(ImpossibleEvidenceError, match="a = yes, copy = no"):
        query_network(network, {"a": "yes", "copy": "no"}, ["apart"])


def test_evidence_too_unlikely_for_a_float_is_still_possible():
    sensors = {f"sensor{k}": TableNode(STATES, ["a"], [1e-20, 1, 2e-20 if k == 0 else 1e-20, 1]) for k in range(40)}
    marginals = DiscreteNetwork({"a": COIN, **sensors}).marginals(dict.fromkeys(sensors, "yes"))
    assert marginals["a"]["yes"] == pytest.approx(1 / 3)


def test_rounded_rows_are_rescaled():
    assert DiscreteNetwork({"a": TableNode("xyz", [], [0.33] * 3)}).marginals()["a"]["x"] == pytest.approx(1 / 3)


@pytest.mark.parametrize(
    ("node", "cause"),
    [
        (TableNode(STATES, ["a"], [0.5, 0.5, 0.5, 0.4]), "given a = no sum to 0.9, not 1"),
        (TableNode(STATES, [], [0.5, 0.4]), "probabilities sum to 0.9, not 1"),
        (TableNode(STATES, [], [-0.5, 1.5]), "-0.5 is not a probability"),
        (TableNode(STATES, [], [float("nan"), 1]), "nan is not a probability"),
        (TableNode(STATES, ["a"], [0.5, 0.5]), "2 numbers and needs 4"),
        (TableNode(STATES, ["A"], [0.5] * 4), "did you mean 'a'"),
        (TableNode(STATES, ["b"], [0.5] * 4), "depends on itself"),
        (TableNode(STATES, ["a", "a"], [0.5] * 8), "parent is listed twice"),
        (TableNode([], [], []), "no states"),
    ],
)
def test_a_bad_node_is_named(node, cause):
    with pytest.raises(NodeError, match=f"node 'b'.*{cause}"):
        DiscreteNetwork({"a": COIN, "b": node})
