"""A Monte Carlo estimate, for logic that is too large to solve exactly. Each bit of a word is one trial."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from risk_models.trees.graph import Graph, number
from risk_models.trees.logic import Gate

CONFIDENCE = 0.99

_BATCH_BYTES = 64 << 20
_MAX_BATCH_WORDS = 4096

_Bits = NDArray[np.uint64]


@dataclass(frozen=True)
class Estimate:
    estimate: float
    low: float
    high: float
    """With `low`: the Clopper-Pearson interval."""
    confidence: float
    trials: int
    method: str = "Monte Carlo"


def estimate(
    gates: Mapping[str, Gate], probabilities: Mapping[str, float], terms: Sequence[tuple[float, str]], trials: int
) -> Estimate:
    """Of the sum of each term's factor times its gate's probability. The same model always gives the same figures."""
    from scipy.special import betaincinv

    events, graph = number(gates, [gate for _, gate in terms])
    p = [probabilities[event] for event in events]
    rng = np.random.default_rng(0)
    words = -(-trials // 64)
    batch = max(1, min(_MAX_BATCH_WORDS, _BATCH_BYTES // 8 // (graph.first_gate + len(graph.gates))))
    hits = np.sum([_hits(graph, p, min(batch, words - done), rng) for done in range(0, words, batch)], axis=0)
    trials = 64 * words
    tail = (1 - CONFIDENCE) / 2 / len(terms)
    low = np.where(hits > 0, betaincinv(np.maximum(hits, 1), trials - hits + 1, tail), 0.0)
    high = np.where(hits < trials, betaincinv(hits + 1, np.maximum(trials - hits, 1), 1 - tail), 1.0)
    factors = np.array([factor for factor, _ in terms])
    return Estimate(float(factors @ hits) / trials, float(factors @ low), float(factors @ high), CONFIDENCE, trials)


def _hits(graph: Graph, p: Sequence[float], words: int, rng: np.random.Generator) -> list[int]:
    never = np.zeros(words, np.uint64)
    values = [never, *(_draw(chance, words, rng) for chance in p)]

    def value(literal: int) -> _Bits:
        return ~values[literal >> 1] if literal & 1 else values[literal >> 1]

    for gate in graph.gates:
        reached = [~never] + [never] * gate.k
        for count, bits in enumerate(map(value, gate.inputs), 1):
            for votes in range(min(count, gate.k), max(0, gate.k - len(gate.inputs) + count - 1), -1):
                reached[votes] = reached[votes] | (reached[votes - 1] & bits)
        values.append(reached[gate.k])
    return [int(np.bitwise_count(value(literal)).sum()) for literal in graph.outputs]


def _draw(chance: float, words: int, rng: np.random.Generator) -> _Bits:
    """A Poisson number of points scattered over the bits hits each independently, at a cost that falls with p."""
    if chance > 0.5:
        return ~_draw(1 - chance, words, rng)
    failed = np.zeros(64 * words, np.bool_)
    failed[rng.integers(64 * words, size=rng.poisson(-64 * words * np.log1p(-chance)))] = True
    return np.packbits(failed).view(np.uint64)
