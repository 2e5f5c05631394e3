"""From measurements and the passing of time to RIF scores."""

import math
from bisect import bisect_right

from risk_models.networks.scores import score_of
from schemas.plant import Indicator
from schemas.values import GRADES, Reading

DAY = 86400.0
MAX_DOUBLINGS = 20


def indicator_score(indicator: Indicator | None, reading: Reading) -> float | None:
    """The score of a measurement, or None where the indicator does not cover it."""
    if indicator is None:
        return None
    if indicator.values:
        word = str(reading).strip().casefold()
        for known, score in indicator.values.items():
            if known.casefold() in (word, word.removesuffix(".0")):
                return score_of(score)
    number = as_number(reading)
    if indicator.thresholds is None or number is None or not within(number, indicator.min, indicator.max):
        return None
    sign = 1 if indicator.thresholds[0] < indicator.thresholds[-1] else -1
    return score_of(GRADES[bisect_right([sign * edge for edge in indicator.thresholds], sign * number)])


def within(number: float, least: float | None, most: float | None) -> bool:
    return (least is None or number >= least) and (most is None or number <= most)


def as_number(reading: Reading) -> float | None:
    """Exports often quote their numbers. True and false are not measurements."""
    try:
        number = None if isinstance(reading, bool) else float(reading)
    except (ValueError, OverflowError):
        return None
    return number if number is not None and math.isfinite(number) else None


def aged(score: float, variance: float, doubling_days: float | None, age: float) -> tuple[float, float | None]:
    """A score's variance after `age` seconds, and the age at which it next grows.

    Old evidence is weaker (Edwin 2015, section 6.1.2.1). Only good news fades: letting a bad score drift back toward
    the prior would have time alone lower the risk. It ages in whole days, so that a quiet plant stays quiet.
    """
    if doubling_days is None or score >= 0.5:
        return variance, None
    days = (max(0.0, age) + 1e-3) // DAY  # a day that rounding left a hair short is whole
    variance = min(1.0, variance * 2 ** min(MAX_DOUBLINGS, days / doubling_days))
    return variance, (days + 1) * DAY if variance < 1.0 else None
