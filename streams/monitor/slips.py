"""Fields of the sender's own whose names are one slip from a real field's, so that their content goes unread."""

import re
from functools import lru_cache

from risk_models.area.model import PlantModel
from schemas.events import EQUIPMENT, EVENT_TYPES, PLURALS, Event, names_in
from schemas.values import bare

_HARMLESS = ("id", "format", "kind", "installation", "time")
"""Nothing is lost by misspelling these: they are required, or do not bear on the situation."""


def listed(event: Event, field: str, model: PlantModel) -> list[str]:
    """The names that an event gives under a field, and under its plural."""
    one, more = getattr(event, field), event.model_extra and event.model_extra.get(PLURALS[field])
    names = names_in(more) if more else []
    if one not in names and PLURALS[field] in model.plant.settings.own_fields:
        names = []
    return list(dict.fromkeys([one, *names])) if one else []


def slips_in(event: Event, model: PlantModel) -> dict[str, str]:
    """By the name given, the field that was probably meant."""
    found = {}
    for name, value in (event.model_extra or {}).items():
        meant = "isolates" if _lists_isolations(event.kind, name, value, model) else None
        if event.kind == "permit" and model.plant.equipment and name.casefold() != EQUIPMENT:
            meant = EQUIPMENT if _is_like_equipment(name[:40]) else meant
        if value in (None, "", []) or not (meant := meant or _meant(event.kind, name[:40])):
            continue
        read = name == PLURALS.get(meant) and meant in getattr(event, "listable", ()) and names_in(value)
        if not (read or name in model.plant.settings.own_fields or name in model.rifs_from_fields.values()):
            found[name[:40]] = meant
    return dict(sorted(found.items())[:5])


def _lists_isolations(kind: str, name: str, value: object, model: PlantModel) -> bool:
    """`isolation` is as often a certificate's number, so it is a slip only if it names a tag."""
    if kind != "permit" or not name.casefold().startswith("isolat"):
        return False
    return any(
        str(tag) in model.areas_of for tag in (value if isinstance(value, list) else re.split(r"[;,|\s]+", str(value)))
    )


@lru_cache(maxsize=4096)
def _meant(kind: str, name: str) -> str | None:
    for field in EVENT_TYPES[kind].model_fields:
        if field not in _HARMLESS and any(_one_slip(bare(name), form) for form in (field, PLURALS.get(field, field))):
            return field
    return None


@lru_cache(maxsize=4096)
def _is_like_equipment(name: str) -> bool:
    return _one_slip(bare(name), EQUIPMENT)


def _one_slip(a: str, b: str) -> bool:
    """The same, or but for one letter added, dropped or changed, or two swapped."""
    while a and b and a[0] == b[0]:
        a, b = a[1:], b[1:]
    return a[1:] == b[1:] or a[1:] == b or a == b[1:] or (a[:2] == b[1::-1] and a[2:] == b[2:])
