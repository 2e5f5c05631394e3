"""The analytic hierarchy process, crisp and fuzzy: weights from comparisons of two items at a time."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from risk_models.judgement.fuzzy import ONE, ZERO, FuzzyNumber
from schemas.study import WeightingMethod

Pair = tuple[str, str]
Matrix = NDArray[np.float64]

CONSISTENCY_LIMIT = 0.1
RECIPROCITY_TOLERANCE = 0.05
"""On a judgement times its mirror. Matrices rounded to two figures miss 1 by up to 0.04."""
STRONGEST = 9.0
RANDOM_INDEX = (0.0, 0.0, 0.52, 0.89, 1.11, 1.25, 1.35, 1.40, 1.45, 1.49, 1.52, 1.54, 1.56, 1.58, 1.59)
"""Saaty's, for 1 to 15 items."""
MAX_COMPARED = len(RANDOM_INDEX)


class ComparisonError(ValueError):
    """Judgements that make no comparison matrix. `pair` is the one at fault, if one is."""

    def __init__(self, cause: str, pair: Pair | None = None) -> None:
        super().__init__(cause)
        self.pair = pair


@dataclass(frozen=True)
class Revision:
    """The judgement whose change would do most for consistency, and the value that the others imply for it."""

    pair: Pair
    judged: float
    implied: float
    ratio_after: float


@dataclass(frozen=True)
class Priorities:
    weights: dict[str, float]
    matrix: Matrix
    """The crisp matrix on which consistency is judged."""
    consistency_ratio: float
    revisit: Revision | None
    """Present when the ratio is above CONSISTENCY_LIMIT."""


def prioritise(items: Sequence[str], judgements: Mapping[Pair, FuzzyNumber], method: WeightingMethod) -> Priorities:
    """A judgement says how many times more its first item matters than its second. Its mirror may be left out."""
    _check(items, judgements)
    matrix = _crisp_matrix(items, judgements, method)
    weights = _fuzzy_weights(items, judgements) if method == "fuzzy" else _crisp_weights(matrix, method)
    ratio = _consistency_ratio(matrix)
    revisit = _best_revision(items, judgements, matrix) if ratio > CONSISTENCY_LIMIT else None
    return Priorities(dict(zip(items, map(float, weights), strict=True)), matrix, ratio, revisit)


def _check(items: Sequence[str], judgements: Mapping[Pair, FuzzyNumber]) -> None:
    if not 1 <= len(items) <= MAX_COMPARED:
        raise ComparisonError(f"compares {len(items)} items; compare 1 to {MAX_COMPARED}, and put more into groups")
    for pair, value in judgements.items():
        if pair[0] == pair[1] and value != ONE:
            raise ComparisonError(f"'{pair[0]}' against itself should be 1", pair)
        if value.d > STRONGEST or value.a * STRONGEST < 1 - RECIPROCITY_TOLERANCE:
            raise ComparisonError(f"'{pair[0]}' against '{pair[1]}' should lie between 1/9 and 9", pair)
    for first, second in combinations(items, 2):
        forth, back = judgements.get((first, second)), judgements.get((second, first))
        if forth is None and back is None:
            raise ComparisonError(f"'{first}' is not compared with '{second}'")
        if (
            forth
            and back
            and any(abs(x / y - 1) > RECIPROCITY_TOLERANCE for x, y in zip(back, forth.inverse(), strict=True))
        ):
            raise ComparisonError(
                f"not reciprocal: '{first}' against '{second}' is {_written(forth)}, "
                f"so '{second}' against '{first}' should be {_written(forth.inverse())}, not {_written(back)}",
                (second, first),
            )


def _written(number: FuzzyNumber) -> str:
    values = (number.a, number.b, number.d) if number.b == number.c else number.vertices
    return f"{number.a:.3g}" if number.is_crisp else f"({', '.join(f'{x:.3g}' for x in values)})"


def _crisp_matrix(items: Sequence[str], judgements: Mapping[Pair, FuzzyNumber], method: WeightingMethod) -> Matrix:
    matrix = np.ones((len(items), len(items)))
    for i, j in combinations(range(len(items)), 2):
        if (items[i], items[j]) not in judgements:
            i, j = j, i
        judged, mirror = judgements[items[i], items[j]], judgements.get((items[j], items[i]))
        matrix[i, j] = judged.mode if method == "fuzzy" else judged.graded_mean
        # The means of a fuzzy number and of its inverse are not each other's inverse.
        matrix[j, i] = mirror.a if mirror and mirror.is_crisp else 1 / matrix[i, j]
    return matrix


def _crisp_weights(matrix: Matrix, method: WeightingMethod) -> Matrix:
    if method == "column-mean":
        weights = (matrix / matrix.sum(axis=0)).mean(axis=1)
    elif method == "eigenvector":
        values, vectors = np.linalg.eig(matrix)
        weights = vectors[:, values.real.argmax()].real
    else:
        weights = np.exp(np.log(matrix).mean(axis=1))
    return np.asarray(weights / weights.sum())


def _fuzzy_weights(items: Sequence[str], judgements: Mapping[Pair, FuzzyNumber]) -> Matrix:
    """Fuzzy geometric means of the rows over their sum, then centroids (Kasaeyan 2015, Eqs. 7.8 to 7.14)."""
    cells = {(second, first): value.inverse() for (first, second), value in judgements.items()} | dict(judgements)
    means = [
        math.prod((cells[row, column] for column in items if column != row), start=ONE).root(len(items))
        for row in items
    ]
    share = sum(means, ZERO).inverse()
    centroids = np.array([(mean * share).centroid for mean in means])
    return np.asarray(centroids / centroids.sum())


def _consistency_ratio(matrix: Matrix) -> float:
    """A property of the judgements, so the same whichever method gives the weights."""
    if (n := len(matrix)) <= 2:
        return 0.0
    weights = _crisp_weights(matrix, "geometric-mean")
    eigenvalue = float((matrix @ weights / weights).mean())
    return max(0.0, (eigenvalue - n) / ((n - 1) * RANDOM_INDEX[n - 1]))


def _best_revision(items: Sequence[str], judgements: Mapping[Pair, FuzzyNumber], matrix: Matrix) -> Revision:
    revisions = []
    for i, j in combinations(range(len(items)), 2):
        if (items[i], items[j]) not in judgements:
            i, j = j, i
        through_others = np.delete(matrix[i] * matrix[:, j], [i, j])
        implied = float(np.clip(np.exp(np.log(through_others).mean()), 1 / STRONGEST, STRONGEST))
        revised = matrix.copy()
        revised[i, j], revised[j, i] = implied, 1 / implied
        after = _consistency_ratio(revised)
        revisions.append(Revision((items[i], items[j]), float(matrix[i, j]), implied, after))
    return min(revisions, key=lambda revision: round(revision.ratio_after, 9))
