from pathlib import Path

import pytest
from pytest import approx

from risk_models.studies.run import run_study
from schemas.errors import InputError

FIXTURE = Path(__file__).parent / "fixtures" / "study-1"


def test_format_1_keeps_its_meaning():
    result = run_study(FIXTURE / "study.yaml")
    fatigue = result.weights["people"].weights["fatigue"]
    wrong = 0.01 * (0.75 * (1 + fatigue) + 0.25 * 1.5)
    missed = 0.2 * (1 + 0.5 * fatigue)
    assert result.panels["profiled"].totals == approx({"A": 3.2, "B": 5})
    assert result.bora.scenarios["line_up"].frequency == approx(10 * wrong * (1 - (1 - missed) * 0.9))
    assert result.fmeca.modes["kick"].fuzzy_risk == approx((0.08, 0.125, 0.125, 0.18))
    assert result.fault_tree.events["pump"].possibility == approx(0.375 * 0.2 + 0.625 * 0.8)
    assert result.belief_network.cases["seen"].risky["wear"] == approx(0.2 * (0.75 + 0.1) / 0.25)
    assert result.options.options["new"].closeness == approx(0.75)


def test_a_newer_format_is_refused(tmp_path):
    (tmp_path / "study.yaml").write_text("format: 2\nmethods: {}\n")
    with pytest.raises(InputError, match="format 2 is newer"):
        run_study(tmp_path / "study.yaml")
