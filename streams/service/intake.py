"""From the bytes that a sender gave to journal records, for HTTP and Kafka alike."""

import logging
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime

from pydantic import BaseModel, ValidationError

from risk_models.area.model import PlantModel
from schemas.errors import EventError, did_you_mean
from schemas.events import BY_HAND, MAX_EVENT_BYTES, Event, decode_event
from schemas.journal import Record, Rejected, accept
from schemas.values import Name

Decoder = Callable[[bytes], Sequence[Event]]
"""Turns one message into events, or raises EventError. A mapping may make none or several of one."""

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Intake:
    """What to journal for one message, and why it was rejected if it was."""

    records: list[Record]
    reason: str | None = None
    named: frozenset[str] = frozenset()
    """The installations that a rejected message names, known or not."""


class _Addressed(BaseModel):
    installation: Name


def decode_native(data: bytes) -> Sequence[Event]:
    return [decode_event(data.removeprefix(b"\xef\xbb\xbf"))]


def take_in(
    data: bytes,
    position: str,
    now: datetime,
    installations: Mapping[str, PlantModel],
    decode: Decoder = decode_native,
    owner: str | None = None,
) -> Intake:
    """Accept a message whole, or reject it: for the installation that it names or belongs to, or else for all."""
    events: Sequence[Event] = ()
    try:
        events = _decoded(data, decode)
        return Intake([_accept(event, now, installations) for event in events])
    except EventError as error:
        named = {event.installation for event in events} or _named_in(data)
        named = {owner, *(named & installations.keys())} if owner else named
        concerned = sorted(named) if named and named <= installations.keys() else installations
        return Intake(rejections(str(error), position, now, concerned), str(error), frozenset(named))


def rejections(reason: str, position: str, now: datetime, installations: Iterable[str]) -> list[Record]:
    return [Rejected(installation=name, at=now, reason=reason, position=position) for name in installations]


def _decoded(data: bytes, decode: Decoder) -> Sequence[Event]:
    try:
        return decode(data)
    except EventError:
        raise
    except Exception as error:
        # The message would be sent or read again for ever, and hold up all that lie behind it.
        log.exception("a message could not be decoded")
        raise EventError(f"decoding it failed with {type(error).__name__}") from None


def _accept(event: Event, now: datetime, installations: Mapping[str, PlantModel]) -> Record:
    if (model := installations.get(event.installation)) is None:
        raise EventError(
            f"unknown installation {event.installation!r}{did_you_mean(event.installation, installations)}"
        )
    if event.source == BY_HAND and not (event.kind in ("barrier", "deviation") and (event.model_extra or {}).get("by")):
        raise EventError(f"the source '{BY_HAND}' is kept for people's entries; give this sender another name")
    return accept(event, now, model.plant.settings.max_skew_seconds)


def _named_in(data: bytes) -> set[str]:
    try:
        return {_Addressed.model_validate_json(data[:MAX_EVENT_BYTES]).installation}
    except ValidationError:
        return set()
