from itertools import combinations, product
from math import exp

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from risk_models.drilling.estimate import Estimate
from risk_models.drilling.fault_tree import MAX_CUT_SETS, analyse_top
from risk_models.drilling.topsis import topsis
from risk_models.drilling.well_barriers import BARRIER_STATES, barrier_state, well_colour
from risk_models.studies.run import run_study
from risk_models.trees.logic import Gate
from tests.studies.support import EXAMPLES, enumerated, write


def estimates(probabilities):
    return {name: Estimate(None, p, "given") for name, p in probabilities.items()}


@st.composite
def trees(draw):
    probabilities = {name: draw(st.floats(0.01, 0.9)) for name in "abcde"}
    gates = {}
    for number in range(draw(st.integers(1, 5))):
        inputs = draw(st.lists(st.sampled_from([*probabilities, *gates]), min_size=2, max_size=4, unique=True))
        gates[f"g{number}"] = Gate("atleast", tuple(inputs), draw(st.integers(1, len(inputs))))
    return gates, probabilities


@given(trees())
def test_cut_sets_and_importance_match_enumeration(tree):
    gates, p = tree
    top = list(gates)[-1]

    def fails(down, name=top):
        return sum(fails(down, i) for i in gates[name].inputs) >= gates[name].k if name in gates else name in down

    def union(sets):
        return enumerated(p, lambda down: any(events <= down for events in sets))

    cuts = [set(names) for size in range(1, 6) for names in combinations(p, size) if fails(set(names))]
    minimal = [cut for cut in cuts if not any(other < cut for other in cuts)]
    found, total = analyse_top(gates, estimates(p), top), enumerated(p, fails)
    assert found.probability == approx(total)
    assert sorted(cut.events for cut in found.cut_sets) == sorted(tuple(sorted(cut)) for cut in minimal)
    for cut in found.cut_sets:
        assert cut.risk_reduction == approx(total - union([other for other in minimal if other != set(cut.events)]))
        assert cut.fussell_vesely == approx(union([set(cut.events)]) / total)
    for row in found.importance:
        assert row.fussell_vesely == approx(union([cut for cut in minimal if row.event in cut]) / total)
        assert row.risk_reduction == approx(total - enumerated(p | {row.event: 0}, fails))


def test_too_many_cut_sets_leave_out_what_needs_them_all():
    gates = {f"g{i}": Gate("or", (f"a{i}", f"b{i}")) for i in range(40)}
    events = estimates({name: 0.5 for gate in gates.values() for name in gate.inputs})
    found = analyse_top(gates | {"top": Gate("and", tuple(gates))}, events, "top")
    assert found.probability == approx(0.75**40)
    assert (found.all_cut_sets, len(found.cut_sets)) == (False, MAX_CUT_SETS)
    assert {row.fussell_vesely for row in found.importance} == {None}


def test_probabilities_from_rates(tmp_path):
    study = """
        fault_tree:
          events:
            running: {failure_rate: 1e-3, hours: 100}
            hidden: {failure_rate: 1e-6, test_interval: 8760}
            neglected: {failure_rate: 1e-3, test_interval: 8760}
    """
    result = run_study(write(tmp_path, study))
    assert [e.probability for e in result.fault_tree.events.values()] == approx([1 - exp(-0.1), 0.00438, 1])
    assert ["study.yaml:6" in warning and "overstates" in warning for warning in result.warnings] == [True]


def test_a_roots_influence_is_what_evidence_on_it_does():
    network = run_study(EXAMPLES / "drilling-network.yaml").belief_network
    influence = network.influence["drilling_failure"]
    assert sum(influence.values()) == approx(1)
    assert sum(influence[root] * network.risky[root] for root in network.roots) == approx(
        network.risky["drilling_failure"]
    )
    rise = network.cases["stack risky"].risky["drilling_failure"] - network.risky["drilling_failure"]
    assert rise == approx(influence["bop_stack"] * (1 - network.risky["bop_stack"]))


def test_a_trade_off_follows_the_weights():
    ratings = {"dear": {"safety": 4, "price": 4}, "cheap": {"safety": 3, "price": 3}}
    found = topsis(ratings, {"safety": 0.7, "price": 0.3}, {"price"})
    assert [option.closeness for option in found.values()] == approx([0.7, 0.3])


def test_options_that_do_not_differ_tie():
    found = topsis({"one": {"x": 0, "y": 2}, "other": {"x": 0, "y": 2}}, {"x": 0.5, "y": 0.5}, ())
    assert [option.closeness for option in found.values()] == [0.5, 0.5]


COLOURS = [
    ["green", "yellow", "yellow", "orange"],
    ["yellow", "orange", "orange", "red"],
    ["yellow", "orange", "orange", "red"],
    ["orange", "red", "red", "red"],
]


@pytest.mark.parametrize(("row", "column"), list(product(range(4), repeat=2)))
def test_well_colours(row, column):
    assert well_colour(BARRIER_STATES[row], BARRIER_STATES[column]) == COLOURS[row][column]
    assert well_colour(BARRIER_STATES[row], BARRIER_STATES[column], leak_at_surface=True) == "red"


def test_a_barrier_is_as_good_as_its_worst_element():
    assert barrier_state(["intact", "not verified", "degraded"]) == "not verified"
    assert barrier_state(["failed", "not verified"]) == "failed"
    assert barrier_state([]) == "not verified"
