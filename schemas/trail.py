"""The audit trail, and the handover that is drawn from it."""

from datetime import datetime
from typing import Literal

from pydantic import Field

from schemas.results import Output
from schemas.status import Status
from schemas.values import Level

TrailKind = Literal["alert", "action", "entry", "handover", "model"]


class TrailEntry(Output):
    format: Literal[1] = 1
    time: datetime
    kind: TrailKind
    what: str = Field(description="Such as raised, changed, cleared, acknowledge, entered, ended or signed off")
    message: str
    level: Level | None = None
    rule: str | None = None
    alert: str | None = Field(None, description="Its id")
    subjects: list[str] = []
    areas: list[str] = []
    superseded: bool = Field(False, description="Another alert on the same cause led it")
    by: str | None = None
    verified: bool = Field(False, description="`by` is the name of someone who had signed in")
    reason: str | None = None
    until: datetime | None = None
    model: str


class Trail(Output):
    installation: str
    since: datetime
    until: datetime
    kept_since: datetime | None = Field(description="The trail has nothing from before this, whatever happened then")
    found: int = Field(description="How many entries match. If there are more than the limit, the oldest are left out")
    entries: list[TrailEntry] = Field(description="Newest first")


class SignOff(Output):
    time: datetime
    by: str
    to: str
    note: str | None


class Due(Output):
    time: datetime
    what: str


class Difference(Output):
    kind: str = Field(description="permit, inhibit, tag, deviation, area or condition")
    name: str
    what: str = Field(description="new, ended, or which of its fields changed")


class PlannedConflict(Output):
    rule: str
    subjects: list[str]
    level: Level
    areas: list[str]
    message: str
    start: datetime
    end: datetime | None
    permits: list[str] = []
    superseded: bool = Field(False, description="Another alert on the same cause leads for all of this time")


class Handover(Output):
    status: Status
    changes: Trail = Field(description="Since the last sign-off, or else for the last shift")
    differences: list[Difference] = Field(description="Between what was open at `changes.since`, and now")
    until: datetime
    conflicts: list[PlannedConflict] = Field(
        description="The forecast's leading conflicts and warnings, still to begin"
    )
    forecast_doubts: list[str]
    falls_due: list[Due] = Field(description="Up to `until`")
    last_sign_off: SignOff | None
    saw: str = Field(description="Stands for what is open. A sign-off that gives it is refused once that has changed")
