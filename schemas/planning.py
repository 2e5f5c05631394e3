"""Questions about work that has not happened yet, and their answers."""

from datetime import datetime
from typing import Annotated, Any, Literal

from pydantic import ConfigDict, Field, PlainSerializer

from schemas.results import URGENCY, WORST_RELATIVE, Alert, Output, Transient
from schemas.section import Names, Section
from schemas.status import HazardStatus, Status
from schemas.trail import PlannedConflict as PlannedConflict
from schemas.values import Band, Grade, Name, Number, Score, Text, Time, Urgency

Ratio = Annotated[
    float,
    Field(allow_inf_nan=True),
    PlainSerializer(lambda ratio: "infinite" if ratio == float("inf") else ratio, when_used="json"),
]
"""JSON has no infinity, so an infinite ratio is written as the word "infinite"."""

MAX_JOBS = 500
MIN_JOB_HOURS, MAX_JOB_HOURS = 1 / 60, 24 * 31

Verdict = Literal["go", "caution", "stop"]


class Contribution(Output):
    kind: Literal["permit", "inhibit", "tag", "rif", "test", "deviation"]
    name: str
    description: str
    restore_importance: Ratio = Field(description="The frequency now, over the frequency with this gone")
    frequency_without: float
    relative_without: float | None = Field(None, description="The area's `worst_relative` then")


class JointRestoration(Output):
    """Causes that hide each other: restoring one changes next to nothing, and restoring them all does."""

    causes: list[Contribution]
    restore_importance: Ratio
    frequency_without: float
    relative_without: float | None = Field(None, description="The area's `worst_relative` then")
    proven: bool = Field(description="False if there were too many to be sure that no smaller set would do")


class Protection(Output):
    tag: str
    description: str
    protect_importance: Ratio = Field(description="The frequency with this working element lost, over that now")
    frequency_if_lost: float
    relative_if_lost: float | None = Field(None, description="The area's `worst_relative` then")


class CutSet(Output):
    events: list[str]
    probability: float = Field(description="Given a leak, or a demand on its threat")
    words: str
    hazard: str = "leak"
    threat: str | None = None


class TornadoBar(Output):
    """The area's ratio with one RIF of a job at A and at F, all else as it is."""

    rif: str
    grade: Grade | None
    best: float
    worst: float


class AreaExplanation(Output):
    frequency: float
    baseline: float
    relative: float
    worst_relative: float = WORST_RELATIVE
    band: Band
    contributions: list[Contribution] = Field(description="What to restore first comes first")
    restore_together: JointRestoration | None = None
    urgency: Urgency = URGENCY
    alerts: list[Alert] = Field([], description="The leading alerts that concern the area")
    hazards: dict[str, HazardStatus] = {}
    protect: list[Protection]
    cut_sets: list[CutSet]
    tornadoes: dict[str, list[TornadoBar]] = Field(description="By permit, the widest bar first")
    transient: Transient | None
    risk_budget: float | None
    hours_left: float | None
    traces: dict[str, list[str]] = Field(description="For each figure that comes from a study: how it arises")


class Explanation(Output):
    installation: str
    model: str
    time: datetime
    areas: dict[str, AreaExplanation]
    doubts: list[str]


class WhatIf(Output):
    before: Status
    after: Status
    verdict: Verdict
    reasons: list[str]
    new_alerts: list[Alert]
    cleared_alerts: list[Alert]


class Step(Output):
    """From `time` until the next step."""

    time: datetime
    frequency: float
    relative: float
    worst_relative: float = WORST_RELATIVE
    band: Band
    excess: float = Field(0.0, description="The part of the frequency that is above the baselines")
    hazards: dict[str, float] = Field({}, description="Each one's ratio, if the area lists `hazards`")


class AreaForecast(Output):
    curve: list[Step]
    peak: Step
    accumulated: float


class PlannedWork(Output):
    """One bar of the Gantt chart."""

    kind: Literal["permit", "inhibit"]
    name: str
    status: str
    areas: list[str]
    what: str = Field(description="The activity, or the inhibited tag")
    title: str | None
    start: datetime
    end: datetime | None = Field(description="Absent where it is assumed to go on")


class FallsDue(Output):
    kind: Literal["test", "deferral", "deviation"]
    name: str = Field(description="The tag, or the deviation")
    what: str
    time: datetime
    areas: list[str]


class Forecast(Output):
    installation: str
    model: str
    time: datetime
    until: datetime
    areas: dict[str, AreaForecast]
    work: list[PlannedWork]
    conflicts: list[PlannedConflict]
    warnings: list[PlannedConflict] = Field(
        [], description="Orange and red risk, and foreseen alerts on wells, lost functions and barrier condition"
    )
    assumptions: list[str]
    doubts: list[str] = Field(description="Reduced data quality, and planned work that could not be placed or assessed")
    falls_due: list[FallsDue] = Field([], description="Tests, and the dates of deferrals and deviations, in time order")


class _Public(Section):
    """A part of the Python API is built at once, since until then it has no signature."""

    model_config = ConfigDict(defer_build=False)


class Job(_Public):
    permit: Name
    area: Name
    activity: Name
    title: Text | None = None
    hours: Annotated[Number, Field(ge=MIN_JOB_HOURS, le=MAX_JOB_HOURS)]
    earliest: Time
    latest: Time = Field(description="When it must be finished")
    requested: Time | None = Field(None, description="The start that was asked for; default `earliest`")
    fixed: bool = Field(False, description="It starts when requested")
    after: Names = Field([], description="Jobs that must finish first")
    equipment: Name | None = Field(None, description="Jobs on one piece of equipment keep their requested order")
    scores: dict[Name, Score] = {}
    isolates: Names = []
    fields: dict[Name, Any] = Field({}, description="The permit's own fields, for RIFs that read them")


class Worklist(_Public):
    """What `schedule` is asked to place."""

    format: Literal[1] = 1
    step_minutes: Annotated[int, Field(ge=1, le=1440)] = Field(30, description="Starts lie on this grid")
    jobs: list[Job] = Field(min_length=1, max_length=MAX_JOBS)


class Plan(Output):
    """A set of start times, scored with the exact model."""

    starts: dict[str, datetime]
    peak_relative: float
    accumulated: float
    stop_conflicts: list[PlannedConflict] = Field(description="Every stop in the period, of whatever kind")
    forecast: Forecast


class Schedule(Output):
    outcome: Literal["optimal", "best found", "impossible", "none found"]
    proposed: Plan | None
    requested: Plan
    obstacles: list[str] = Field(description="What makes it impossible")
    standing: list[Alert] = Field([], description="The leading stop alerts that are open now, a general alarm included")
    caveats: list[str] = Field([], description="What the proposal does not know, such as the order of jobs")
