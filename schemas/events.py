"""The events that a site sends, and their decoding."""

import hashlib
import json
import math
import re
from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, TypeAdapter, ValidationError, model_validator

from schemas.errors import EventError
from schemas.event_errors import causes
from schemas.section import as_list
from schemas.values import Grade, Name, Number, Probability, Reading, Score, Text, Time

MAX_EVENT_BYTES = 64 * 1024
MAX_EVENT_NESTING = 16
MAX_LISTED = 200
PLURALS = {"tag": "tags", "area": "areas", "activity": "activities"}
ALONGSIDE = "alongside"
"""The own field by which a report on a permit speaks only for the areas and activities that it names."""
EQUIPMENT = "equipment"
"""The own field by which a permit names what it works on."""
OVERLAP_KEY, OVERLAP_ENDED = "overlap_key", "overlap_ended"
"""The own fields by which a report names one of several intervals or alarms on a thing, and says that it lets go."""
SILENT_AFTER = "silent_after_minutes"
"""The own field by which a heartbeat asks to be missed."""
BY_HAND = "by hand"
"""The source of what people enter themselves."""
MAX_PARTS = 100

PermitStatus = Literal["requested", "approved", "active", "suspended", "completed", "closed", "cancelled"]
InhibitStatus = Literal["planned", "active", "removed"]
BarrierState = Literal["ok", "degraded", "failed", "unknown"] | Grade
TestResult = Literal["passed", "failed", "partial", "deferred", "repaired"]
TEST_RESULTS_IN_WORDS = {
    word: result
    for result, words in {
        "passed": "passed, pass, ok, satisfactory",
        "failed": "failed, fail, not ok, unsatisfactory",
        "partial": "partial, partial test, partial stroke, partial stroke test, pst",
        "deferred": "deferred",
        "repaired": "repaired",
    }.items()
    for word in words.split(", ")
}
DEVIATION_TYPES = ("risk_assessment", "temporary_repair", "containment_defect")
ANY_DEVIATION = "any"
_NOBODY = re.compile(r"(?i)tb[acd]|n/?a|no|none|nobody|unknown|unapproved|(not|pending|awaiting|to be)\b.*")
Variance = Annotated[Number, Field(ge=1e-5, le=1)]


class _Event(BaseModel):
    """Fields of the sender's own are kept, and can feed RIF scores."""

    model_config = ConfigDict(frozen=True, extra="allow")

    format: Literal[1] = 1
    installation: Name
    time: Time
    id: Name | None = Field(None, description="Default: a hash of the content")
    sequence: Annotated[int, Field(ge=0, lt=2**63)] | None = Field(
        None, description="Orders events on one entity at one time; absent counts as 0"
    )
    source: Name | None = Field(None, description="The sending system, as named under `sources` in the plant file")


_NAMES: TypeAdapter[list[str]] = TypeAdapter(Annotated[list[Name], Field(min_length=1, max_length=MAX_LISTED)])


def names_in(value: Any) -> list[str]:
    """Empty unless the value is a list of names."""
    try:
        return _NAMES.validate_python(value)
    except ValidationError:
        return []


class _ListingEvent(_Event):
    """Lists stay among the sender's own fields, where a stored event may hold anything under a name like `tags`."""

    listable: ClassVar[tuple[str, ...]] = ("tag",)

    @model_validator(mode="before")
    @classmethod
    def _first_of_each_list(cls, data: Any) -> Any:
        for field in cls.listable if isinstance(data, dict) else ():
            one, more = data.get(field), data.get(PLURALS[field])
            if isinstance(one, list) or (one is None and more):
                if names := names_in([*(one or ()), *names_in(more)]):
                    data = data | {field: names[0], PLURALS[field]: names}
                elif one is not None:
                    raise ValueError(f"`{field}` should be a name, or a list of 1 to {MAX_LISTED} names")
        return data


class PermitEvent(_ListingEvent):
    """A permit changes. A field left out keeps the value last given, until the permit ends. `areas` and `activities`
    list several."""

    listable = ("area", "activity")

    kind: Literal["permit"] = "permit"
    permit: Name
    status: PermitStatus
    area: Name | None = None
    activity: Name | None = None
    title: Text | None = None
    start: Time | None = None
    end: Time | None = None
    scores: Annotated[dict[Name, Score], Field(max_length=200)] | None = None
    isolates: Annotated[list[Name], Field(max_length=200)] | None = Field(
        None, description="Tags that are out from when the permit is active or suspended until it ends"
    )

    @model_validator(mode="after")
    def _says_what_and_where(self) -> Self:
        if self.status in ("requested", "approved", "active") and (self.area is None or self.activity is None):
            raise ValueError(f"a permit that is {self.status} needs `area` and `activity`")
        return self


class BarrierEvent(_ListingEvent):
    """The barrier panel reports an element's state. `tags` lists several."""

    kind: Literal["barrier"] = "barrier"
    tag: Name
    state: BarrierState


