"""Writes Open-PSA files: a model's own files joined without loss, or plain gates and probabilities."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from xml.etree import ElementTree

from risk_models.formats.open_psa.document import Element
from risk_models.trees.logic import FALSE, TRUE, Gate, bottom_up
from risk_models.trees.model import TreeModel

_NOT_IN_XML = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")
_MAX_NAME_LENGTH = 200


def joined(documents: Iterable[Element]) -> bytes:
    """One file with every definition, expression and label of these."""
    root = ElementTree.Element("opsa-mef")
    described = False
    for document in documents:
        # The format lets a file have one name, label and set of attributes, and wants them first.
        descriptions = [child for child in document.children if child.tag in ("label", "attributes") and not described]
        root[:0] = map(_copy, descriptions)
        root.extend([_copy(child) for child in document.content])
        root.attrib = document.attributes | root.attrib
        described = described or bool(descriptions)
    return _serialise(root)


def _copy(element: Element) -> ElementTree.Element:
    copy = ElementTree.Element(element.tag, element.attributes)
    copy.text = element.text or None
    copy.extend(list(map(_copy, element.children)))
    return copy


def flattened(model: TreeModel, tops: Sequence[str], title: str) -> bytes:
    """One fault tree of these gates, in the core of the format that every tool reads.

    A name that the format forbids is changed, and kept as the label.
    """
    gates = {name: _strict(gate) for name, gate in model.gates.items()}
    used = list(bottom_up(gates, tops))
    names = _Names(used)
    root = ElementTree.Element("opsa-mef")
    tree = ElementTree.SubElement(root, "define-fault-tree", name=_legal(title))
    data = ElementTree.SubElement(root, "model-data")

    def define(parent: ElementTree.Element, tag: str, name: str) -> ElementTree.Element:
        definition = ElementTree.SubElement(parent, tag, name=names.of[name])
        label = ": ".join(filter(None, [name if names.of[name] != name else "", model.labels.get(name)]))
        if label := _NOT_IN_XML.sub(" ", label).strip():
            ElementTree.SubElement(definition, "label").text = label
        return definition

    def reference(name: str) -> ElementTree.Element:
        return ElementTree.Element("gate" if name in gates else "basic-event", name=names.of[name])

    def formula(gate: Gate) -> ElementTree.Element:
        if not gate.inputs:
            return ElementTree.Element("constant", value="false" if gate == FALSE else "true")
        if len(gate.inputs) == 1:
            made = reference(gate.inputs[0])
        else:
            made = ElementTree.Element(
                "or" if gate.kind == "not" else gate.kind, {"min": str(gate.k)} if gate.k else {}
            )
            seen = set()
            for name in gate.inputs:
                made.append(alias(name) if name in seen else reference(name))
                seen.add(name)
        if gate.kind != "not":
            return made
        negation = ElementTree.Element("not")
        negation.append(made)
        return negation

    def alias(name: str) -> ElementTree.Element:
        other = names.fresh(name)
        ElementTree.SubElement(tree, "define-gate", name=other).append(reference(name))
        return ElementTree.Element("gate", name=other)

    for name in reversed(used):
        if name in gates:
            define(tree, "define-gate", name).append(formula(gates[name]))
    for name in sorted(set(used) - gates.keys()):
        ElementTree.SubElement(define(data, "define-basic-event", name), "float", value=repr(model.probabilities[name]))
    return _serialise(root)


def _strict(gate: Gate) -> Gate:
    """Strict readers refuse a repeated argument, and a vote that is really a constant, an `and` or an `or`."""
    if gate.kind != "atleast":
        return Gate(gate.kind, tuple(dict.fromkeys(gate.inputs)))
    if not 0 < gate.k <= len(gate.inputs):
        return TRUE if gate.k <= 0 else FALSE
    return gate if 1 < gate.k < len(gate.inputs) else _strict(Gate("or" if gate.k == 1 else "and", gate.inputs))


class _Names:
    """Legal names that differ even to a reader that ignores case. One that is legal already stays."""

    def __init__(self, names: Sequence[str]) -> None:
        self._taken: set[str] = set()
        self._next_number: dict[str, int] = {}
        self.of = {name: self.fresh(name) for name in sorted(names, key=lambda name: _legal(name) != name)}

    def fresh(self, name: str) -> str:
        base = candidate = _legal(name)
        while candidate.lower() in self._taken:
            self._next_number[base] = self._next_number.get(base, 1) + 1
            candidate = f"{base}_{self._next_number[base]}"
        self._taken.add(candidate.lower())
        return candidate


def _legal(name: str) -> str:
    """Letters, digits and underscores, with single hyphens inside, not starting with a digit."""
    unaccented = "".join(each for each in unicodedata.normalize("NFKD", name) if not unicodedata.combining(each))
    text = re.sub(r"[^A-Za-z0-9_-]+|-{2,}", "_", unaccented.strip("[]"))[:_MAX_NAME_LENGTH].strip("-")
    return text if re.match(r"[A-Za-z_]", text) else f"_{text}"


def _serialise(root: ElementTree.Element) -> bytes:
    ElementTree.indent(root)
    text: bytes = ElementTree.tostring(root, "UTF-8", xml_declaration=True)
    return text + b"\n"
