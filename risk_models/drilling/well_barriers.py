"""The traffic light of a well's two barriers (Kasaeyan 2015, Tables 7.1 and 7.2)."""

from collections.abc import Iterable
from typing import Literal

from schemas.values import Band

BarrierState = Literal["intact", "degraded", "not verified", "failed"]
BARRIER_STATES: tuple[BarrierState, ...] = ("intact", "degraded", "not verified", "failed")
"""From best to worst."""


def barrier_state(element_states: Iterable[BarrierState]) -> BarrierState:
    """A barrier is as good as its worst element. One with no element has not been verified."""
    return max(element_states, key=BARRIER_STATES.index, default="not verified")


def well_colour(primary: BarrierState, secondary: BarrierState, leak_at_surface: bool = False) -> Band:
    """The order of the two barriers does not matter."""
    intact = (primary, secondary).count("intact")
    failed = "failed" in (primary, secondary)
    if leak_at_surface or (failed and not intact):
        return "red"
    if failed or not intact:
        return "orange"
    return "green" if intact == 2 else "yellow"
