"""Fuzzy failure modes, effects and criticality analysis, rolled up a weighted hierarchy (Kasaeyan 2015, chapter 4)."""

from collections.abc import Mapping
from graphlib import TopologicalSorter

from risk_models.drilling.hierarchy import Hierarchy, path_weights, tops_of
from risk_models.judgement.fuzzy import FuzzyNumber
from schemas.study_results import FailureMode, FmecaResult

ASPECTS = ("likelihood", "severity", "detection")


def analyse(pooled: Mapping[str, Mapping[str, FuzzyNumber]], hierarchy: Hierarchy) -> FmecaResult:
    """`pooled` holds each failure mode's three ASPECTS. With no hierarchy the modes weigh alike."""
    weights = path_weights(hierarchy, tops_of(hierarchy)) if hierarchy else dict.fromkeys(pooled, 1 / len(pooled))
    modes = {}
    for name, aspects in pooled.items():
        risk = aspects["likelihood"] * aspects["severity"] * aspects["detection"]
        modes[name] = FailureMode(
            **{aspect: aspects[aspect].vertices for aspect in ASPECTS},
            fuzzy_risk=risk.vertices,
            risk=risk.centroid,
            weight=weights[name],
            contribution=risk.centroid * weights[name],
        )
    risks = {name: mode.risk for name, mode in modes.items()}
    for name in TopologicalSorter(hierarchy).static_order():
        if name in hierarchy:
            risks[name] = sum(weight * risks[child] for child, weight in hierarchy[name].items())
    return FmecaResult(
        modes=modes,
        groups={name: risks[name] for name in hierarchy},
        hierarchy={name: dict(children) for name, children in hierarchy.items()},
        by_risk=sorted(modes, key=lambda name: -modes[name].risk),
        by_contribution=sorted(modes, key=lambda name: -modes[name].contribution),
    )
