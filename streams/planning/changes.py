"""Reads the changes to try: JSON events that may leave out what the monitor already knows."""

from collections.abc import Iterable

from pydantic_core import from_json

from schemas.errors import EventError, InputError, Problem
from schemas.events import MAX_EVENT_BYTES, Event
from streams.monitor.monitor import Monitor
from streams.planning.whatif import as_event


def read_changes(monitor: Monitor, source: str, messages: Iterable[tuple[int, bytes | str]]) -> list[Event]:
    """All or nothing: a verdict on half of a change could be a false "go"."""
    events, problems = [], []
    for line, message in messages:
        try:
            if len(message) > MAX_EVENT_BYTES:
                raise EventError(f"the event is larger than the limit of {MAX_EVENT_BYTES} bytes")
            events.append(as_event(monitor, from_json(message)))
        except EventError as error:
            problems.append(Problem(source, line, str(error)))
        except ValueError as error:
            problems.append(Problem(source, line, f"not valid JSON: {error}".replace("line 1 column", "column")))
    if problems:
        raise InputError(*problems[:20])
    return events
