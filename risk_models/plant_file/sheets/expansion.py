"""Adds what a plant file's classes and spreadsheets say to its document, before anything in it is checked."""

from pathlib import Path

from risk_models.files.tables.table import fold
from risk_models.files.yaml_file import refusal
from risk_models.files.yaml_values import PlacedDict
from risk_models.plant_file.assembly.classes import apply_classes
from risk_models.plant_file.assembly.findings import Findings
from risk_models.plant_file.assembly.includes import beside, regular_file
from risk_models.plant_file.sheets.draft import Draft
from risk_models.plant_file.sheets.functions import add_functions
from risk_models.plant_file.sheets.lopa import add_lopas
from risk_models.plant_file.sheets.register import read_registers
from risk_models.plant_file.sheets.sheet import Sheet, lacking_columns, read_sheets
from schemas.errors import InputError, Problem
from schemas.plant_source import PlantSource, TablesPart
from schemas.plant_tables import Lopa, Register

_NEEDED = {"registers": [["tag"]], "lopa": [["frequency"], ["layer", "layer_pfd"]]}
"""Of each list, a sheet needs one."""


def expand_tables(findings: Findings) -> list[Path]:
    """Returns the files that it read. Raises InputError where going on would report names as unknown that are not."""
    document, files = findings.document, list[Path]()
    sections = [key for key in TablesPart.model_fields if key in document.data]
    if isinstance(areas := document.data.get("areas"), dict):
        areas |= {name: PlacedDict() for name, area in areas.items() if area is None}
    # Classes alone need no more of the plant than themselves, so its other problems can come out in the same run.
    own = document if sections != ["classes"] else document.only("classes")
    written, wrong = own.attempt(PlantSource)
    if written is None:
        raise refusal([*findings.problems, *(document.problem(location, cause) for location, cause in wrong)])
    apply_classes(document.data, written.classes)
    before, sheets = len(findings.problems), {"registers": list[Sheet](), "lopa": list[Sheet]()}
    passed_over: dict[str, Sheet] = {}
    ignored: set[str] = set()
    for section, found in sheets.items():
        for index, source in enumerate(getattr(written, section)):
            with findings.at((section, index)):
                files.append(regular_file(beside(document.place((section, index)), source.file)))
                chosen, others = _usable(files[-1], source, _NEEDED[section])
                found += chosen
                passed_over |= {sheet.name: sheet for sheet in others}
                ignored |= {sheet.name for sheet in others if fold(sheet.title) in map(fold, source.ignore)}
    draft = Draft(written, findings)
    if len(findings.problems) == before:
        add_functions(read_registers(sheets["registers"], draft), draft)
    if len(findings.problems) == before:
        add_lopas(sheets["lopa"], draft)
    if len(findings.problems) > before:
        raise refusal(findings.problems)
    for sheet in (*sheets["registers"], *sheets["lopa"]):
        passed_over.pop(sheet.name, None)
        findings.warnings += sheet.notes
        if unread := ", ".join(f"'{title:.60}'" for title in sheet.unread):
            cause = f"these columns are not read: {unread:.600}; name them under `columns` or `ignore`"
            findings.warnings.append(sheet.place().problem(cause))
    cause = "this sheet is not read; name it under `sheet`, with its `columns`, or under `ignore`"
    findings.warnings += [Problem(name, None, cause) for name in passed_over if name not in ignored]
    for section in sections:
        del document.data[section]
    return files


def _usable(path: Path, source: Register | Lopa, needed: list[list[str]]) -> tuple[list[Sheet], list[Sheet]]:
    chosen, others = read_sheets(path, source)
    faults = [fault for sheet in chosen or others for fault in sheet.faults]
    for sheet in () if faults else chosen or others:
        faults += [lacking_columns(sheet, roles) for roles in needed if sheet.columns.keys().isdisjoint(roles)]
    if faults or not chosen:
        kind = "LOPA worksheet" if isinstance(source, Lopa) else "tag register"
        raise InputError(*faults or [Problem(str(path), None, f"it holds no {kind}")])
    return chosen, others
