"""What each status means to the monitor. Any status may follow any other: a skipped step is the sender's truth."""

from typing import NamedTuple

from streams.monitor.ledger import SUPPOSED, Report


class Stage(NamedTuple):
    hazard: int
    """Of two reports for one instant, the higher wins."""
    counts: bool = False
    paused: bool = False
    """The work has stopped but not been put back: its isolations stand."""
    planned: bool = False
    ends: bool = False


PERMIT_STAGES = {
    "requested": Stage(3, planned=True),
    "approved": Stage(4, planned=True),
    "active": Stage(6, counts=True),
    "suspended": Stage(5, paused=True),
    "completed": Stage(2, ends=True),
    "closed": Stage(1, ends=True),
    "cancelled": Stage(0, ends=True),
}

INHIBIT_STAGES = {
    "planned": Stage(1, planned=True),
    "active": Stage(2, counts=True),
    "removed": Stage(0, ends=True),
}


def stage_hazard(status: str) -> int:
    return PERMIT_STAGES[status].hazard


def instant_of(report: Report) -> tuple[float, bool]:
    """The reports of one instant all count. A change that is being tried comes after them."""
    return report.time, report.rank[1] >= SUPPOSED
