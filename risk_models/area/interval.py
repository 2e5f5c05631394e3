"""The low-high interval on an area's frequency, from the uncertainties in the plant file."""

from collections.abc import Mapping
from operator import mul

from risk_models.area.activities import Job
from risk_models.area.elements import CERTAIN, Influence, PerState, Spread, element_condition, spread_of
from risk_models.area.frequency import AreaModel, Exposure
from risk_models.area.logic import PlantLogic
from schemas.plant import Plant

LOW, HIGH = 0, 1


class Intervals:
    """Every uncertain figure moves to one end at once, so the interval is a bound and not a confidence interval."""

    def __init__(self, plant: Plant, logic: PlantLogic) -> None:
        self._settings = plant.settings
        spreads = {tag: spread_of(element.uncertainty, plant.settings) for tag, element in plant.elements.items()}
        self._uncertain = {tag for tag, spread in spreads.items() if spread != CERTAIN}
        self._totals = [
            {tag: min(1.0, p * spreads.get(tag, CERTAIN)[end]) for tag, p in logic.tags.items()} for end in (LOW, HIGH)
        ]
        self._events = [logic.basic_events(totals) for totals in self._totals]

    def of(self, area: AreaModel, exposure: Exposure) -> tuple[float, float] | None:
        leak_spread = spread_of(area.spec.leak_uncertainty, self._settings)
        spreads = {leak_spread, *(spread for job in exposure.jobs for _, spread in (*job.leaks, *job.ignitions))}
        spreads.update(influence.spread for condition in exposure.tags.values() for influence in condition.influences)
        if spreads == {CERTAIN} and self._uncertain.isdisjoint(area.tags):
            return None

        ends = [self._at_end(exposure, end) for end in (LOW, HIGH)]
        inputs = [self._inputs(area, ends[end], end) for end in (LOW, HIGH)]
        bounds: list[tuple[float, float]] = []
        for s, (a, b) in enumerate(zip(*inputs, strict=True)):
            same = s > 0 and a == inputs[LOW][s - 1] and b == inputs[HIGH][s - 1]
            bounds.append(bounds[-1] if same else area.major.diagram.bounds([*map(min, a, b)], [*map(max, a, b)])[0])

        def frequency(end: int) -> float:
            extra = area.spec.leak_frequency * (leak_spread[end] - 1)
            terms = [(leaks + extra) * p[end] for leaks, p in zip(area.leak_frequency(ends[end]), bounds, strict=True)]
            return float(sum(map(mul, exposure.shared, terms)))

        stated = area.frequency(exposure)
        return min(stated, frequency(LOW)), max(stated, frequency(HIGH))

    def _inputs(self, area: AreaModel, exposure: Exposure, end: int) -> list[list[float]]:
        solver = area.major
        fixed, varying = area.probabilities(exposure, self._totals[end])
        start = solver.inputs(fixed, [self._events[end][event] for event in solver.diagram.events])
        return [solver.inputs({tag: values[s] for tag, values in varying.items()}, start) for s in range(6)]

    def _at_end(self, exposure: Exposure, end: int) -> Exposure:
        def scaled(values: PerState, spread: Spread, most: float = 1.0) -> PerState:
            return [min(most, value * spread[end]) for value in values]

        def moved(influence: Influence) -> Influence:
            by_state = influence.by_state and scaled(influence.by_state, influence.spread)
            return influence._replace(by_state=by_state, mean=scaled([influence.mean], influence.spread)[0])

        jobs = [
            Job(
                [(scaled(leaks, spread, float("inf")), spread) for leaks, spread in job.leaks],
                [(scaled(ignition, spread), spread) for ignition, spread in job.ignitions],
                job.influences,
                job.conditions,
            )
            for job in exposure.jobs
        ]
        tags = {}
        for tag, now in exposure.tags.items():
            inhibits: Mapping[str, float] = dict.fromkeys(now.inhibits, now.compensation or 0.0)
            influences = [moved(influence) for influence in now.influences]
            tags[tag] = element_condition(self._totals[end][tag], now.state, inhibits, influences, self._settings)
        return Exposure(exposure.shared, jobs, tags)
