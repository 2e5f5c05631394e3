"""A barrier block diagram as logic, and its leak probability under live scores."""

from collections.abc import Iterator, Mapping
from itertools import product
from typing import NamedTuple

from risk_models.bora.model import BoraModel
from risk_models.trees.diagram import Diagram, compile_diagram
from risk_models.trees.logic import Gate
from schemas.study import Scenario


class Route(NamedTuple):
    """One way through the block diagram, after the initiating event."""

    leak: bool
    failed: tuple[str, ...]
    worked: tuple[str, ...] = ()


def routes(scenario: Scenario) -> Iterator[Route]:
    """Stopped by each barrier in turn; then a leak, with each combination of consequence barriers."""
    barriers = tuple(scenario.barriers)
    for position, barrier in enumerate(barriers):
        yield Route(False, barriers[:position], (barrier,))
    for works in product((True, False), repeat=len(scenario.consequence_barriers)):
        states = list(zip(scenario.consequence_barriers, works, strict=True))
        failed = tuple(barrier for barrier, working in states if not working)
        yield Route(True, barriers + failed, tuple(barrier for barrier, working in states if working))


def compile_routes(model: BoraModel, scenario: Scenario, wanted: list[Route]) -> Diagram:
    """One output per route. Barriers may share events, so their probabilities cannot just be multiplied."""
    gates = dict(model.gates)
    # A user's name never starts with a space.
    for number, route in enumerate(wanted):
        gates[f" worked {number}"] = Gate("not", route.worked)
        gates[f" route {number}"] = Gate("and", (scenario.initiating_event, *route.failed, f" worked {number}"))
    return compile_diagram(gates, [f" route {number}" for number in range(len(wanted))])


class LiveScenario:
    """The probability that one job ends in a leak. Holds no state, so monitors can share it."""

    def __init__(self, model: BoraModel, scenario: Scenario) -> None:
        self.diagram = compile_routes(model, scenario, [Route(True, tuple(scenario.barriers))])
        self.probabilities = tuple(model.probabilities(self.diagram.events, model.used))
        self._events = [model.events[name] for name in self.diagram.events]
        self._model, self._scenario = model, scenario
        self._rifs = tuple(sorted({rif for event in self._events for rif in event.weights}))

    def __reduce__(self) -> tuple[type["LiveScenario"], tuple[BoraModel, Scenario]]:
        # A plant is sent to the planning process, and a compiled diagram cannot travel.
        return LiveScenario, (self._model, self._scenario)

    @property
    def rifs(self) -> tuple[str, ...]:
        return self._rifs

    def leak_probability(self, scores: Mapping[str, float]) -> float:
        """A RIF with no live score keeps the study's own."""
        probabilities = list(self.probabilities)
        for position, event in enumerate(self._events):
            if live := {rif: event.scale.at(scores[rif]) for rif in event.weights if rif in scores}:
                probabilities[position] = event.probability(self._model.used, live)
        return float(self.diagram.evaluate(probabilities)[0])
