import copy
import random
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from benchmarks.hot_work import NODES
from risk_models.networks.condition import ConditionNetwork
from risk_models.networks.scores import score_distribution, score_of
from schemas.plant import Node
from schemas.values import GRADES
from tests.networks.oracles import condition_tables, pgmpy_inference
from tests.surroundings import ROOT

TARGET = "barrier_condition"


def shares(names, chance):
    sizes = [chance.uniform(0.1, 1) for _ in names]
    return {name: size / sum(sizes) for name, size in zip(names, sizes, strict=True)}


def random_nodes(chance):
    """Later nodes draw on earlier ones and on a small pool of RIFs, which makes loops through both."""
    nodes = {}
    for index in range(6):
        parents = chance.sample([f"rif{k}" for k in range(7)], chance.randint(1, 2))
        parents += chance.sample(list(nodes), min(index, chance.randint(0, 2)))
        clusters = [shares(chance.sample(parents, 2), chance) for _ in range(chance.randint(0, 2)) if len(parents) > 1]
        nodes[f"node{index}"] = Node(r=chance.uniform(0.5, 3), parents=shares(parents, chance), interactions=clusters)
    return nodes


def random_evidence(rifs, chance):
    """Scores short of the ends, where the distribution is held and leaves the formula that the oracle uses."""
    return {rif: (chance.uniform(0.15, 0.85), chance.choice([0.02, 0.04])) for rif in rifs if chance.random() < 0.6}


@pytest.mark.parametrize("seed", range(20))
def test_random_networks_with_loops_equal_pgmpy(seed):
    chance = random.Random(seed)
    nodes = random_nodes(chance)
    evidence = random_evidence([f"rif{k}" for k in range(7)], chance)
    tables = condition_tables(nodes, evidence)
    oracle, shared = pgmpy_inference(tables), chance.choice(list(tables))
    network = ConditionNetwork(nodes, shared)
    for name in tables:
        # Leave the program holding other scores first.
        network.given_shared(name, random_evidence(network.rifs_of(name), chance))
        expected = oracle.query([name], show_progress=False).values
        np.testing.assert_allclose(network.distribution(name, evidence), expected, rtol=1e-9, atol=1e-15)
        joint = np.eye(6) if name == shared else oracle.query([shared, name], show_progress=False).values
        rows = joint / joint.sum(axis=1, keepdims=True)
        np.testing.assert_allclose(network.given_shared(name, evidence), rows, rtol=1e-9, atol=1e-15)


def test_answers_do_not_depend_on_earlier_questions_threads_or_copies():
    chance = random.Random(1)
    used = ConditionNetwork(NODES, "organisation")
    questions = [{}]
    for _ in range(700):
        questions.append(questions[-1] | random_evidence(chance.sample(used.rifs_of(TARGET), 3), chance))
    with ThreadPoolExecutor(4) as threads:
        answers = list(threads.map(lambda evidence: used.given_shared(TARGET, evidence), questions))
    copied = copy.deepcopy(used)
    for index in chance.sample(range(len(questions)), 15):
        fresh = ConditionNetwork(NODES, "organisation").given_shared(TARGET, questions[index])
        assert fresh.tobytes() == answers[index].tobytes() == copied.given_shared(TARGET, questions[index]).tobytes()


def test_an_answer_cannot_be_changed_under_the_next_caller():
    with pytest.raises(ValueError, match="read-only"):
        ConditionNetwork(NODES, None).distribution(TARGET, {})[0] = 1


@pytest.mark.parametrize("shared", ["leadership", "organisation"])
def test_rows_are_distributions_where_the_shared_state_is_all_but_impossible(shared):
    nodes = {
        "organisation": Node(r=50, parents={"leadership": 1}, interactions=[{"leadership": 1}]),
        "job": Node(r=50, parents={"organisation": 0.5, "leadership": 0.5}),
    }
    evidence = {"leadership": (score_of("F"), 1e-5)}
    assert score_distribution(*evidence["leadership"])[0] == 0
    assert ConditionNetwork(nodes, shared).given_shared("job", evidence).sum(axis=1) == pytest.approx(np.ones(6))


def test_without_a_shared_node_every_row_is_the_distribution():
    network = ConditionNetwork(NODES, None)
    assert (network.given_shared(TARGET, {}) == network.distribution(TARGET, {})).all()


def test_rifs_of():
    network = ConditionNetwork(NODES, None)
    assert len(network.rifs_of(TARGET)) == 22
    assert network.rifs_of("task") == tuple(NODES["task"].parents)
    assert network.rifs_of("fatigue") == ("fatigue",)


def test_a_worse_grade_of_any_rif_worsens_the_barrier_condition():
    network = ConditionNetwork(NODES, None)
    for rif in network.rifs_of(TARGET):
        expected = [network.distribution(TARGET, {rif: (score_of(g), 0.0025)}) @ np.arange(6) for g in GRADES]
        assert expected == sorted(expected), rif


def test_the_live_path_imports_neither_scipy_nor_pgmpy():
    code = (
        "import sys, risk_models.networks.imported\n"
        "from benchmarks.hot_work import NODES\n"
        "from risk_models.networks.condition import ConditionNetwork\n"
        "ConditionNetwork(NODES, None).distribution('task', {'complexity': (0.5, 0.0025)})\n"
        "print({'scipy', 'pgmpy'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True) == "set()\n"
