"""Parameters and expressions, checked once and then evaluated."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from risk_models.formats.open_psa.declarations import Namespace, Problems
from risk_models.formats.open_psa.document import Element
from risk_models.formats.open_psa.operations import OPERATIONS
from risk_models.trees.logic import CycleError, Gate, bottom_up

_TESTS = ("test-initiating-event", "test-functional-event")
_LEAVES = ("float", "int", "bool", "parameter", "system-mission-time", *_TESTS)
_UNITS = ("bool", "int", "float", "hours", "hours-1", "years", "years-1", "fit", "demands")


class Position(NamedTuple):
    """Where in an event tree an expression is evaluated."""

    initiating_event: str
    states: Mapping[str, str]


class Expressions:
    def __init__(self, parameters: Namespace, mission_time: float, problems: Problems) -> None:
        self._parameters = parameters
        self._mission_time = mission_time
        self._values: dict[str, float] = {}
        self.tests: list[Element] = []
        """Every test of an initiating or functional event, for the event trees to check."""
        self._uses: dict[str, Gate] = {}
        """Per parameter that varies along an event tree: the parameters it uses."""
        uses = {}
        for name, definition in parameters.by_id.items():
            with problems.gathered():
                if definition.element.attributes.get("unit", "float").strip() not in _UNITS:
                    definition.element.refuse(f"the unit of '{name}' is not one of {', '.join(_UNITS)}")
                uses[name] = Gate("and", tuple(self.check(definition.element.arguments(1, 1)[0], definition.scope)))
        problems.raise_any()
        try:
            order = [name for name in bottom_up(uses, uses) if name in uses]
        except CycleError as error:
            parameters.by_id[error.cycle[0]].element.refuse(f"parameters form a cycle: {' -> '.join(error.cycle)}")
        for name in order:
            if all(each in self._values for each in uses[name].inputs):
                self._values[name] = self._parameter(name, None)
            else:
                self._uses[name] = uses[name]

    @property
    def varying_parameters(self) -> int:
        return len(self._uses)

    def check(self, expression: Element, scope: str) -> list[str]:
        """Refuse a malformed expression, in branches that are not taken too. Gives the parameters that it uses.

        A test of the position counts as a parameter with no name.
        """
        used = []
        stack = [expression]
        while stack:
            element = stack.pop()
            stack += _operands(element)
            if element.tag == "parameter":
                definition = self._parameters.find(element, "parameter", scope)
                _check_unit(element, definition.element.attributes.get("unit"))
                used.append(definition.id)
            elif element.tag == "system-mission-time":
                _check_unit(element, "hours")
            elif element.tag in _TESTS:
                self.tests.append(element)
                used.append("")
        return used

    def probability(self, expression: Element, scope: str, owner: str) -> float:
        if expression.tag != "float" or expression.children:
            self.check(expression, scope)
        value = self._value(expression, scope, None)
        if not 0 <= value <= 1:
            expression.refuse(f"{owner} has the probability {value:g}, which is not between 0 and 1")
        return value

    def value_at(self, expression: Element, position: Position) -> float:
        """The value of an event tree's expression, which has been checked."""
        for name in self._uses:
            self._values[name] = self._parameter(name, position)
        try:
            return self._value(expression, "", position)
        finally:
            for name in self._uses:
                del self._values[name]

    def _parameter(self, name: str, position: Position | None) -> float:
        definition = self._parameters.by_id[name]
        return self._value(definition.element.content[0], definition.scope, position)

    def _value(self, element: Element, scope: str, position: Position | None) -> float:
        match element.tag:
            case "float":
                return element.number("value")
            case "int":
                return float(element.integer("value"))
            case "bool":
                return float(element.truth())
            case "system-mission-time":
                return self._mission_time
            case "parameter":
                name = self._parameters.find(element, "parameter", scope).id
                if name not in self._values:
                    element.refuse(f"'{name}' tests the path through an event tree, so only an event tree can use it")
                return self._values[name]
            case "test-initiating-event" | "test-functional-event":
                if position is None:
                    element.refuse(f"<{element.tag}> has a value only along an event tree")
                if element.tag == "test-initiating-event":
                    return float(position.initiating_event == element.name)
                return float(position.states.get(element.name) == element.attributes["state"].strip())
            case "ite" | "switch":
                *cases, default = _operands(element)
                for condition, result in zip(cases[::2], cases[1::2], strict=True):
                    if self._value(condition, scope, position):
                        return self._value(result, scope, position)
                return self._value(default, scope, position)
        values = [self._value(operand, scope, position) for operand in _operands(element)]
        try:
            value = float(OPERATIONS[element.tag].apply(*values))
            if not math.isfinite(value):
                raise OverflowError("the result is not finite")
        except (ArithmeticError, ValueError) as error:
            element.refuse(f"<{element.tag}> of {', '.join(f'{each:g}' for each in values[:11])} fails: {error}")
        return value


def _operands(element: Element) -> list[Element]:
    """The expressions directly under an expression, with cases and bins opened."""
    if element.tag in _LEAVES:
        return element.arguments(0, 0)
    if element.tag == "ite":
        return element.arguments(3, 3)
    if element.tag == "switch":
        *cases, default = element.arguments(1)
        return [*_pairs(cases, "case"), default]
    operation = OPERATIONS[element.expect(OPERATIONS, "a numerical expression").tag]
    operands = element.arguments(operation.least, operation.most)
    return [operands[0], *_pairs(operands[1:], "bin")] if element.tag == "histogram" else operands


def _pairs(elements: list[Element], tag: str) -> list[Element]:
    return [each for element in elements for each in element.expect([tag], f"<{tag}>").arguments(2, 2)]


def _check_unit(reference: Element, defined: str | None) -> None:
    unit = reference.attributes.get("unit")
    if unit is not None and unit != defined:
        reference.refuse(f"unit='{unit[:40]}' differs from the defined unit ({defined or 'none'}); none is converted")
