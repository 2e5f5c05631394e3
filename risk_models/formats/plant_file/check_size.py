"""Checks that the model can be compiled within its limits, and gives every area a baseline."""

import math

from risk_models.area.definition import PlantDefinition
from risk_models.area.frequency import AreaModel
from risk_models.area.logic import PlantLogic
from risk_models.formats.plant_file.findings import Findings
from risk_models.networks.condition import ConditionNetwork
from schemas.plant import Plant

MAX_ENTRIES = {
    "areas": 500,
    "elements": 50_000,
    "gates": 50_000,
    "common_cause": 10_000,
    "rifs": 2_000,
    "nodes": 2_000,
    "networks": 50,
    "studies": 50,
    "activities": 500,
    "conditions": 1_000,
    "conflicts": 5_000,
    "sources": 100,
    "trees": 200,
}
MAX_MATRIX_CELLS = 250_000
"""Pairs of activities that the conflict rules name, all counted."""

_FREQUENCIES = (1e-100, 1e6)
"""Per year. Outside this range, ratios to the baseline would overflow."""


def check_counts(plant: Plant, findings: Findings) -> bool:
    """Whether the plant is small enough to go on with."""
    before = len(findings.problems)
    for section, limit in MAX_ENTRIES.items():
        if (count := len(getattr(plant, section))) > limit:
            findings.add((section,), f"`{section}` has {count:,} entries; the limit is {limit:,}")
    sides = (conflict.between for conflict in plant.conflicts.values())
    if sum(len(a) * len(b) for a, b in sides if isinstance(a, list) and isinstance(b, list)) > MAX_MATRIX_CELLS:
        findings.add(("conflicts",), f"the rules name more pairs of activities than the limit of {MAX_MATRIX_CELLS:,}")
    return len(findings.problems) == before


def check_compiles(definition: PlantDefinition, findings: Findings) -> None:
    """For a plant in which nothing else is wrong."""
    plant = definition.plant
    network = ConditionNetwork(plant.nodes, plant.shared_node)
    asked = {effect.condition for activity in plant.activities.values() for effect in activity.effects}
    for name in plant.nodes:
        if name in asked or name == plant.shared_node:
            with findings.at(("nodes", name)):
                network.check_size(name)

    logic, (lowest, highest) = PlantLogic(definition), _FREQUENCIES
    for name in plant.areas:
        with findings.at(("areas", name)):
            area = AreaModel(name, plant, logic)
            if area.nominal_frequency == 0:
                cause = f"the major accident of area '{name}' cannot happen at nominal values, so it has no baseline"
                findings.add(("areas", name, "major_accident"), f"{cause}; look for a probability of 0")
            elif not (lowest < area.baseline < highest and math.isfinite(area.nominal_frequency)):
                findings.add(
                    ("areas", name), f"the baseline of area '{name}', {area.baseline:g} a year, is not credible"
                )
