"""Common-cause models: how a component's failure probability is shared among failures of 1, 2, ... n members.

Each function gives, per size, the share that goes to one particular set of that many members.
"""

import math
from collections.abc import Sequence

_SUM_TOLERANCE = 1e-4


def beta_factor(members: int, beta: float) -> dict[int, float]:
    return {1: 1 - beta, members: beta}


def multiple_greek_letters(members: int, letters: Sequence[float]) -> dict[int, float]:
    """`letters` are beta, gamma, ...: the chance that a failure of at least k - 1 members takes at least k."""
    chain = [1.0, *letters, 0.0]
    return {
        size: math.prod(chain[:size]) * (1 - chain[size]) / math.comb(members - 1, size - 1)
        for size in range(1, len(chain))
    }


def alpha_factor(members: int, alphas: Sequence[float]) -> dict[int, float]:
    """For tests that are not staggered. `alphas` are the fractions of failure events that take 1, 2, ... members."""
    total = sum(size * alpha for size, alpha in enumerate(alphas, 1))
    if not total:
        raise ValueError("the alpha factors are all zero")
    return {size: size * alpha / total / math.comb(members - 1, size - 1) for size, alpha in enumerate(alphas, 1)}


def phi_factor(shares: Sequence[float]) -> dict[int, float]:
    if abs(sum(shares) - 1) > _SUM_TOLERANCE:
        raise ValueError(f"the phi factors sum to {sum(shares):g}, not 1")
    return dict(enumerate(shares, 1))
