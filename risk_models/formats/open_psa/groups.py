"""Common-cause groups, expanded: each member becomes an `or` of the events that fail it, named as in `[A B]`."""

import math
from itertools import combinations

from risk_models.formats.open_psa.declarations import CommonCauseGroup
from risk_models.formats.open_psa.document import Element
from risk_models.formats.open_psa.expressions import Expressions
from risk_models.trees import common_cause
from risk_models.trees.logic import Gate

MAX_GROUP_EVENTS = 20_000
MAX_COMMON_CAUSE_EVENTS = 200_000

_FIRST_LEVEL = {"beta-factor": None, "MGL": 2, "alpha-factor": 1, "phi-factor": 1}


def expand_group(
    group: CommonCauseGroup, expressions: Expressions, gates: dict[str, Gate], probabilities: dict[str, float]
) -> None:
    element, scope = group.definition.element, group.definition.scope
    _, distribution, factors = element.content
    [expression] = distribution.expect(["distribution"], "<distribution>").arguments(1, 1)
    total = expressions.probability(expression, scope, f"group '{element.name}'")
    shares = _shares(group, factors, expressions)
    count = sum(math.comb(len(group.members), size) for size in shares)
    if count > MAX_GROUP_EVENTS or len(probabilities) + count > MAX_COMMON_CAUSE_EVENTS:
        element.refuse(
            f"group '{element.name}' makes too many common-cause events: the limits are {MAX_GROUP_EVENTS:,} "
            f"a group and {MAX_COMMON_CAUSE_EVENTS:,} a model"
        )
    causes: dict[str, list[str]] = {member: [] for member in group.members}
    for size, share in shares.items():
        for members in combinations(group.members, size):
            name = f"[{' '.join(members)}]"
            probabilities[name] = share * total
            for member in members:
                causes[member].append(name)
    gates.update({member: Gate("or", tuple(names)) for member, names in causes.items()})


def _shares(group: CommonCauseGroup, factors: Element, expressions: Expressions) -> dict[int, float]:
    element, size = group.definition.element, len(group.members)
    model = element.attributes["model"].strip()
    if model not in _FIRST_LEVEL:
        element.refuse(f"the common-cause model '{model[:40]}' is not supported; use {', '.join(_FIRST_LEVEL)}")
    first = _FIRST_LEVEL[model] or size
    by_level: dict[int, float] = {}
    level = first - 1
    for factor in factors.arguments(1) if factors.tag == "factors" else [factors]:
        [expression] = factor.expect(["factor"], "<factor>").arguments(1, 1)
        level = factor.integer("level") if "level" in factor.attributes else level + 1
        if not first <= level <= size or level in by_level:
            factor.refuse(f"level {level} is repeated, or outside {first} to {size} for {model} with {size} members")
        by_level[level] = expressions.probability(expression, group.definition.scope, f"the factor of level {level}")
    for level in range(first, max(by_level)):
        if level not in by_level:
            factors.refuse(f"group '{element.name}' has no factor for level {level}")
    values = [by_level[level] for level in sorted(by_level)]
    try:
        match model:
            case "beta-factor":
                return common_cause.beta_factor(size, values[0])
            case "MGL":
                return common_cause.multiple_greek_letters(size, values)
            case "alpha-factor":
                return common_cause.alpha_factor(size, values)
        return common_cause.phi_factor(values)
    except (ValueError, OverflowError) as error:
        factors.refuse(f"group '{element.name}': {error}")
