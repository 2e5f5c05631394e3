"""All that a monitor remembers, and its stored form."""

import json
import zlib
from dataclasses import dataclass, field
from functools import cache
from typing import Any, Self

from pydantic import TypeAdapter, ValidationError
from pydantic_core import PydanticSerializationError

from schemas.errors import BarrierwatchError
from streams.monitor.alerts import AlertBook
from streams.monitor.feed import Feed
from streams.monitor.migration import from_format_1
from streams.monitor.overtaking import Overtaking
from streams.monitor.situation import Situation
from streams.monitor.snapshots import Snapshots
from streams.monitor.transients import Track

FORMAT = 2


@dataclass
class State:
    """The names and order of the fields here and below are the stored format: changing them needs a migration."""

    installation: str
    model: str
    clock: float | None = None
    situation: Situation = field(default_factory=Situation)
    feed: Feed = field(default_factory=Feed)
    alerts: AlertBook = field(default_factory=AlertBook)
    tracks: dict[str, Track] = field(default_factory=dict)
    overtaking: Overtaking = field(default_factory=Overtaking)
    snapshots: Snapshots = field(default_factory=Snapshots)

    def copy(self) -> Self:
        tracks = {area: track.copy() for area, track in self.tracks.items()}
        parts = self.situation.copy(), self.feed.copy(), self.alerts.copy(), tracks, self.overtaking.copy()
        return type(self)(self.installation, self.model, self.clock, *parts, self.snapshots.copy())


@cache
def _adapter() -> TypeAdapter[State]:
    return TypeAdapter(State)


def dump_state(state: State) -> dict[str, Any]:
    return {"format": FORMAT, **_adapter().dump_python(state, mode="json")}


def write_state(state: State) -> bytes:
    """`dump_state` as JSON, without building its many small lists first."""
    try:
        return b'{"format":%d,%b' % (FORMAT, _adapter().dump_json(state)[1:])
    except PydanticSerializationError:  # Half a surrogate pair, as in a file's name, can be written only as an escape.
        return json.dumps(dump_state(state), separators=(",", ":")).encode()


def pack_with_state(about: dict[str, Any], state: bytes) -> bytes:
    """Compressed JSON of these fields and, as `monitor`, what `write_state` gave."""
    return zlib.compress(b'%b,"monitor":%b}' % (json.dumps(about, separators=(",", ":")).encode()[:-1], state), 3)


def load_state(snapshot: dict[str, Any]) -> State:
    if (version := snapshot.get("format")) not in (1, FORMAT):
        raise BarrierwatchError(f"the saved state has format {version!r}; this release reads 1 to {FORMAT}")
    try:
        snapshot = from_format_1(snapshot) if version == 1 else snapshot
    except (AttributeError, KeyError, TypeError) as error:
        raise BarrierwatchError(f"the saved state is damaged: it is not as format 1 has it ({error!r})") from None
    try:
        return _adapter().validate_python(snapshot)
    except ValidationError as error:
        first = error.errors()[0]
        raise BarrierwatchError(f"the saved state is damaged at {first['loc']}: {first['msg']}") from None
