"""The same files, solved here and by SCRAM."""

import random
from pathlib import Path

import numpy as np
import pytest

from risk_models.formats.open_psa.exchange import export_tree, solve_tree
from risk_models.trees.solution import CutSetLimits, TreeOptions
from tests.surroundings import missing, public_file
from tests.trees.mef import (
    basic,
    event_tree,
    fault_tree,
    fork,
    gate,
    group,
    house,
    initiator,
    parameter,
    ref,
    scram,
    scram_report,
    solved,
    tag,
    truth_from_xml,
    write,
)

TIME = tag("system-mission-time")


def agree(*paths, hours=8760):
    ours = solved(*paths, mission_time=hours)
    assert ours and ours == pytest.approx(scram("--mission-time", hours, *paths), rel=1e-5, abs=0)
    return ours


def events_with(expressions, *definitions):
    events = [basic(f"e{n}", each) + gate(f"g{n}", ref(f"e{n}")) for n, each in enumerate(expressions)]
    return fault_tree(*events, *definitions)


@pytest.mark.parametrize("hours", [8760, 100, 0.5])
def test_reliability_functions_and_deviates(tmp_path, hours):
    expressions = [
        tag("exponential", ref("rate", "parameter"), TIME),
        tag("GLM", 0.01, 1e-4, 0.02, TIME),
        tag("Weibull", 5000, 1.7, 50, TIME),
        *(tag("periodic-test", 1e-4, interval, first, TIME) for interval in (720, 730) for first in (0, 300, 730)),
        *(tag("periodic-test", 1e-4, repair, 720, first, TIME) for repair in (0.01, 1e-4) for first in (0, 300)),
        tag("uniform-deviate", 0.1, 0.4),
        tag("normal-deviate", 0.2, 0.01),
        tag("lognormal-deviate", 1e-3, 3, 0.95),
        tag("lognormal-deviate", -7, 0.5),
        tag("gamma-deviate", 2, 0.001),
        tag("beta-deviate", 2, 900),
        tag("histogram", 0.1, tag("bin", 0.2, 3), tag("bin", 0.5, 1)),
    ]
    rate = parameter("rate", tag("mul", ref("base", "parameter"), 3)) + parameter("base", 1e-6)
    agree(write(tmp_path, events_with(expressions, rate)), hours=hours)


@pytest.mark.parametrize("available", ["true", "false"])
def test_the_full_periodic_test_before_during_and_after_a_test(tmp_path, available):
    flag = tag("bool", value=available)
    expressions = [
        tag("periodic-test", 7e-4, 6e-3, repair, 120, 100, 0.01, 20, flag, coverage, 0.02, time)
        for repair in (4e-4, 0.05)
        for coverage in (0.9, 1)
        for time in (50, 100, 110, 120, 150, 220, 230, 8000, 8025)
    ]
    agree(write(tmp_path, events_with(expressions)))


def test_arithmetic_and_conditions(tmp_path):
    true, false = tag("bool", value="true"), tag("bool", value="false")
    expressions = [
        *(tag(name, 0.6) for name in ["abs", "sinh", "tan", "tanh", "sqrt"]),
        *(tag("div", tag("add", tag(name, 0.6), 2), 6) for name in ["acos", "asin", "atan", "cos", "sin"]),
        *(tag("div", tag(name, 2.5), 20) for name in ["cosh", "exp", "log", "log10", "ceil", "floor"]),
        *(tag(name, 0.3, 0.1, 0.15) for name in ["add", "sub", "mul", "min", "max", "mean"]),
        tag("div", tag("pi"), 2, 5),
        tag("neg", -0.25),
        tag("pow", 0.5, 2.5),
        tag("div", tag("mod", tag("int", value=17), tag("int", value=5)), 10),
        *(
            tag("ite", tag(name, 1, other), 0.2, 0.7)
            for name in ["eq", "df", "lt", "gt", "leq", "geq"]
            for other in (0, 1, 2)
        ),
        *(tag("ite", each, 0.2, 0.7) for each in [tag("and", true, false), tag("or", true, false), tag("not", true)]),
        tag("switch", tag("case", false, 0.1), tag("case", true, 0.2), tag("case", true, 0.3), 0.4),
        tag("switch", tag("case", false, 0.1), 0.4),
    ]
    agree(write(tmp_path, events_with(expressions)))


