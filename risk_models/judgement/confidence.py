"""Confidence levels as bell-shaped fuzzy numbers, after Huang et al. (2015).

Membership at distance d from the stated value is exp(b * (d / width)^n), and 0 beyond the width.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from schemas.plant import Confidence

STEEPNESS = -7.0
EXPONENTS: Mapping[Confidence, float] = {
    "very confident": 0.1,
    "confident": 0.5,
    "neutral": 1.0,
    "unconfident": 2.0,
    "very unconfident": 3.0,
}
_QUADRATURE_POINTS = 64


@dataclass(frozen=True)
class Bell:
    """The shape of the membership function: b, and n for each level of confidence."""

    steepness: float = STEEPNESS
    exponents: Mapping[Confidence, float] = field(default_factory=lambda: EXPONENTS)

    def reach(self, confidence: Confidence, alpha: float) -> float:
        """The share of the width, on each side, that the cut at membership `alpha` reaches."""
        if alpha <= math.exp(self.steepness):
            return 1.0
        return math.pow(abs(math.log(alpha) / self.steepness), 1 / self.exponents[confidence])

    def quadrature(self) -> list[tuple[float, float]]:
        """Levels and weights that integrate a bound of the cuts over alpha from 0 to 1."""
        from numpy.polynomial.legendre import leggauss

        # With alpha = exp(b * u^6) the reach is the smooth u^(6/n). Below exp(b) it no longer changes.
        floor = math.exp(self.steepness)
        levels = [(floor, floor)]
        for node, weight in zip(*leggauss(_QUADRATURE_POINTS), strict=True):
            u = (float(node) + 1) / 2
            alpha = math.exp(self.steepness * u**6)
            levels.append((alpha, -3 * self.steepness * u**5 * alpha * float(weight)))
        return levels


reach = Bell().reach
