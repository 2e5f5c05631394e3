"""Alerts filed under labels, so that a change can find those that it concerns without looking at the rest."""

from collections.abc import Hashable, Iterable
from typing import Any, Generic, Self, TypeVar

Label = TypeVar("Label", bound=Hashable)
_NONE: frozenset[Any] = frozenset()


class Index(Generic[Label]):
    """Its sets are replaced and never changed in place, which makes a copy cheap."""

    def __init__(self) -> None:
        self._labels: dict[str, frozenset[Label]] = {}
        self._keys: dict[Label, frozenset[str]] = {}

    def copy(self) -> Self:
        twin = type(self)()
        twin._labels, twin._keys = dict(self._labels), dict(self._keys)
        return twin

    def __contains__(self, label: Label) -> bool:
        return label in self._keys

    def under(self, labels: Iterable[Label]) -> set[str]:
        """The keys that have any of these labels."""
        return set().union(*filter(None, map(self._keys.get, labels)))

    def file(self, key: str, labels: Iterable[Label]) -> frozenset[Label]:
        """Give a key these labels and no others. Returns those that it gained or lost."""
        after = frozenset(labels)
        if after == (before := self._labels.get(key, _NONE)):
            return _NONE
        if after:
            self._labels[key] = after
        else:
            del self._labels[key]
        changed, own = after ^ before, frozenset([key])
        for label in changed:
            if keys := own ^ self._keys.pop(label, _NONE):
                self._keys[label] = keys
        return changed
