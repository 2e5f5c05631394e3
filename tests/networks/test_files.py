"""Reading and writing, against published answers and against pyAgrum and pgmpy as other programs."""

import numpy as np
import pyagrum
import pytest
from pgmpy import readwrite
from pgmpy.inference import VariableElimination

from risk_models.formats.network_file.exchange import read_network, write_network
from risk_models.networks.discrete import DiscreteNetwork
from tests.networks.oracles import assert_same_network, random_tables
from tests.networks.samples import AWKWARD, BIF, GAS, NET, SAMPLES, SUFFIXES, XDSL, saved
from tests.surroundings import public_file


@pytest.mark.parametrize("name", ["asia.bif", "asia.xdsl"])
def test_asia(name):
    assert read_network(public_file(f"networks/{name}")).marginals()["dysp"]["yes"] == pytest.approx(
        0.4359706, abs=1e-7
    )


def test_alarm():
    pressure = read_network(public_file("networks/alarm.bif")).marginals()["BP"]
    assert list(pressure.values()) == pytest.approx([0.389993, 0.204708, 0.405299], abs=1e-6)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_each_format_gives_the_same_tables(tmp_path, suffix):
    assert_same_network(read_network(saved(tmp_path, suffix, SAMPLES[suffix])), GAS)


@pytest.mark.parametrize(
    ("suffix", "text"),
    [
        (".bif", BIF.replace("(no, bad) 0.02, 0.98;", "default 0.02, 0.98;")),
        (".bif", BIF[: BIF.index("(no, bad)")] + "table 0.95 0.5 0.01 0.02 0.05 0.5 0.99 0.98; }"),
        (".bif", BIF.replace(",", " ").replace("| leak", " leak").replace("yes", '"yes"')),
        (".bif", BIF.replace("\n", " ")),
        (".bif", "/* variable x { */ // probability\n" + BIF.replace("type", 'property note = "a; }"; type')),
        (".net", "% node x {\n" + NET.replace("0.98", "0.98 % leak = no\n").replace("node", "discrete node")),
        (".xdsl", XDSL.replace("0.95 0.05 ", "\n\t0.95  0.05\n").replace("<parents>", "<parents> ")),
    ],
    ids=["default row", "whole table", "quoted, no commas", "one line", "comments", "net comments", "spacing"],
)
def test_other_spellings(tmp_path, suffix, text):
    assert_same_network(read_network(saved(tmp_path, suffix, text)), GAS)


def test_a_deterministic_node(tmp_path):
    node = """<deterministic id="trip"><state id="run"/><state id="stop"/><parents>alarm</parents>
              <resultingstates>stop run</resultingstates></deterministic></nodes>"""
    marginals = read_network(saved(tmp_path, ".xdsl", XDSL.replace("</nodes>", node))).marginals()
    assert marginals["trip"]["stop"] == pytest.approx(marginals["alarm"]["on"])


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_names_with_spaces_as_other_programs_write_them(tmp_path, suffix):
    text = SAMPLES[suffix].replace("leak", "lekkasje på dekk").replace("good", "svært god")
    network = read_network(saved(tmp_path, suffix, text))
    assert network.parents["alarm"] == ("lekkasje på dekk", "detector")
    assert network.marginals({"lekkasje på dekk": "yes", "detector": "svært god"})["alarm"]["on"] == pytest.approx(0.95)


def test_a_code_page_is_declared_or_given(tmp_path):
    declared = saved(tmp_path, ".xdsl", XDSL.replace("UTF-8", "ISO-8859-1").replace("leak", "røyk"), "latin-1")
    assert "røyk" in read_network(declared).states
    assert "røyk" in read_network(saved(tmp_path, ".net", NET.replace("leak", "røyk"), "cp1252"), "cp1252").states


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("network", [AWKWARD, DiscreteNetwork(random_tables(3))], ids=["awkward", "random"])
def test_names_and_digits_survive_a_round_trip(tmp_path, suffix, network):
    write_network(network, tmp_path / f"out{suffix}")
    assert_same_network(read_network(tmp_path / f"out{suffix}"), network)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_labels_survive_and_name_a_node_in_evidence(tmp_path, suffix):
    write_network(read_network(saved(tmp_path, ".xdsl", XDSL)), tmp_path / f"out{suffix}")
    assert read_network(tmp_path / f"out{suffix}").marginals({"Gas in the module": "yes"})["leak"]["yes"] == 1


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_other_programs_read_what_is_written(tmp_path, suffix):
    path = tmp_path / f"out{suffix}"
    write_network(AWKWARD, path)
    expected = list(AWKWARD.marginals()["Gasslekkasje på dekk"].values())
    reader = getattr(readwrite, f"{suffix[1:].upper()}Reader")
    model = reader(string=path.read_text(encoding="utf-8")).get_model()
    np.testing.assert_allclose(VariableElimination(model).query(["Gasslekkasje_pa_dekk"]).values, expected, rtol=1e-12)
    # pyAgrum takes the parents of an XDSL table in another order than GeNIe, and keeps single precision.
    if suffix != ".xdsl":
        inference = pyagrum.LazyPropagation(pyagrum.loadBN(str(path)))
        np.testing.assert_allclose(inference.posterior("Gasslekkasje_pa_dekk").toarray(), expected, rtol=1e-6)


@pytest.mark.parametrize("suffix", [".bif", ".net"])
def test_what_pyagrum_writes_is_read(tmp_path, suffix):
    pyagrum.initRandom(7)
    model = pyagrum.fastBN("a[2]->c[3]<-b[4];a->d[2]<-c;b->d")
    pyagrum.saveBN(model, str(tmp_path / f"gum{suffix}"))
    found = read_network(tmp_path / f"gum{suffix}").marginals()["d"]
    assert list(found.values()) == pytest.approx(pyagrum.LazyPropagation(model).posterior("d").toarray(), abs=1e-5)
