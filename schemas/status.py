"""The whole situation of one installation at one instant."""

from datetime import datetime
from typing import Literal

from pydantic import Field

from schemas.results import URGENCY, WORST_RELATIVE, Alert, Causes, Output, Quality, Transient
from schemas.values import Band, FunctionState, Grade, Reading, Urgency


class FunctionStatus(Output):
    probability: float = Field(description="Of failing on demand")
    status: FunctionState
    impaired: list[str] = Field(description="The tags under it that are out or degraded")


class RiskInterval(Output):
    """The frequency, per year, at the low and high ends of the plant file's uncertainties."""

    low: float
    high: float


class WellStatus(Output):
    colour: Band
    primary: str
    secondary: str


class ThreatStatus(Output):
    name: str
    demands: float = Field(description="A year, as things stand; 0 while the threat does not exist")
    frequency: float = Field(description="Major accidents a year that begin with it")
    impaired: list[str] = Field(description="The tags under its preventive barriers that are out or degraded")
    open: bool | None = Field(None, description="Whether no preventive barrier is left, be the threat there or not")
    permits: list[str] = Field([], description="Work that brings it or adds to its demands")


class BarrierStatus(Output):
    status: FunctionState
    impaired: list[str] = Field(description="The tags under it that are out or degraded")
    lost: list[str] = Field(description="Lost within it: each function's gate or tag, and the outermost other gates")


class HazardStatus(Output):
    name: str
    frequency: float = Field(description="Major accidents a year")
    baseline: float
    relative: float = Field(description="To its baseline or, if higher, that of a threat with `during` or of the rest")
    band: Band
    tolerable: float | None = None
    threats: dict[str, ThreatStatus] = {}
    barriers: dict[str, BarrierStatus] = Field({}, description="By gate or tag, those that are not available")
    open_consequences: list[str] = Field([], description="The major accidents that follow a release with what is out")
    releasing: list[str] = Field([], description="Permits that add releases, with no credit for prevention")
    igniting: list[str] = Field([], description="Permits that add to an ignition source under its barriers")


class AreaStatus(Output):
    name: str
    frequency: float = Field(description="Major accidents a year")
    baseline: float
    relative: float
    band: Band
    quality: Quality
    urgency: Urgency = URGENCY
    interval: RiskInterval | None = Field(description="Absent where no figure behind the area has an uncertainty")
    outcomes: dict[str, float] = Field(description="Per year: leak, ignited_leak, each end state, major_accident")
    functions: dict[str, FunctionStatus]
    wells: dict[str, WellStatus]
    causes: Causes
    transient: Transient | None
    risk_budget: float | None
    hours_left: float | None = Field(description="Until the budget is used; absent with no budget or no excess")
    worst_relative: float = WORST_RELATIVE
    hazards: dict[str, HazardStatus] = {}


class RifStatus(Output):
    grade: Grade | None = Field(description="Absent when unscored, which counts as ignorance and not as average")
    score: float | None
    variance: float | None
    origin: Literal["permit", "area", "installation", "default", "live", "none"]


class TaskState(Output):
    """One activity of a permit, in one area."""

    area: str | None
    activity: str | None
    counted: bool


class PermitState(Output):
    """A permit that has not ended. `area` and `activity` are those of the first of its `tasks`."""

    status: str
    area: str | None
    activity: str | None
    title: str | None
    start: datetime | None
    end: datetime | None
    since: datetime = Field(description="The time of the latest report of its status")
    isolates: list[str]
    counted: bool = Field(description="Whether its activity is in the figures now")
    assessed: bool = Field(description="False when the model cannot say what this work does")
    overdue: bool
    conditions: dict[str, dict[Grade, float]] = Field(description="For counted work: each condition's A-F distribution")
    rifs: dict[str, RifStatus]
    tasks: list[TaskState] = Field([], description="All that it covers, and what it has left in place")
    began: datetime | None = Field(None, description="When it was first active or suspended")
    equipment: list[str] = Field([], description="What it works on")


class InhibitState(Output):
    """`tag` is the first of its `tags`. Where they differ, the other fields are the worst among them."""

    status: str
    tag: str
    areas: list[str]
    since: datetime
    start: datetime | None
    until: datetime | None
    compensation: float
    reason: str | None
    overdue: bool
    tags: list[str] = Field([], description="The tags that it has set or, while it has set none, plans to")
    began: datetime | None = Field(None, description="When it was first set")


