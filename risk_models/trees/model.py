"""Fault trees and event trees once they have been read: plain gates and probabilities."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from risk_models.trees.logic import Gate


class Route(NamedTuple):
    """Paths to a sequence that collect the same expressions: their product, and the gate that is true on any path."""

    factor: float
    gate: str


@dataclass(frozen=True)
class TreeModel:
    """A public name stands as it is, and a private one as its path, such as `Tree.Gate`."""

    gates: Mapping[str, Gate]
    """With house events as constant gates, and members of common-cause groups as gates over their causes."""
    probabilities: Mapping[str, float]
    top_events: tuple[str, ...]
    """The gates that no other gate of the same fault tree uses."""
    sequences: Mapping[str, Mapping[str, tuple[Route, ...]]] = field(default_factory=dict)
    """By initiating event, then by sequence. Its probability is the sum over its routes."""
    labels: Mapping[str, str] = field(default_factory=dict)
