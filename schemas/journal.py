"""The journal: everything that reaches a monitor, in the one order in which it did.

`at` is when a record was journalled, and is the only clock that a live monitor sees.
"""

from datetime import datetime, timedelta
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, TypeAdapter, ValidationError

from schemas.errors import EventError
from schemas.events import Event, TaggedEvent
from schemas.values import Name, Time, iso


class _Record(BaseModel):
    model_config = ConfigDict(frozen=True, defer_build=True)

    format: Literal[1] = 1
    installation: Name
    at: Time


class Accepted(_Record):
    record: Literal["event"] = "event"
    event: TaggedEvent
    verified: Literal[True] | None = Field(None, description="Its `by` is someone who had signed in to the service")


class Tick(_Record):
    record: Literal["tick"] = "tick"
    resumed: Literal[True] | None = Field(None, description="The service had stalled before it")


class Rejected(_Record):
    """Input that could not be used. One that names no known installation is journalled for all of them."""

    record: Literal["reject"] = "reject"
    reason: str
    position: str = Field(description="File and line, or topic, partition and offset")
    count: int = Field(1, ge=1, description="More than 1 where this stands for a burst of rejects")


class PlantChanged(_Record):
    """The service read its plant file: the hash of the model now running, and why a newer file was refused."""

    record: Literal["plant"] = "plant"
    model: str
    error: str | None = None


Record = Accepted | Tick | Rejected | PlantChanged
RECORD_ADAPTER: TypeAdapter[Record] = TypeAdapter(
    Annotated[Record, Field(discriminator="record")], config=ConfigDict(defer_build=True)
)


def accept(event: Event, now: datetime, max_skew_seconds: float) -> Accepted:
    """The record for a live event. One from the future is refused, since it would mask every later one."""
    if event.time > now + timedelta(seconds=max_skew_seconds):
        raise EventError(
            f"`time` {iso(event.time)} is more than {max_skew_seconds:g} s ahead of the service's clock ({iso(now)})"
        )
    return Accepted(installation=event.installation, at=now, event=event)


def encode_record(record: Record) -> bytes:
    return record.__pydantic_serializer__.to_json(record, exclude_none=True)


def decode_record(data: bytes | str) -> Record:
    try:
        return RECORD_ADAPTER.validate_json(data)
    except ValidationError as error:
        first = error.errors()[0]
        raise EventError(
            f"not a journal record of format 1: {'.'.join(map(str, first['loc']))} {first['msg']}"
        ) from None
