"""The chapters of a BORA study."""

from collections.abc import Iterator

from barrierwatch.study_report.blocks import Bars, Block, BlockDiagram, Chapter, Membership, Table, Tree, shown
from barrierwatch.study_report.logic_tree import gate_nodes
from schemas.study_results import BoraResult, EndState, FuzzyFrequency, ScenarioResult
from schemas.values import GRADES


def chapters(bora: BoraResult) -> Iterator[Chapter]:
    for name, scenario in bora.scenarios.items():
        yield Chapter(f"Scenario {name}", list(_scenario(bora, scenario)))
    yield Chapter("Events", list(_events(bora)))


def _scenario(bora: BoraResult, scenario: ScenarioResult) -> Iterator[Block]:
    yield (
        f"{scenario.name or 'Leak'}: {shown(scenario.frequency, 3)} a year (case: {bora.used}), from "
        f"{shown(scenario.jobs_per_year)} jobs with a probability of {shown(scenario.leak_probability, 3)} each."
    )
    probabilities = {name: event.probabilities[bora.used] for name, event in bora.events.items()}
    probabilities |= {name: by_case[bora.used] for name, by_case in bora.gates.items()}
    yield _block_diagram(scenario, probabilities, bora.used)
    average = scenario.frequencies["average"]
    yield Table(
        "Leak frequency by source of scores",
        ["Case", "Leaks a year", "Times average"],
        [[case, value, value / average if average else None] for case, value in scenario.frequencies.items()],
    )
    yield Bars("Leaks a year", scenario.frequencies, highlight=bora.used)
    yield Table(
        "End states, per year",
        ["End state", *scenario.frequencies],
        [[_end_state(scenario, end), *end.frequencies.values()] for end in scenario.end_states],
    )
    nodes = gate_nodes(bora.logic, probabilities)
    for top in (scenario.initiating_event, *scenario.barriers, *scenario.consequence_barriers):
        if top in bora.logic:
            yield Tree(f"Fault tree of {top}", top, nodes)
    yield Table(
        "Sensitivity: one event's probability divided by 10",
        ["Event", "Leaks a year", "Falls by a factor"],
        [[row.event, row.frequency, row.falls_by] for row in scenario.sensitivity],
    )
    if scenario.by_grade:
        yield Table(
            "Leak probability per job with one RIF at each grade, as a live score would set it",
            ["RIF", *GRADES],
            [[rif, *by_grade.values()] for rif, by_grade in scenario.by_grade.items()],
        )
    if scenario.confidence:
        yield from _confidence(scenario.confidence)


def _block_diagram(scenario: ScenarioResult, probabilities: dict[str, float], case: str) -> BlockDiagram:
    start = scenario.initiating_event
    steps: list[tuple[str, str, str | None]] = [(start, f"{shown(probabilities[start], 3)} per job", None)]
    for barrier, end in zip(scenario.barriers, scenario.end_states, strict=False):
        stopped = f"stopped: {shown(end.frequencies[case], 3)} a year"
        steps.append((barrier, f"fails: {shown(probabilities[barrier], 3)}", stopped))
    steps.append(("Leak", f"{shown(scenario.frequency, 3)} a year", None))
    return BlockDiagram("Barrier block diagram", steps)


def _end_state(scenario: ScenarioResult, end: EndState) -> str:
    if not end.leak:
        return f"stopped by {end.worked[0]}"
    states = (f"{name} {'works' if name in end.worked else 'fails'}" for name in scenario.consequence_barriers)
    return ", ".join(["leak", *states])


def _confidence(fuzzy: FuzzyFrequency) -> Iterator[Block]:
    cuts = [(cut.alpha, cut.low, cut.high) for cut in fuzzy.cuts]
    yield Table("Confidence: leaks a year at each level of membership", ["Alpha", "Low", "High"], cuts)
    yield (
        f"With optimism {shown(fuzzy.optimism)} the crisp value is {shown(fuzzy.crisp, 3)} a year; it runs from "
        f"{shown(fuzzy.optimistic, 3)} (optimism 1) to {shown(fuzzy.pessimistic, 3)} (optimism 0)."
    )
    yield Membership("Membership against leaks a year", cuts, fuzzy.crisp)


def _events(bora: BoraResult) -> Iterator[Block]:
    cases = list(next(iter(bora.events.values())).factors)[1:]
    yield Table(
        f"Industry average, the factor on it from each source ({bora.scale} scale), and the probability used",
        ["Event", "Average", *cases, "Used", "Meaning"],
        [
            [
                name,
                event.probabilities["average"],
                *(event.factors[case] for case in cases),
                event.probabilities[bora.used],
                event.name or "",
            ]
            for name, event in bora.events.items()
        ],
    )
    yield Table(
        "RIFs: weight, and Q from each source (unscored counts as 1)",
        ["Event", "RIF", "Weight", *cases],
        [
            [name, rif, found.weight, *map(found.factors.get, cases)]
            for name, event in bora.events.items()
            for rif, found in event.rifs.items()
        ],
    )
    yield Table(
        "Gates", ["Gate", "average", *cases], [[name, *by_case.values()] for name, by_case in bora.gates.items()]
    )
