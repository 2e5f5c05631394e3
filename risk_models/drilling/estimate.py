"""A basic event's probability from a rate or from a pooled opinion (Kasaeyan 2015, Eqs. 5.2, 5.3 and 5.12)."""

import math
from dataclasses import dataclass

from risk_models.judgement.fuzzy import FuzzyNumber


@dataclass(frozen=True)
class Estimate:
    name: str | None
    probability: float
    basis: str
    opinion: tuple[float, float, float, float] | None = None
    possibility: float | None = None

    @property
    def span(self) -> tuple[float, float]:
        """The probabilities at the two ends of the pooled opinion."""
        if self.opinion is None:
            return self.probability, self.probability
        return onisawa(self.opinion[0]), onisawa(self.opinion[-1])


def onisawa(possibility: float) -> float:
    """The probability that goes with a felt possibility of failure between 0 and 1."""
    if possibility <= 0:
        return 0.0
    return math.pow(10, -2.301 * math.cbrt(max(0.0, 1 - possibility) / possibility))


def from_opinion(name: str | None, pooled: FuzzyNumber, basis: str) -> Estimate:
    return Estimate(name, onisawa(pooled.centroid), basis, pooled.vertices, pooled.centroid)


def from_mission(name: str | None, rate: float, hours: float) -> Estimate:
    return Estimate(name, -math.expm1(-rate * hours), f"{rate:.3g} failures an hour for {hours:g} hours")


def from_testing(name: str | None, rate: float, interval: float) -> Estimate:
    """A hidden failure, on average over the interval. Overstates the probability unless rate * interval is small."""
    basis = f"{rate:.3g} hidden failures an hour, tested every {interval:g} hours"
    return Estimate(name, min(1.0, rate * interval / 2), basis)
