"""From a grade to Q, the factor on an event's industry average."""

from bisect import bisect_right
from dataclasses import dataclass

from risk_models.judgement.fuzzy import FuzzyNumber
from risk_models.networks.scores import score_of
from schemas.values import GRADES, Grade

_GRADE_SCORES = tuple(map(score_of, GRADES))


@dataclass(frozen=True)
class Scale:
    factors: tuple[float, ...]
    """Q for the grades A to F, never falling."""

    @classmethod
    def anchored(cls, low: float, average: float, high: float) -> "Scale":
        """A and F reach the event's lowest and highest probability, C is the average, and between them it is linear."""
        best, worst = low / average, high / average
        return cls((best, (best + 1) / 2, 1.0, 1 + (worst - 1) / 3, 1 + (worst - 1) * 2 / 3, worst))

    def of(self, grade: Grade) -> float:
        return self.factors[GRADES.index(grade)]

    def at(self, score: float) -> float:
        """For a live score between 0 and 1: exactly Q at a grade's own score, linear between, level beyond A and F."""
        above = bisect_right(_GRADE_SCORES, score)
        if above in (0, len(GRADES)):
            return self.factors[max(above - 1, 0)]
        share = (score - _GRADE_SCORES[above - 1]) / (_GRADE_SCORES[above] - _GRADE_SCORES[above - 1])
        return self.factors[above - 1] + share * (self.factors[above] - self.factors[above - 1])

    def crisp_grades(self) -> dict[str, FuzzyNumber]:
        return {grade: FuzzyNumber.of(factor) for grade, factor in zip(GRADES, self.factors, strict=True)}

    def fuzzy_grades(self) -> dict[str, FuzzyNumber]:
        """Each grade as a triangle that reaches its neighbours (Zhen et al. 2018, Table 8)."""
        padded = (self.factors[0], *self.factors, self.factors[-1])
        return {grade: FuzzyNumber.of(*padded[k : k + 3]) for k, grade in enumerate(GRADES)}

    def centre_average(self, score: FuzzyNumber) -> float:
        """The mean Q of the grades, each counted by the height of its intersection with the score (their Eq. 5)."""
        heights = [score.overlap(grade) for grade in self.fuzzy_grades().values()]
        if not any(heights):
            raise ValueError(f"lies outside the scale, which runs from {self.factors[0]:.3g} to {self.factors[-1]:.3g}")
        return sum(height * factor for height, factor in zip(heights, self.factors, strict=True)) / sum(heights)


FIXED = Scale((0.1, 0.55, 1.0, 2.5, 5.5, 10.0))
"""Vinnem et al. (2006)."""
