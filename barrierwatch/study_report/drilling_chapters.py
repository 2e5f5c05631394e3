"""The chapters of FMECA, fault-tree, belief-network and options studies."""

from collections.abc import Iterator, Mapping

from barrierwatch.study_report.blocks import Bars, Block, Chapter, Table, Tree, shown, trapezoid
from barrierwatch.study_report.logic_tree import gate_nodes, weighted_nodes
from risk_models.drilling.hierarchy import tops_of
from schemas.study_results import BeliefNetworkResult, EstimateResult, FaultTreeResult, FmecaResult, OptionsResult

SHOWN_CUT_SETS = 25


def fmeca(result: FmecaResult) -> Chapter:
    ranked = {name: result.modes[name] for name in result.by_risk}
    ranks = {name: rank for rank, name in enumerate(result.by_contribution, 1)}
    risks = {name: mode.risk for name, mode in ranked.items()}
    nodes = weighted_nodes(result.hierarchy, risks | result.groups)
    blocks: list[Block] = [
        Table("Rolled-up risk", ["Group", "Risk"], list(result.groups.items())),
        Table(
            "Failure modes, the highest risk first",
            ["Failure mode", "Risk", "Weight", "Contribution", "Rank by contribution", "Fuzzy risk"],
            [
                [name, mode.risk, mode.weight, mode.contribution, ranks[name], trapezoid(mode.fuzzy_risk)]
                for name, mode in ranked.items()
            ],
        ),
        Bars("Contribution to the whole", {name: ranked[name].contribution for name in result.by_contribution}),
        *(Tree(f"Roll-up of {top}: weights and risks", top, nodes) for top in tops_of(result.hierarchy)),
        Table(
            "Pooled opinions",
            ["Failure mode", "Likelihood", "Severity", "Detection"],
            [[name, *map(trapezoid, (m.likelihood, m.severity, m.detection))] for name, m in ranked.items()],
        ),
    ]
    return Chapter("FMECA", blocks)


def fault_tree(result: FaultTreeResult) -> Iterator[Chapter]:
    nodes = gate_nodes(result.logic, {name: event.probability for name, event in result.events.items()} | result.gates)
    for name, top in result.tops.items():
        summary = f"Probability {shown(top.probability, 6)} {result.period or ''}".strip() + "."
        if top.low != top.high:
            summary += f" The ends of the pooled opinions give {shown(top.low, 3)} and {shown(top.high, 3)}."
        listed = top.cut_sets[:SHOWN_CUT_SETS]
        count = f"{'' if top.all_cut_sets else 'more than '}{len(top.cut_sets)}"
        blocks: list[Block] = [
            summary,
            Tree(f"Fault tree of {name}", name, nodes),
            Table(
                f"Minimal cut sets: {len(listed)} of {count}, the most probable first",
                ["Events", "Probability", "Fussell-Vesely", "Risk reduction"],
                [[" and ".join(s.events), s.probability, s.fussell_vesely, s.risk_reduction] for s in listed],
            ),
            Table(
                "Importance of events",
                ["Event", "Fussell-Vesely", "Risk reduction"],
                [[row.event, row.fussell_vesely, row.risk_reduction] for row in top.importance],
            ),
            Bars("Risk reduction if the event never happened", {r.event: r.risk_reduction for r in top.importance}),
        ]
        yield Chapter(f"Top event {name}", blocks)
    gates = Table("Gates", ["Gate", "Probability"], list(result.gates.items()))
    yield Chapter("Gates and basic events", [gates, _estimates("Basic events", result.events)])


def _estimates(title: str, events: Mapping[str, EstimateResult]) -> Table:
    return Table(
        title,
        ["Event", "Probability", "Possibility", "Pooled opinion", "Basis", "Meaning"],
        [[key, e.probability, e.possibility, trapezoid(e.opinion), e.basis, e.name] for key, e in events.items()],
    )


def belief_network(result: BeliefNetworkResult) -> Chapter:
    nodes = weighted_nodes(result.parents, result.risky)
    blocks: list[Block] = [
        "A node is the weighted mean of its parents: read it as an index of degradation, not as a failure probability.",
        *(Tree(f"Causes of {top}: weights and P(risky)", top, nodes) for top in result.influence),
        Table(
            "P(risky), with no evidence and in each case",
            ["Node", "No evidence", *result.cases],
            [
                [name, result.risky[name], *(case.risky[name] for case in result.cases.values())]
                for name in (*result.parents, *result.roots)
            ],
        ),
        Table(
            "Evidence",
            ["Case", "Node", "State"],
            [[name, *known] for name, case in result.cases.items() for known in case.evidence.items()],
        ),
    ]
    for top, influence in result.influence.items():
        ranked = dict(sorted(influence.items(), key=lambda item: -item[1]))
        blocks.append(Bars(f"Rise in {top} when one root turns from consistent to risky", ranked))
    return Chapter("Belief network", [*blocks, _estimates("Priors", result.roots)])


def options(result: OptionsResult) -> Chapter:
    ranked = {name: result.options[name] for name in result.ranking}
    best = ranked[result.ranking[0]]
    blocks: list[Block] = [
        f"Ranking: {_ranking({name: option.closeness for name, option in ranked.items()})}.",
        Table(
            "Closeness to the ideal: 1 is best on every criterion",
            ["Option", "Closeness", "To ideal", "To anti-ideal", *(f"Yager {order}" for order in best.yager)],
            [[name, o.closeness, o.to_ideal, o.to_anti_ideal, *o.yager.values()] for name, o in ranked.items()],
        ),
        Bars("Closeness", {name: option.closeness for name, option in ranked.items()}, highlight=result.ranking[0]),
        Table(
            "Criteria and ratings",
            ["Criterion", "Kind", "Weight", *ranked],
            [
                [name, kind, result.weights[name], *(option.ratings[name] for option in ranked.values())]
                for name, kind in result.criteria.items()
            ],
        ),
        Table(
            "Closeness under other weights",
            ["Weights", *ranked, "Ranking"],
            [[name, *map(found.get, ranked), _ranking(found)] for name, found in result.other_weights.items()],
        ),
    ]
    if plant := result.plant:
        title = f"Major accidents a year in {', '.join(plant.areas)}, with no work going on"
        blocks.append(Table(title, ["Option", "Frequency"], [("(as it is)", plant.before), *plant.after.items()]))
    return Chapter("Options", blocks)


def _ranking(closeness: Mapping[str, float]) -> str:
    tied: dict[float, list[str]] = {}
    for name, value in closeness.items():
        tied.setdefault(round(value, 12), []).append(name)
    return " > ".join(" = ".join(tied[value]) for value in sorted(tied, reverse=True))
