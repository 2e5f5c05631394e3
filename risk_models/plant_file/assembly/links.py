"""Loading what a plant file refers to: Open-PSA trees, networks and studies.

The readers of trees and networks are slow to load, so only a plant that names such a file waits for them.
"""

import hashlib
import json
from pathlib import Path
from typing import Any

from risk_models.area.definition import ImportedCondition, LeakScenario, PlantDefinition
from risk_models.files.schema_causes import Location
from risk_models.plant_file.assembly.findings import Findings
from risk_models.plant_file.assembly.includes import beside, regular_file
from risk_models.plant_file.assembly.members import bind_members
from risk_models.study_file.link import LinkedStudy, open_study
from risk_models.trees.logic import Gate
from schemas.plant import Plant, StudyLink


def link(plant: Plant, files: list[Path], findings: Findings) -> PlantDefinition:
    """Whatever cannot be loaded is reported and left out."""
    links = _Links(plant, files, findings)
    gates, events = links.trees()
    networks = links.networks()
    links.open_studies()
    linked, scenarios = links.with_study_figures(), links.scenarios()
    linked, gates = bind_members(linked, gates, events)
    digest = _digest(linked, gates, events, links.contents)
    distinct = tuple({file.resolve(): file for file in links.files}.values())
    return PlantDefinition(linked, digest, distinct, gates, events, networks, scenarios, links.traces)


def _digest(plant: Plant, gates: dict[str, Gate], events: dict[str, float], contents: dict[str, str]) -> str:
    """Of what the files say, and not of where they are. Defaults are left out, so a new setting changes no hash."""
    paths: dict[str, Any] = {"trees": True, "studies": True, "networks": {"__all__": {"file"}}}
    logic = {name: [gate.kind, gate.inputs, gate.k] for name, gate in gates.items()}
    meaning = [plant.model_dump(mode="json", exclude=paths, exclude_defaults=True), contents, events, logic]
    return hashlib.sha256(json.dumps(meaning, sort_keys=True).encode()).hexdigest()[:16]


class _Links:
    def __init__(self, plant: Plant, files: list[Path], findings: Findings) -> None:
        self.files = list(files)
        self.contents: dict[str, str] = {}
        self.traces: dict[tuple[str, str], tuple[str, ...]] = {}
        self._plant = plant
        self._findings = findings
        self._studies: dict[str, LinkedStudy] = {}

    def trees(self) -> tuple[dict[str, Gate], dict[str, float]]:
        if not self._plant.trees:
            return {}, {}
        from risk_models.formats.open_psa.reader import read_open_psa  # noqa: PLC0415

        paths = []
        for index, name in enumerate(self._plant.trees):
            with self._findings.at(("trees", index)):
                paths.append(self._path(("trees", index), name))
        if len(paths) == len(self._plant.trees):
            with self._findings.at(("trees",)):
                model = read_open_psa(paths)
                return dict(model.gates), dict(model.probabilities)
        self._findings.unreadable["trees"].update(self._plant.trees)
        return {}, {}

    def networks(self) -> dict[str, ImportedCondition]:
        if not self._plant.networks:
            return {}
        from risk_models.formats.network_file.exchange import read_network  # noqa: PLC0415
        from risk_models.networks.imported import NetworkCondition  # noqa: PLC0415

        networks: dict[str, ImportedCondition] = {}
        for name, spec in self._plant.networks.items():
            with self._findings.at(("networks", name)):
                path = self._path(("networks", name, "file"), spec.file)
                networks[name] = NetworkCondition(read_network(path), spec)
                self.contents[f"network {name}"] = hashlib.sha256(b" ".join(path.read_bytes().split())).hexdigest()
        return networks

    def open_studies(self) -> None:
        for name, file in self._plant.studies.items():
            with self._findings.at(("studies", name)):
                study = self._studies[name] = open_study(self._path(("studies", name), file))
                self.files += study.files
                self._findings.warnings += study.warnings
                self.contents[f"study {name}"] = study.digest

    def with_study_figures(self) -> Plant:
        elements, nodes = dict(self._plant.elements), dict(self._plant.nodes)
        for tag, element in elements.items():
            location = ("elements", tag, "from_study")
            if element.from_study and (study := self._study(location, element.from_study)):
                with self._findings.at(location):
                    probability = study.probability(element.from_study.result)
                    elements[tag] = element.model_copy(update={"probability": probability})
                    self._trace(study, element.from_study)
        for name, node in nodes.items():
            location = ("nodes", name, "from_study")
            if node.from_study and (study := self._study(location, node.from_study)):
                with self._findings.at(location):
                    nodes[name] = node.model_copy(update={"parents": study.weights(node.from_study.result)})
                    self._trace(study, node.from_study)
        return self._plant.model_copy(update={"elements": elements, "nodes": nodes})

    def scenarios(self) -> dict[tuple[str, str], LeakScenario]:
        scenarios: dict[tuple[str, str], LeakScenario] = {}
        for name, activity in self._plant.activities.items():
            for index, effect in enumerate(activity.effects):
                location, named = ("activities", name, "effects", index, "leak_scenario"), effect.leak_scenario
                if named and (study := self._study(location, named)):
                    with self._findings.at(location):
                        scenarios[named.study, named.result] = study.scenario(named.result)
                        self._trace(study, named)
        return scenarios

    def _path(self, location: Location, name: str) -> Path:
        path = regular_file(beside(self._findings.document.place(location), name))
        self.files.append(path)
        return path

    def _study(self, location: Location, named: StudyLink) -> LinkedStudy | None:
        declared = {*self._plant.studies, *self._findings.unreadable["studies"]}
        self._findings.require((*location, "study"), named.study, declared, "study")
        return self._studies.get(named.study)

    def _trace(self, study: LinkedStudy, named: StudyLink) -> None:
        self.traces[named.study, named.result] = study.trace(named.result)
