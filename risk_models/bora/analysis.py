"""Everything that a BORA study reports: each case side by side, end states, sensitivity and confidence."""

from risk_models.bora.model import BoraModel, Event
from risk_models.bora.scenario import LiveScenario, compile_routes, routes
from risk_models.bora.uncertainty import fuzzy_frequency
from risk_models.networks.scores import score_of
from risk_models.trees.diagram import compile_diagram
from schemas.study import Bora, ConfidenceSettings, Scenario
from schemas.study_results import (
    BoraEventResult,
    BoraResult,
    EndState,
    GateShape,
    RifResult,
    ScenarioResult,
    Sensitivity,
)
from schemas.values import GRADES

IMPROVEMENT = 10
"""Sensitivity divides one event's probability by this."""


def analyse(model: BoraModel, stated: Bora) -> BoraResult:
    diagram = compile_diagram(model.gates, list(model.gates))
    gates = {case: diagram.evaluate(model.probabilities(diagram.events, case)) for case in model.cases}
    return BoraResult(
        scale=stated.scale,
        used=model.used,
        events={name: _event(event, model.cases) for name, event in model.events.items()},
        logic={name: GateShape.model_validate(gate) for name, gate in model.gates.items()},
        gates={name: {case: gates[case][i] for case in model.cases} for i, name in enumerate(model.gates)},
        scenarios={name: _scenario(model, scenario, stated.confidence) for name, scenario in model.scenarios.items()},
    )


def _event(event: Event, cases: tuple[str, ...]) -> BoraEventResult:
    scored = {case: event.scores.get(case, {}) for case in cases}
    return BoraEventResult(
        name=event.stated.name,
        rifs={
            rif: RifResult(weight=weight, factors={case: q[rif] for case, q in scored.items() if rif in q})
            for rif, weight in event.weights.items()
        },
        factors={case: event.factor(case) for case in cases},
        probabilities={case: event.probability(case) for case in cases},
    )


def _scenario(model: BoraModel, scenario: Scenario, confidence: ConfidenceSettings) -> ScenarioResult:
    leak, jobs = LiveScenario(model, scenario), scenario.jobs_per_year
    per_job = {case: leak.diagram.evaluate(model.probabilities(leak.diagram.events, case))[0] for case in model.cases}
    return ScenarioResult(
        **scenario.model_dump(),
        leak_probability=per_job[model.used],
        frequency=jobs * per_job[model.used],
        frequencies={case: jobs * probability for case, probability in per_job.items()},
        end_states=_end_states(model, scenario),
        sensitivity=_sensitivity(leak, jobs),
        by_grade={rif: {grade: leak.leak_probability({rif: score_of(grade)}) for grade in GRADES} for rif in leak.rifs},
        confidence=fuzzy_frequency(model, leak, jobs, confidence),
    )


def _end_states(model: BoraModel, scenario: Scenario) -> list[EndState]:
    ends = list(routes(scenario))
    diagram = compile_routes(model, scenario, ends)
    by_case = {case: diagram.evaluate(model.probabilities(diagram.events, case)) for case in model.cases}
    return [
        EndState(**end._asdict(), frequencies={case: scenario.jobs_per_year * p[i] for case, p in by_case.items()})
        for i, end in enumerate(ends)
    ]


def _sensitivity(leak: LiveScenario, jobs: float) -> list[Sensitivity]:
    before = leak.leak_probability({})
    conditionals = leak.diagram.conditionals(leak.probabilities)
    rows = []
    for event, probability, (works, failed) in zip(leak.diagram.events, leak.probabilities, conditionals, strict=True):
        improved = probability / IMPROVEMENT
        after = (1 - improved) * works + improved * failed
        rows.append(Sensitivity(event=event, frequency=jobs * after, falls_by=before / after if after else None))
    return sorted(rows, key=lambda row: (float(f"{row.frequency:.12g}"), row.event))
