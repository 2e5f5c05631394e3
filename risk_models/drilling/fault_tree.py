"""A fault tree over estimated events: its minimal cut sets and their importance (Kasaeyan 2015, chapter 5)."""

from collections.abc import Mapping, Sequence

from risk_models.drilling.estimate import Estimate
from risk_models.trees.diagram import compile_diagram
from risk_models.trees.logic import Gate
from schemas.study_results import CutSet, EventImportance, TopResult

MAX_CUT_SETS = 500
"""Of a tree with more, the most probable are listed, and the measures that need them all are left out."""

_CutSets = Sequence[tuple[tuple[str, ...], float]]


def probabilities(
    gates: Mapping[str, Gate], events: Mapping[str, Estimate], outputs: Sequence[str]
) -> dict[str, float]:
    diagram = compile_diagram(gates, outputs)
    values = diagram.evaluate([events[name].probability for name in diagram.events])
    return dict(zip(outputs, values, strict=True))


def analyse_top(gates: Mapping[str, Gate], events: Mapping[str, Estimate], top: str) -> TopResult:
    """The gates hold no `not`."""
    diagram = compile_diagram(gates, [top])
    p = [events[name].probability for name in diagram.events]
    total = diagram.evaluate(p)[0]
    low, high = diagram.bounds(*([events[name].span[end] for name in diagram.events] for end in (0, 1)))[0]
    found = diagram.cut_sets(p, limit=MAX_CUT_SETS + 1)
    complete = len(found) <= MAX_CUT_SETS
    alone, involved = _shares(gates, events, top, found) if complete else ({}, {})
    importance = [
        EventImportance(
            event=name,
            fussell_vesely=involved.get(name, 0.0) / total if complete and total else None,
            risk_reduction=max(0.0, probability * (failed - works)),
        )
        for name, probability, (works, failed) in zip(diagram.events, p, diagram.conditionals(p), strict=True)
    ]
    return TopResult(
        probability=total,
        low=low,
        high=high,
        cut_sets=[
            CutSet(
                events=names,
                probability=q,
                fussell_vesely=q / total if total else None,
                risk_reduction=alone.get(names),
            )
            for names, q in found[:MAX_CUT_SETS]
        ],
        all_cut_sets=complete,
        importance=sorted(importance, key=lambda row: (-float(f"{row.risk_reduction:.12g}"), row.event)),
    )


def _shares(
    tree: Mapping[str, Gate], events: Mapping[str, Estimate], top: str, cut_sets: _CutSets
) -> tuple[dict[tuple[str, ...], float], dict[str, float]]:
    """The probability that each set is the only one to occur, and that a set holding each event occurs."""
    # A user's name never starts with a space.
    sets = {f" set {number}": names for number, (names, _) in enumerate(cut_sets)}
    holding: dict[str, list[str]] = {}
    for label, names in sets.items():
        for name in names:
            holding.setdefault(name, []).append(label)
    gates = {
        **tree,
        **{label: Gate("and", names) for label, names in sets.items()},
        **{f" with {name}": Gate("or", tuple(labels)) for name, labels in holding.items()},
        **{f" only{label}": Gate("and", (label, " no two")) for label in sets},
        " two": Gate("atleast", tuple(sets), 2),
        " no two": Gate("not", (" two",) if len(sets) > 1 else ()),
    }
    # The top comes first because the tree's own shape suggests a better order of events than its cut sets do.
    found = probabilities(gates, events, [top, *(f" only{s}" for s in sets), *(f" with {name}" for name in holding)])
    return {names: found[f" only{label}"] for label, names in sets.items()}, {
        name: found[f" with {name}"] for name in holding
    }
