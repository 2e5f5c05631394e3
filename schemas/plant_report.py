"""What `check` finds in a plant file."""

from typing import Literal

from pydantic import Field

from schemas.errors import Problem
from schemas.results import Output
from schemas.values import Level


class Cell(Output):
    activity: str
    kind: Literal["activity", "function", "condition"]
    against: str
    level: Level | Literal["allowed"] | None = Field(description="The strictest of its rules; null if not assessed")
    adjacent: bool = Field(description="Whether that level reaches into adjacent areas")
    rules: list[str]


class Matrix(Output):
    """The matrix of permitted operations. A pair of activities has one cell."""

    activities: list[str]
    cells: list[Cell]

    @property
    def unassessed(self) -> list[Cell]:
        return [cell for cell in self.cells if cell.level is None]


class AreaSummary(Output):
    tags: int
    nominal: float = Field(description="Major accidents a year with no work and no fault")
    baseline: float


class PlantSummary(Output):
    installation: str
    model: str = Field(description="The hash that results carry")
    files: list[str]
    tags: int
    rifs: int
    activities: int
    rules: int
    areas: dict[str, AreaSummary]


class PlantReport(Output):
    format: Literal[1] = 1
    valid: bool
    problems: list[Problem] = []
    warnings: list[Problem] = []
    plant: PlantSummary | None = None
    matrix: Matrix | None = None
