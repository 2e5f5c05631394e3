"""Random logic, and its answers found by trying every state."""

import itertools
import math
import random

from risk_models.trees.logic import Gate


def random_gates(rng, events=8, gates=10, negation=True):
    """Gates g0, g1... over events e0, e1...; inputs are shared often enough to need a diagram, yet leave modules."""
    unused = [f"e{index}" for index in range(events)]
    names = list(unused)
    made = {}
    sharing = rng.choice([0.1, 0.4, 1.0])
    for index in range(gates):
        kind = rng.choice(["and", "or", "and", "or", "atleast"] + ["not"] * negation)
        count = 1 if kind == "not" else rng.choice([1, 2, 2, 3, 3, 4] * 5 + [0])
        inputs = tuple(
            unused.pop(rng.randrange(len(unused))) if unused and rng.random() > sharing else rng.choice(names)
            for _ in range(count)
        )
        made[f"g{index}"] = Gate(kind, inputs, rng.randint(1, max(1, count)) if kind == "atleast" else 0)
        names.append(f"g{index}")
        unused.append(f"g{index}")
    return made


def is_true(gates, name, failed):
    if name not in gates:
        return name in failed
    gate = gates[name]
    votes = sum(is_true(gates, each, failed) for each in gate.inputs)
    return {"and": votes == len(gate.inputs), "or": votes > 0, "not": votes == 0, "atleast": votes >= gate.k}[gate.kind]


def failing_states(gates, output, events):
    states = (frozenset(each) for size in range(len(events) + 1) for each in itertools.combinations(events, size))
    return [state for state in states if is_true(gates, output, state)]


def probability(states, chances):
    return float(sum(math.prod(p if name in state else 1 - p for name, p in chances.items()) for state in states))


def minimal(states):
    return {state for state in states if not any(other < state for other in states)}


def tangle():
    """600 random triples of 200 events: no variable order gives this a diagram that fits in memory."""
    rng = random.Random(0)
    gates = {f"g{n}": Gate("and", tuple(f"e{each}" for each in rng.sample(range(200), 3))) for n in range(600)}
    return gates | {"top": Gate("or", tuple(gates))}