class InhibitEvent(_ListingEvent):
    """An inhibit (override, bypass) is planned, set or removed. `tags` lists several."""

    kind: Literal["inhibit"] = "inhibit"
    inhibit: Name
    status: InhibitStatus
    tag: Name | None = None
    start: Time | None = Field(None, description="When a planned inhibit begins")
    until: Time | None = None
    compensation: Probability = Field(0.0, description="The share of the lost protection that other measures restore")
    reason: Text | None = None

    @model_validator(mode="after")
    def _names_its_tag(self) -> Self:
        if self.status != "removed" and self.tag is None:
            raise ValueError(f"an inhibit that is {self.status} needs `tag`")
        return self


class ProofTestEvent(_ListingEvent):
    """An element is tested, meets a real demand or is repaired, or its test is put off. `tags` lists several."""

    kind: Literal["test"] = "test"
    tag: Name
    result: TestResult
    demand: bool = Field(False, description="It was a real demand, which stands in for a test")
    coverage: Probability | None = Field(
        None, description="The share of hidden failures that a partial test would find"
    )
    until: Time | None = Field(None, description="Of a deferral")
    approver: Name | None = None

    @model_validator(mode="after")
    def _a_deferral_is_approved(self) -> Self:
        if self.result == "deferred" and (
            not names_somebody(self.approver) or self.until is None or self.until <= self.time
        ):
            raise ValueError("a deferral needs an `approver`, and an `until` later than `time`")
        return self

    @property
    def outcome(self) -> TestResult:
        """A pass that covers only a part is a partial test, as is one that a field of the sender's own calls so."""
        own = (str(value).casefold() for value in (self.model_extra or {}).values())
        in_part = (self.coverage is not None and self.coverage < 1) or "partial" in map(TEST_RESULTS_IN_WORDS.get, own)
        return "partial" if self.result == "passed" and in_part else self.result


class DeviationEvent(_ListingEvent):
    """A known defect, a temporary repair or a risk assessment to run under. A field left out keeps its last value."""

    kind: Literal["deviation"] = "deviation"
    deviation: Name
    status: Literal["open", "closed"]
    type: Name | None = Field(None, description=f"{', '.join(DEVIATION_TYPES)}, or one of the plant's own")
    title: Text | None = None
    tag: Name | None = Field(None, description="What is impaired. `tags` lists several")
    impairment: Literal["degraded", "failed"] | None = Field(None, description="Of its tags; default: failed")
    area: Name | None = None
    equipment: Name | None = None
    hazard: Name | None = Field(None, description="Whose threats it raises; default: `leak`")
    threat: Name | None = Field(None, description="Default: all of that hazard's")
    factor: Annotated[Number, Field(ge=1, le=1e6)] | None = Field(None, description="On their frequency; default: 10")
    measures: Annotated[list[Text], BeforeValidator(as_list), Field(max_length=20)] | None = None
    owner: Name | None = None
    approver: Name | None = None
    review: Time | None = None
    expiry: Time | None = None


class RifEvent(_Event):
    """A risk-influencing factor is scored or measured: for a permit, an area, or else the whole installation."""

    kind: Literal["rif"] = "rif"
    rif: Name
    score: Score | None = None
    value: Reading | None = Field(None, description="A measurement, scored by the RIF's `indicator`")
    variance: Variance | None = None
    area: Name | None = None
    permit: Name | None = None

    @model_validator(mode="after")
    def _one_of_score_and_value(self) -> Self:
        if (self.score is None) == (self.value is None):
            raise ValueError("needs either `score` or `value`")
        return self


class ConditionEvent(_Event):
    """A plant condition (wind, mode, general alarm) changes, in one area or else everywhere."""

    kind: Literal["condition"] = "condition"
    condition: Name
    value: Reading
    area: Name | None = None


class OperatorEvent(_Event):
    """Someone acts on an alert. `resolve` says that rejected or unrecognised input has been dealt with.
    `retire` drops the say that a `sources-disagree` alert is about. `confirm` says that a measure is in place."""

    kind: Literal["operator"] = "operator"
    action: Literal["acknowledge", "shelve", "unshelve", "resolve", "retire", "confirm"]
    alert: Name
    by: Name
    reason: Text | None = None
    until: Time | None = None
    measure: Name | None = Field(None, description="The words of the one to confirm")

    @model_validator(mode="after")
    def _gives_reason_and_expiry(self) -> Self:
        if self.action == "confirm" and self.measure is None:
            raise ValueError("to confirm a measure, say which as `measure`")
        if self.action in ("shelve", "resolve", "retire") and not (self.reason or "").strip():
            raise ValueError(f"to {self.action} an alert, give a `reason`")
        if self.action == "shelve" and (self.until is None or self.until <= self.time):
            raise ValueError("to shelve an alert, give an `until` later than `time`")
        return self


class HeartbeatEvent(_Event):
    """A source with nothing to report says that it is alive."""

    kind: Literal["heartbeat"] = "heartbeat"
    source: Name


class HandoverEvent(_Event):
    """One shift signs the plant over to the next."""

    kind: Literal["handover"] = "handover"
    by: Name
    to: Name
    note: Text | None = None


