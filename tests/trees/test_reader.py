"""What the reader makes of files, where SCRAM cannot be the judge."""

import contextlib
import math
import random
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from risk_models.formats.open_psa.exchange import export_tree, solve_tree
from risk_models.formats.open_psa.reader import read_open_psa
from risk_models.formats.open_psa.vocabulary import REQUIRED
from risk_models.trees.solution import CutSetLimits, TreeOptions
from schemas.errors import BarrierwatchError, InputError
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
    solved,
    tag,
    truth_from_xml,
    write,
)

A, B = ref("A"), ref("B")
DATA = basic("A", 0.1) + basic("B", 0.2)
END = ref("S", "sequence")


def any_formula(rng, names, depth):
    if not depth or rng.random() < 0.15:
        return ref(names.pop()) if rng.random() < 0.95 else tag("constant", value=rng.choice(["true", "false"]))
    kind = rng.choice(["and", "or", "not", "xor", "iff", "nand", "nor", "imply", "atleast", "cardinality"])
    count = {"not": 1, "imply": 2}.get(kind, rng.randint(1, 3))
    least = rng.randint(0, count)
    limits = {"atleast": {"min": least}, "cardinality": {"min": least, "max": rng.randint(least, count)}}
    return tag(kind, *(any_formula(rng, names, depth - 1) for _ in range(count)), **limits.get(kind, {}))


@pytest.mark.parametrize("seed", range(25))
def test_every_connective_equals_enumeration_before_and_after_export(tmp_path, seed):
    rng = random.Random(seed)
    chances = {f"e{n}": rng.random() for n in range(10)}
    names, parts = list(chances), [basic(name, p) for name, p in chances.items()]
    for number in range(12):
        parts.append(gate(f"g{number}", any_formula(rng, rng.sample(names, 9), 2)))
        names.append(f"g{number}")
    path = write(tmp_path, fault_tree(*parts))
    failed = {name: np.arange(1024) >> bit & 1 == 1 for bit, name in enumerate(chances)}
    weights = math.prod(np.where(failed[name], p, 1 - p) for name, p in chances.items())
    truth = truth_from_xml(path, lambda name, _: failed[name])
    ours = solved(path)
    assert ours == pytest.approx({name: (weights * truth(name)).sum() for name in ours}, rel=1e-12, abs=0)
    export_tree(path, tmp_path / "flat.xml", top=list(ours))
    assert solved(tmp_path / "flat.xml") == pytest.approx(ours, rel=1e-12, abs=0)


def test_tiny_rates_keep_their_digits_over_the_default_mission_time(tmp_path):
    path = write(tmp_path, gate("G", A), basic("A", tag("exponential", 1e-18, tag("system-mission-time"))))
    assert solved(path)["G"] == pytest.approx(8760e-18, rel=1e-12, abs=0)


def test_expressions_and_formulas_mix_along_a_path(tmp_path):
    after_rain = tag("ite", tag("test-functional-event", name="Weather", state="wet"), 0.5, 1.0)
    steps = [tag("collect-expression", ref("share", "parameter")), tag("collect-formula", tag("or", A, B)), END]
    start = fork(
        "Weather",
        wet=[tag("collect-expression", 0.3), ref("Rest", "branch")],
        dry=[tag("collect-expression", 0.7), ref("Rest", "branch")],
    )
    tree = event_tree("E", ["Weather"], {"S": ""}, start, branches=[tag("define-branch", *steps, name="Rest")])
    path = write(tmp_path, initiator("I", "E"), tree, DATA, parameter("share", after_rain))
    answer = solve_tree(path, TreeOptions(importance=True, cut_sets=CutSetLimits(cutoff=0.05))).sequences["I"]["S"]
    assert answer.probability == pytest.approx((0.15 + 0.7) * 0.28)
    assert answer.importance["A"].if_failed == pytest.approx(0.85)
    assert [cut.probability for cut in answer.cut_sets.sets] == pytest.approx([0.14, 0.07])


def test_two_paths_that_collect_one_rules_expression_both_count(tmp_path):
    steps = [ref("Half", "rule"), tag("collect-formula", A), END]
    half = tag("define-rule", tag("collect-expression", 0.5), name="Half")
    assert solved(write(tmp_path, in_tree(fork("F", a=steps, b=steps)), half, DATA)) == {("I", "S"): 0.1}


def test_a_linked_trees_sequence_of_the_same_name_is_kept_apart(tmp_path):
    start = fork(
        "F", a=[tag("collect-expression", 0.25), END], b=[tag("collect-expression", 0.75), ref("L", "sequence")]
    )
    first = event_tree("E", "F", {"S": "", "L": ref("Next", "event-tree")}, start)
    path = write(tmp_path, initiator("I", "E"), first, event_tree("Next", "", {"S": ""}, END))
    assert solved(path) == {("I", "S"): 0.25, ("I", "Next.S"): 0.75}


