"""The hot-work network when one score changes: ours beside pyAgrum and pgmpy, interleaved, in CPU time.

Every change gives a random RIF a new real-valued score, so no result cache can serve it. Our time includes turning
the score into a distribution; the peers are handed that distribution ready-made. All three answers are compared.
"""

import importlib
import random
import statistics
import time
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from benchmarks.hot_work import NODES
from risk_models.networks.condition import ConditionNetwork
from risk_models.networks.elimination import Array
from risk_models.networks.scores import score_distribution
from risk_models.networks.tables import weighted_table

TARGET = "barrier_condition"
SHARED = "organisation"
VARIANCE = 0.0025
ROUNDS = 15
CHANGES_PER_ROUND = 220

Change = tuple[str, float, Array]
Engine = Callable[[Change], Any]


def ours() -> Engine:
    network = ConditionNetwork(NODES, SHARED)
    evidence: dict[str, tuple[float, float]] = {}

    def update(change: Change) -> Array:
        evidence[change[0]] = change[1], VARIANCE
        return network.distribution(TARGET, evidence)

    return update


def pyagrum(rifs: Sequence[str]) -> Engine:
    gum: Any = importlib.import_module("pyagrum")

    # Threads cost more than they gain on tables this small.
    gum.setNumberOfThreads(1)
    model = gum.BayesNet()
    for name in (*rifs, *NODES):
        model.add(gum.LabelizedVariable(name, name, 6))
    for rif in rifs:
        model.cpt(rif).fillWith([1 / 6] * 6)
    for name, node in NODES.items():
        for parent in reversed(node.parents):
            model.addArc(parent, name)
        model.cpt(name).fillWith(weighted_table(node.parents, node.r, node.interactions).ravel().tolist())
    inference = gum.LazyPropagation(model)
    inference.addTarget(TARGET)
    for rif in rifs:
        inference.addEvidence(rif, score_distribution(None, VARIANCE).tolist())

    def update(change: Change) -> Any:
        inference.chgEvidence(change[0], change[2].tolist())
        return inference.posterior(TARGET).toarray()

    return update


def pgmpy(rifs: Sequence[str]) -> Engine:
    from pgmpy.factors.discrete import TabularCPD
    from pgmpy.inference import VariableElimination
    from pgmpy.models import DiscreteBayesianNetwork

    model = DiscreteBayesianNetwork([(parent, name) for name, node in NODES.items() for parent in node.parents])
    priors = {rif: TabularCPD(rif, 6, score_distribution(None, VARIANCE)[:, None]) for rif in rifs}
    model.add_cpds(*priors.values())
    for name, node in NODES.items():
        table = weighted_table(node.parents, node.r, node.interactions).reshape(-1, 6).T
        model.add_cpds(TabularCPD(name, 6, table, list(node.parents), [6] * len(node.parents)))
    inference = VariableElimination(model)

    def update(change: Change) -> Any:
        priors[change[0]].values = change[2]
        return inference.query([TARGET], show_progress=False).values

    return update


def timed(work: Callable[[Any], Any], inputs: Sequence[Any]) -> tuple[float, list[Any]]:
    """Microseconds for each input, and the answers."""
    score_distribution.cache_clear()
    start = time.process_time()
    answers = [work(item) for item in inputs]
    return (time.process_time() - start) / len(inputs) * 1e6, answers


def new_permits(rifs: Sequence[str], chance: random.Random) -> float:
    """Microseconds for the condition given the shared node, for a permit with five scores of its own."""
    network = ConditionNetwork(NODES, SHARED)
    own = [rif for rif in rifs if rif not in network.rifs_of(SHARED)]
    rounds = []
    for _ in range(ROUNDS):
        permits = [
            {rif: (chance.random(), VARIANCE) for rif in chance.sample(own, 5)} for _ in range(CHANGES_PER_ROUND)
        ]
        rounds.append(timed(lambda permit: network.given_shared(TARGET, permit), permits)[0])
    return statistics.median(rounds)


def main() -> None:
    chance = random.Random(2015)
    rifs = ConditionNetwork(NODES, SHARED).rifs_of(TARGET)
    engines = {"ours": ours(), "pyAgrum": pyagrum(rifs), "pgmpy": pgmpy(rifs)}
    times: dict[str, list[float]] = {name: [] for name in engines}
    for _ in range(ROUNDS):
        scores = [(chance.choice(rifs), chance.random()) for _ in range(CHANGES_PER_ROUND)]
        changes = [(rif, score, score_distribution(score, VARIANCE)) for rif, score in scores]
        answers = {}
        for name, engine in engines.items():
            microseconds, answers[name] = timed(engine, changes)
            times[name].append(microseconds)
            np.testing.assert_allclose(answers[name], answers["ours"], rtol=1e-9, err_msg=name)

    print("| Work | Ours | Peer | Ratio | Target | |\n|---|---|---|---|---|---|")
    own = statistics.median(times["ours"])
    for peer, target in (("pyAgrum", 10), ("pgmpy", 100)):
        theirs = statistics.median(times[peer])
        print(
            f"| Hot-work network, one score changes | {own:.1f} us | {peer} {theirs:,.0f} us | {theirs / own:.1f}x "
            f"| {target}x | {'met' if theirs / own >= target else 'MISSED'} |"
        )
    print(f"| Hot-work network, a new permit with five scores | {new_permits(rifs, chance):.1f} us | | | | |")


if __name__ == "__main__":
    main()
