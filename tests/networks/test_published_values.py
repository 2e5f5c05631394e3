"""Edwin (2015), chapters 5 and 6 and appendix B, and reference values computed separately by its rules."""

import numpy as np
import pytest
from pytest import approx
from scipy.stats import beta

from benchmarks.hot_work import NODES
from risk_models.networks.condition import ConditionNetwork
from risk_models.networks.scores import beta_shape, score_distribution, score_of
from risk_models.networks.tables import weighted_table

SCENARIO = {"competence": "E", "training": "F", "time_pressure": "E", "complexity": "D", "area": "E"}


def test_table_5_2():
    table = weighted_table({"a": 0.5, "b": 0.5}, 1.15, states=3)
    assert table[0, 0] == approx([0.705768294, 0.223472193, 0.070759513], abs=1e-9)
    assert table[0, 1] == approx([0.431660247, 0.431660247, 0.136679506], abs=1e-9)


def test_appendix_b_table():
    table = weighted_table(dict.fromkeys("abcd", 0.25), 1.5)
    assert table[0, 0, 0, 1] == approx(
        [0.62200585, 0.29381476, 0.06555893, 0.01462818, 0.00326399, 0.00072829], abs=1e-8
    )
    assert table[0, 0, 0, 0, 0] == approx(0.776965725, abs=1e-9)


def test_table_5_4_extra_weights():
    weights = dict.fromkeys("abcd", 0.25)
    with_cluster = weighted_table(weights, 1.5, [{"a": 0.4, "b": 0.6}])
    with_extra_weights = weighted_table(weights | {"a": 0.25 + 0.0833, "b": 0.25 + 0.125}, 1.5)
    assert with_cluster[4, 5] == approx(with_extra_weights[4, 5], abs=2e-5)
    assert with_cluster[2, 5] == approx(weighted_table(weights, 1.5)[2, 5]), "a member at C disarms the cluster"


def test_one_cluster():
    table = weighted_table({"a": 0.2, "b": 0.8}, 1.5, [{"a": 0.5, "b": 0.5}])
    assert table[4, 4] == approx([0.000260, 0.001919, 0.014178, 0.104765, 0.774113, 0.104765], abs=5e-7)


@pytest.mark.parametrize(
    ("score", "variance", "expected"),
    [
        (None, 0.0025, [0.267720, 0.124106, 0.108173, 0.108173, 0.124106, 0.267720]),
        (score_of("E"), 0.0025, [0, 0, 0.000005, 0.060167, 0.908503, 0.031325]),
        (score_of("F"), 0.04, [0.009771, 0.039076, 0.080295, 0.137236, 0.225140, 0.508483]),
    ],
)
def test_scores(score, variance, expected):
    assert score_distribution(score, variance) == approx(expected, abs=5e-7)


def test_appendix_b_score_with_its_rounded_edges():
    mass = np.diff(beta(*beta_shape(0.5, 0.0025)).cdf([0, 0.17, 0.33, 0.5]))
    assert mass[0] == approx(1.69e-14, rel=5e-3, abs=0)
    assert mass[1:] == approx([0.000220873, 0.499779127], abs=1e-9)


@pytest.mark.parametrize(
    ("clusters", "expected"),
    [
        (False, [0.018770, 0.067563, 0.174463, 0.319594, 0.305251, 0.114359]),
        (True, [0.016580, 0.060576, 0.162802, 0.320226, 0.322181, 0.117635]),
    ],
)
def test_hot_work_scenario(clusters, expected):
    nodes = NODES if clusters else {name: node.model_copy(update={"interactions": []}) for name, node in NODES.items()}
    evidence = {rif: (score_of(grade), 0.0025) for rif, grade in SCENARIO.items()}
    assert ConditionNetwork(nodes, None).distribution("barrier_condition", evidence) == approx(expected, abs=5e-7)


def test_time_pressure_and_gas_detection_matter_most():
    network = ConditionNetwork(NODES, None)

    def swing(rif):
        best, worst = (network.distribution("barrier_condition", {rif: (score_of(g), 0.0025)}) for g in "AF")
        return (worst - best) @ np.arange(6)

    assert set(sorted(network.rifs_of("barrier_condition"), key=swing)[-2:]) == {"time_pressure", "gas_detection"}
