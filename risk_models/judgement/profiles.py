"""Scores from 1 to 5 for an expert's position, education, years of service and age."""

from bisect import bisect_right
from collections.abc import Mapping
from dataclasses import dataclass

from schemas.errors import did_you_mean


@dataclass(frozen=True)
class ProfileScale:
    words: Mapping[str, Mapping[str, float]]
    """By index: the score of each word."""
    years: Mapping[str, tuple[int, int, int, int]]
    """By index: the years at which the scores 2, 3, 4 and 5 begin."""

    @property
    def indices(self) -> tuple[str, ...]:
        return (*self.words, *self.years)

    def score(self, index: str, value: str | float) -> float:
        """A position or education may be given as its score. Raises ValueError with the cause."""
        if index in self.years:
            return 1.0 + bisect_right(self.years[index], float(value))
        if not isinstance(value, str):
            return value
        words = self.words[index]
        if (word := " ".join(value.casefold().split())) not in words:
            hint = did_you_mean(word, words) or f"; give a score from 1 to 5, or one of: {', '.join(words)}"
            raise ValueError(f"unknown {index} '{value}'{hint}")
        return words[word]


_EDUCATION = {"phd": 5.0, "master": 4.0, "bachelor": 3.0, "hnd": 2.0, "school": 1.0}
_POSITION = {"senior academic": 5.0, "junior academic": 4.0, "engineer": 3.0, "technician": 2.0, "worker": 1.0}

PROFILE_SCALES = {
    # Table 4.5 of the source
    "kasaeyan-2015": ProfileScale(
        words={
            "position": {
                **_POSITION,
                **dict.fromkeys(("professor", "general manager", "chief engineer", "director"), 5.0),
                "senior academic": 4.5,
                **dict.fromkeys(("supervisor", "foreman", "graduate apprentice"), 3.5),
                "operator": 2.5,
            },
            "education": {**_EDUCATION, "mphil": 5.0},
        },
        years={"service": (5, 10, 20, 31)},
    ),
    # Table 1 of the source
    "zhen-2018": ProfileScale(
        words={"position": _POSITION, "education": _EDUCATION},
        years={"service": (6, 10, 20, 30), "age": (30, 40, 50, 60)},
    ),
}
