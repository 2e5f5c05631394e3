"""A panel of experts, and the two ways in which their opinions become one."""

from collections.abc import Mapping
from dataclasses import dataclass

from risk_models.judgement.fuzzy import FuzzyNumber, weighted_mean

Opinions = Mapping[str, FuzzyNumber]
"""By expert. One who abstained is absent."""


@dataclass(frozen=True)
class Panel:
    weights: Mapping[str, float]
    """By expert; all positive."""

    def mean(self, opinions: Opinions) -> FuzzyNumber:
        """The weighted mean over those who answered (Zhen et al. 2018, Eq. 4)."""
        return weighted_mean((opinion, self.weights[expert]) for expert, opinion in opinions.items())

    def consensus(self, opinions: Opinions, relaxation: float = 0.5) -> FuzzyNumber:
        """Similarity aggregation of opinions between 0 and 1 (Kasaeyan 2015, Eqs. 5.4 to 5.8).

        An opinion counts by its expert's weight (`relaxation` 1), by how far the others agree with it (0), or by a mix.
        """
        agreement = {
            expert: sum(opinion.similarity(other) for name, other in opinions.items() if name != expert)
            for expert, opinion in opinions.items()
        }
        relative = normalised(agreement if any(agreement.values()) else dict.fromkeys(opinions, 1.0))
        standing = normalised({expert: self.weights[expert] for expert in opinions})
        return weighted_mean(
            (opinion, relaxation * standing[expert] + (1 - relaxation) * relative[expert])
            for expert, opinion in opinions.items()
        )


def normalised(weights: Mapping[str, float]) -> dict[str, float]:
    total = sum(weights.values())
    return {name: weight / total for name, weight in weights.items()}
