"""What a client needs to know of a plant in order to draw it and to offer forms."""

from collections.abc import Iterable, Iterator
from typing import Any

from risk_models.area.hazards import OWN_LEAK
from risk_models.area.model import PlantModel

_SECTIONS = {
    "timezone",
    "bands",
    "alerts",
    "sources",
    "elements",
    "equipment",
    "rifs",
    "nodes",
    "activities",
    "conflicts",
    "job_limits",
}


def plant_view(model: PlantModel) -> dict[str, Any]:
    plant = model.plant
    return {
        "format": 1,
        "installation": plant.installation,
        "name": plant.name or plant.installation,
        "note": plant.note,
        "model": model.digest,
        "areas": {name: _area(model, name) for name in plant.areas},
        "gates": _gates_under(model, _tops(model)),
        "conditions": model.conditions,
        "deviation_types": plant.settings.deviation_types,
        **plant.model_dump(mode="json", include=_SECTIONS),
    }


def _area(model: PlantModel, name: str) -> dict[str, Any]:
    areas = model.plant.areas
    area, tags = areas[name], model.areas[name].function_tags
    return {
        "name": area.name or name,
        "plot": area.plot,
        "adjacent": [other for other in areas if other in area.adjacent or name in areas[other].adjacent],
        "functions": {
            function: {"top": top, "tags": sorted(tags[function])} for function, top in area.functions.items()
        },
        "threats": [
            {"hazard": hazard, "threat": threat, "tags": sorted(preventing)}
            for (hazard, threat), preventing in model.areas[name].preventing.items()
        ],
        "bowties": _bowties(model, name),
        "ignition_source": area.ignition_source,
        "equipment": area.equipment,
        "wells": area.wells,
        "risk_budget": area.risk_budget,
    }


def _bowties(model: PlantModel, name: str) -> dict[str, Any]:
    area = model.areas[name]
    return {
        hazard: {
            "own_leak": hazard == OWN_LEAK[0] and area.spec.leak_frequency is not None,
            "preventive": shape.preventive,
            "mitigating": shape.mitigating,
            "consequences": list(model.logic.consequences[name][hazard]),
            "barriers": {
                barrier: {"tags": sorted(tags), "no_credit": barrier in area.bowties.no_credit}
                for barrier, tags in shape.barriers.items()
            },
        }
        for hazard, shape in area.bowties.shapes.items()
    }


def _tops(model: PlantModel) -> Iterator[str]:
    for area in model.areas.values():
        yield from area.spec.functions.values()
        for hazard, shape in area.bowties.shapes.items():
            yield from (*shape.barriers, *area.hazards[hazard].major_accident)


def _gates_under(model: PlantModel, tops: Iterable[str]) -> dict[str, Any]:
    """The plant file's gates and imported ones in one form, with tags in place of the basic events that they drive."""
    plant, imported = model.plant, model.definition.imported_gates
    tag_of = {element.event: tag for tag, element in plant.elements.items() if element.event}
    found: dict[str, Any] = {}
    waiting = list(tops)
    while waiting:
        name = waiting.pop()
        if name in found:
            continue
        if gate := plant.gates.get(name):
            kind = "and" if gate.and_ else "atleast" if gate.atleast else "not" if gate.not_ else "or"
            found[name] = {
                "name": gate.name,
                "kind": kind,
                "k": gate.atleast,
                "inputs": gate.inputs,
                "at_best": gate.at_best,
            }
        elif logic := imported.get(name):
            inputs = [tag_of.get(event, event) for event in logic.inputs]
            found[name] = {"name": None, "kind": logic.kind, "k": logic.k or None, "inputs": inputs}
        else:
            continue
        waiting += found[name]["inputs"]
    return found
