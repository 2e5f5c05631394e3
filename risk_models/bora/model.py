"""Events with an industry average, and their revision P = average * sum(w * Q) over RIFs."""

from collections.abc import Mapping
from dataclasses import dataclass

from risk_models.bora.scale import Scale
from risk_models.judgement.confidence import Bell
from risk_models.trees.logic import Gate
from schemas.study import BoraEvent, Scenario

AVERAGE = "average"
COMBINED = "combined"
WHOLE_EVENT = ""
"""Stands for the RIFs of an event that names none, so that audit findings can still score it."""

Factors = Mapping[str, float]
"""Q by RIF. One that is absent is unscored, and counts as average."""


@dataclass(frozen=True)
class Event:
    stated: BoraEvent
    scale: Scale
    weights: Mapping[str, float]
    scores: Mapping[str, Factors]
    """By source, and COMBINED."""

    def factor(self, case: str, instead: Factors | None = None) -> float:
        """The correction in a case: AVERAGE, a source or COMBINED. `instead` replaces the scores of some RIFs."""
        scores = {**self.scores.get(case, {}), **(instead or {})}
        if not scores or not self.weights:
            return scores.get(WHOLE_EVENT, 1.0)
        return sum(weight * scores.get(rif, 1.0) for rif, weight in self.weights.items())

    def probability(self, case: str, instead: Factors | None = None) -> float:
        return min(1.0, self.stated.probability * self.factor(case, instead))


def combine(scores: Mapping[str, Factors], source_weights: Mapping[str, float]) -> dict[str, float]:
    """Each RIF's weighted mean over the sources that scored it: a source's silence is no evidence of average."""
    combined = {}
    for rif in dict.fromkeys(rif for factors in scores.values() for rif in factors):
        heard = [(factors[rif], source_weights[source]) for source, factors in scores.items() if rif in factors]
        total = sum(weight for _, weight in heard)
        combined[rif] = sum(factor * (weight / total) for factor, weight in heard)
    return combined


@dataclass(frozen=True)
class BoraModel:
    events: Mapping[str, Event]
    gates: Mapping[str, Gate]
    scenarios: Mapping[str, Scenario]
    sources: tuple[str, ...]
    used: str
    bell: Bell

    @property
    def cases(self) -> tuple[str, ...]:
        return (AVERAGE, *self.sources, *([COMBINED] if len(self.sources) > 1 else []))

    def probabilities(self, events: tuple[str, ...], case: str) -> list[float]:
        return [self.events[name].probability(case) for name in events]
