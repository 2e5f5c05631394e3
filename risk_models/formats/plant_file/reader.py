"""From a plant file to a checked definition."""

import hashlib
from os import PathLike
from pathlib import Path

from risk_models.area.definition import PlantDefinition
from risk_models.formats.yaml_file import load_yaml
from schemas.plant import Plant


def read_plant(path: str | PathLike[str]) -> PlantDefinition:
    """Raises InputError with every problem found."""
    plant = load_yaml(path).validate(Plant)
    digest = hashlib.sha256(plant.model_dump_json().encode()).hexdigest()[:16]
    return PlantDefinition(plant, digest, (Path(path),))
