"""A fork of a monitor on which things are supposed to happen."""

from collections.abc import Mapping
from datetime import datetime
from itertools import count
from typing import Any

from schemas.events import Event, decode_event
from schemas.results import Result
from schemas.values import instant
from streams.monitor.ledger import SUPPOSED
from streams.monitor.monitor import Monitor
from streams.monitor.workings import AreaRisk

# Above any sender's numbers, and one count for all trials, since a trial forked from another must overrule that too.
_SEQUENCE = count(SUPPOSED)


class Trial:
    def __init__(self, monitor: Monitor) -> None:
        self.monitor = monitor.fork()
        self.now = instant(monitor.latest)
        self.monitor.assessment.news_until = min(monitor.assessment.news_until, monitor.latest)

    def event(self, change: Mapping[str, Any], time: datetime | None = None) -> Event:
        """An event that overrules whatever has been said so far, unless `change` brings its own time."""
        if "time" not in change:
            change = {"time": time or self.now, "sequence": next(_SEQUENCE), **change}
        return decode_event({"installation": self.monitor.model.installation, **change})

    def suppose(self, *changes: Mapping[str, Any], time: datetime | None = None) -> list[Result]:
        return self.monitor.apply(*(self.event(change, time) for change in changes))


def risk_if(monitor: Monitor, area: str, *changes: Mapping[str, Any]) -> AreaRisk:
    trial = Trial(monitor)
    trial.suppose(*changes)
    return trial.monitor.assessment.risk[area]