def test_values_replace_probabilities_and_house_events(tmp_path):
    path = write(tmp_path, gate("G", tag("or", A, tag("and", B, ref("H")))), DATA, house("H", "false"))
    assert solved(path, values={"H": True, "A": 0.5}) == {"G": pytest.approx(0.6)}
    for values in ({"H": 0.5}, {"A": 2}, {"A": math.nan}, {"G": 1}, {"Z": 1}):
        with pytest.raises(BarrierwatchError, match=f"'{next(iter(values))}'"):
            solved(path, values=values)


@pytest.mark.parametrize(
    ("declared", "saved"), [("UTF-8", "utf-8-sig"), ("UTF-8", "utf-16"), ("UTF-16", "utf-8"), ("cp1252", "cp1252")]
)
def test_encodings(tmp_path, declared, saved):
    text = write(tmp_path, gate("Blåsing", A), DATA).read_text(encoding="utf-8")
    (tmp_path / "model.xml").write_text(f'<?xml version="1.0" encoding="{declared}"?>{text}', encoding=saved)
    assert solved(tmp_path / "model.xml") == {"Blåsing": 0.1}


def in_tree(*start):
    return initiator("I", "E") + event_tree("E", "F", {"S": ""}, *start)


FAULTS = {
    "undefined gate 'Pumps'; did you mean 'Pump'": gate("Pump", A) + gate("G", ref("Pumps", "gate")),
    "'A' is a basic event, not a gate": gate("G", ref("A", "gate")),
    "'T.P' is private": fault_tree(gate("P", A, role="private")).replace("\n", "") + gate("G", ref("P")),
    "'A' is already defined at": gate("A", B),
    "gates form a cycle: H -> G -> H": gate("G", tag("or", A, tag("not", ref("H")))) + gate("H", ref("G")),
    "parameters form a cycle": parameter("p", ref("q", "parameter")) + parameter("q", ref("p", "parameter")),
    "'C' has no probability": basic("C") + gate("G", ref("C")),
    "probability 1.5, which is not between": basic("C", 1.5),
    "use a decimal point": basic("C", tag("float", value="0,5")),
    "'NaN' of <float> is not a finite": basic("C", tag("float", value="NaN")),
    "<div> of 1, 0 fails": basic("C", tag("div", 1, 0)),
    "<exponential> of -1, 1 fails": basic("C", tag("exponential", -1, 1)),
    "4, 5 or 11 arguments": basic("C", tag("periodic-test", *[1] * 6)),
    "undefined parameter 'p'": basic("C", tag("ite", 1, 0.5, ref("p", "parameter"))),
    "none is converted": basic("C", tag("exponential", 1e-9, tag("system-mission-time", unit="years"))),
    "only along an event tree": basic("C", ref("I", "test-initiating-event")),
    "<not> takes 1 argument, not 2": gate("G", tag("not", A, B)),
    "<define-gate> takes 1 argument, not 2": gate("G", A + B),
    "min=3 of <atleast>": gate("G", tag("atleast", A, B, min=3)),
    "'A' would vote twice": gate("G", tag("atleast", A, A, B, min=2)),
    "needs the attribute 'min'": gate("G", tag("atleast", A, B)),
    "no attribute 'rol'; did you mean 'role'": gate("G", A, rol="private"),
    "expected a Boolean formula, not <float>": gate("G", 0.5),
    "holds the text '0.5'": basic("C", "0.5"),
    "is not a name": gate("two words", A),
    "<weibull> is not supported; did you mean 'Weibull'": basic("C", tag("weibull", 1, 1, 1, 1)),
    "<define-extern-library> is not supported": tag("define-extern-library", name="L", path="library"),
    "<extern-function> is not supported": basic("C", ref("f", "extern-function")),
    "<define-substitution> is not supported": tag("define-substitution", name="X"),
    "<define-alignment> is not supported": tag("define-alignment", name="X"),
    "<xi:include> is not supported": tag("xi:include", href="other.xml"),
    "<set-gate> is not supported": in_tree(tag("set-gate", A, name="G"), END),
    "<define-gate> cannot stand inside <model-data>": tag("model-data", gate("G", A)),
    "model 'binomial' is not supported": group("binomial", "CD", 0.1, {2: 0.1}),
    "no factor for level 2": group("MGL", "CDE", 0.1, {3: 0.1}),
    "level 3 is repeated, or outside": group("MGL", "CD", 0.1, {3: 0.1}),
    "phi factors sum to 0.9": group("phi-factor", "CD", 0.1, {1: 0.8, 2: 0.1}),
    "undefined event tree 'E'": initiator("I", "E"),
    "undefined sequence 'Z'": in_tree(ref("Z", "sequence")),
    "undefined functional event 'Z'": in_tree(fork("Z", a=[END])),
    "forks twice on 'F'": in_tree(fork("F", a=[fork("F", a=[END])])),
    "has a path with the state 'b'": in_tree(
        fork("F", a=[tag("collect-expression", tag("test-functional-event", name="F", state="b")), END])
    ),
    "collected expression is negative": in_tree(tag("collect-expression", -1), END),
    "only direction='forward'": house("H", "true")
    + in_tree(tag("set-house-event", tag("constant", value="true"), name="H", direction="backward"), END),
    "links form a cycle": event_tree("E", "", {"S": ref("E", "event-tree")}, END),
    "only in a sequence's definition": in_tree(ref("N", "event-tree"), END) + event_tree("N", "", {"S": ""}, END),
    "not well-formed XML: mismatched tag": "<define-gate name='G'></define-gates>",
}


