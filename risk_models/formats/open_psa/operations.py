"""The format's numerical operations. A random deviate stands for its mean."""

import math
import operator
from collections.abc import Callable
from functools import reduce
from itertools import pairwise
from typing import NamedTuple

from risk_models.trees import unavailability


class Operation(NamedTuple):
    least: int
    most: float
    apply: Callable[..., float]


def _uniform(low: float, high: float) -> float:
    if low > high:
        raise ValueError("the lower bound is above the upper")
    return (low + high) / 2


def _normal(mean: float, deviation: float) -> float:
    if deviation < 0:
        raise ValueError("the standard deviation is negative")
    return mean


def _lognormal(first: float, second: float, level: float | None = None) -> float:
    """Given by mean, error factor and confidence level; or by the mean and deviation of its logarithm."""
    if level is None:
        return math.exp(_normal(first, second) + second**2 / 2)
    if first <= 0 or second < 1 or not 0 < level < 1:
        raise ValueError("it needs a positive mean, an error factor of at least 1 and a level between 0 and 1")
    return first


def _gamma(shape: float, scale: float) -> float:
    if min(shape, scale) <= 0:
        raise ValueError("shape and scale must be positive")
    return shape * scale


def _beta(alpha: float, beta: float) -> float:
    if min(alpha, beta) <= 0:
        raise ValueError("alpha and beta must be positive")
    return alpha / (alpha + beta)


def _histogram(lowest: float, *bins: float) -> float:
    """`bins` alternates each bin's upper bound and weight."""
    spans, weights = list(pairwise((lowest, *bins[::2]))), bins[1::2]
    if any(low >= high for low, high in spans) or min(weights) < 0:
        raise ValueError("bounds must rise, and no weight may be negative")
    return sum(weight * (low + high) / 2 for (low, high), weight in zip(spans, weights, strict=True)) / sum(weights)


def _folded(function: Callable[[float, float], float]) -> Operation:
    return Operation(1, math.inf, lambda *values: reduce(function, values))


_FROM_MATH = "acos asin atan cos cosh exp log log10 sin sinh tan tanh sqrt ceil floor"

OPERATIONS = {
    **{name: Operation(1, 1, getattr(math, name)) for name in _FROM_MATH.split()},
    "pi": Operation(0, 0, lambda: math.pi),
    "neg": Operation(1, 1, operator.neg),
    "abs": Operation(1, 1, abs),
    "add": _folded(operator.add),
    "sub": _folded(operator.sub),
    "mul": _folded(operator.mul),
    "div": _folded(operator.truediv),
    "min": _folded(min),
    "max": _folded(max),
    "mean": Operation(1, math.inf, lambda *values: sum(values) / len(values)),
    "mod": Operation(2, 2, lambda a, b: math.fmod(int(a), int(b))),
    "pow": Operation(2, 2, math.pow),
    "not": Operation(1, 1, operator.not_),
    "and": Operation(1, math.inf, lambda *values: all(values)),
    "or": Operation(1, math.inf, lambda *values: any(values)),
    "eq": Operation(2, 2, operator.eq),
    "df": Operation(2, 2, operator.ne),
    "lt": Operation(2, 2, operator.lt),
    "gt": Operation(2, 2, operator.gt),
    "leq": Operation(2, 2, operator.le),
    "geq": Operation(2, 2, operator.ge),
    "exponential": Operation(2, 2, unavailability.exponential),
    "GLM": Operation(4, 4, unavailability.repairable),
    "Weibull": Operation(4, 4, unavailability.weibull),
    "periodic-test": Operation(4, 11, unavailability.periodic_test),
    "uniform-deviate": Operation(2, 2, _uniform),
    "normal-deviate": Operation(2, 2, _normal),
    "lognormal-deviate": Operation(2, 3, _lognormal),
    "gamma-deviate": Operation(2, 2, _gamma),
    "beta-deviate": Operation(2, 2, _beta),
    "histogram": Operation(2, math.inf, _histogram),
}
