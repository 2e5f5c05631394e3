"""A value of the state table: a monitor as it stood at one offset of the journal."""

import json
import zlib
from typing import Any, Literal

from pydantic import BaseModel, ValidationError

from schemas.errors import BarrierwatchError
from streams.kafka.journal_reader import RejectsSeen
from streams.monitor.state import pack_with_state

MAX_EXPANDED_BYTES = 256 * 2**20


class DamagedCheckpoint(BarrierwatchError):
    """The journal can stand in for it."""


class Checkpoint(BaseModel):
    format: Literal[1] = 1
    position: int
    """The first offset that the monitor has not seen. Every result from before it has been delivered."""
    model: str
    rejects: RejectsSeen
    monitor: dict[str, Any]


def encode_checkpoint(position: int, model: str, rejects: RejectsSeen, monitor: bytes) -> bytes:
    """`monitor` is JSON already. Events wait meanwhile, and several times as long if it goes by way of a dict."""
    about = Checkpoint(position=position, model=model, rejects=rejects, monitor={}).model_dump(exclude={"monitor"})
    return pack_with_state(about, monitor)


def decode_checkpoint(data: bytes) -> Checkpoint:
    try:
        fields = json.loads(zlib.decompressobj().decompress(data, MAX_EXPANDED_BYTES))
    except (zlib.error, ValueError, RecursionError):
        raise DamagedCheckpoint("it is not compressed JSON") from None
    if isinstance(fields, dict) and isinstance(fields.get("format"), int) and fields["format"] > 1:
        raise BarrierwatchError(f"the state table holds format {fields['format']}, which needs a newer release")
    try:
        return Checkpoint.model_validate(fields)
    except ValidationError:
        raise DamagedCheckpoint("it is not a checkpoint of format 1") from None
