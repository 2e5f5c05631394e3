"""What the readings of a plant condition mean: whether one makes sense, how bad it is, and how long it holds."""

from functools import lru_cache

from risk_models.area.indicators import as_number, indicator_score, within
from risk_models.area.rules import Rules, holds, same_reading, truth
from schemas.plant import BUILT_IN_CONDITIONS, Condition, Plant
from schemas.values import Reading

_NO_READING = frozenset({"", "?", "-", "unknown", "bad", "uncertain", "invalid", "error", "null", "none", "nan", "n/a"})

Verdicts = tuple[bool | None, ...]
"""For each rule that names a condition, whether it holds."""


def conditions_of(plant: Plant) -> dict[str, Condition]:
    """Declaring `wind` to give it a name does not make a negative speed a reading."""
    conditions, usual = BUILT_IN_CONDITIONS | plant.conditions, BUILT_IN_CONDITIONS["wind"]
    wind = conditions["wind"]
    limits = {"min": usual.min, "max": usual.max if wind.unit == usual.unit else None}
    if wind.values is None:
        conditions["wind"] = wind.model_copy(update=limits | wind.model_dump(include=set(limits), exclude_none=True))
    return conditions


class ConditionModel:
    def __init__(self, name: str, spec: Condition, plant: Plant, rules: Rules) -> None:
        self._spec, self._lifetimes = spec, plant.lifetimes
        self._rules, self._stopping = rules.on_condition.get(name, []), rules.stopping.get(name, [])
        self._indicators = [
            found for rif in plant.rifs.values() if (found := rif.indicator) and found.condition == name
        ]
        self.leaks_in = frozenset(
            key for key, area in plant.areas.items() if any(w.leak_condition == name for w in area.wells.values())
        )
        """The areas with a well whose leak it reports."""
        self.is_emergency = bool(self.leaks_in) or name == plant.general_alarm.condition
        self._judged = lru_cache(maxsize=64)(self._judge)

    def weigh(self, value: Reading) -> int | None:
        """Its severity, or None if it makes no sense."""
        return self._judged(value, repr(value))[0]

    def verdicts(self, value: Reading | None) -> Verdicts:
        """All that a rule can tell of a reading."""
        return (None,) * len(self._rules) if value is None else self._judged(value, repr(value))[1]

    def _judge(self, value: Reading, _spelling: str) -> tuple[int | None, Verdicts]:
        """Equal values can read differently, such as 1 and True, or 0.0 and -0.0, so the cache goes by spelling too."""
        verdicts = tuple([holds(named, value) for named in self._rules])
        return self.severity(value) if self.understands(value) else None, verdicts

    def understands(self, value: Reading) -> bool:
        spec, number = self._spec, as_number(value)
        if spec.values is not None:
            return any(same_reading(value, word) for word in spec.values)
        if self.is_emergency or isinstance(spec.default, bool):
            return truth(value) is not None
        if number is None and (spec.unit is not None or str(value).strip().casefold() in _NO_READING):
            return False
        if number is not None and not within(number, spec.min, spec.max):
            return False
        return all(holds(named, value) is not None for named in self._rules) and all(
            indicator_score(indicator, value) is not None for indicator in self._indicators
        )

    def severity(self, value: Reading) -> int:
        """0 for a reading that no rule minds. One that can bring a stop outweighs any number of cautions."""
        stops = sum(bool(holds(named, value)) for named in self._stopping) + bool(self.is_emergency and truth(value))
        return stops * (len(self._rules) + 1) + sum(bool(holds(named, value)) for named in self._rules)

    def lifetime(self, value: Reading) -> float | None:
        """In hours. A state that is the default tells no more than silence does, so it cannot go out of date."""
        spec = self._spec
        if spec.lifetime:
            return spec.lifetime
        if as_number(value) is not None and spec.values is None and not isinstance(spec.default, bool):
            return self._lifetimes.measurement
        return None if spec.default is not None and same_reading(value, spec.default) else self._lifetimes.state
