"""What a reader makes of one row."""

from dataclasses import dataclass
from datetime import datetime

from schemas.events import Event, InhibitEvent, PermitEvent
from schemas.mapping import TableMapping
from streams.records.dialect import Dialect
from streams.records.overlaps import is_relief


@dataclass(slots=True)
class Entry:
    """A row that was understood."""

    event: Event
    interval: bool = False
    closing: Event | None = None
    """What ends the interval; one that is still open has none. Of a change, the same again at the end of its day."""
    identity: int = 0
    """Of an interval with the sender's own number and a time of day, a hash of the cells that are not read."""
    alarm: str | None = None
    """Which of its tag's several alarms the row concerns."""
    plan: bool = False
    """Work that has not begun. Its time is its planned start, for the row does not say when it became known."""
    table: TableMapping | None = None
    """The table of a mapping that read it."""

    @property
    def due(self) -> datetime | None:
        """The planned end."""
        event = self.event
        return event.end if isinstance(event, PermitEvent) else event.until if isinstance(event, InhibitEvent) else None

    @property
    def latest_fact(self) -> datetime:
        """The row was written no earlier than this."""
        return (
            self.closing.time if self.interval and self.closing and self.closing.time != self.due else self.event.time
        )


def change(event: Event, written: object, dialect: Dialect, alarm: str | None = None) -> Entry:
    """A row for one change, with its time as `written`. Good news with a date and no time waits for the day's end."""
    latest = dialect.time("time", written, event.installation, ends=True) if is_relief(event) else event.time
    return Entry(
        event, closing=None if latest == event.time else event.model_copy(update={"time": latest}), alarm=alarm
    )
