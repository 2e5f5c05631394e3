"""Alerts filed under labels, so that a change can find those that it concerns without looking at the rest."""

from collections.abc import Hashable, Iterable
from typing import Any, Generic, Self, TypeVar

Label = TypeVar("Label", bound=Hashable)
_NONE: frozenset[Any] = frozenset()


class Index(Generic[Label]):
    def __init__(self) -> None:
        self._labels: dict[str, frozenset[Label]] = {}
        self._keys: dict[Label, set[str]] = {}

    def copy(self) -> Self:
        twin = type(self)()
        twin._labels, twin._keys = dict(self._labels), {label: set(keys) for label, keys in self._keys.items()}
        return twin

    def __contains__(self, label: Label) -> bool:
        return label in self._keys

    def under(self, labels: Iterable[Label]) -> set[str]:
        """The keys that have any of these labels."""
        return set().union(*filter(None, map(self._keys.get, labels)))

    def under_all(self, labels: frozenset[Label]) -> list[str]:
        """The keys that have every one of these labels, of which there must be one."""
        fewest = min([self._keys.get(label, _NONE) for label in labels], key=len)
        return [key for key in fewest if labels <= self._labels[key]]

    def file(self, key: str, labels: Iterable[Label]) -> frozenset[Label]:
        """Give a key these labels and no others. Returns those that it gained or lost."""
        before, after = self._labels.pop(key, _NONE), frozenset(labels)
        if after:
            self._labels[key] = after
        if after == before:
            return _NONE
        for label in (changed := after ^ before):
            if label in after:
                self._keys.setdefault(label, set()).add(key)
            elif len(self._keys[label]) > 1:
                self._keys[label].remove(key)
            else:
                del self._keys[label]
        return changed
