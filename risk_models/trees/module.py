"""The compiled form of an independent part of a tree: a binary decision diagram in flat arrays."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

RISING, FALLING = 1, 2

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class Module:
    """A decision diagram whose variables are basic events or earlier modules.

    Nodes 0 and 1 are false and true. The others are grouped in layers, one for each variable, lowest layer first, so
    a node's children always come before it. Every module but a diagram's last has one root, and is false while all
    its basic events are.
    """

    variables: tuple[int, ...]
    """Per layer: the index of a basic event, or the number of events plus the index of a module."""
    trends: tuple[int, ...]
    """Per layer: RISING if the variable can make a root true, FALLING if it can make one false, or both."""
    starts: tuple[int, ...]
    """The first node of each layer, then the number of nodes."""
    children: Indices
    """[0, node] is where a node leads if its variable is false, and [1, node] if it is true."""
    roots: tuple[int, ...]

    @property
    def size(self) -> int:
        return self.starts[-1]

    @cached_property
    def monotone(self) -> bool:
        return not any(trend & FALLING for trend in self.trends)

    @cached_property
    def layer_of(self) -> NDArray[np.int32]:
        """Per node: its layer, or -1 for false and true."""
        return np.repeat(np.arange(-1, len(self.variables), dtype=np.int32), np.diff((0, *self.starts)))

    def layers(self) -> Iterator[tuple[int, slice]]:
        """Each variable with its nodes, lowest first."""
        return zip(self.variables, map(slice, self.starts, self.starts[1:]), strict=False)
