"""An area's frequencies: the sum over s and paths of P(s) * demands(s) * P(outcome | element probabilities given s).

The state s of the shared node is the common cause of all work in the area. Averaging over it first would understate
simultaneous work.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property, lru_cache
from operator import add, mul
from typing import NamedTuple

from risk_models.area.activities import Job
from risk_models.area.baselines import Baselines, Figures
from risk_models.area.bowtie import BowTies
from risk_models.area.elements import CERTAIN, ElementCondition, PerState
from risk_models.area.hazards import Path, PathKey, paths_of
from risk_models.area.logic import PlantLogic, independent_share
from risk_models.area.together import LATE, early_and_late
from risk_models.trees.diagram import Diagram, compile_diagram
from schemas.plant import Plant
from schemas.values import Band, FunctionState

UNIFORM: PerState = (1 / 6,) * 6


class Exposure(NamedTuple):
    """Everything that sets an area apart from its nominal state."""

    shared: PerState = UNIFORM
    jobs: Sequence[Job] = ()
    tags: Mapping[str, ElementCondition] = {}
    absent: frozenset[PathKey] = frozenset()
    """Threats whose condition is known not to hold."""
    raised: Mapping[PathKey, float] = {}
    """The factors that deviations put on threats."""


class FunctionCondition(NamedTuple):
    status: FunctionState
    impaired: tuple[str, ...]
    """The tags under it that are out or degraded."""


class Solver:
    """A decision diagram, with where each tag goes in its input."""

    def __init__(self, logic: PlantLogic, outputs: Sequence[str]) -> None:
        self.diagram: Diagram = compile_diagram(logic.gates, outputs)
        self.place = {event: index for index, event in enumerate(self.diagram.events)}
        self.nominal = [logic.nominal[event] for event in self.diagram.events]
        self._common = {tag: self.place[logic.group_of[tag]] for tag in self.place if tag in logic.group_of}
        self._late = {tag: self.place[logic.late_events[tag]] for tag in self.place if tag in logic.late_events}

    def inputs(self, totals: Mapping[str, float], start: Sequence[float]) -> list[float]:
        """`start` with these tags' total probabilities put in. A common cause among them comes before its members."""
        p = list(start)
        for tag, total in totals.items():
            if tag in self._common:
                p[self.place[tag]] = independent_share(total, p[self._common[tag]])
            elif tag in self.place:
                p[self.place[tag]] = total
            if tag in self._late:
                p[self.place[tag]], p[self._late[tag]] = early_and_late(p[self.place[tag]])
        return p

    def at_their_means(self, p: Sequence[float]) -> list[float]:
        """With channels that are tested together as if they were not, so that each is one event."""
        means = list(p)
        for tag, late in self._late.items():
            own = self.place[tag]
            means[own], means[late] = p[own] + (1 - p[own]) * LATE * p[late], 0.0
        return means

    def solve(self, fixed: Mapping[str, float], varying: Mapping[str, PerState]) -> list[PerState]:
        """Each output's probability in each state of the shared node."""
        evaluate, p = self.diagram.evaluate, self.inputs(fixed, self.nominal)
        if not varying:
            return [(value,) * 6 for value in evaluate(p)]
        (tag, by_state), *others = varying.items()
        if others or tag in self._common or tag in self._late or tag not in self.place:
            rows = [evaluate(self.inputs({tag: values[s] for tag, values in varying.items()}, p)) for s in range(6)]
            return list(zip(*rows, strict=True))
        # An output is linear in any one event, so the usual case of hot work alone takes two passes, not six.
        p[self.place[tag]] = 0.0
        working = evaluate(p)
        p[self.place[tag]] = 1.0
        return [[(1.0 - q) * a + q * b for q in by_state] for a, b in zip(working, evaluate(p), strict=True)]


