from math import exp

import pytest
from pytest import approx

from risk_models.studies.run import run_study
from tests.studies.support import EXAMPLES, enumerated, write


def bora(tmp_path, text):
    return run_study(write(tmp_path, text)).bora


SHARED = """
    bora:
      events: {start: 0.1, a: 0.2, b: 0.3, shared: 0.05, c: 0.4}
      gates:
        first: {or: [a, shared]}
        second: {atleast: 2, of: [b, c, shared]}
        mitigation: {or: [c, shared]}
      scenarios:
        s: {initiating_event: start, jobs_per_year: 10, barriers: [first, second], consequence_barriers: [mitigation]}
"""
P = {"start": 0.1, "a": 0.2, "b": 0.3, "shared": 0.05, "c": 0.4}
FAILS = {
    "first": lambda down: bool(down & {"a", "shared"}),
    "second": lambda down: len(down & {"b", "c", "shared"}) >= 2,
    "mitigation": lambda down: bool(down & {"c", "shared"}),
}


def frequency(probabilities, failed, worked=()):
    def holds(down):
        return "start" in down and all(FAILS[b](down) for b in failed) and not any(FAILS[b](down) for b in worked)

    return 10 * enumerated(probabilities, holds)


def test_barriers_that_share_an_event_match_enumeration(tmp_path):
    scenario = bora(tmp_path, SHARED).scenarios["s"]
    assert scenario.frequency == approx(frequency(P, ["first", "second"]))
    assert [end.leak for end in scenario.end_states] == [False, False, True, True]
    for end in scenario.end_states:
        assert end.frequencies["average"] == approx(frequency(P, end.failed, end.worked))
    assert sum(end.frequencies["average"] for end in scenario.end_states) == approx(10 * P["start"])


def test_sensitivity_matches_enumeration(tmp_path):
    scenario = bora(tmp_path, SHARED).scenarios["s"]
    assert scenario.sensitivity[0].event == "start"
    assert len(scenario.sensitivity) == len(P)
    for row in scenario.sensitivity:
        after = frequency(P | {row.event: P[row.event] / 10}, ["first", "second"])
        assert (row.frequency, row.falls_by) == approx((after, scenario.frequency / after))


def test_a_leak_that_cannot_happen_has_no_sensitivity_factor(tmp_path):
    scenario = bora(tmp_path, SHARED.replace("start: 0.1", "start: 0")).scenarios["s"]
    assert {row.falls_by for row in scenario.sensitivity} == {None}


SOURCES = """
    bora:
      events: {e: {probability: 0.01, low: 0.002, high: 0.04}}
      rifs: {e: {ratings: {x: 5, y: 3, z: 2}}}
      sources:
        survey: {scores: {x: D}}
        experts: {weight: 3, scores: {x: F, y: A}}
      scenarios: {s: {initiating_event: e}}
"""


def test_sources_stand_side_by_side_and_combine_over_those_that_scored(tmp_path):
    result = bora(tmp_path, SOURCES)
    factors = {
        "average": 1,
        "survey": 0.5 * 2.5 + 0.3 + 0.2,
        "experts": 0.5 * 10 + 0.3 * 0.1 + 0.2,
        "combined": 0.5 * (2.5 + 3 * 10) / 4 + 0.3 * 0.1 + 0.2,
    }
    assert result.events["e"].factors == approx(factors)
    assert result.scenarios["s"].frequency == approx(0.01 * factors["combined"])
    assert bora(tmp_path, SOURCES + "      use: survey").scenarios["s"].frequency == approx(0.01 * factors["survey"])


def test_anchored_scale(tmp_path):
    factors = bora(tmp_path, SOURCES + "      scale: anchored").events["e"].factors
    assert (factors["survey"], factors["experts"]) == approx((0.5 * 2 + 0.5, 0.5 * 4 + 0.3 * 0.2 + 0.2))