@pytest.mark.parametrize(
    ("model", "factors"),
    [
        ("beta-factor", {4: 0.2}),
        ("MGL", {2: 0.2, 3: 0.3, 4: 0.4}),
        ("MGL", {2: 0.2, 3: 0.3}),
        ("alpha-factor", {1: 0.9, 2: 0.06, 3: 0.03, 4: 0.01}),
        ("alpha-factor", {1: 0.9, 2: 0.1}),
        ("phi-factor", {1: 0.7, 2: 0.2, 3: 0.06, 4: 0.04}),
    ],
)
def test_common_cause_models(tmp_path, model, factors):
    pumps = list(map(ref, "ABCD"))
    gates = [gate("All", tag("and", *pumps)), gate("Two", tag("atleast", *pumps, min=2)), gate("One", pumps[0])]
    agree(write(tmp_path, fault_tree(*gates, group(model, "ABCD", 0.05, factors))))


def test_components_private_names_and_several_files(tmp_path):
    inner = tag(
        "define-component",
        gate("Top", tag("or", ref("Pump"), ref("Power"))),
        basic("Pump", ref("q", "parameter")),
        parameter("q", 0.3),
        basic("Valve", 0.05, role="public"),
        name="Train",
        role="private",
    )
    first = fault_tree(gate("Top", tag("and", ref("Train.Top"), ref("Pump")), role="private"), inner, name="A")
    second = fault_tree(gate("Top", tag("or", ref("A.Top"), ref("A.Train.Pump"), ref("Valve"))), name="B")
    data = tag("model-data", basic("Pump", ref("q", "parameter")), basic("Power", 0.01), parameter("q", 0.1))
    paths = [write(tmp_path, text, name=f"{n}.xml") for n, text in enumerate([first, second, data])]
    ours = agree(*paths)
    assert ours["A.Top"] == pytest.approx((1 - 0.7 * 0.99) * 0.1)
    export_tree(paths, tmp_path / "joined.xml")
    assert agree(tmp_path / "joined.xml") == ours


def test_event_trees_with_branches_rules_links_and_house_events(tmp_path):
    def asks(event, name, works, fails):
        failed = tag("collect-formula", ref(name))
        return fork(event, works=[tag("collect-formula", tag("not", ref(name))), works], fails=[failed, fails])

    logic = fault_tree(
        gate("Detect", tag("or", ref("Sensor"), ref("Power"))),
        gate("Isolate", tag("or", ref("Valve"), tag("and", ref("Power"), ref("Dark")))),
        gate("Deluge", tag("or", ref("Pump"), ref("Power"))),
        house("Dark", "false"),
        *(basic(name, p) for name, p in {"Sensor": 0.1, "Power": 0.2, "Valve": 0.05, "Pump": 0.3}.items()),
    )
    darken = tag("define-rule", tag("set-house-event", tag("constant", value="true"), name="Dark"), name="Darken")
    at_night = tag("if", tag("test-initiating-event", name="Night"), ref("Darken", "rule"))
    isolate = tag("define-branch", asks("I", "Isolate", ref("Safe", "sequence"), ref("Fire", "sequence")), name="Next")
    leak = event_tree(
        "Leak",
        "DI",
        {"Safe": "", "Fire": ref("Fighting", "event-tree")},
        asks("D", "Detect", ref("Next", "branch"), at_night + ref("Next", "branch")),
        branches=[isolate],
    )
    ends = {"Out": "", "Lost": ""}
    unseen = tag("if", tag("test-functional-event", name="D", state="fails"), tag("collect-formula", ref("Pump")))
    fighting = event_tree(
        "Fighting", "W", ends, unseen, asks("W", "Deluge", ref("Out", "sequence"), ref("Lost", "sequence"))
    )
    ours = agree(write(tmp_path, initiator("Day", "Leak"), initiator("Night", "Leak"), darken, leak, fighting, logic))
    assert ours["Night", "Lost"] > ours["Day", "Lost"]