class AreaModel:
    def __init__(self, name: str, plant: Plant, logic: PlantLogic) -> None:
        self.name = name
        self.spec = spec = plant.areas[name]
        self.label = spec.name or name
        self.paths = list(paths_of(spec))
        self.passing = [(path.key, path.situation) for path in self.paths if path.situation]
        """The threats that exist only while a condition is so."""
        self.hazards = spec.every_hazard
        self._logic = logic
        self._bands = plant.bands
        self._functions = {function: logic.node(gate) for function, gate in spec.functions.items()}
        ignited = (
            {"ignited_leak": self._functions["ignition"]}
            if "ignition" in self._functions and spec.leak_frequency
            else {}
        )
        stated = {outcome: logic.node(gate) for outcome, gate in spec.outcomes.items()}
        self._outcomes = ignited | logic.end_states[name] | stated
        self.function_tags = {function: logic.tags_under(gate) for function, gate in self._functions.items()}
        self.tags = logic.tags_under(
            *logic.paths[name].values(), *self._functions.values(), *self._outcomes.values()
        ).union(*(well.primary + well.secondary for well in spec.wells.values()))
        self.functions_of = {tag: [f for f, under in self.function_tags.items() if tag in under] for tag in self.tags}
        self.fails = lru_cache(maxsize=512)(self._fails_without)
        """Whether a function fails with exactly these tags failed."""
        self.major = Solver(logic, list(logic.paths[name].values()))
        """It has an output for each of `paths`."""
        self.preventing = {
            key: logic.tags_under(*(logic.barrier(spec, each) for each in threat.barriers))
            for key, threat in self.paths
            if threat and key[1]
        }
        # A threat that comes and goes is in the baselines, so that work with sound barriers is green.
        brought = [([path.frequency] * 6, CERTAIN, path.key) for path in self.paths if path.activities]
        self.baselines = Baselines(spec, self.paths, self.by_path(Exposure(jobs=[Job(brought, (), (), {})])))
        self.nominal_frequency, self.baseline = sum(self.baselines.nominal.values()), self.baselines.area

    def by_path(self, exposure: Exposure) -> list[float]:
        """Major accidents a year."""
        solved = self.major.solve(*self.probabilities(exposure))
        return [self._yearly(exposure, path, p) for path, p in zip(self.paths, solved, strict=True)]

    def figures(self, exposure: Exposure) -> Figures:
        return self.baselines.judge(self.by_path(exposure))

    def frequency(self, exposure: Exposure) -> float:
        return self.figures(exposure).frequency

    def demands_a_year(self, exposure: Exposure, path: Path) -> float:
        return self._yearly(exposure, path, (1.0,) * 6)

    def band(self, relative: float) -> Band:
        bands = self._bands
        if relative < bands.yellow:
            return "green"
        return "yellow" if relative < bands.orange else "orange" if relative < bands.red else "red"

    def details(self, exposure: Exposure) -> tuple[dict[str, float], dict[str, float]]:
        """Each outcome's frequency, and each function's probability of failing on demand."""
        leak = self.paths[0]
        outcomes, functions = {"leak": self.demands_a_year(exposure, leak)} if self.spec.leak_frequency else {}, {}
        if self._outcomes or self._functions:
            solved = self._detail.solve(*self.probabilities(exposure))
            outcomes |= {name: self._yearly(exposure, leak, p) for name, p in zip(self._outcomes, solved, strict=False)}
            for name, p in zip(self._functions, solved[len(self._outcomes) :], strict=True):
                functions[name] = p[0] if min(p) == max(p) else min(1.0, sum(map(mul, exposure.shared, p)))
        return outcomes | {"major_accident": sum(self.by_path(exposure))}, functions

    def functions(
        self, tags: Mapping[str, ElementCondition], among: Iterable[str] | None = None
    ) -> dict[str, FunctionCondition]:
        """A function is unavailable when its gate is true with exactly the tags that are out failed."""
        found = {}
        for function in self._functions if among is None else among:
            under = self.function_tags[function]
            impaired = tuple(sorted([tag for tag in tags if tag in under and tags[tag].impaired]))
            lost = self.fails(function, tuple([tag for tag in impaired if tags[tag].out]))
            found[function] = FunctionCondition(
                "unavailable" if lost else "degraded" if impaired else "available", impaired
            )
        return found

    def demands(self, exposure: Exposure, path: Path, factor: float = 1.0) -> PerState:
        """A year. `factor` is on the path's own frequency, and not on what work adds."""
        raised = exposure.raised.get(path.key, 1.0)
        own = 0.0 if path.activities or path.key in exposure.absent else raised * factor * path.frequency
        found: PerState = (own,) * 6
        for job in exposure.jobs:
            for added, _, key in job.leaks:
                if key == path.key:
                    found = list(map(add, found, added))
        return [raised * each for each in found] if path.activities else found

    def probabilities(
        self, exposure: Exposure, nominal: Mapping[str, float] | None = None
    ) -> tuple[dict[str, float], dict[str, PerState]]:
        """Tags that are off their nominal probability: those that do not depend on the shared node, and the rest."""
        fixed = self._aged_groups(exposure, nominal or self._logic.tags)
        varying: dict[str, PerState] = {}
        for tag, condition in exposure.tags.items():
            if self.name in condition.by_area:
                varying[tag] = condition.by_area[self.name]
            else:
                fixed[tag] = condition.probability
        if source := self.spec.ignition_source:
            for job in exposure.jobs:
                for by_state, _ in job.ignitions:
                    before = varying.get(source) or (fixed.pop(source, (nominal or self._logic.tags)[source]),) * 6
                    varying[source] = [min(1.0, p + q * (1.0 - p)) for p, q in zip(before, by_state, strict=True)]
        return fixed, varying

    def _aged_groups(self, exposure: Exposure, nominal: Mapping[str, float]) -> dict[str, float]:
        """A common cause lies hidden for as long as no member is tested, so it ages with the freshest of them."""
        logic, found = self._logic, dict[str, float]()
        aged = {tag: each.health.ageing for tag, each in exposure.tags.items() if each.health.ageing != 1}
        for event in {logic.group_of[tag] for tag in aged if tag in logic.group_of}:
            group = logic.groups[event]
            totals = {tag: min(1.0, nominal[tag] * aged.get(tag, 1.0)) for tag in group.members}
            found |= {event: group.beta * min(totals.values())} | totals
        return found

    def _yearly(self, exposure: Exposure, path: Path, given_a_demand: PerState) -> float:
        terms = list(map(mul, self.demands(exposure, path), given_a_demand))
        # P(s) sums to 1 only to rounding; an area that does not depend on s must sit exactly on its baseline.
        return float(terms[0] if terms.count(terms[0]) == 6 else sum(map(mul, exposure.shared, terms)))

    @cached_property
    def bowties(self) -> BowTies:
        return BowTies(self.name, self.spec, self._logic)

    @cached_property
    def _detail(self) -> Solver:
        return Solver(self._logic, [*self._outcomes.values(), *self._functions.values()])

    def _fails_without(self, function: str, out: tuple[str, ...]) -> bool:
        solver = self._detail
        solved = solver.diagram.evaluate(solver.inputs(dict.fromkeys(out, 1.0), [0.0] * len(solver.nominal)))
        return solved[len(self._outcomes) + list(self._functions).index(function)] > 0.5
