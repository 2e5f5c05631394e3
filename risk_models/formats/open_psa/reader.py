"""Reads the files of one Open-PSA model. Whatever is wrong or unsupported is refused with its file and line."""

import math
from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path

from risk_models.formats.open_psa.declarations import Declarations, Definition, Problems
from risk_models.formats.open_psa.document import Element, read_document
from risk_models.formats.open_psa.event_tree_paths import walk_event_trees
from risk_models.formats.open_psa.event_trees import EventTrees
from risk_models.formats.open_psa.expressions import Expressions
from risk_models.formats.open_psa.formulas import Formulas
from risk_models.formats.open_psa.groups import expand_group
from risk_models.trees.logic import FALSE, TRUE, CycleError, Gate, bottom_up
from risk_models.trees.model import TreeModel
from schemas.errors import BarrierwatchError, InputError, did_you_mean

DEFAULT_MISSION_TIME = 8760.0

Paths = str | PathLike[str] | Iterable[str | PathLike[str]]


def read_documents(paths: Paths) -> list[Element]:
    listed = [paths] if isinstance(paths, str | PathLike) else paths
    return [read_document(path) for path in dict.fromkeys(map(Path, listed))]


def read_open_psa(
    paths: Paths, mission_time: float = DEFAULT_MISSION_TIME, values: Mapping[str, float] | None = None
) -> TreeModel:
    """`mission_time` is in hours. `values` replaces basic events' probabilities and house events' states (0 or 1)."""
    return interpret(read_documents(paths), mission_time, values or {})


def interpret(documents: list[Element], mission_time: float, values: Mapping[str, float]) -> TreeModel:
    if not (math.isfinite(mission_time) and mission_time >= 0):
        raise BarrierwatchError(f"the mission time must be a number of hours, not {mission_time}")
    problems = Problems()
    declared = Declarations(documents, problems)
    problems.raise_any()
    events = declared.events.by_id
    expressions = Expressions(declared.parameters, mission_time, problems)
    formulas = Formulas(declared.events)
    gates = formulas.gates
    probabilities: dict[str, float] = {}
    for group in declared.groups:
        with problems.gathered():
            expand_group(group, expressions, gates, probabilities)
    for event in events.values():
        try:
            _define(event, formulas, expressions, probabilities)
        except InputError as error:
            problems.add(error)
    top_events = _top_events(events, gates)
    trees = EventTrees(declared, formulas, expressions, problems)
    _replace_values(values, events, gates, probabilities)
    try:
        for name in bottom_up(gates, [*gates, *trees.collected.values()]):
            if name not in gates and name not in probabilities:
                problems.add(InputError(events[name].element.problem(f"basic event '{name}' has no probability")))
    except CycleError as error:
        cycle = [name for name in error.cycle[1:] if name in events]
        events[cycle[0]].element.refuse(f"gates form a cycle: {' -> '.join([*cycle, cycle[0]])}")
    problems.raise_any()
    sequences = walk_event_trees(trees, formulas, expressions)
    labels = {name: label for name, event in events.items() if (label := event.element.label)}
    return TreeModel(gates, probabilities, top_events, sequences, labels)


def _define(event: Definition, formulas: Formulas, expressions: Expressions, probabilities: dict[str, float]) -> None:
    name, element = event.id, event.element
    if event.kind == "gate":
        formulas.gates[name] = formulas.gate_of(element.arguments(1, 1)[0], name, event.scope)
    elif event.kind == "house-event":
        state = any(each.expect(["constant", "bool"], "<constant>").truth() for each in element.arguments(0, 1))
        formulas.gates[name] = TRUE if state else FALSE
    else:
        for expression in element.arguments(0, 1 if element.tag == "define-basic-event" else 0):
            probabilities[name] = expressions.probability(expression, event.scope, f"basic event '{name}'")


def _top_events(events: Mapping[str, Definition], gates: Mapping[str, Gate]) -> tuple[str, ...]:
    tree_of = {name: event.scope.partition(".")[0] for name, event in events.items() if event.kind == "gate"}
    used = set()
    for name, gate in gates.items():
        tree = tree_of.get(name.partition("[")[0])
        used.update([each for each in gate.inputs if tree_of.get(each) == tree])
    return tuple(name for name in tree_of if name not in used)


def _replace_values(
    values: Mapping[str, float],
    events: Mapping[str, Definition],
    gates: dict[str, Gate],
    probabilities: dict[str, float],
) -> None:
    for name, value in values.items():
        kind = events[name].kind if name in events else "basic-event" if name in probabilities else None
        if kind == "house-event" and value in (0, 1):
            gates[name] = TRUE if value else FALSE
        elif kind == "house-event":
            raise BarrierwatchError(f"house event '{name}' can be set to true or false, not {value}")
        elif kind != "basic-event":
            known = [each for each, event in events.items() if event.kind != "gate"]
            raise BarrierwatchError(f"'{name}' is not a basic event or house event{did_you_mean(name, known)}")
        elif 0 <= value <= 1:
            gates.pop(name, None)
            probabilities[name] = float(value)
        else:
            raise BarrierwatchError(f"the probability of '{name}' must be between 0 and 1, not {value}")
