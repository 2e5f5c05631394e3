"""What the dead-letter topic holds."""

import base64
from datetime import datetime
from typing import Literal

from pydantic import Field

from schemas.results import Output

MAX_KEPT_BYTES = 96 * 1024
"""More than the largest event, and within Kafka's message limit even when every byte needs an escape."""


class DeadLetter(Output):
    """A message that was rejected. Topic, partition and offset identify it: after a crash it may be here twice."""

    format: Literal[1] = 1
    time: datetime
    reason: str
    position: str
    topic: str
    partition: int
    offset: int
    size: int = Field(description="Of the whole message, in bytes; a very long one is kept only in part")
    value: str = Field(description="The message, as `encoding` says")
    encoding: Literal["utf-8", "base64"]


def as_text(data: bytes) -> tuple[str, Literal["utf-8", "base64"]]:
    """A dead letter's `value` and `encoding`."""
    try:
        return data[:MAX_KEPT_BYTES].decode(), "utf-8"
    except UnicodeDecodeError:
        return base64.b64encode(data[:MAX_KEPT_BYTES]).decode(), "base64"
