"""Open-PSA files in, answers or files out."""

from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from pathlib import Path

from risk_models.formats.open_psa.reader import DEFAULT_MISSION_TIME, Paths, interpret, read_documents, read_open_psa
from risk_models.formats.open_psa.writer import flattened, joined
from risk_models.trees.model import TreeModel
from risk_models.trees.solution import TreeOptions, TreeSolution, chosen_gates, solve
from schemas.errors import BarrierwatchError, did_you_mean


def solve_tree(
    paths: Paths,
    options: TreeOptions | None = None,
    *,
    mission_time: float = DEFAULT_MISSION_TIME,
    values: Mapping[str, float] | None = None,
) -> TreeSolution:
    """Solve the model in these files. `values` replaces basic events' probabilities and house events' states."""
    return solve(read_open_psa(paths, mission_time, values), options or TreeOptions())


def export_tree(
    paths: Paths,
    target: str | PathLike[str],
    *,
    top: Sequence[str] = (),
    mission_time: float = DEFAULT_MISSION_TIME,
    values: Mapping[str, float] | None = None,
) -> None:
    """Check a model and write it as one file: whole and as it stands, or the `top` gates as plain logic and numbers."""
    if not top and (values or mission_time != DEFAULT_MISSION_TIME):
        raise BarrierwatchError("a whole model is written as it stands; name a top gate to write other values with it")
    documents = read_documents(paths)
    model = interpret(documents, mission_time, values or {})
    data = flattened(model, chosen_gates(model, top), "Model") if top else joined(documents)
    _write(Path(target), data, (Path(document.file) for document in documents))


def read_area(plant: str | PathLike[str], area: str) -> TreeModel:
    """An area's logic with nothing reported. Its top event is a major accident, given a leak."""
    return _area_and_sources(Path(plant), area)[0]


def export_area(plant: str | PathLike[str], area: str, target: str | PathLike[str], *, top: Sequence[str] = ()) -> None:
    """Write an area of a plant file as a fault tree that other tools can solve."""
    model, sources = _area_and_sources(Path(plant), area)
    _write(Path(target), flattened(model, chosen_gates(model, top), area), sources)


def _area_and_sources(plant: Path, area: str) -> tuple[TreeModel, Iterable[Path]]:
    # Imported here so that solving an Open-PSA file does not wait for the plant's schemas.
    from risk_models.area.logic import PlantLogic
    from risk_models.formats.plant_file.reader import read_plant

    definition = read_plant(plant)
    areas = definition.plant.areas
    if area not in areas:
        hint = did_you_mean(area, areas) or f"; it has {', '.join(areas)}"
        raise BarrierwatchError(f"{plant} has no area '{area}'{hint}")
    logic = PlantLogic(definition)
    labels = {tag: element.name for tag, element in definition.plant.elements.items() if element.name}
    labels[logic.tops[area]] = f"given a leak, of which there are {areas[area].leak_frequency:g} a year"
    return TreeModel(logic.gates, logic.nominal, (logic.tops[area],), labels=labels), definition.files


def _write(target: Path, data: bytes, sources: Iterable[Path]) -> None:
    try:
        if target.exists() and any(map(target.samefile, sources)):
            raise BarrierwatchError(f"{target} is a file of the model itself; name another")
        target.write_bytes(data)
    except OSError as error:
        raise BarrierwatchError(f"{target}: {error.strerror}") from None
