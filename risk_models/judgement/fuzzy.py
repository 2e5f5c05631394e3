"""The trapezoidal fuzzy number that every method shares. Numbers, ranges and triangles are special cases."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class FuzzyNumber:
    """Membership rises from `a` to 1 at `b`, stays there until `c` and is gone at `d`.

    No vertex is negative, which is what lets arithmetic work vertex by vertex.
    """

    a: float
    b: float
    c: float
    d: float

    def __post_init__(self) -> None:
        if not 0 <= self.a <= self.b <= self.c <= self.d < math.inf:
            raise ValueError(
                "the values of a range or fuzzy number should be finite, not negative, and in rising order"
            )

    @classmethod
    def of(cls, *values: float) -> "FuzzyNumber":
        """From a number, the two ends of a range, a triangle or a trapezoid."""
        match values:
            case (x,):
                return cls(x, x, x, x)
            case (low, high):
                return cls(low, low, high, high)
            case (low, peak, high):
                return cls(low, peak, peak, high)
            case (a, b, c, d):
                return cls(a, b, c, d)
        raise ValueError("a fuzzy number has one to four values")

    def __iter__(self) -> Iterator[float]:
        return iter(self.vertices)

    def __add__(self, other: "FuzzyNumber") -> "FuzzyNumber":
        return FuzzyNumber(*(x + y for x, y in zip(self, other, strict=True)))

    def __mul__(self, other: "FuzzyNumber | float") -> "FuzzyNumber":
        factors = other if isinstance(other, FuzzyNumber) else FuzzyNumber.of(other)
        return FuzzyNumber(*(x * y for x, y in zip(self, factors, strict=True)))

    def inverse(self) -> "FuzzyNumber":
        return FuzzyNumber(1 / self.d, 1 / self.c, 1 / self.b, 1 / self.a)

    def root(self, n: int) -> "FuzzyNumber":
        return FuzzyNumber(*(math.pow(x, 1 / n) for x in self))

    @property
    def vertices(self) -> tuple[float, float, float, float]:
        return self.a, self.b, self.c, self.d

    @property
    def is_crisp(self) -> bool:
        return self.a == self.d

    @property
    def mode(self) -> float:
        return (self.b + self.c) / 2

    @property
    def graded_mean(self) -> float:
        return self.a if self.is_crisp else (self.a + 2 * self.b + 2 * self.c + self.d) / 6

    @property
    def centroid(self) -> float:
        if self.is_crisp:
            return self.a
        # Measured from `a` in units of the width, so that a narrow number loses no digits.
        width = self.d - self.a
        b, c = (self.b - self.a) / width, (self.c - self.a) / width
        return self.a + width * (c * c + c + 1 - b * b) / (3 * (c + 1 - b))

    def similarity(self, other: "FuzzyNumber") -> float:
        """From 0 to 1, for numbers that lie between 0 and 1."""
        return 1 - sum(abs(x - y) for x, y in zip(self, other, strict=True)) / 4

    def overlap(self, other: "FuzzyNumber") -> float:
        """The height of the intersection of the two."""
        left, right = (self, other) if self.b <= other.b else (other, self)
        if left.c >= right.b:
            return 1.0
        if left.d <= right.a:
            return 0.0
        return (left.d - right.a) / (left.d - left.c + right.b - right.a)


ZERO = FuzzyNumber.of(0.0)
ONE = FuzzyNumber.of(1.0)


def weighted_mean(terms: Iterable[tuple[FuzzyNumber, float]]) -> FuzzyNumber:
    """Vertex by vertex, from (number, weight) pairs. The weights need not sum to 1."""
    pairs = list(terms)
    if len({number for number, _ in pairs}) == 1:
        return pairs[0][0]
    total = sum(weight for _, weight in pairs)
    return FuzzyNumber(*(sum(number.vertices[i] * weight for number, weight in pairs) / total for i in range(4)))
