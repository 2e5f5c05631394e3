"""From a plant file to a checked definition, or to every problem in it."""

from dataclasses import replace
from os import PathLike
from typing import get_origin

from risk_models.area.definition import PlantDefinition
from risk_models.files.yaml_file import Document, refusal
from risk_models.plant_file.assembly.document import assemble
from risk_models.plant_file.assembly.findings import Findings
from risk_models.plant_file.assembly.links import link
from risk_models.plant_file.assembly.own_functions import with_equipment_functions
from risk_models.plant_file.checks.areas import check_areas, check_settings
from risk_models.plant_file.checks.equipment import check_equipment
from risk_models.plant_file.checks.hazards import check_hazards
from risk_models.plant_file.checks.influences import check_influences
from risk_models.plant_file.checks.logic import check_logic, check_written_figures
from risk_models.plant_file.checks.names import Declared
from risk_models.plant_file.checks.size import check_compiles, check_counts, check_magnitudes
from risk_models.plant_file.checks.work import check_work
from schemas.errors import Problem
from schemas.plant import Plant
from schemas.plant_source import PlantPart, TablesPart

_NAMED_SECTIONS = [name for name, field in Plant.model_fields.items() if get_origin(field.annotation) is dict]


def read_plant(path: str | PathLike[str]) -> PlantDefinition:
    """The plant with all that it refers to. Raises InputError with every problem found."""
    return read_with_findings(path)[0]


def read_with_findings(path: str | PathLike[str]) -> tuple[PlantDefinition, Findings]:
    """As `read_plant`, with the warnings so far and the document that knows the line of each entry."""
    problems: list[Problem] = []
    document, files = assemble(path, problems)
    findings = Findings(document, problems)
    if not document.data.keys().isdisjoint(TablesPart.model_fields):
        from risk_models.plant_file.sheets.expansion import expand_tables  # noqa: PLC0415 - slow to load, seldom used

        files += expand_tables(findings)
    plant = _readable_part(findings)
    if plant is None or not check_counts(plant, findings):
        raise refusal(problems)
    check_magnitudes(plant, findings)
    check_settings(plant, findings)
    check_written_figures(plant, findings)
    definition = link(plant, files, findings)
    declared = Declared(definition, findings)
    check_logic(definition, declared, findings)
    check_areas(definition.plant, declared, findings)
    check_equipment(definition.plant, declared, findings)
    check_hazards(definition.plant, declared, findings)
    check_influences(definition, declared, findings)
    check_work(definition.plant, declared, findings)
    if not problems:
        definition = replace(definition, plant=with_equipment_functions(definition.plant))
        check_compiles(definition, findings)
    if problems:
        raise refusal(problems)
    return definition, findings


def _readable_part(findings: Findings) -> Plant | None:
    """The plant without its malformed entries, so that one run reports the rest too; None if a section is lost."""
    document = findings.document
    plant, wrong = document.attempt(Plant)
    if plant is not None:
        return plant
    rest = {key: dict(value) if isinstance(value, dict) else value for key, value in document.data.items()}
    whole = True
    for location, cause in wrong:
        findings.add(location, cause)
        section = str(location[0]) if location else None
        if section in _NAMED_SECTIONS and len(location) > 1:
            findings.unreadable[section].add(str(location[1]))
            rest[section].pop(location[1], None)
        elif section in (*_NAMED_SECTIONS, "trees") or (section and section not in Plant.model_fields):
            whole = False
        elif section:
            rest.pop(section, None)
    if not whole:
        return None
    return Document(document.path, rest).attempt(PlantPart)[0]