class TagStatus(Output):
    """A tag that is not simply in order."""

    state: str
    since: datetime | None
    out: bool
    probability: float
    inhibits: list[str]
    permits: list[str] = Field(description="Work that takes it out or degrades it")
    reported: str = Field(
        "", description="The reported state. A test, repeat faults or a deviation may make `state` worse"
    )
    function: str = Field("", description="The one that its tests are counted under")
    last_passed: datetime | None = None
    test_due: datetime | None = None
    test_overdue: bool = False
    deferred_until: datetime | None = None
    deferred_by: str | None = None
    failed_test: datetime | None = Field(None, description="When it failed a test, if nothing has put it right")
    repeat_faults: int = Field(0, description="Since its last passed test or repair, if it is flagged for them")
    deviations: list[str] = []


class HealthCounts(Output):
    """Of a function's tags."""

    overdue: int = Field(0, description="With those that are deferred")
    deferred: int = 0
    failed: int = Field(0, description="In a test, and not put right")
    no_record: int = Field(0, description="With a test interval, and no passed test on record")
    repeat_faults: int = 0
    bypassed: int = 0


class RaisedThreat(Output):
    area: str
    hazard: str
    threat: str | None
    factor: float


class DeviationState(Output):
    type: str | None
    title: str | None
    began: datetime
    review: datetime | None
    expiry: datetime | None
    overdue: bool
    assessed: bool = Field(description="False when the model cannot place all of it")
    owner: str | None
    approver: str | None
    areas: list[str]
    tags: dict[str, str] = Field(description="With the state that each counts as")
    raises: list[RaisedThreat]
    measures: list[str]
    by_hand: bool = False


class SourceStatus(Output):
    last_heard: datetime | None
    silent: bool


class DataQuality(Output):
    level: Quality
    doubts: list[str] = Field(description="The messages of the open alerts on data")
    not_assessed: list[str] = Field(description="Active permits whose effect is not in the figures")
    sources: dict[str, SourceStatus]
    last_event: datetime | None = Field(description="The latest `time` of any event but an operator's, if any")
    rejected: int


class HandEntry(Output):
    state: str
    since: datetime
    by: str | None
    reason: str | None


class Outage(Output):
    since: datetime
    until: datetime | None


class Past(Output):
    at: datetime = Field(description="The instant that was asked for")
    now: datetime
    model: str = Field(description="The one that ran then")
    model_kept: bool = Field(description="If not, the figures are worked out with another, and may not be those shown")
    outage: Outage | None = Field(description="Nothing was shown then, and the figures are the last before it")


class Status(Output):
    format: Literal[1] = 1
    installation: str
    name: str
    note: str | None
    model: str
    time: datetime
    urgency: Urgency = URGENCY
    areas: dict[str, AreaStatus]
    alerts: list[Alert] = Field(description="Every open alert, shelved or not, the most urgent first")
    permits: dict[str, PermitState]
    inhibits: dict[str, InhibitState]
    tags: dict[str, TagStatus]
    conditions: dict[str, Reading] = Field(description="By name, or `area/name` where reported for one area")
    data_quality: DataQuality
    deviations: dict[str, DeviationState] = Field({}, description="Those that are open")
    health: dict[str, HealthCounts] = Field({}, description="By the function that tags are counted under")
    unseen_stops: list[Alert] = Field([], description="Stops that cleared, at `clears_at`, with no acknowledgement")
    by_hand: dict[str, HandEntry] = Field({}, description="By tag, the impairments that people have entered")
    past: Past | None = Field(None, description="Set if this is not the present")


class CurvePoint(Output):
    """From `time` on the ratio is `relative`. Changes within a minute share a point, and `peak` is their highest."""

    time: datetime
    relative: float
    peak: float


class AreaHistory(Output):
    curve: list[CurvePoint]
    transients: list[Transient] = Field(description="The latest ones, with the open one last")


class History(Output):
    """The recent past, which the monitor keeps so that a restart does not blank the page."""

    installation: str
    time: datetime
    areas: dict[str, AreaHistory]
