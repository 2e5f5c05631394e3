"""Turns modules into one Python function: a line of arithmetic per node, or an array sweep where that is quicker.

The source is made of numbers and fixed text alone. No name from a model ever enters it.
"""

from collections.abc import Callable, Sequence
from typing import Any

from risk_models.trees.module import FALLING, RISING, Module
from risk_models.trees.sweep import Sweep

Program = Callable[[Sequence[float]], Sequence[float]]

_SWEEP_WIDTH = 25
"""Nodes per layer from which a sweep is quicker than a line for each."""
_MAX_LINES = 200_000


def generate_program(events: int, modules: Sequence[Module]) -> Program:
    """A function from the events' probabilities to those of the last module's roots.

    `t7` is the probability that variable 7 is true and `f7` that it is false. Taking one as 1 minus the other loses
    nothing where it only weighs the less probable branch; otherwise both are summed on their own.
    """
    wanted: list[set[bool]] = [set() for _ in range(events + len(modules) - 1)] + [{True}]
    for index in reversed(range(len(modules))):
        for variable, trend in zip(modules[index].variables, modules[index].trends, strict=True):
            for outcome in wanted[events + index]:
                if trend & RISING:
                    wanted[variable].add(outcome)
                if trend & FALLING:
                    wanted[variable].add(not outcome)

    scope: dict[str, Any] = {"__builtins__": {}}
    lines = [f"[{', '.join(f't{event}' for event in range(events))}] = p"]
    known = {f"t{event}" for event in range(events)}

    def chance(variable: int, outcome: bool) -> str:
        name = f"{'ft'[outcome]}{variable}"
        if name not in known:
            known.add(name)
            lines.append(f"{name} = 1.0 - {'tf'[outcome]}{variable}")
        return name

    for index, module in enumerate(modules):
        for outcome in sorted(wanted[events + index]):
            if module.size > min(_SWEEP_WIDTH * (len(module.variables) + 10), _MAX_LINES):
                sweep = f"sweep{len(scope)}"
                scope[sweep] = Sweep(module, outcome)
                false, true = (", ".join(chance(each, side) for each in module.variables) for side in (False, True))
                lines.append(f"r = {sweep}([{false}], [{true}])")
                roots = [f"r[{root}]" for root in range(len(module.roots))]
            else:
                roots = _write_nodes(module, outcome, chance, lines)
            if index == len(modules) - 1:
                lines.append(f"return [{', '.join(roots)}]")
            else:
                known.add(name := f"{'ft'[outcome]}{events + index}")
                lines.append(f"{name} = {roots[0]}")
    exec("\n    ".join(["def program(p):", *lines]), scope)
    program: Program = scope["program"]
    return program


def _write_nodes(module: Module, outcome: bool, chance: Callable[[int, bool], str], lines: list[str]) -> list[str]:
    values = ["0.0", "1.0"] if outcome else ["1.0", "0.0"]
    children = module.children.T.tolist()
    for variable, nodes in module.layers():
        for pair in children[nodes]:
            terms = [
                chance(variable, side) + ("" if values[child] == "1.0" else f" * {values[child]}")
                for side, child in zip((False, True), pair, strict=True)
                if values[child] != "0.0"
            ]
            value = " + ".join(terms)
            if not value.isidentifier():
                lines.append(f"n{len(values)} = {value}")
                value = f"n{len(values)}"
            values.append(value)
    return [values[root] for root in module.roots]
