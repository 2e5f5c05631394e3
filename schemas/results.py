"""What the monitor publishes as things change: one line each on a topic, in a stream or in a replay."""

from collections.abc import Sequence
from datetime import datetime
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

from schemas.values import Band, Level, Urgency

Quality = Literal["good", "reduced"]
AlertCategory = Literal["conflict", "risk", "condition", "overdue", "data"]

BUILT_IN_RULES: dict[str, AlertCategory] = {
    **dict.fromkeys(("risk-yellow", "risk-orange", "risk-red", "risk-budget", "well-barrier"), "risk"),
    "hazard-intolerable": "risk",
    **dict.fromkeys(("barrier-condition", "function-unavailable", "general-alarm", "tag-failed"), "condition"),
    **dict.fromkeys(("function-degraded", "repeat-faults"), "condition"),
    **dict.fromkeys(("permit-overdue", "inhibit-overdue", "test-overdue"), "overdue"),
    **dict.fromkeys(("deviation-overdue", "deviation-unapproved"), "overdue"),
    **dict.fromkeys(("unknown-activity", "unknown-area", "unknown-tag", "unknown-rif", "unknown-permit"), "data"),
    **dict.fromkeys(("not-assessed", "unknown-field", "sources-disagree", "report-overtaken", "reading-stale"), "data"),
    **dict.fromkeys(("state-unknown", "condition-unknown", "source-silent", "unknown-equipment"), "data"),
    **dict.fromkeys(("events-rejected", "input-unconfirmed", "plant-invalid"), "data"),
    **dict.fromkeys(("snapshot-incomplete", "snapshot-held"), "data"),
}
"""Every other rule is a conflict or a job limit, named in the plant file."""

URGENCY: Urgency = Field(
    "doubt", description="The worst of the band, the open alerts and any doubt; `doubt` where not stated"
)
WORST_RELATIVE: float = Field(
    default_factory=lambda fields: fields.get("relative", 0.0),
    description="The highest of `relative` and the ratios of the area's hazards. The band goes by this",
)


class Output(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False, defer_build=True)


class Causes(Output):
    permits: list[str] = []
    inhibits: list[str] = []
    tags: list[str] = Field([], description="Tags reported as worse than average, or in need of a test")
    rifs: list[str] = Field([], description="RIFs of the area or installation scored worse than average")
    deviations: list[str] = []


class OperatorNote(Output):
    by: str
    time: datetime
    reason: str | None = None
    until: datetime | None = None


class Measure(Output):
    text: str
    confirmed: OperatorNote | None


class Alert(Output):
    id: str = Field(description="The same for one installation, rule and set of subjects; `since` tells episodes apart")
    rule: str
    subjects: list[str]
    level: Level
    category: AlertCategory
    areas: list[str] = Field(description="Empty when it concerns the whole installation")
    permits: list[str]
    tags: list[str]
    message: str = Field(description="What is wrong")
    advice: str = Field(description="What to do")
    since: datetime
    clears_at: datetime | None = Field(None, description="Set while the cause is gone and an off-delay runs")
    resolvable: bool = Field(False, description="Whether an operator's `resolve` is what ends it")
    acknowledged: OperatorNote | None = None
    shelved: OperatorNote | None = None
    superseded_by: str | None = Field(None, description="The id of the alert on the same cause to act on instead")
    measures: list[Measure] = Field([], description="Required while it stands")


def leading_alerts(alerts: Sequence[Alert]) -> list[Alert]:
    """Of the open alerts, those to show people. One in its off-delay can outlast the alert that superseded it."""
    open_ids = {alert.id for alert in alerts}
    return [alert for alert in alerts if alert.superseded_by not in open_ids]


class Transient(Output):
    """A period in which an area's frequency is above its baseline."""

    area: str
    start: datetime
    end: datetime | None
    peak_time: datetime
    peak_relative: float
    accumulated: float = Field(description="The integral of the excess frequency: a probability")
    causes: Causes


class _Result(Output):
    format: Literal[1] = 1
    installation: str
    model: str = Field(description="The hash of the plant model that gave this result")
    time: datetime


class RiskResult(_Result):
    type: Literal["risk"] = "risk"
    area: str
    frequency: float = Field(description="Major accidents a year")
    baseline: float
    relative: float
    band: Band
    quality: Quality
    urgency: Urgency = URGENCY
    worst_relative: float = WORST_RELATIVE
    excess: float = Field(
        default_factory=lambda fields: max(0.0, fields.get("frequency", 0.0) - fields.get("baseline", 0.0)),
        description="The part of the frequency that is above the baselines, and so accumulates",
    )
    hazards: dict[str, float] = Field({}, description="Each one's ratio to its baseline, if the area lists `hazards`")


class AlertResult(Alert, _Result):
    type: Literal["alert"] = "alert"
    state: Literal["raised", "cleared"]


class AlertUpdate(Alert, _Result):
    """An open alert was acted on, or its level, areas, `measures` or `superseded_by` changed."""

    type: Literal["alert-update"] = "alert-update"


class TransientResult(Transient, _Result):
    """A transient ended."""

    type: Literal["transient"] = "transient"


Result = RiskResult | AlertResult | AlertUpdate | TransientResult
