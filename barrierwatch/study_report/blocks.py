"""What a report is made of. A terminal shows the text and tables; a page shows the figures too."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

Cell = str | float | None


@dataclass(frozen=True)
class Table:
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]


@dataclass(frozen=True)
class Bars:
    title: str
    values: Mapping[str, float]
    highlight: str | None = None


@dataclass(frozen=True)
class TreeNode:
    detail: str
    children: Mapping[str, str]
    """The label on the line to each."""
    gate: str = ""


@dataclass(frozen=True)
class Tree:
    title: str
    root: str
    nodes: Mapping[str, TreeNode]


@dataclass(frozen=True)
class BlockDiagram:
    title: str
    steps: Sequence[tuple[str, str, str | None]]
    """From the initiating event to the leak: a name, a figure, and what comes of it if the barrier works."""


@dataclass(frozen=True)
class Membership:
    title: str
    cuts: Sequence[tuple[float, float, float]]
    """Level, low and high; the highest level first."""
    crisp: float


Figure = Bars | Tree | BlockDiagram | Membership
Block = str | Table | Figure


@dataclass(frozen=True)
class Chapter:
    title: str
    blocks: Sequence[Block]


def shown(cell: Cell, digits: int = 5) -> str:
    """None is a figure that is undefined or was not given, which is never shown as 0."""
    if cell is None:
        return "-"
    return cell if isinstance(cell, str) else f"{cell:.{digits}g}"


def trapezoid(vertices: Sequence[float] | None) -> str | None:
    return f"({', '.join(shown(x, 3) for x in vertices)})" if vertices else None