def test_a_probability_is_capped_at_one(tmp_path):
    study = SOURCES.replace("{probability: 0.01, low: 0.002, high: 0.04}", "0.5")
    assert bora(tmp_path, study).events["e"].probabilities["experts"] == 1


def test_a_unanimous_grade_is_that_grade_and_a_range_is_its_middle(tmp_path):
    study = """
        panels: {p: {experts: [one, two]}}
        bora:
          events: {e: 0.01}
          rifs: {e: {given: {x: 1, y: 1, z: 1}}}
          sources: {experts: {panel: p, scores: {x: [C, C], y: {two: C to D}, z: [abstain, abstain]}}}
    """
    rifs = bora(tmp_path, study).events["e"].rifs
    assert [rif.factors for rif in rifs.values()] == [{"experts": 1}, {"experts": approx(1.75)}, {}]


def test_findings_on_one_topic_count_once_at_the_highest_relevance(tmp_path):
    study = """
        bora:
          events: {e: 0.01}
          sources:
            audit:
              coverage: {e: 0.5}
              findings:
                - {event: e, topic: drawings, relevance: low, grade: F}
                - {event: e, topic: Drawings., relevance: medium, grade: B}
                - {event: e, topic: drawings, relevance: medium, grade: D}
                - {event: e, topic: testing, relevance: high, grade: B}
    """
    assert bora(tmp_path, study).events["e"].factors["audit"] == approx(0.5 * (4 * 2.5 + 9 * 0.55) / 13 + 0.5)


def fuzzy(tmp_path, low, high, level, optimism=0.5):
    study = f"""
        bora:
          events: {{e: {{probability: 0.1, low: {low}, high: {high}}}, barrier: 0.5}}
          scenarios: {{s: {{initiating_event: e, barriers: barrier, jobs_per_year: 2}}}}
          confidence: {{level: {level}, optimism: {optimism}}}
    """
    return bora(tmp_path, study).scenarios["s"].confidence


@pytest.mark.parametrize("level", ["very confident", "neutral", "very unconfident"])
def test_a_symmetric_number_returns_its_peak(tmp_path, level):
    assert fuzzy(tmp_path, 0.05, 0.15, level).crisp == approx(0.1)


def test_no_width_is_plain_bora(tmp_path):
    found = fuzzy(tmp_path, 0.1, 0.1, "very unconfident", optimism=0)
    assert [found.crisp, *(cut.low for cut in found.cuts), *(cut.high for cut in found.cuts)] == approx([0.1] * 19)


def test_optimism_and_confidence_move_the_crisp_value(tmp_path):
    hopeful, gloomy = (fuzzy(tmp_path, 0.05, 0.3, "neutral", optimism).crisp for optimism in (1, 0))
    area = (1 - exp(-7)) / 7
    assert (hopeful, gloomy) == approx((0.1 - 0.05 * area, 0.1 + 0.2 * area))
    assert fuzzy(tmp_path, 0.05, 0.3, "unconfident", 0).crisp > gloomy


def test_cuts_hold_where_logic_is_not_monotone(tmp_path):
    study = """
        bora:
          events: {start: 1, open: {probability: 0.5, low: 0.2, high: 0.6, confidence: neutral}}
          gates: {shut: {not: open}}
          scenarios: {s: {initiating_event: start, barriers: shut}}
          confidence: {alphas: [0.0001]}
    """
    [cut] = bora(tmp_path, study).scenarios["s"].confidence.cuts
    assert (cut.low, cut.high) == approx((0.4, 0.8))


def test_cuts_nest_around_the_revised_frequency():
    scenario = run_study(EXAMPLES / "consequence-barriers.yaml").bora.scenarios["opening"]
    cuts = scenario.confidence.cuts
    assert (cuts[0].low, cuts[0].high) == approx((scenario.frequency, scenario.frequency))
    ends = [cut.low for cut in reversed(cuts)] + [cut.high for cut in cuts[1:]]
    assert ends == sorted(set(ends))
