import itertools
import math
import random

import pytest

from risk_models.trees.diagram import compile_diagram
from risk_models.trees.logic import FALSE, TRUE, CycleError, Gate
from tests.trees.enumeration import failing_states, minimal, probability, random_gates


def close(value, rel=1e-12):
    return pytest.approx(value, rel=rel, abs=0)


def cases(count, negation=True, events=7):
    for seed in range(count):
        rng = random.Random(seed)
        gates = random_gates(rng, events, rng.randint(3, 12), negation)
        outputs = [list(gates)[-1], *rng.sample([*gates, "e0"], rng.choice([0, 0, 3]))]
        diagram = compile_diagram(gates, outputs)
        chances = {
            name: rng.choice([rng.random(), rng.random(), 1e-13, 1 - 1e-13, 0.0, 1.0]) for name in diagram.events
        }
        yield rng, diagram, chances, [failing_states(gates, output, diagram.events) for output in outputs]


def test_probabilities_equal_enumeration_even_next_to_zero_and_one():
    for _, diagram, chances, outputs in cases(400):
        assert diagram.evaluate(list(chances.values())) == close([probability(each, chances) for each in outputs])


def test_conditionals_equal_enumeration():
    for _, diagram, chances, outputs in cases(150):
        for output, states in enumerate(outputs):
            found = diagram.conditionals(list(chances.values()), output)
            for name, pair in zip(diagram.events, found, strict=True):
                assert pair == close(tuple(probability(states, chances | {name: p}) for p in (0.0, 1.0)))


@pytest.mark.parametrize("negation", [False, True])
def test_cut_sets_equal_enumeration(negation):
    for rng, diagram, chances, outputs in cases(200, negation):
        p = list(chances.values())
        for output, states in enumerate(outputs):
            expected = {tuple(sorted(cut)): math.prod(chances[name] for name in cut) for cut in minimal(states)}
            found = diagram.cut_sets(p, output)
            assert len(found) == len(expected) and dict(found) == close(expected)
            best = [chance for _, chance in diagram.cut_sets(p, output, limit=2)]
            assert best == close(sorted(expected.values(), reverse=True)[:2], rel=1e-8)
            order, cutoff = rng.randint(0, 3), rng.choice([0.0, 1e-20, 0.1])
            kept = {cut for cut, chance in expected.items() if len(cut) <= order and chance >= cutoff}
            assert {cut for cut, _ in diagram.cut_sets(p, output, max_order=order, cutoff=cutoff)} == kept


@pytest.mark.parametrize("negation", [False, True])
def test_bounds_hold_every_corner_and_are_exact_for_monotone_logic(negation):
    for rng, diagram, chances, outputs in cases(100, negation, events=5):
        ranges = [sorted((p, rng.random())) for p in chances.values()]
        found = diagram.bounds([low for low, _ in ranges], [high for _, high in ranges])
        for (low, high), states in zip(found, outputs, strict=True):
            corners = [probability(states, dict(zip(chances, p, strict=True))) for p in itertools.product(*ranges)]
            assert low <= min(corners) * (1 + 1e-12) and high >= max(corners) * (1 - 1e-12)
            assert negation or (low, high) == close((min(corners), max(corners)))


def test_constants_and_no_outputs():
    assert compile_diagram({"t": TRUE, "f": FALSE}, ["t", "f"]).evaluate([]) == [1.0, 0.0]
    assert compile_diagram({}, []).evaluate([]) == []


def test_a_cycle_is_named():
    with pytest.raises(CycleError, match="a -> b -> a"):
        compile_diagram({"top": Gate("or", ("a",)), "a": Gate("or", ("b", "x")), "b": Gate("not", ("a",))}, ["top"])
