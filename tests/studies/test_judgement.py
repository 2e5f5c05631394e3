import math
from itertools import combinations, pairwise
from typing import get_args

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from risk_models.judgement.ahp import prioritise
from risk_models.judgement.confidence import EXPONENTS, Bell, reach
from risk_models.judgement.fuzzy import FuzzyNumber
from risk_models.judgement.opinion import parse_opinion
from risk_models.judgement.panel import Panel
from risk_models.judgement.profiles import PROFILE_SCALES
from risk_models.judgement.terms import PAIRWISE_TERMS, SEVEN_TERMS, with_words
from schemas.study import WeightingMethod

of = FuzzyNumber.of
trapezoids = st.lists(st.integers(0, 20), min_size=4, max_size=4, unique=True).map(lambda v: of(*sorted(v)))
GRID = np.linspace(0, 20, 200_001)


def membership(number):
    return np.interp(GRID, number.vertices, (0, 1, 1, 0))


@given(trapezoids, trapezoids)
def test_centroid_and_overlap_match_the_drawn_shapes(one, other):
    assert one.centroid == approx(np.average(GRID, weights=membership(one)), abs=1e-6)
    assert one.overlap(other) == approx(np.minimum(membership(one), membership(other)).max(), abs=1e-3)


def test_a_narrow_number_keeps_its_centroid():
    assert 1 <= of(1, 1 + 1e-15).centroid <= 1 + 1e-15


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        (2, of(2)),
        ("1/4", of(0.25)),
        ("1e-3", of(0.001)),
        ("1e-3 - 2e-3", of(0.001, 0.002)),
        ("2 to 4", of(2, 4)),
        ("4..2", of(2, 4)),
        ("2–4", of(2, 4)),
        ("(1, 2, 4)", of(1, 2, 2, 4)),
        ("(0,5; 1; 1,5; 2)", of(0.5, 1, 1.5, 2)),
        ([1, "3/2", 2, 3], of(1, 1.5, 2, 3)),
        (" More or  less LOW ", SEVEN_TERMS["ML"]),
        ("l-m", of(0.1, 0.2, 0.5, 0.6)),
        ("1/SI", of(1 / 6, 1 / 5, 1 / 4)),
        ("abstain", None),
        ("-", None),
        (None, None),
    ],
)
def test_opinions_as_people_write_them(written, meant):
    assert parse_opinion(written, {**with_words(SEVEN_TERMS), **PAIRWISE_TERMS}) == meant


@pytest.mark.parametrize(
    "written", ["-1", -1, "1/0", "nan", "1e999", "(3, 2, 1)", "(1,2,3,4,5)", "1 to", "()", [], "G"]
)
def test_what_is_not_an_opinion(written):
    with pytest.raises(ValueError):
        parse_opinion(written, SEVEN_TERMS)


def test_a_high_chance_of_detection_is_a_low_risk():
    terms = with_words(SEVEN_TERMS, "detection")
    assert parse_opinion("very high", terms) == SEVEN_TERMS["VL"]
    assert parse_opinion("VH", terms) == SEVEN_TERMS["VH"]


def test_those_who_answer_share_the_weight():
    panel = Panel({"a": 0.5, "b": 0.3, "c": 0.2})
    assert panel.mean({"b": of(1), "c": of(2)}).centroid == approx(1.4)
    assert panel.consensus({"c": of(0.3)}) == of(0.3)
    assert panel.consensus({"b": of(0), "c": of(1)}, relaxation=0.5).centroid == approx(0.5 * 0.4 + 0.5 * 0.5)


@pytest.mark.parametrize(
    ("scale", "scores"), [("kasaeyan-2015", [1, 2, 2, 3, 4, 4, 5]), ("zhen-2018", [1, 1, 2, 3, 4, 5, 5])]
)
def test_years_of_service_at_the_edges(scale, scores):
    assert [PROFILE_SCALES[scale].score("service", years) for years in (4, 5, 9, 10, 20, 30, 31)] == scores


def judgements_from(weights):
    return {(a, b): of(weights[a] / weights[b]) for a, b in combinations(weights, 2)}


true_weights = st.lists(st.floats(1, 2), min_size=4, max_size=8).map(lambda v: dict(zip("abcdefgh", v, strict=False)))


@given(true_weights, st.sampled_from(get_args(WeightingMethod)))
def test_consistent_judgements_give_back_their_weights(weights, method):
    found = prioritise(list(weights), judgements_from(weights), method)
    assert found.weights == approx({name: weight / sum(weights.values()) for name, weight in weights.items()})
    assert found.consistency_ratio == approx(0, abs=1e-12)
    assert found.revisit is None


@given(st.lists(st.floats(1, 1.3), min_size=4, max_size=5), st.data())
def test_the_one_wrong_judgement_is_the_one_to_revisit(values, data):
    weights = dict(zip("abcde", values, strict=False))
    judgements = judgements_from(weights)
    pair = data.draw(st.sampled_from(list(judgements)))
    revisit = prioritise(list(weights), judgements | {pair: of(9)}, "geometric-mean").revisit
    assert revisit.pair == pair
    assert (revisit.judged, revisit.implied, revisit.ratio_after) == approx((9, judgements[pair].a, 0), abs=1e-9)


@given(st.floats(0.001, 0.999))
def test_less_confidence_reaches_further(alpha):
    reaches = [reach(level, alpha) for level in EXPONENTS]
    assert all(0 < near < far <= 1 for near, far in pairwise(reaches))
    for exponent, distance in zip(EXPONENTS.values(), reaches, strict=True):
        assert math.exp(-7 * distance**exponent) == approx(alpha)


@pytest.mark.parametrize("steepness", [-0.1, -7, -50])
@pytest.mark.parametrize("level", EXPONENTS)
def test_the_integral_of_the_cuts_is_the_area_under_the_bell(level, steepness):
    from scipy.special import gamma, gammainc

    bell, order = Bell(steepness), 1 / EXPONENTS[level]
    area = gamma(1 + order) * gammainc(order, -steepness) / (-steepness) ** order
    assert sum(weight for _, weight in bell.quadrature()) == approx(1, rel=1e-9)
    assert sum(weight * bell.reach(level, alpha) for alpha, weight in bell.quadrature()) == approx(area, rel=1e-6)
