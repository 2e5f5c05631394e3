"""The chapters of a report, in reading order."""

from collections.abc import Iterator

from barrierwatch.study_report import bora_chapters, drilling_chapters
from barrierwatch.study_report.blocks import Bars, Block, Chapter, Table, shown
from schemas.study_results import PanelResult, StudyResult, WeightsResult


def outline(result: StudyResult) -> Iterator[Chapter]:
    """Results come first, and the weights and panels behind them last."""
    if result.bora:
        yield from bora_chapters.chapters(result.bora)
    if result.fmeca:
        yield drilling_chapters.fmeca(result.fmeca)
    if result.fault_tree:
        yield from drilling_chapters.fault_tree(result.fault_tree)
    if result.belief_network:
        yield drilling_chapters.belief_network(result.belief_network)
    if result.options:
        yield drilling_chapters.options(result.options)
    if result.weights:
        yield Chapter("Weights", [block for name, found in result.weights.items() for block in _weights(name, found)])
    if result.panels:
        yield Chapter("Panels", [_panel(name, panel) for name, panel in result.panels.items()])


def _weights(name: str, found: WeightsResult) -> Iterator[Block]:
    yield Table(f"{name}: {found.basis}", ["Item", "Weight"], list(found.weights.items()))
    if found.matrix:
        yield Bars(f"Weights of {name}", found.weights)
        title = f"Comparisons for {name}: consistency ratio {shown(found.consistency_ratio, 3)}"
        yield Table(title, ["Item", *found.matrix], [[item, *row] for item, row in found.matrix.items()])


def _panel(name: str, panel: PanelResult) -> Table:
    if not panel.scores:
        return Table(name, ["Expert", "Weight"], list(panel.weights.items()))
    indices = next(iter(panel.scores.values()))
    return Table(
        name,
        ["Expert", *map(str.capitalize, indices), "Total", "Weight"],
        [[who, *panel.scores[who].values(), panel.totals[who], weight] for who, weight in panel.weights.items()],
    )