class OutageEvent(_Event):
    """Whoever passes on a source's reports cannot read it, or not all of it. That stands until a later heartbeat."""

    kind: Literal["outage"] = "outage"
    source: Name
    reason: Text
    lost: bool = Field(False, description="Something was passed over for good, so it counts as rejected input")


class SnapshotEvent(_Event):
    """All that a source has open, or with `follows`, what has changed in that. It has no fields of the sender's own."""

    model_config = ConfigDict(extra="forbid")

    kind: Literal["snapshot"] = "snapshot"
    source: Name
    kinds: list[Literal["permit", "inhibit", "deviation", "barrier"]] | None = Field(
        None, description="Of these kinds, what it leaves out has ended"
    )
    follows: Time | None = Field(None, description="The `time` of the source's last snapshot")
    covers: list[Name] = Field([], description="Tags whose state it always gives; * stands for any text")
    part: Annotated[int, Field(ge=1)] = 1
    parts: Annotated[int, Field(ge=1, le=MAX_PARTS)] = 1
    events: list[dict[str, Any]] = Field(description="They need no `installation`, `source` or `time`")

    @model_validator(mode="after")
    def _can_be_taken(self) -> Self:
        if (self.kinds is None) == (self.follows is None) or (self.follows and self.covers):
            raise ValueError("a snapshot needs either `kinds`, with any `covers`, or `follows`")
        if self.part > self.parts:
            raise ValueError("`part` is above `parts`")
        try:
            self.stated(self.events)
        except EventError as error:
            raise ValueError(str(error)) from None
        return self

    def stated(self, rows: list[dict[str, Any]]) -> list["Event"]:
        """These as events, none dated after the snapshot. Raises EventError."""
        shared, events = {"installation": self.installation, "source": self.source}, []
        for number, row in enumerate(rows, 1):
            try:
                if row.get("kind") in SIGNALS or any(row.get(name, own) != own for name, own in shared.items()):
                    raise EventError("it is not a report of this source on this installation")
                event = decode_event(shared | ({} if row.get("kind") == "test" else {"time": self.time}) | row)
            except EventError as error:
                raise EventError(f"entry {number} of `events`: {error}") from None
            events.append(event if event.time <= self.time else event.model_copy(update={"time": self.time}))
        return events


SIGNALS = ("operator", "handover", "heartbeat", "outage", "snapshot")
"""The kinds that are no report on a thing in the plant."""

Event = (
    PermitEvent
    | BarrierEvent
    | InhibitEvent
    | RifEvent
    | ConditionEvent
    | OperatorEvent
    | HeartbeatEvent
    | ProofTestEvent
    | DeviationEvent
    | OutageEvent
    | SnapshotEvent
    | HandoverEvent
)
TaggedEvent = Annotated[Event, Field(discriminator="kind")]
EVENT_TYPES: dict[str, type[Event]] = {cls.model_fields["kind"].default: cls for cls in Event.__args__}
EVENT_ADAPTER: TypeAdapter[Event] = TypeAdapter(TaggedEvent)


def names_somebody(approver: str | None) -> bool:
    return bool(approver and re.search(r"\w", approver) and not _NOBODY.fullmatch(approver.strip()))


def equipment_fields(event: Event) -> dict[str, Any]:
    """Those of its own fields that name equipment, in whatever letter case."""
    own = (event.model_extra or {}).items()
    return {name: value for name, value in own if name.casefold() == EQUIPMENT and value not in (None, "", [])}


def decode_event(data: bytes | str | Mapping[str, Any]) -> Event:
    """Validate one event, given as JSON text or as a mapping. Raises EventError with the cause."""
    try:
        if isinstance(data, bytes | str):
            if len(data) > MAX_EVENT_BYTES:
                raise EventError(f"the event is larger than the limit of {MAX_EVENT_BYTES} bytes")
            event = EVENT_ADAPTER.validate_json(data)
        else:
            event = EVENT_ADAPTER.validate_python(data)
    except ValidationError as error:
        raise EventError(causes(error.errors(include_url=False), EVENT_TYPES)) from None
    if event.__pydantic_extra__:
        _check_own_fields(event.__pydantic_extra__, 1)
    return event


def encode_event(event: Event) -> bytes:
    """One line of JSON that `decode_event` reads back as the same event."""
    return event.__pydantic_serializer__.to_json(event, exclude_none=True)


def event_id(event: Event) -> str:
    """The sender's id, or else a hash of the content that ignores key order and how the time was spelt."""
    if event.id is not None:
        return event.id
    content = json.dumps(event.model_dump(mode="json", exclude_none=True), sort_keys=True)
    return hashlib.blake2b(content.encode(), digest_size=12).hexdigest()


def _check_own_fields(value: Any, depth: int) -> None:
    if depth > MAX_EVENT_NESTING:
        raise EventError(f"the event nests deeper than the limit of {MAX_EVENT_NESTING} levels")
    if isinstance(value, float) and not math.isfinite(value):
        raise EventError(f"the event holds {value}, which is not a number that JSON allows")
    if isinstance(value, dict | list):
        for inner in value.values() if isinstance(value, dict) else value:
            _check_own_fields(inner, depth + 1)
