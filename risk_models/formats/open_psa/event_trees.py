"""Event trees as written: every element checked and every reference resolved, on paths never taken too."""

from collections import defaultdict
from collections.abc import Mapping

from risk_models.formats.open_psa.declarations import Declarations, Namespace, Problems
from risk_models.formats.open_psa.document import Element
from risk_models.formats.open_psa.expressions import Expressions
from risk_models.formats.open_psa.formulas import Formulas
from risk_models.trees.logic import CycleError, Gate, bottom_up

_ENDINGS = ("fork", "sequence", "branch")
_INSTRUCTIONS = ("collect-formula", "collect-expression", "set-house-event", "if", "block", "rule", "event-tree")


class EventTrees:
    def __init__(
        self, declared: Declarations, formulas: Formulas, expressions: Expressions, problems: Problems
    ) -> None:
        self._declared, self._formulas, self._expressions, self._problems = declared, formulas, expressions, problems
        self._local = {name: defaultdict[str, Namespace](Namespace) for name in declared.event_trees.by_id}
        self._sequence_owners = defaultdict[str, list[str]](list)
        self._states: set[tuple[str, str]] = set()
        self.initiators: dict[str, Element] = {}
        """The event tree of each initiating event that has one."""
        self.targets: dict[Element, Element] = {}
        """Per reference to a branch, rule or sequence: its definition. Per link: the other tree's initial state."""
        self.collected: dict[Element, str] = {}
        """Per instruction: the gate or event that it collects, or the house event that it sets."""
        self.distinct_names: dict[Element, str] = {}
        """Per sequence: its name, with its tree's in front if another tree has a sequence of that name."""
        self._check()

    def _check(self) -> None:
        trees = self._declared.event_trees.by_id
        for name, tree in trees.items():
            with self._problems.gathered():
                *definitions, start = tree.element.arguments(1)
                start.expect(["initial-state"], "<initial-state> last")
                for each in definitions:
                    each.expect(["define-functional-event", "define-sequence", "define-branch"], "a definition")
                    self._local[name][each.tag].define(each)
        self._problems.raise_any()
        for name, local in self._local.items():
            for sequence in local["define-sequence"].by_id:
                self._sequence_owners[sequence].append(name)
        owners = [(each.element, "") for each in self._declared.rules.by_id.values()]
        owners += [(each, name) for name, tree in trees.items() for each in tree.element.content]
        self._refuse_cycles({owner: self._check_owner(owner, tree) for owner, tree in owners})
        for name, initiator in self._declared.initiating_events.by_id.items():
            with self._problems.gathered():
                initiator.element.arguments(0, 0)
                if "event-tree" in initiator.element.attributes:
                    tree = self._declared.event_trees.find(initiator.element, "event-tree", attribute="event-tree")
                    self.initiators[name] = tree.element
        for test in self._expressions.tests:
            with self._problems.gathered():
                if test.tag == "test-initiating-event":
                    self._declared.initiating_events.find(test, "initiating-event")
                elif (test.name, test.attributes["state"].strip()) not in self._states:
                    test.refuse(f"no fork on '{test.name}' has a path with the state '{test.attributes['state']}'")
        self._problems.raise_any()

    def _check_owner(self, owner: Element, tree: str) -> list[Element]:
        """Check one definition or initial state, and give the definitions that it leads to."""
        leads_to = []
        stack = [owner]
        while stack:
            element = stack.pop()
            with self._problems.gathered():
                stack += reversed(self._check_element(element, tree))
                if element in self.targets:
                    leads_to.append(self.targets[element])
        return leads_to

    def _check_element(self, element: Element, tree: str) -> list[Element]:
        """Check one element, and give those under it that remain to be checked."""
        match element.tag:
            case "initial-state" | "define-branch" | "path":
                *instructions, ending = element.arguments(1)
                return [*_instructions(instructions), ending.expect(_ENDINGS, "<fork>, <sequence> or <branch> last")]
            case "define-rule" | "define-sequence" | "block":
                return _instructions(element.arguments(0))
            case "fork":
                events = self._local[tree]["define-functional-event"]
                event = events.find(element, "functional-event", attribute="functional-event").id
                seen = set()
                for path in element.arguments(1):
                    state = path.expect(["path"], "<path>").attributes["state"].strip()
                    if state in seen:
                        path.refuse(f"the fork has two paths with the state '{state}'")
                    seen.add(state)
                    self._states.add((event, state))
                return element.children
            case "if":
                condition, *instructions = element.arguments(2, 3)
                self._expressions.check(condition, "")
                return _instructions(instructions)
            case "collect-expression":
                self._expressions.check(element.arguments(1, 1)[0], "")
            case "collect-formula":
                self.collected[element] = self._formulas.name_of(element.arguments(1, 1)[0], tree or "rule", "")
            case "set-house-event":
                if element.attributes.get("direction", "forward").strip() != "forward":
                    element.refuse("only direction='forward' is supported for <set-house-event>")
                element.arguments(1, 1)[0].expect(["constant"], "<constant>").truth()
                self.collected[element] = self._declared.events.find(element, "house-event").id
            case _:
                element.arguments(0, 0)
                if element.tag != "define-functional-event":
                    self.targets[element] = self._definition(element, tree)
        return []

    def _definition(self, reference: Element, tree: str) -> Element:
        if reference.tag == "rule":
            return self._declared.rules.find(reference, "rule").element
        if reference.tag == "event-tree":
            return self._declared.event_trees.find(reference, "event-tree").element.content[-1]
        owners = self._sequence_owners.get(reference.name, []) if reference.tag == "sequence" else []
        owner = owners[0] if len(owners) == 1 else tree
        definition = self._local[owner][f"define-{reference.tag}"].find(reference, reference.tag).element
        self.distinct_names[definition] = f"{owner}.{reference.name}" if len(owners) > 1 else reference.name
        return definition

    def _refuse_cycles(self, leads_to: Mapping[Element, list[Element]]) -> None:
        by_key = {str(id(owner)): owner for owner in leads_to}
        uses = {key: Gate("and", tuple(str(id(each)) for each in leads_to[owner])) for key, owner in by_key.items()}
        try:
            list(bottom_up(uses, uses))
        except CycleError as error:
            cycle = [by_key[key] for key in error.cycle]
            names = (each.attributes.get("name", f"the initial state on line {each.line}") for each in cycle)
            cycle[0].refuse(f"branches, rules or links form a cycle: {' -> '.join(names)}")


def _instructions(elements: list[Element]) -> list[Element]:
    return [element.expect(_INSTRUCTIONS, "an instruction") for element in elements]
