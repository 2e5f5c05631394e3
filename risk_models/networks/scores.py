"""A RIF's score as a distribution over the grades A to F (Edwin 2015, chapter 5)."""

from functools import cache, lru_cache

import numpy as np
from numpy.typing import NDArray

from schemas.values import GRADES, Grade

_EDGES = np.linspace(0.0, 1.0, 7)
_POINTS = 32
_SHARPEST_BY_QUADRATURE = 260.0


def score_of(score: Grade | float) -> float:
    """A grade is the middle of its sixth. At the upper end, F would be 1 and add nothing to the prior."""
    return (GRADES.index(score) + 0.5) / 6 if isinstance(score, str) else score


def grade_of(score: float) -> Grade:
    """The grade whose sixth of [0, 1] holds the score."""
    return GRADES[max(0, min(5, int(score * 6)))]


def beta_shape(score: float | None, variance: float) -> tuple[float, float]:
    """Jeffreys' prior, Beta(1/2, 1/2), updated by a score."""
    if score is None:
        return 0.5, 0.5
    weight = score * (1 - score) / variance
    return 0.5 + score * weight, 0.5 + (1 - score) * weight


@lru_cache(maxsize=4096)
def score_distribution(score: float | None, variance: float) -> NDArray[np.float64]:
    """The mass of the score's beta distribution in each sixth of [0, 1], read-only. None is no score."""
    a, b = beta_shape(score, variance)
    if a + b <= _SHARPEST_BY_QUADRATURE:
        logarithms, weights = _quadrature()
        mass: NDArray[np.float64] = weights.dot(np.exp(np.array((a, b)).dot(logarithms)))
        mass /= sum(mass.tolist())
    else:
        mass = _by_incomplete_beta(a, b)
    mass.setflags(write=False)
    return mass


@cache
def _quadrature() -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Gauss-Legendre points as (ln x, ln(1 - x)), and their weights in each sixth for the integrand x^a (1 - x)^b.

    Adding positive terms keeps a tail's relative accuracy, and spares every command the import of SciPy.
    """
    t, w = np.polynomial.legendre.leggauss(_POINTS)
    t, w = (t + 1) / 2, w / 2
    # The density may be infinite at 0; x = corner * t^10 makes the integrand smooth there.
    corner = 1 / 48
    spans = [(corner, 1 / 6), (1 / 6, 2 / 6), (2 / 6, 3 / 6)]
    x = np.concatenate([corner * t**10, *(low + (high - low) * t for low, high in spans)])
    dx = np.concatenate([corner * 10 * t**9 * w, *((high - low) * w for low, high in spans)])
    lower = (np.arange(6)[:, None] == (x * 6).astype(int)) * dx / (x * (1 - x))
    logarithms = np.array([np.log(x), np.log1p(-x)])
    return np.hstack([logarithms, logarithms[::-1]]), np.hstack([lower, lower[::-1]])


def _by_incomplete_beta(a: float, b: float) -> NDArray[np.float64]:
    from scipy.special import betainc

    below, above = betainc(a, b, _EDGES), betainc(b, a, _EDGES[::-1])
    # Each sixth is measured from its nearer tail: a difference of two numbers close to 1 would lose it.
    mass: NDArray[np.float64] = np.where(below[1:] < 0.5, np.diff(below), above[:-1] - above[1:]).clip(min=0.0)
    return mass
