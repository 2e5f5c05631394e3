"""What one active permit does to its area, given the scores that apply to it."""

from collections.abc import Collection, Sequence
from functools import lru_cache
from operator import mul
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from risk_models.area.definition import PlantDefinition
from risk_models.area.elements import Influence, PerState, Spread, spread_of
from risk_models.area.hazards import PathKey, paths_of
from risk_models.networks.condition import ConditionNetwork
from risk_models.networks.scores import Evidence
from schemas.plant import LEAK, Effect
from schemas.values import GRADES

HOURS_A_YEAR = 8760


class Job(NamedTuple):
    leaks: Sequence[tuple[PerState, Spread, PathKey]]
    """Releases or demands a year."""
    ignitions: Sequence[tuple[PerState, Spread]]
    influences: Sequence[tuple[str, Influence]]
    """With the tag that each acts on."""
    conditions: dict[str, list[float]]
    """The A-F distribution of each condition that its effects name."""


class ActivityModel:
    def __init__(self, name: str, definition: PlantDefinition, network: ConditionNetwork) -> None:
        plant = definition.plant
        self.spec = plant.activities[name]
        self.label = self.spec.name or name
        self._definition = definition
        self._network = network
        self._factors = np.array([plant.settings.grade_factors[grade] for grade in GRADES])
        self._spreads = [spread_of(effect.uncertainty, plant.settings) for effect in self.spec.effects]
        self.conditions = tuple(dict.fromkeys(effect.condition for effect in self.spec.effects if effect.condition))
        self.ignites = any(effect.ignition for effect in self.spec.effects)
        rifs = [rif for condition in self.conditions for rif in self.rifs_of(condition)]
        for effect in self.spec.effects:
            if link := effect.leak_scenario:
                rifs += definition.scenarios[link.study, link.result].rifs
        self.rifs = frozenset(rifs)
        self.threats = {
            key: during
            for key, area in plant.areas.items()
            if area.hazards and (during := [path for path in paths_of(area) if name in path.activities])
        }
        """By area, those that exist only during this work."""
        self._gap_in = lru_cache(maxsize=256)(self._find_gap)

    def rifs_of(self, condition: str) -> tuple[str, ...]:
        imported = self._definition.networks.get(condition)
        return imported.rifs if imported else self._network.rifs_of(condition)

    def distribution(self, condition: str, evidence: Evidence) -> NDArray[np.float64]:
        imported = self._definition.networks.get(condition)
        return imported.distribution(evidence) if imported else self._network.distribution(condition, evidence)

    def job(self, permit: str, area: str, evidence: Evidence, shared: PerState, equipment: Collection[str] = ()) -> Job:
        """`shared` is the distribution of the area's shared node under the same evidence.

        With no `equipment`, the work may be on any in the area.
        """
        tables = {condition: self._given_shared(condition, evidence) for condition in self.conditions}
        leaks, ignitions, influences = [], [], []
        for effect, spread in zip(self.spec.effects, self._spreads, strict=True):
            q = self._nominal(effect, evidence)
            # What the work is meant to take out or degrade is so however good the crew is.
            intended = q == 1 and bool(effect.takes_out or effect.degrades)
            if effect.condition and not intended:
                by_state = tables[effect.condition].dot(np.minimum(1.0, q * self._factors)).tolist()
            else:
                by_state = [q] * 6
            if effect.hours:
                leaks.append(([p * HOURS_A_YEAR / effect.hours for p in by_state], spread, _path_of(effect)))
            elif effect.ignition is not None:
                ignitions.append((by_state, spread))
            elif q > 0:
                kind: Literal["takes_out", "degrades"] = "takes_out" if effect.takes_out else "degrades"
                varies = effect.condition is not None and not intended
                mean = min(1.0, sum(map(mul, shared, by_state))) if varies else q
                influence = Influence(kind, permit, area, by_state if varies else None, mean, intended, spread)
                influences += [(tag, influence) for tag in self._tags(effect, area)]
        for path in self.threats.get(area, ()):
            if not equipment or path.equipment in (None, *equipment):
                spread = spread_of(path.uncertainty, self._definition.plant.settings)
                leaks.append(([path.frequency] * 6, spread, path.key))
        conditions = {condition: np.dot(shared, table).tolist() for condition, table in tables.items()}
        return Job(leaks, ignitions, influences, conditions)

    def tags_in(self, area: str) -> list[str]:
        """Those that it takes out or degrades there, or may."""
        return [tag for effect in self.spec.effects for tag in self._tags(effect, area)]

    def gap_in(self, area: str, equipment: Collection[str] = ()) -> str | None:
        """Why the figures cannot show all that this work does in an area, if so."""
        return self._gap_in(area, tuple(equipment))

    def _find_gap(self, area: str, equipment: tuple[str, ...]) -> str | None:
        spec, effects = self._definition.plant.areas[area], self.spec.effects
        if self.ignites and spec.ignition_source is None:
            return "it can ignite a leak, and its area has no `ignition_source`"
        if gap := self.hazard_gap_in(area):
            return gap
        threatened = {path.equipment for path in self.threats.get(area, ())} - {None}
        if threatened and (spared := [name for name in equipment if name not in threatened]):
            return f"it brings threats to other equipment in its area, and the plant gives none for {', '.join(spared)}"
        idle = [e for e in effects if (e.takes_out or e.degrades) and not self._tags(e, area)]
        # A role that is listed as empty was thought of, and a mishap to equipment that is not there is none.
        lacking = [
            role
            for effect in idle
            for role in effect.takes_out or effect.degrades or ()
            if len(idle) == len(effects) or (role not in spec.equipment and effect.probability in (None, 1))
        ]
        return f"it acts on {', '.join(lacking)}, and its area's `equipment` has no tag for that" if lacking else None

    def hazard_gap_in(self, area: str) -> str | None:
        spec, effects = self._definition.plant.areas[area], self.spec.effects
        for hazard, threat in (_path_of(effect) for effect in effects if effect.hours):
            found = spec.every_hazard.get(hazard)
            if found is None or (threat and threat not in found.threats):
                lacks = f"threat '{threat}' under" if found else "hazard"
                return f"it adds to the {lacks} '{hazard}', which its area lacks"
        if area not in self.threats and (self.spec.brings_threats or (self.threats and not effects)):
            return "its area has no threat that exists `during` it"
        return None

    def _given_shared(self, condition: str, evidence: Evidence) -> NDArray[np.float64]:
        if condition in self._definition.networks:
            return np.tile(self.distribution(condition, evidence), (6, 1))
        return self._network.given_shared(condition, evidence)

    def _nominal(self, effect: Effect, evidence: Evidence) -> float:
        if link := effect.leak_scenario:
            scenario = self._definition.scenarios[link.study, link.result]
            return scenario.leak_probability({rif: evidence[rif][0] for rif in scenario.rifs if rif in evidence})
        return next(q for q in (effect.leak, effect.ignition, effect.probability, 1.0) if q is not None)

    def _tags(self, effect: Effect, area: str) -> list[str]:
        """A role that this area lacks names no tag: an open deck has no ventilation to stop."""
        plant, imported = self._definition.plant, self._definition.imported_events
        equipment = plant.areas[area].equipment
        tags = []
        for name in effect.takes_out or effect.degrades or ():
            tags += equipment.get(name, [name] if name in plant.elements or name in imported else [])
        return list(dict.fromkeys(tags))


def _path_of(effect: Effect) -> PathKey:
    return effect.hazard or LEAK, effect.threat
