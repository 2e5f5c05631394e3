"""The matrix of permitted operations, indexed by activity."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import permutations, product

from risk_models.area.hazards import paths_of
from risk_models.area.indicators import as_number
from schemas.plant import Conflict, Plant, Situation
from schemas.values import Reading

_TRUTH = dict.fromkeys(("true", "yes", "on", "active", "1", "1.0"), True) | dict.fromkeys(
    ("false", "no", "off", "inactive", "0", "0.0"), False
)
_A_DEVIATION = "deviation", ""


class Rules:
    def __init__(self, plant: Plant) -> None:
        pairs: defaultdict[str, dict[str, dict[str, Conflict]]] = defaultdict(dict)
        situations: defaultdict[str, list[tuple[str, Conflict, Situation]]] = defaultdict(list)
        on_condition: defaultdict[str, list[Situation]] = defaultdict(list)
        stopping: defaultdict[str, list[Situation]] = defaultdict(list)
        self.without_permit: dict[str, Conflict] = {}
        """Rules between two situations."""
        for name, conflict in plant.conflicts.items():
            if conflict.level == "allowed":
                continue
            if len(conflict.situations) == 2:
                self.without_permit[name] = conflict
            activities, other = conflict.sides
            for activity in dict.fromkeys(activities):
                if isinstance(other, Situation):
                    situations[activity].append((name, conflict, other))
                    continue
                for partner in other:
                    pairs[activity].setdefault(partner, {})[name] = conflict
                    pairs[partner].setdefault(activity, {})[name] = conflict
            for situation in conflict.situations:
                if situation.condition:
                    on_condition[situation.condition].append(situation)
                    if conflict.level == "stop":
                        stopping[situation.condition].append(situation)
        self.threatened: dict[str, set[str]] = {}
        """By condition, the areas in which a threat exists only while it is so."""
        for name, area in plant.areas.items():
            for during in (path.situation for path in paths_of(area)):
                if during and during.condition:
                    on_condition[during.condition].append(during)
                    self.threatened.setdefault(during.condition, set()).add(name)
        self.pairs = dict(pairs)
        self.situations = dict(situations)
        self.on_condition = dict(on_condition)
        self.stopping = dict(stopping)
        """Those of `on_condition` whose rule is a stop."""
        self.limited_by = {
            condition: {
                name for name, rules in situations.items() if any(s.condition == condition for _, _, s in rules)
            }
            for condition in on_condition
        }

        self.on_deviations = {name for name, rules in situations.items() if any(s.deviation for _, _, s in rules)}
        """The activities that a deviation can bar."""

        self.limited_everywhere = {
            activity for limit in plant.job_limits.values() if limit.reach != "area" for activity in limit.activities
        }
        """The activities that count towards a limit on the whole installation."""

        self.sides = {name: rule.situations for name, rule in self.without_permit.items()}
        self.opposite: dict[str, list[Situation]] = {}
        """By condition, the other sides of the rules between two situations that name it."""
        self._naming: dict[tuple[str, str], list[str]] = {}
        for name, sides in self.sides.items():
            for side, opposite in permutations(sides):
                if side.condition:
                    self.opposite.setdefault(side.condition, []).append(opposite)
                for named in _named_by(side):
                    self._naming.setdefault(named, []).append(name)

        self.neighbours = {name: set(area.adjacent) - {name} for name, area in plant.areas.items()}
        for name, area in plant.areas.items():
            for neighbour in set(area.adjacent) - {name}:
                self.neighbours[neighbour].add(name)

    def turning_on(
        self, conditions: Iterable[str], lost: Iterable[str], functions: Iterable[str], deviations: bool
    ) -> set[str]:
        """The rules between two situations that name these conditions, the loss of `lost`, or weakened `functions`."""
        named = [*product(["condition"], conditions), *product(["unavailable"], lost)]
        named += product(["degraded"], functions)
        return {rule for each in named + [_A_DEVIATION] * deviations for rule in self._naming.get(each, ())}

    def between(
        self, activity: str, area: str, other: str, other_area: str, apart: bool = False
    ) -> dict[str, Conflict]:
        """The rules that two simultaneous jobs break. They are `apart` if known to be on different equipment."""
        rules = self.pairs.get(activity, {}).get(other, {})
        if not rules or area == other_area:
            return {name: rule for name, rule in rules.items() if rule.reach != "equipment"} if apart else rules
        if other_area not in self.neighbours[area]:
            return {}
        return {name: rule for name, rule in rules.items() if rule.reach == "adjacent"}


def _named_by(side: Situation) -> list[tuple[str, str]]:
    named = [("unavailable" if side.unavailable else "degraded", function) for function in side.functions]
    named += [("condition", side.condition)] if side.condition else []
    return named + [_A_DEVIATION] * bool(side.deviation)


def truth(reading: Reading | None) -> bool | None:
    return _TRUTH.get(str(reading).strip().casefold())


def holds(situation: Situation, reading: Reading | None) -> bool | None:
    """Whether a condition's value is the one that a rule names; None where that cannot be told."""
    if reading is None:
        return None
    if situation.is_ is not None:
        return any(same_reading(reading, named) for named in situation.is_)
    if situation.above is None and situation.below is None:
        return truth(reading)
    if (number := as_number(reading)) is None:
        return None
    above, below = situation.above, situation.below
    if above is not None and below is not None and above < below:
        return above < number < below
    return (above is not None and number > above) or (below is not None and number < below)


def same_reading(reading: Reading, named: Reading) -> bool:
    if isinstance(named, bool) or isinstance(reading, bool):
        return truth(reading) == truth(named)
    number = as_number(reading)
    if number is not None and number == as_number(named):
        return True
    return str(reading).strip().casefold() == str(named).casefold()
