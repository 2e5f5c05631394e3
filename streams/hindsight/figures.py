"""The figures of one replay. Their size does not grow with the length of the logs."""

from datetime import datetime
from typing import Literal

from pydantic import Field

from schemas.health import BarrierHealth
from schemas.results import Causes, Output, Transient
from schemas.trail import TrailEntry
from schemas.values import Band, Level

LISTED = 10
"""The length of each list of the worst."""
CURVE_COLUMNS = 900


class Column(Output):
    """An area's ratio to its baseline in one of the equal slices of the period."""

    low: float
    high: float
    last: float
    band: Band = Field(description="Of `high`")
    reduced: bool = Field(description="Whether data quality was reduced at any time in it")


class AreaTotals(Output):
    peak_relative: float
    peak_time: datetime
    mean_relative: float
    accumulated: float = Field(description="The integral of the excess frequency: a probability")
    band_hours: dict[Band, float]
    reduced_hours: float = Field(description="With reduced data quality; these hours are in the bands' too")


class AreaFigures(AreaTotals):
    curve: list[Column]
    hazard_peaks: dict[str, float] = Field({}, description="Each one's highest ratio, if the area lists `hazards`")


class WorstTransient(Transient):
    at_peak: Causes
    activities: dict[str, str] = Field(description="Of the permits at the peak")
    inhibited: dict[str, str] = Field(description="The tags of the inhibits at the peak")


class Episode(Output):
    """An alert, alarm or inhibit from start to end, or to the end of the period if `open`."""

    name: str
    detail: str
    start: datetime
    hours: float
    open: bool


class RuleFigures(Output):
    rule: str
    category: str
    level: Level
    count: int
    hours: float = Field(description="Added up over alerts, which may overlap")


class TagFigures(Output):
    tag: str
    alarms: int = Field(description="Reports of a state worse than average and worse than the one before")
    inhibits: int
    out_hours: float = Field(description="Failed or inhibited; overlaps count once")
    degraded_hours: float = Field(description="Otherwise worse than average, or unknown")
    inhibited_hours: float = 0.0


class Flood(Output):
    start: datetime
    minutes: int
    count: int


class AlarmLoad(Output):
    count: int
    mean_per_ten_minutes: float
    peak_per_ten_minutes: int
    columns: list[int] = Field(description="For each slice of the period, the most in any ten minutes")
    flood_count: int
    flood_share: float = Field(description="Of the ten-minute periods")
    floods: list[Flood]
    standing_count: int
    standing: list[Episode]
    chattering_count: int
    chattering: dict[str, int] = Field(description="The worst, with how often each was raised while chattering")


class Hindsight(Output):
    format: Literal[1] = 1
    installation: str
    model: str
    start: datetime
    end: datetime
    areas: dict[str, AreaFigures]
    transients: list[WorstTransient] = Field(description="Those that accumulated most risk")
    rules: list[RuleFigures] = Field(description="Every rule that raised an alert, the most frequent first")
    conflicts: list[Episode] = Field(description="The longest")
    doubts: list[Episode] = Field(description="The longest alerts on data quality")
    inhibits: list[Episode] = Field(description="The longest")
    tags: list[TagFigures] = Field(description="Every tag that was impaired or inhibited, the most often first")
    alerts: AlarmLoad = Field(description="Of the monitor's own alerts")
    alarms: AlarmLoad = Field(description="Of the tags' alarms in the logs")
    health: BarrierHealth
    actions: list[TrailEntry] = Field([], description="The latest 2,000 things that people did")
