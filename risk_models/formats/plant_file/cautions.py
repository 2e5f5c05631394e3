"""What is valid in a plant file and yet is probably not what its author meant."""

import re
from collections.abc import Collection, Iterator
from difflib import get_close_matches

from risk_models.area.frequency import AreaModel
from risk_models.area.model import PlantModel
from risk_models.formats.plant_file.matrix import can_act_in
from risk_models.formats.schema_causes import Location
from risk_models.trees.logic import bottom_up
from schemas.plant import Situation

Caution = tuple[Location, str]

_ALIKE = 0.85
_MOST_COMPARED = 500
_BASELINE_RANGE = (0.5, 20.0)
"""As multiples of the frequency with no work going on."""


def cautions(model: PlantModel) -> Iterator[Caution]:
    if not model.plant.sources:
        yield (), "there are no `sources`, so a feed that falls silent will look like a quiet plant"
    yield from _unused_logic(model)
    yield from _influences(model)
    yield from _rules_that_cannot_apply(model)
    for area in model.areas.values():
        yield from _area(model, area)


def _unused_logic(model: PlantModel) -> Iterator[Caution]:
    plant, logic = model.plant, model.logic
    for tag in plant.elements:
        if not model.areas_of[tag]:
            yield ("elements", tag), f"tag '{tag}' serves no area, so its failure will change no figure"
    outputs = [gate for area in plant.areas.values() for gate in (*area.functions.values(), *area.outcomes.values())]
    outputs += [gate for ends in logic.end_states.values() for gate in ends.values()]
    used = set(bottom_up(logic.gates, [*outputs, *logic.tops.values()]))
    for gate in plant.gates:
        if gate not in used:
            yield ("gates", gate), f"gate '{gate}' is used by no area"


def _area(model: PlantModel, area: AreaModel) -> Iterator[Caution]:
    location, source, diagram = ("areas", area.name), area.spec.ignition_source, area.major.diagram
    if source is None and any(activity.ignites for activity in model.activities.values()):
        yield location, f"area '{area.name}' has no `ignition_source`, so hot work there cannot be assessed"
    elif source and source not in diagram.events:
        cause = f"the major accident of area '{area.name}' does not depend on '{source}', so hot work will not raise it"
        yield (*location, "ignition_source"), cause
    conditionals = zip(diagram.events, diagram.conditionals(area.major.nominal), strict=True)
    helping = [event for event, (works, failed) in conditionals if failed < works * (1 - 1e-6)]
    if helping:
        cause = f"the risk of area '{area.name}' falls when {_some(helping)} fails; gates are true on failure"
        yield (*location, "major_accident"), cause
    ratio = area.baseline / area.nominal_frequency
    if not _BASELINE_RANGE[0] <= ratio <= _BASELINE_RANGE[1]:
        shows = "real rises will show as green" if ratio > 1 else "it will seldom be green"
        cause = f"the baseline of area '{area.name}' is {ratio:.3g} times its frequency with no work going on"
        yield (*location, "baseline"), f"{cause}, so {shows}"


def _rules_that_cannot_apply(model: PlantModel) -> Iterator[Caution]:
    plant = model.plant
    for name, conflict in plant.conflicts.items():
        activities, other = conflict.sides
        if conflict.level == "allowed" or not isinstance(other, Situation):
            continue
        for function in other.unavailable or other.degraded or ():
            lacking = [
                area.name
                for area in model.areas.values()
                if function not in area.spec.functions
                and any(can_act_in(plant, activity, area.name, area.tags) for activity in activities)
            ]
            if lacking:
                yield ("conflicts", name), f"rule '{name}' cannot fire in {_some(lacking)}: no function '{function}'"


def _influences(model: PlantModel) -> Iterator[Caution]:
    plant = model.plant
    asked = {condition for activity in model.activities.values() for condition in activity.conditions}
    parents = {parent: name for name, node in plant.nodes.items() for parent in node.parents}
    in_use = model.shared_rifs.union(*(activity.rifs for activity in model.activities.values()), parents)
    for section, what, used in (
        ("nodes", "node", {*asked, *parents}),
        ("networks", "network", asked),
        ("rifs", "RIF", in_use),
    ):
        for name in getattr(plant, section):
            if name not in used and name != plant.shared_node:
                yield (section, name), f"{what} '{name}' bears on no activity"
    for rif in model.shared_rifs.intersection(model.rifs_from_fields):
        yield (
            ("rifs", rif),
            f"RIF '{rif}' is above the shared node, so it is the area's and no permit's field scores it",
        )

    names, told = [*model.rifs, *plant.nodes], set()
    for rif in [rif for rif in model.rifs if rif not in plant.rifs][:_MOST_COMPARED]:
        if (twin := _twin(rif, names)) and (twin, rif) not in told:
            told.add((rif, twin))
            location = ("nodes", parents[rif], "parents", rif) if rif in parents else ()
            yield location, f"'{rif}' is taken as a RIF of its own; did you mean '{twin}'?"


def _twin(name: str, names: Collection[str]) -> str | None:
    """A name so alike that one is probably a slip. Names that differ in their numbers only are a series."""
    series = re.sub(r"\d", "", name)
    others = {other.casefold(): other for other in names if re.sub(r"\d", "", other) != series}
    close = get_close_matches(name.casefold(), others, n=1, cutoff=_ALIKE)
    return others[close[0]] if close else None


def _some(names: list[str]) -> str:
    return ", ".join(f"'{name}'" for name in names[:5]) + (f" and {len(names) - 5} more" if len(names) > 5 else "")
