"""Names that a format cannot hold are written as identifiers, with a property on the node that restores them."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from urllib.parse import parse_qsl, quote, urlencode

from risk_models.networks.discrete import DiscreteNetwork
from schemas.errors import BarrierwatchError

PROPERTY = "barrierwatch_names"
IDENTIFIER = r"[A-Za-z][A-Za-z0-9_]*"

_FORMAT = "1"
_LETTERS = str.maketrans({"ø": "o", "Ø": "O", "æ": "ae", "Æ": "Ae", "ß": "ss"})
_KEYWORDS = re.compile(
    "data|default|discrete|net|network|node|potential|probability|property|states|table|type|variable"
)


@dataclass(frozen=True)
class WrittenNode:
    """How a node appears in a file."""

    name: str
    states: list[str]
    label: str
    names_property: str | None


def written_nodes(network: DiscreteNetwork, state_pattern: str) -> dict[str, WrittenNode]:
    """Each node's identifiers, parents first, in a format whose states must match the pattern."""
    identifiers = _identifiers(network.states, IDENTIFIER)
    nodes = {}
    for name in network.parents_first:
        states = _identifiers(network.states[name], state_pattern)
        changed = {f"node.{identifiers[name]}": name} if identifiers[name] != name else {}
        changed |= {f"state.{written}": state for state, written in states.items() if written != state}
        names_property = urlencode({"format": _FORMAT, **changed}, quote_via=quote) if changed else None
        label = "".join(c if c.isprintable() else " " for c in network.labels.get(name, name))
        nodes[name] = WrittenNode(identifiers[name], list(states.values()), label, names_property)
    return nodes


def restored(name: str, states: Sequence[str], names_property: str | None) -> tuple[str, list[str]]:
    """The names behind a node's identifiers. What was renamed in another program since keeps its new name."""
    if names_property is None:
        return name, list(states)
    names: Mapping[str, str] = dict(parse_qsl(names_property))
    if names.get("format") != _FORMAT:
        raise BarrierwatchError(f"{PROPERTY} is not in format {_FORMAT}; a newer Barrierwatch may have written it")
    return names.get(f"node.{name}", name), [names.get(f"state.{state}", state) for state in states]


def _identifiers(names: Iterable[str], pattern: str) -> dict[str, str]:
    # Some readers ignore case, so identifiers must differ in more than that.
    kept = {name.lower(): name for name in names if re.fullmatch(pattern, name) and not _KEYWORDS.fullmatch(name)}
    identifiers = {}
    for name in names:
        identifier = name
        if kept.get(name.lower()) != name:
            letters = unicodedata.normalize("NFKD", name.translate(_LETTERS)).encode("ascii", "ignore").decode()
            stem = re.sub(r"\W+", "_", letters).strip("_")
            identifier = stem = stem if stem[:1].isalpha() else f"x{stem}"
            copies = 1
            while identifier.lower() in kept or _KEYWORDS.fullmatch(identifier):
                copies += 1
                identifier = f"{stem}_{copies}"
            kept[identifier.lower()] = name
        identifiers[name] = identifier
    return identifiers