@pytest.mark.parametrize("cause", FAULTS)
def test_a_fault_is_named_with_its_file_and_line(tmp_path, cause):
    path = write(tmp_path, DATA, FAULTS[cause])
    with pytest.raises(InputError) as refusal:
        read_open_psa([path])
    [problem] = refusal.value.problems
    assert (problem.file, problem.line) == (str(path), 3) and cause in problem.cause


@pytest.mark.parametrize(
    "doctype", ['[<!ENTITY p SYSTEM "other.txt">]', '[<!ENTITY p "0.5">]', 'SYSTEM "other.dtd"'], ids=str
)
def test_entities_are_refused(tmp_path, doctype):
    (tmp_path / "other.txt").write_text("0.5")
    path = write(tmp_path, tag("label", "&p;"))
    path.write_text(f"<!DOCTYPE opsa-mef {doctype}>{path.read_text()}")
    with pytest.raises(InputError, match=r"model.xml:1: XML entities"):
        read_open_psa([path])


SAMPLE = "".join(
    [
        fault_tree(
            gate("G", tag("or", tag("atleast", A, B, ref("C"), min=2), tag("xor", ref("D"), ref("H")))),
            basic("A", tag("periodic-test", ref("p", "parameter"), 0.1, 720, 10, tag("system-mission-time"))),
            basic("B", tag("switch", tag("case", 0, 0.1), tag("histogram", 0, tag("bin", 0.5, 1)))),
            parameter("p", tag("pow", 10, -4)),
            house("H", "true"),
            group("alpha-factor", "CD", 0.1, {1: 0.9, 2: 0.1}),
        ),
        tag("define-rule", tag("set-house-event", tag("constant", value="false"), name="H"), name="R"),
        in_tree(fork("F", a=[tag("if", 1, ref("R", "rule")), tag("collect-formula", ref("G")), END], b=[END])),
    ]
)
WORDS = [*REQUIRED, *"ABCGHSEFRIp", "", "0", "-1", "1e308", "1e-320", "99999999999", "true", "T.G", "name", "min"]


@settings(max_examples=400)
@given(st.integers())
def test_a_mangled_model_is_solved_or_refused_and_nothing_else(tmp_path, seed):
    rng, text = random.Random(seed), SAMPLE
    for _ in range(rng.randint(1, 2)):
        value = rng.choice(list(re.finditer(r'(?<==")[^"]*', text)))
        element, other = rng.sample(list(re.finditer(r"<([\w-]+)(?=[^<]*>.*?</\1>)", text)), 2)
        whole = text[element.start() : text.index(f"</{element[1]}>", element.start())] + f"</{element[1]}>"
        place = text.index(">", other.start()) + 1
        text = rng.choice(
            [
                text[: value.start()] + rng.choice(WORDS) + text[value.end() :],
                text.replace(whole, "", 1),
                text[:place] + whole + text[place:],
                re.sub(rf"(?<=[</]){element[1]}(?=[ >])", rng.choice(list(REQUIRED)), text),
            ]
        )
    with contextlib.suppress(BarrierwatchError):
        assert all(0 <= p < math.inf for p in solved(write(tmp_path, text)).values())


@given(st.binary(max_size=60), st.sampled_from([b"", b"<opsa-mef>", b"\xff\xfe", b'<?xml version="1.0" encoding="']))
def test_arbitrary_bytes_are_refused(tmp_path, tail, head):
    (tmp_path / "model.xml").write_bytes(head + tail)
    with pytest.raises(InputError):
        read_open_psa([tmp_path / "model.xml"])
