"""Options ranked by their closeness to the best, and distance from the worst, on every criterion
(Kasaeyan 2015, Eqs. 7.6 and 7.25 to 7.35)."""

import math
from collections.abc import Collection, Mapping, Sequence

from schemas.study_results import OptionResult

Ratings = Mapping[str, Mapping[str, float]]
"""By option and criterion."""


def topsis(
    ratings: Ratings, weights: Mapping[str, float], costs: Collection[str], yager_orders: Sequence[float] = ()
) -> dict[str, OptionResult]:
    """Less is better on the criteria in `costs`, and more on the others."""
    weighted: dict[str, dict[str, float]] = {option: {} for option in ratings}
    ideal, anti_ideal = [], []
    for criterion, weight in weights.items():
        length = math.hypot(*(row[criterion] for row in ratings.values()))
        for option, row in ratings.items():
            weighted[option][criterion] = weight * row[criterion] / length if length else 0.0
        column = sorted((row[criterion] for row in weighted.values()), reverse=criterion not in costs)
        ideal.append(column[0])
        anti_ideal.append(column[-1])
    results = {}
    for option, values in weighted.items():
        near, far = math.dist(values.values(), ideal), math.dist(values.values(), anti_ideal)
        memberships = 1 / (1 + near), far / (1 + far)
        results[option] = OptionResult(
            ratings={criterion: ratings[option][criterion] for criterion in weights},
            weighted=values,
            to_ideal=near,
            to_anti_ideal=far,
            closeness=far / (near + far) if near + far else 0.5,
            yager={f"{order:g}": yager(*memberships, order) for order in yager_orders} | {"limit": min(memberships)},
        )
    return results


def yager(near_ideal: float, far_from_worst: float, order: float) -> float:
    """Yager's intersection of two memberships."""
    smaller, larger = sorted((1 - near_ideal, 1 - far_from_worst))
    # Factoring out the larger term keeps a high order from underflowing to 0.
    norm = larger * math.pow(1 + math.pow(smaller / larger, order), 1 / order) if larger else 0.0
    return 1 - min(1.0, norm)
