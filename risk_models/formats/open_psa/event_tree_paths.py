"""Walks event trees from each initiating event, collecting what lies on the way to each sequence."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from math import isfinite, prod

from risk_models.formats.open_psa.document import Element
from risk_models.formats.open_psa.event_trees import EventTrees
from risk_models.formats.open_psa.expressions import Expressions, Position
from risk_models.formats.open_psa.formulas import Formulas
from risk_models.trees.logic import FALSE, TRUE, Gate, bottom_up
from risk_models.trees.model import Route

MAX_WALK_STEPS = 2_000_000
"""Named branches, rules and links let a short file describe more paths than can be listed."""


def walk_event_trees(
    trees: EventTrees, formulas: Formulas, expressions: Expressions
) -> dict[str, dict[str, tuple[Route, ...]]]:
    """By initiating event, then by sequence. The routes' gates are added to the formulas."""
    walker = _Walker(trees, formulas, expressions)
    return {initiator: walker.routes(initiator, tree) for initiator, tree in trees.initiators.items()}


@dataclass
class _Path:
    states: dict[str, str] = field(default_factory=dict)
    houses: dict[str, bool] = field(default_factory=dict)
    formulas: tuple[str, ...] = ()
    factors: tuple[tuple[int, float], ...] = ()
    """Each with the step of the walk that collected it, since two paths may collect one rule's expression."""
    links: tuple[Element, ...] = ()


class _Walker:
    def __init__(self, trees: EventTrees, formulas: Formulas, expressions: Expressions) -> None:
        self._trees, self._formulas, self._expressions = trees, formulas, expressions
        self._variants: dict[frozenset[tuple[str, bool]], dict[str, str]] = defaultdict(dict)
        self._steps = 0

    def routes(self, initiator: str, tree: Element) -> dict[str, tuple[Route, ...]]:
        # Paths told apart by formulas alone may overlap, so they are joined by `or`. Any others are separate cases.
        cases = defaultdict[Element, dict[object, list[_Path]]](lambda: defaultdict(list))
        for serial, (sequence, path) in enumerate(self._walk(initiator, tree)):
            cases[sequence][serial if path.factors and not path.formulas else path.factors].append(path)
        own = set(tree.children)
        routes = {}
        for sequence in sorted(cases, key=lambda each: (each not in own, each.file, each.line)):
            name = sequence.name if sequence in own else self._trees.distinct_names[sequence]
            routes[name] = tuple(self._route(initiator, paths) for paths in cases[sequence].values())
            if not isfinite(sum(route.factor for route in routes[name])):
                sequence.refuse(f"the expressions collected for '{name}' overflow")
        return routes

    def _route(self, initiator: str, paths: list[_Path]) -> Route:
        gates = tuple(self._formulas.add(initiator, Gate("and", path.formulas)) for path in paths)
        factor = prod((value for _, value in paths[0].factors), start=1.0)
        return Route(factor, self._formulas.add(initiator, Gate("or", gates)))

    def _walk(self, initiator: str, tree: Element) -> Iterator[tuple[Element, _Path]]:
        stack = [(tree.content[-1], _Path())]
        while stack:
            branch, path = stack.pop()
            *instructions, ending = branch.content
            self._follow(instructions, path, initiator)
            early_links = path.links
            self._spend(ending, 5 + (len(path.states) + len(path.houses) + len(path.formulas) + len(path.factors)) // 8)
            if ending.tag == "sequence":
                self._follow(self._trees.targets[ending].content, path, initiator)
            if early_links or len(path.links) > 1:
                path.links[-1].refuse("a link to an event tree can stand only in a sequence's definition, once")
            if ending.tag == "fork":
                event = ending.attributes["functional-event"].strip()
                if event in path.states:
                    ending.refuse(f"a path forks twice on '{event}'")
                for each in reversed(ending.children):
                    stack.append((each, replace(path, states=path.states | {event: each.attributes["state"].strip()})))
            elif ending.tag == "branch":
                stack.append((self._trees.targets[ending], path))
            elif path.links:
                stack.append((self._trees.targets[path.links[0]], replace(path, states={}, links=())))
            else:
                yield self._trees.targets[ending], path

    def _follow(self, instructions: list[Element], path: _Path, initiator: str) -> None:
        position = Position(initiator, path.states)
        stack = instructions[::-1]
        while stack:
            step = stack.pop()
            self._spend(step, 1 + self._expressions.varying_parameters + (len(path.formulas) + len(path.factors)) // 64)
            match step.tag:
                case "collect-formula":
                    path.formulas += (self._with_houses(step, path.houses),)
                case "collect-expression":
                    if (value := self._expressions.value_at(step.children[0], position)) < 0:
                        step.refuse(f"the collected expression is negative: {value:g}")
                    path.factors += ((self._steps, value),)
                case "set-house-event":
                    path.houses = path.houses | {self._trees.collected[step]: step.children[0].truth()}
                case "if":
                    condition, then, *otherwise = step.children
                    stack += [then] if self._expressions.value_at(condition, position) else otherwise
                case "event-tree":
                    path.links += (step,)
                case _:
                    stack += reversed(self._trees.targets.get(step, step).content)

    def _with_houses(self, step: Element, houses: Mapping[str, bool]) -> str:
        """The collected gate, or a copy of it in which the house events have the values set along the path."""
        gates, name = self._formulas.gates, self._trees.collected[step]
        if not houses:
            return name
        copies = self._variants[frozenset(houses.items())]
        for each in bottom_up(gates, [] if name in copies else [name]):
            self._spend(step, 1)
            if each in copies:
                continue
            copies[each] = each
            if each in houses:
                copies[each] = self._formulas.add(each, TRUE if houses[each] else FALSE)
            elif each in gates and (inputs := tuple(map(copies.__getitem__, gates[each].inputs))) != gates[each].inputs:
                copies[each] = self._formulas.add(each, replace(gates[each], inputs=inputs))
        return copies[name]

    def _spend(self, element: Element, steps: int) -> None:
        self._steps += steps
        if self._steps > MAX_WALK_STEPS:
            element.refuse(f"the event trees have too many paths: walking them passed {MAX_WALK_STEPS:,} steps")
