"""Boolean logic as engineers write it: named gates over named basic events."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Literal

from schemas.errors import BarrierwatchError

GateKind = Literal["and", "or", "atleast", "not"]


@dataclass(frozen=True)
class Gate:
    """One gate. An input that is not the name of a gate is a basic event.

    With no inputs, `and` is true and `or` is false. `not` is true when none of its inputs is.
    """

    kind: GateKind
    inputs: tuple[str, ...]
    k: int = 0
    """For `atleast`: how many inputs must be true."""


TRUE = Gate("and", ())
FALSE = Gate("or", ())


class CycleError(BarrierwatchError):
    """Gates that depend on themselves."""

    def __init__(self, cycle: tuple[str, ...]) -> None:
        super().__init__(cycle)
        self.cycle = cycle

    def __str__(self) -> str:
        return f"gates form a cycle: {' -> '.join(self.cycle)}"


def bottom_up(gates: Mapping[str, Gate], outputs: Iterable[str]) -> Iterator[str]:
    """Every gate and basic event under the outputs, once, each after all its inputs."""
    done: set[str] = set()
    path: dict[str, None] = {}
    stack = [iter(outputs)]
    while stack:
        for name in stack[-1]:
            if name in done:
                continue
            if name in path:
                names = list(path)
                raise CycleError((*names[names.index(name) :], name))
            if name in gates:
                path[name] = None
                stack.append(iter(gates[name].inputs))
                break
            done.add(name)
            yield name
        else:
            stack.pop()
            if path:
                name, _ = path.popitem()
                done.add(name)
                yield name
