"""Reads a connector file, and makes its sources."""

import importlib
from dataclasses import dataclass
from pathlib import Path

from risk_models.files.yaml_file import load_yaml, refusal
from risk_models.plant_file.reader import read_plant
from schemas.connectors import Connector, ConnectorFile
from schemas.errors import BarrierwatchError, InputError, Problem
from schemas.plant import Plant
from streams.connectors.source import Source
from streams.connectors.translation import Translator


@dataclass(frozen=True)
class Site:
    installation: str
    plant: Plant | None
    sources: list[Source]


def read_site(path: Path, plant_file: Path | None = None) -> Site:
    """Paths in the file are taken from its own folder. Raises InputError."""
    document = load_yaml(path)
    file, folder = document.validate(ConnectorFile), path.parent
    plant_file = plant_file or (folder / file.plant if file.plant else None)
    plant = read_plant(plant_file).plant if plant_file else None
    if plant and plant.installation != file.installation:
        raise InputError(document.problem(("installation",), f"the plant file is that of {plant.installation!r}"))
    sources, problems = [], list[Problem]()
    for name, spec in file.sources.items():
        try:
            sources.append(_route(spec)(name, spec, folder, Translator(name, spec, folder, file.installation, plant)))
        except InputError as error:
            problems += error.problems
        except (BarrierwatchError, OSError) as error:
            cause = f"{error.filename}: {error.strerror}" if isinstance(error, OSError) else error
            problems.append(document.problem(("sources", name), f"source {name!r}: {cause}"))
    if problems:
        raise refusal(problems)
    return Site(file.installation, plant, sources)


def _route(spec: Connector) -> type[Source]:
    """Each is imported when it is needed, since its library is an optional extra."""
    module, name = ("sql", "SqlSource") if spec.sql else ("folder", "FolderSource")
    if spec.opcua:
        module, name = ("opcua_values", "OpcUaValues") if spec.opcua.tags else ("opcua_alarms", "OpcUaAlarms")
    try:
        route: type[Source] = getattr(importlib.import_module(f"streams.connectors.{module}"), name)
    except ModuleNotFoundError as error:
        extra = module.partition("_")[0]
        raise BarrierwatchError(f"it needs {error.name}: install Barrierwatch with its extra `{extra}`") from None
    return route
