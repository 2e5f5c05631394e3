"""What is behind one area's risk. Several alerts ask the same of it in one step, so each answer is worked out once."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import product
from typing import NamedTuple

from risk_models.area.elements import SOUND, ElementCondition
from risk_models.area.model import PlantModel
from streams.monitor.deviations import Deviation
from streams.monitor.workings import AreaRisk, AreaScores, Work

Causes = frozenset[tuple[str, str]]
"""Each as its kind and its name."""
MAX_KEPT = 200

Sources = tuple[AreaRisk, Sequence[Work], AreaScores, Mapping[str, Deviation]]


class AreaCauses(NamedTuple):
    permits: tuple[str, ...] = ()
    inhibits: tuple[str, ...] = ()
    tags: tuple[str, ...] = ()
    rifs: tuple[str, ...] = ()
    deviations: tuple[str, ...] = ()


NO_CAUSES = AreaCauses()


class AreaPicture:
    """It can read nothing but the model and its `sources`, which never change, so no answer of its can go stale."""

    def __init__(self, model: PlantModel, name: str, sources: Sources) -> None:
        self._model, self._name, self.sources = model, name, sources
        self._risk, self._work, scores, deviations = sources
        tags = self._risk.exposure.tags
        self.causes = self._causes(scores.poor, deviations)
        self.weakened_tags = tuple(sorted([tag for tag, each in tags.items() if each.impaired or each.health.overdue]))
        self._without: dict[Causes, float] = {}

    def _causes(self, rifs: tuple[str, ...], open_here: Mapping[str, Deviation]) -> AreaCauses:
        work = self._work
        permits = {entry.permit.id for entry in work if entry.job and (entry.job.leaks or entry.job.ignitions)}
        inhibits: list[str] = []
        tags, deviations = [], {name for name, each in open_here.items() if each.raises.get(self._name)}
        for tag, condition in self._risk.exposure.tags.items():
            inhibits += condition.inhibits
            for influence in condition.influences:
                permits.add(influence.permit)
            deviations.update(condition.health.deviations)
            if condition.reported not in ("ok", "A", "B", "C") or condition.health.needs_a_test:
                tags.append(tag)
        if rifs:
            used = [self._model.activities[str(entry.task.activity)].rifs for entry in work if entry.job]
            rifs = tuple([rif for rif in rifs if any(rif in its for its in used)])
        return AreaCauses(
            tuple(sorted(permits)), tuple(sorted(set(inhibits))), tuple(sorted(tags)), rifs, tuple(sorted(deviations))
        )

    def relative_without(self, causes: Causes) -> float:
        """The worst ratio with these permits and tags put right."""
        causes &= self._present
        if (relative := self._without.get(causes)) is None:
            exposure = self._risk.exposure
            jobs = [w.job for w in self._work if w.job and ("permit", w.permit.id) not in causes]
            tags = {tag: found for tag, found in exposure.tags.items() if _stays(tag, found, causes)}
            relative = self._model.areas[self._name].figures(exposure._replace(jobs=jobs, tags=tags)).worst_relative
            if len(self._without) < MAX_KEPT:
                self._without[causes] = relative
        return relative

    @cached_property
    def _present(self) -> Causes:
        tags = self._risk.exposure.tags
        permits = [w.permit.id for w in self._work] + [by.permit for each in tags.values() for by in each.influences]
        return frozenset([*product(["permit"], permits), *product(["tag"], tags)])


def _stays(tag: str, found: ElementCondition, gone: Causes) -> bool:
    if ("tag", tag) in gone:
        return False
    if found.state != "ok" or found.inhibits or found.health != SOUND:
        return True
    return any(("permit", by.permit) not in gone for by in found.influences)
