"""Solves a model's top events and sequences, with cut sets and importance on request."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from risk_models.trees.budget import DEFAULT_BUDGET, Budget, TooLargeError
from risk_models.trees.cache import Cache
from risk_models.trees.diagram import Diagram, compile_diagram
from risk_models.trees.model import Route, TreeModel
from risk_models.trees.sampling import Estimate, estimate
from schemas.errors import BarrierwatchError, did_you_mean

DEFAULT_CUT_SET_LIMIT = 100_000


@dataclass(frozen=True)
class CutSetLimits:
    max_order: int | None = None
    cutoff: float = 0.0
    """The least probability of a cut set that is listed."""
    limit: int = DEFAULT_CUT_SET_LIMIT
    """How many of the most probable are listed."""

    def __post_init__(self) -> None:
        if not 0 <= self.cutoff <= 1:
            raise BarrierwatchError(f"the cut-off must be between 0 and 1, not {self.cutoff}")
        if not 1 <= self.limit < 2**31 or (self.max_order is not None and self.max_order < 1):
            raise BarrierwatchError("the number and the order of cut sets must be at least 1, and below 2^31")


@dataclass(frozen=True)
class TreeOptions:
    top: Sequence[str] = ()
    """Gates to solve instead of the model's top events and sequences."""
    cut_sets: CutSetLimits | None = None
    importance: bool = False
    budget: Budget = DEFAULT_BUDGET
    cache: Cache | None = None
    trials: int | None = None
    """If given, what is past the budget is estimated from this many Monte Carlo trials instead of being refused."""


@dataclass(frozen=True)
class CutSet:
    events: tuple[str, ...]
    probability: float


@dataclass(frozen=True)
class CutSets:
    sets: tuple[CutSet, ...]
    complete: bool
    """False if more of them lie within the order and the cut-off than the limit lets through."""


@dataclass(frozen=True)
class Importance:
    """Of one basic event. A ratio whose denominator is zero is None."""

    probability: float
    if_works: float
    if_failed: float
    birnbaum: float
    fussell_vesely: float | None
    raw: float | None
    rrw: float | None


@dataclass(frozen=True)
class Answer:
    """For one top event or sequence: an exact probability, or else an estimate."""

    probability: float | None
    cut_sets: CutSets | None = None
    importance: dict[str, Importance] | None = None
    """By basic event, highest Fussell-Vesely first."""
    approximate: Estimate | None = None


@dataclass(frozen=True)
class TreeSolution:
    top_events: dict[str, Answer]
    sequences: dict[str, dict[str, Answer]]
    """By initiating event, and given that it occurs."""


def chosen_gates(model: TreeModel, top: Sequence[str]) -> Sequence[str]:
    for name in top:
        if name not in model.gates:
            private = [each for each in model.gates if each.endswith(f".{name}")]
            hint = f"; did you mean '{private[0]}'?" if private else did_you_mean(name, model.gates)
            raise BarrierwatchError(f"the model has no gate '{name}'{hint}")
    return top or model.top_events


def solve(model: TreeModel, options: TreeOptions) -> TreeSolution:
    if options.trials is not None and not 1 <= options.trials <= 10**12:
        raise BarrierwatchError("the number of trials must be between 1 and 10^12")
    tops = {name: _answer(name, (Route(1.0, name),), model, options) for name in chosen_gates(model, options.top)}
    sequences = {
        initiator: {name: _answer(f"{initiator}: {name}", routes, model, options) for name, routes in ends.items()}
        for initiator, ends in model.sequences.items()
        if not options.top
    }
    return TreeSolution(tops, sequences)


def _answer(name: str, routes: Sequence[Route], model: TreeModel, options: TreeOptions) -> Answer:
    # One diagram each: an order that suits one top event can be ruinous for another.
    try:
        diagram = compile_diagram(model.gates, [route.gate for route in routes], options.budget, options.cache)
    except TooLargeError as error:
        if options.trials is None:
            raise TooLargeError(f"'{name}' is too large to solve exactly: {error}") from None
        return Answer(None, approximate=estimate(model.gates, model.probabilities, routes, options.trials))
    p = [model.probabilities[event] for event in diagram.events]
    # Rounding can carry a sum of products one bit past 1.
    total = math.fsum(route.factor * min(1.0, each) for route, each in zip(routes, diagram.evaluate(p), strict=True))
    return Answer(
        total,
        _cut_sets(diagram, p, routes, options.cut_sets) if options.cut_sets else None,
        _importance(diagram, p, routes, total) if options.importance else None,
    )


def _cut_sets(diagram: Diagram, p: list[float], routes: Sequence[Route], limits: CutSetLimits) -> CutSets:
    found = [
        CutSet(events, factor * chance)
        for output, (factor, _) in enumerate(routes)
        if factor > 0
        for events, chance in diagram.cut_sets(
            p, output, max_order=limits.max_order, cutoff=min(2.0, limits.cutoff / factor), limit=limits.limit + 1
        )
    ]
    found.sort(key=lambda cut: -cut.probability)
    return CutSets(tuple(found[: limits.limit]), len(found) <= limits.limit)


def _importance(diagram: Diagram, p: list[float], routes: Sequence[Route], total: float) -> dict[str, Importance]:
    def ratio(above: float, below: float) -> float | None:
        return above / below + 0.0 if below and math.isfinite(above / below) else None

    sums = np.sum([factor * np.array(diagram.sensitivity(p, output)) for output, (factor, _) in enumerate(routes)], 0)
    measures = {
        event: Importance(
            own, works, failed, slope, ratio(own * slope, total), ratio(failed, total), ratio(total, works)
        )
        for event, own, (works, failed, slope) in zip(diagram.events, p, sums.T.tolist(), strict=True)
    }
    return dict(sorted(measures.items(), key=lambda each: (-(each[1].fussell_vesely or 0), -each[1].birnbaum, each[0])))
