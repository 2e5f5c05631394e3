import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import beta

from risk_models.networks.scores import beta_shape, grade_of, score_distribution, score_of
from schemas.values import GRADES

SOME_VARIANCES = [1e-5, 0.001, 0.0025, 0.015, 0.04, 0.15, 0.25, 1]
any_variance = st.tuples(st.floats(0.25, 0.75), st.floats(-5, 0).map(lambda exponent: 10.0**exponent))
default_variance = st.tuples(st.floats(0.052, 0.948), st.just(0.0025))
outer_grades = st.tuples(st.sampled_from([score_of("A"), score_of("F")]), st.floats(0.0002, 0.1))


def test_a_grade_is_the_middle_of_its_sixth():
    assert [score_of(grade) * 12 for grade in GRADES] == pytest.approx([1, 3, 5, 7, 9, 11])
    assert tuple(grade_of(score_of(grade)) for grade in GRADES) == GRADES
    assert (grade_of(0.0), grade_of(1.0), score_of(0.3)) == ("A", "F", 0.3)


@given(any_variance | default_variance | outer_grades)
def test_both_tails_keep_their_relative_accuracy(scored):
    score, variance = scored
    mass, reference = score_distribution(score, variance), beta(*beta_shape(score, variance))
    inner_edges = np.arange(1, 6) / 6
    assert (mass >= 0).all()
    np.testing.assert_allclose(mass.cumsum()[:-1], reference.cdf(inner_edges), rtol=1e-9, atol=1e-200)
    np.testing.assert_allclose(mass[::-1].cumsum()[-2::-1], reference.sf(inner_edges), rtol=1e-9, atol=1e-200)


@pytest.mark.parametrize("variance", SOME_VARIANCES)
def test_a_worse_grade_never_lowers_the_expected_grade(variance):
    expected = [score_distribution(score_of(grade), variance) @ np.arange(6) for grade in GRADES]
    assert expected == sorted(expected)


@pytest.mark.parametrize("variance", SOME_VARIANCES)
def test_a_worse_number_never_lowers_the_expected_grade(variance):
    numbers = [1e-12, 1e-6, *np.linspace(0.001, 0.999, 300), 1 - 1e-6, 1 - 1e-12]
    expected = [score_distribution(score, variance) @ np.arange(6) for score in numbers]
    assert np.diff(expected).min() > -1e-12


def test_a_score_next_to_1_is_as_bad_as_any_and_not_like_no_score():
    assert score_distribution(0.9999, 0.0025)[-1] >= score_distribution(score_of("F"), 0.0025)[-1] > 0.89
