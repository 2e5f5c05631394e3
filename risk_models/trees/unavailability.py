"""The probability that a component is failed at a time. Rates are per hour and times in hours."""

import math

import numpy as np

from risk_models.trees.module import Floats


def _require(condition: bool, cause: str) -> None:
    if not condition:
        raise ValueError(cause)


def exponential(rate: float, time: float) -> float:
    _require(rate >= 0 and time >= 0, "a rate or time is negative")
    return -math.expm1(-rate * time)


def repairable(on_demand: float, rate: float, repair_rate: float, time: float) -> float:
    """The gamma-lambda-mu model: failure on demand, then constant rates of failure and repair."""
    _require(0 <= on_demand <= 1, "the probability of failure on demand is not between 0 and 1")
    _require(min(rate, repair_rate) >= 0, "a rate is negative")
    settled = exponential(rate + repair_rate, time)
    return on_demand * math.exp(-(rate + repair_rate) * time) + (rate / (rate + repair_rate) * settled if rate else 0.0)


def weibull(scale: float, shape: float, shift: float, time: float) -> float:
    _require(scale > 0 and shape > 0, "scale and shape must be positive")
    _require(shift >= 0 and time >= 0, "a time is negative")
    return -math.expm1(-(((time - shift) / scale) ** shape)) if time > shift else 0.0


def periodic_test(*arguments: float) -> float:
    """A standby component whose failures are found by tests, in the format's three forms (4, 5 or 11 arguments)."""
    _require(len(arguments) in (4, 5, 11), f"it takes 4, 5 or 11 arguments, not {len(arguments)}")
    _require(min(arguments) >= 0, "an argument is negative")
    _require(arguments[{4: 1, 5: 2, 11: 3}[len(arguments)]] > 0, "the test interval must be positive")
    if len(arguments) == 4:
        rate, interval, first_test, time = arguments
        return exponential(rate, time if time <= first_test else (time - first_test) % interval or interval)
    if len(arguments) == 5:
        rate, repair_rate, interval, first_test, time = arguments
        return _tested(rate, 0, repair_rate, interval, first_test, 0, 0, True, 1, 0, time)
    return _tested(*arguments)


def _tested(
    rate: float,
    rate_in_test: float,
    repair_rate: float,
    interval: float,
    first_test: float,
    broken_by_test: float,
    duration: float,
    available_in_test: float,
    coverage: float,
    bad_restart: float,
    time: float,
) -> float:
    """A Markov chain over working, failed unnoticed and under repair. A test's finding takes effect at its end."""
    _require(max(broken_by_test, coverage, bad_restart) <= 1, "a probability is above 1")
    _require(duration <= interval, "the test lasts longer than its interval")
    if time <= first_test:
        return exponential(rate, time)

    def step(hours: float, fails: float) -> Floats:
        repaired = exponential(repair_rate, hours)
        failed_again = _both_happen(repair_rate * hours, rate * hours)
        unnoticed = bad_restart * repaired + (1 - bad_restart) * failed_again
        return np.array([[1 - fails, fails, 0], [0, 1, 0], [repaired - unnoticed, unnoticed, 1 - repaired]])

    def standby(hours: float) -> Floats:
        return step(hours, exponential(rate, hours))

    def test(hours: float) -> Floats:
        chain = step(hours, broken_by_test + (1 - broken_by_test) * exponential(rate_in_test, hours))
        # What was under repair when the test began is not tested.
        chain[:2, 2], chain[:2, 1] = coverage * chain[:2, 1], (1 - coverage) * chain[:2, 1]
        return chain

    periods, rest = divmod(time - first_test, interval)
    period = test(duration) @ standby(interval - duration)
    state = standby(first_test)[0] @ np.linalg.matrix_power(period, int(periods))
    if rest > duration:
        state = state @ test(duration) @ standby(rest - duration)
    elif available_in_test:
        state = state @ test(rest)
    else:
        return 1.0 - float(state[2] * test(rest)[2, 0])  # only what came back from repair since is in service
    return min(1.0, float(state[1] + state[2]))


def _both_happen(first: float, second: float) -> float:
    """The probability that two exponential delays in a row, with these rates times the time, are both over."""
    slow, fast = sorted((first, second))
    gap = fast - slow
    return max(0.0, -math.expm1(-slow) - slow * math.exp(-slow) * (-math.expm1(-gap) / gap if gap else 1.0))