def random_formula(rng, names, depth):
    if not depth or rng.random() < 0.2:
        return ref(names.pop())
    kind = rng.choice(["and", "or", "and", "or", "atleast", "not", "xor", "nand", "nor"])
    count = {"not": 1, "xor": 2, "atleast": 3}.get(kind, rng.randint(2, 3))
    arguments = [random_formula(rng, names, depth - 1) for _ in range(count)]
    return tag(kind, *arguments, min=2) if kind == "atleast" else tag(kind, *arguments)


def random_model(seed):
    rng = random.Random(seed)
    names = [f"e{n}" for n in range(25)] + ["on", "off"]
    parts = [basic(name, rng.uniform(0.01, 0.6)) for name in names[:-2]] + [house("on", "true"), house("off", "false")]
    for number in range(30):
        parts.append(gate(f"g{number}", random_formula(rng, rng.sample(names, 9), 2)))
        names.append(f"g{number}")
    return fault_tree(*parts)


def test_a_model_with_nested_xor_that_scram_gets_wrong_agrees_with_simulation(tmp_path):
    """SCRAM 0.16.2 gives 0.656 for g27."""
    path = write(tmp_path, random_model(5))
    rng = np.random.default_rng(0)
    truth = truth_from_xml(path, lambda _, p: rng.random(200_000) < p)
    ours = solved(path)
    assert ours == pytest.approx({name: truth(name).mean() for name in ours}, abs=0.005)


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 4, 6, 7, 8, 9])
def test_random_models_and_their_flattened_export(tmp_path, seed):
    path = write(tmp_path, random_model(seed))
    ours = agree(path)
    export_tree(path, tmp_path / "flat.xml", top=list(ours))
    assert agree(tmp_path / "flat.xml") == pytest.approx(ours, rel=1e-12)


@pytest.mark.parametrize(
    "names",
    [
        "BSCU/BSCU.xml",
        "Baobab/baobab2.xml Baobab/baobab2-basic-events.xml",
        "EventTrees/attack.xml",
        "EventTrees/bcd.xml",
        "EventTrees/gas_leak/gas_leak.xml EventTrees/gas_leak/gas_leak_reactive.xml",
        "HIPPS/HIPPS.xml",
        "Lift/lift.xml",
        "SmallTree/SmallTree.xml",
        "Theatre/theatre.xml",
        "ThreeMotor/three_motor.xml ThreeMotor/event_tree.xml",
        "TwoTrain/common_cause.xml",
        "TwoTrain/two_train.xml TwoTrain/event_tree.xml",
    ],
)
def test_the_models_that_scram_installs(names):
    paths = [Path("/usr/share/scram/input", name) for name in names.split()]
    if not paths[0].exists():
        missing("SCRAM's sample models are not installed")
    agree(*paths)


@pytest.mark.parametrize(("name", "order"), [("chinese", 20), ("das9201", 3), ("das9601", 4)])
def test_cut_sets_of_public_trees(name, order):
    path = public_file(f"aralia/{name}.xml")
    [answer] = solve_tree(path, TreeOptions(cut_sets=CutSetLimits(max_order=order))).top_events.values()
    products = scram_report("-l", order, path).iter("product")
    expected = sorted(tuple(sorted(each.get("name") for each in product)) for product in products)
    assert expected and sorted(cut.events for cut in answer.cut_sets.sets) == expected


def test_importance_of_a_public_tree():
    path = public_file("aralia/chinese.xml")
    [answer] = solve_tree(path, TreeOptions(importance=True)).top_events.values()
    theirs = scram_report("--importance", "true", path).find("importance")
    assert len(theirs) == len(answer.importance)
    for event in theirs:
        ours = answer.importance[event.get("name")]
        expected = [float(event.get(measure)) for measure in ("MIF", "CIF", "RAW", "RRW")]
        assert [ours.birnbaum, ours.fussell_vesely, ours.raw, ours.rrw] == pytest.approx(expected, rel=1e-5)
