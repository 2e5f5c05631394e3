"""Boolean formulas, lowered to and, or, at-least and not gates."""

from collections import Counter
from itertools import count

from risk_models.formats.open_psa.declarations import Namespace
from risk_models.formats.open_psa.document import Element
from risk_models.trees.logic import FALSE, TRUE, Gate, GateKind

_EVENT_KINDS = ("gate", "basic-event", "house-event", "event")
_CONNECTIVES = ("and", "or", "not", "nand", "nor", "xor", "iff", "imply", "atleast", "cardinality")


class Formulas:
    """Fills `gates`. A nested formula becomes a gate of its own, named after its owner as in `Top[1]`."""

    def __init__(self, events: Namespace) -> None:
        self.gates: dict[str, Gate] = {}
        self._events = events
        self._serial = count(1)

    def add(self, owner: str, gate: Gate) -> str:
        name = f"{owner}[{next(self._serial)}]"
        self.gates[name] = gate
        return name

    def name_of(self, formula: Element, owner: str, scope: str) -> str:
        """The gate or event that stands for a formula."""
        if formula.tag not in _EVENT_KINDS:
            return self.add(owner, self.gate_of(formula, owner, scope))
        if formula.children:
            formula.arguments(0, 0)
        kind = formula.attributes.get("type", formula.tag).strip()
        if kind not in _EVENT_KINDS:
            formula.refuse(f"type='{kind[:40]}' is not gate, basic-event or house-event")
        return self._events.find(formula, kind, scope).id

    def gate_of(self, formula: Element, owner: str, scope: str) -> Gate:
        tag = formula.tag
        if tag in _EVENT_KINDS:
            return Gate("or", (self.name_of(formula, owner, scope),))
        if tag == "constant":
            return TRUE if formula.truth() else FALSE
        formula.expect(_CONNECTIVES, "a Boolean formula")
        inputs: list[str] = []
        for argument in formula.arguments(*{"not": (1, 1), "imply": (2, 2)}.get(tag, (1,))):
            inputs.append(self.name_of(argument, owner, scope))
        if tag in ("and", "or"):
            return Gate("and" if tag == "and" else "or", tuple(inputs))
        return self._lower(formula, tuple(inputs), owner)

    def _lower(self, formula: Element, inputs: tuple[str, ...], owner: str) -> Gate:
        def new(kind: GateKind, *names: str, k: int = 0) -> str:
            return self.add(owner, Gate(kind, names, k))

        match formula.tag:
            case "not":
                return Gate("not", inputs)
            case "nand":
                return Gate("not", (new("and", *inputs),))
            case "nor":
                return Gate("not", (new("or", *inputs),))
            case "imply":
                return Gate("or", (new("not", inputs[0]), inputs[1]))
            case "xor" | "iff":
                so_far = inputs[0]
                for name in inputs[1:]:
                    differ = new("and", new("or", so_far, name), new("not", new("and", so_far, name)))
                    so_far = differ if formula.tag == "xor" else new("not", differ)
                return Gate("or", (so_far,))
        if len(set(inputs)) < len(inputs):
            [(twice, _)] = Counter(inputs).most_common(1)
            formula.refuse(f"'{twice}' would vote twice in <{formula.tag}>")
        least = formula.integer("min")
        if not 0 <= least <= len(inputs):
            formula.refuse(f"min={least} of <{formula.tag}> is not between 0 and its {len(inputs)} arguments")
        if formula.tag == "atleast":
            return Gate("atleast", inputs, least)
        if (most := formula.integer("max")) < least:
            formula.refuse(f"max={most} of <cardinality> is below min={least}")
        too_many = new("atleast", *inputs, k=most + 1)
        return Gate("and", (new("atleast", *inputs, k=least), new("not", too_many)))
