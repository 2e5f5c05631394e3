"""The situation as the plant model sees it. A change recomputes only the jobs, tags and areas that it touches.

Everything here follows from the model, the situation and the time, so none of it is stored. The tables hold values
that are replaced and never changed in place, which makes a copy cheap.
"""

import copy
import math
from collections.abc import Collection, Mapping, Sequence
from operator import is_
from typing import Any, Self

from risk_models.area.conditions import Verdicts
from risk_models.area.elements import SOUND, ElementCondition, Health, Influence, element_condition
from risk_models.area.frequency import Exposure, FunctionCondition
from risk_models.area.hazards import PathKey
from risk_models.area.model import PlantModel
from risk_models.area.rules import holds, truth
from schemas.plant import Well
from schemas.values import Reading
from streams.monitor.area_picture import AreaPicture
from streams.monitor.deviations import Deviation, read_deviation
from streams.monitor.entities import Inhibit, Permit, Task
from streams.monitor.inhibits import read_inhibit
from streams.monitor.ledger import Report
from streams.monitor.permits import read_permit
from streams.monitor.reports import EVERYWHERE, barrier_hazard, scoped, unscoped
from streams.monitor.scoring import Scorer, scored
from streams.monitor.situation import Changes, Situation
from streams.monitor.troubles import troubles_in
from streams.monitor.upkeep import NO_RECORD, Upkeep, read_upkeep
from streams.monitor.workings import AreaRisk, AreaScores, Details, Touched, Work, put, put_within


class Assessment:
    def __init__(self, model: PlantModel, situation: Situation) -> None:
        self.model = model
        self.situation = situation
        self.permits: dict[str, Permit] = {}
        self.inhibits: dict[str, Inhibit] = {}
        self.deviations: dict[str, Deviation] = {}
        self.deviations_in: dict[str, Mapping[str, Deviation]] = {}
        self.upkeep: dict[str, Upkeep] = {}
        """For the tags that have any record."""
        self.overdue: dict[str, Mapping[str, float]] = {}
        """By function and tag, when each test that is overdue and not deferred fell due."""
        self.work: dict[str, tuple[Work, ...]] = {}
        self.stopped_by_alarm: dict[str, bool] = {}
        self.influences: dict[str, Mapping[str, list[Influence]]] = {}
        """By permit and tag. Isolations stand while the work is stopped, so a permit may be here and not in `work`."""
        self.tags: dict[str, ElementCondition] = {}
        """Only those that are not simply in order, or whose figure has aged."""
        self.troubles: dict[str, str] = {}
        """Each of `tags` in words, since many alerts may name one tag."""
        self.scores: dict[str, AreaScores] = {}
        self.risk: dict[str, AreaRisk] = {}
        self.work_in: dict[str, Mapping[str, tuple[Work, ...]]] = {}
        self.readings: dict[str, Mapping[str, Report]] = {}
        """By condition: the reading that stands everywhere, and in each area that has had one of its own."""
        self.news_until = math.inf
        """A trial hears nothing after it is forked, so it judges the feeds as they were at this time."""
        self.lost: dict[str, Mapping[str, FunctionCondition]] = {}
        """By function, the areas in which it is unavailable."""
        self.weak: dict[str, Mapping[str, FunctionCondition]] = {}
        """By function, the areas in which it is degraded or unavailable."""
        self._details: dict[str, tuple[AreaRisk, Details]] = {}
        self._pictures: dict[str, AreaPicture] = {}
        self._work_at: dict[str, Sequence[Work]] = {}
        self._verdicts: dict[tuple[str, str], Verdicts] = {}
        self._tags_in: dict[str, Mapping[str, ElementCondition]] = {}
        self._naming: dict[str, Mapping[str, bool]] = {}
        """By tag that the plant lacks, the permits and inhibits that name it, planned ones included."""
        self._inhibits_on: dict[str, Mapping[str, float]] = {}
        self._deviations_on: dict[str, Mapping[str, str]] = {}
        self._work_on: dict[str, Mapping[str, list[Influence]]] = {}

    def copy(self, situation: Situation) -> Self:
        twin = copy.copy(self)
        vars(twin).update({name: dict(table) for name, table in vars(self).items() if isinstance(table, dict)})
        twin.situation = situation
        return twin

    def report_on(self, area: str, condition: str) -> Report | None:
        reports = self.readings.get(condition)
        return (reports.get(area) or reports.get(EVERYWHERE)) if reports else None

    def reading(self, area: str, condition: str) -> Reading | None:
        if report := self.report_on(area, condition):
            value: Reading = report.fields["value"]
            return value
        declared = self.model.conditions.get(condition)
        return declared.default if declared else None

    def is_leaking(self, area: str, well: Well) -> bool:
        """A leak that is sent with an area in which no well has that condition can only be this well's."""
        if well.leak_condition is None:
            return False
        stray = self.readings.get(well.leak_condition, {}).keys() - self.model.meanings[well.leak_condition].leaks_in
        return any(truth(self.reading(scope, well.leak_condition)) for scope in {area, *stray - {EVERYWHERE}})

    def work_at(self, area: str) -> Sequence[Work]:
        """In a fixed order, so that sums come out the same to the last bit however the permits arrived."""
        return self._work_at.get(area, ())

    def refresh(self, changes: Changes, now: float) -> Touched:
        touched = Touched(set(changes.permits), tags=set(changes.tags))
        jobs = set(changes.permits)
        for scope, condition in map(unscoped, changes.conditions):
            for each in {scope, *self.readings.get(condition, ())} if scope == EVERYWHERE else {scope}:
                put_within(self.readings, condition, each, self.situation.condition(self.model, each, condition))
        if not self.risk:
            scorer = Scorer(self.model, self.situation, self.report_on, now)
            for area in self.model.areas:
                self._rescore(area, self.model.rifs, scorer, jobs)
            touched.areas.update(self.model.areas)
        elif changes.scores or changes.conditions:
            self._refresh_scores(changes, now, jobs, touched)
        for name in changes.permits:
            before = self.permits.get(name)
            put(self.permits, name, permit := read_permit(self.situation, name, self.model))
            self._note_names(f"permit {name}", before and before.isolates, permit and permit.isolates, touched)
        for name in jobs:
            self._refresh_work(name, now, touched)
        for name in changes.inhibits:
            self._refresh_inhibit(name, touched)
        for name in changes.deviations:
            self._refresh_deviation(name, touched)
        for tag in changes.tags & self.model.areas_of.keys():
            self._refresh_upkeep(tag, now, touched)
        for tag in touched.tags:
            self._refresh_tag(tag, touched)
        for area in touched.areas:
            self._refresh_area(area, touched)
        return touched

    def _areas_in(self, scope: str) -> list[str]:
        return list(self.model.areas) if scope == EVERYWHERE else [scope] if scope in self.model.areas else []

    def _refresh_scores(self, changes: Changes, now: float, jobs: set[str], touched: Touched) -> None:
        model, alarm = self.model, self.model.plant.general_alarm
        rifs: dict[str, set[str]] = {}
        for scope, rif in map(unscoped, changes.scores):
            for area in self._areas_in(scope) if rif in model.rifs else ():
                rifs.setdefault(area, set()).add(rif)
        for scope, condition in map(unscoped, changes.conditions):
            measured = [rif for rif, name in model.rifs_from_conditions.items() if name == condition]
            if condition == alarm.condition:
                jobs.update(self.work, self.stopped_by_alarm)
            limited = model.rules.limited_by.get(condition, ())
            for area in self._areas_in(scope):
                rifs.setdefault(area, set()).update(measured)
                if limited and condition in model.meanings and self._has_turned(area, condition):
                    touched.permits.update(w.permit.id for w in self.work_at(area) if w.task.activity in limited)
            touched.areas.update(model.rules.threatened.get(condition, ()))
            if condition in model.meanings:
                touched.areas.update(model.meanings[condition].leaks_in)
        scorer = Scorer(model, self.situation, self.report_on, now)
        for area, names in rifs.items():
            if self._rescore(area, names, scorer, jobs):
                touched.areas.add(area)

    def _has_turned(self, area: str, condition: str) -> bool:
        """Whether any rule may judge the reading otherwise than it did the last. Most readings cross no limit."""
        before = self._verdicts.get((area, condition))
        after = self._verdicts[area, condition] = self.model.meanings[condition].verdicts(self.reading(area, condition))
        return after != before

    def _rescore(self, area: str, rifs: Collection[str], scorer: Scorer, jobs: set[str]) -> bool:
        before = self.scores.get(area)
        known = before.scores if before else {}
        fresh = {rif: scorer.score(area, rif) for rif in rifs}
        changed = {rif for rif, found in fresh.items() if found != known.get(rif)}
        if before and not changed:
            return False
        scores, evidence = dict(known), dict(before.evidence) if before else {}
        for rif in changed:
            found = fresh[rif]
            put(scores, rif, found)
            put(evidence, rif, found and (found.score, found.variance))
        poor = tuple(sorted([rif for rif, found in scores.items() if found.score > 0.5 and found.origin != "default"]))
        same = before is not None and changed.isdisjoint(self.model.shared_rifs)
        shared = before.shared if before and same else self.model.shared_distribution(evidence)
        self.scores[area] = AreaScores(scores, evidence, shared, poor)
        for work in self.work_at(area):
            activity = self.model.activities.get(work.task.activity or "")
            if activity and not (same and changed.isdisjoint(activity.rifs)):
                jobs.add(work.permit.id)
        return True

    def _note_names(
        self, user: str, before: Collection[str] | None, after: Collection[str] | None, touched: Touched
    ) -> None:
        for tag in {*(before or ()), *(after or ())}.difference(self.model.areas_of):
            put_within(self._naming, tag, user, True if tag in (after or ()) else None)
            touched.tags.add(tag)

    def _is_stopped(self, permit: Permit, task: Task) -> bool:
        """Work that is reported active after the alarm began is going on, whatever the site's rule says."""
        alarm = self.model.plant.general_alarm.condition
        if task.area not in self.model.areas or not self.model.stops_at_alarm(task.activity):
            return False
        report = self.report_on(task.area, alarm)
        if report is None or not truth(report.fields["value"]):
            return False
        return permit.since < self.situation.alarm_onset(task.area, alarm, report.time)

    def _refresh_work(self, name: str, now: float, touched: Touched) -> None:
        before, permit = self.work.get(name, ()), self.permits.get(name)
        counting = [task for task in permit.tasks if task.counts(self.model)] if permit else []
        touched.permits.add(name)
        was_in_force = before or name in self.stopped_by_alarm or name in self.influences
        if not (was_in_force or counting or (permit and permit.isolated)):
            return  # Most reports on a permit are paperwork, before or after the job.
        work = tuple([self._assess(permit, t, now) for t in counting if permit and not self._is_stopped(permit, t)])
        put(self.work, name, work or None)
        put(self.stopped_by_alarm, name, len(work) < len(counting) or None)
        if [entry[:2] for entry in before] != [entry[:2] for entry in work]:
            touched.work.add(name)
            touched.tasks += [entry.task for entry in (*before, *work)]
        for area in {entry.task.area for entry in (*before, *work)}:
            if area in self.model.areas:
                put_within(self.work_in, area, name, tuple([w for w in work if w.task.area == area]) or None)
                self._work_at[area] = [w for _, its in sorted(self.work_in.get(area, _NONE).items()) for w in its]
                touched.areas.add(area)

        isolation = Influence("takes_out", name, None, None, 1.0, True)
        influences = {tag: [isolation] for tag in permit.isolated} if permit else {}
        for tag, influence in (pair for entry in work if entry.job for pair in entry.job.influences):
            influences.setdefault(tag, []).append(influence)
        for tag in influences.keys() | self.influences.get(name, {}).keys():
            put_within(self._work_on, tag, name, influences.get(tag))
            touched.tags.add(tag)
        put(self.influences, name, influences or None)

    def _assess(self, permit: Permit, task: Task, now: float) -> Work:
        activity, area = self.model.activities.get(task.activity or ""), self.scores.get(task.area or "")
        if activity is None or area is None:
            return Work(permit, task, None, {}, {})
        own = {rif: scored(self.model, rif, given, "permit", now) for rif, given in permit.scores.items()}
        evidence = {**area.evidence, **{rif: (found.score, found.variance) for rif, found in own.items()}}
        job = activity.job(permit.id, str(task.area), evidence, area.shared, task.equipment)
        return Work(permit, task, job, own, evidence)

    def _refresh_inhibit(self, name: str, touched: Touched) -> None:
        before, inhibit = self.inhibits.get(name), read_inhibit(self.situation, name, self.model)
        put(self.inhibits, name, inhibit)
        were, are = ({bypass.tag for bypass in each.bypasses} if each else set() for each in (before, inhibit))
        self._note_names(f"inhibit {name}", were, are, touched)
        lowest = {
            b.tag: b.compensation for b in sorted(inhibit.active if inhibit else (), key=lambda b: -b.compensation)
        }
        for tag in were | are:
            put_within(self._inhibits_on, tag, name, lowest.get(tag))
            touched.tags.add(tag)

    def _refresh_deviation(self, name: str, touched: Touched) -> None:
        before, after = self.deviations.get(name), read_deviation(self.situation, name, self.model)
        put(self.deviations, name, after)
        either = [each for each in (before, after) if each]
        for tag in {tag for each in either for tag in each.tags} & self.model.areas_of.keys():
            put_within(self._deviations_on, tag, name, after and after.tags.get(tag))
            touched.tags.add(tag)
        for area in {area for each in either for area in each.areas}:
            put_within(self.deviations_in, area, name, after if after and area in after.areas else None)
            touched.areas.add(area)
            touched.permits.update(
                w.permit.id for w in self.work_at(area) if w.task.activity in self.model.rules.on_deviations
            )

    def _refresh_upkeep(self, tag: str, now: float, touched: Touched) -> None:
        before, after = self.upkeep.get(tag, NO_RECORD), read_upkeep(self.situation, tag, self.model, now)
        put(self.upkeep, tag, None if after is NO_RECORD else after)
        was, late = (each.due if each.overdue and not each.deferral else None for each in (before, after))
        if was != late:
            touched.overdue.add(function := self.model.function_of(tag))
            put_within(self.overdue, function, tag, late)

    def _health_of(self, tag: str, reported: str) -> tuple[str, Health]:
        """With the state that it counts as: the worst of what is reported and what its records say."""
        upkeep, deviations = self.upkeep.get(tag, NO_RECORD), self._deviations_on.get(tag, {})
        if upkeep is NO_RECORD and not deviations:
            return reported, SOUND
        degraded = bool(upkeep.faults) and self.model.plant.repeat_faults.degrade
        states = [reported, *deviations.values(), *["failed"] * (upkeep.failed is not None), *["degraded"] * degraded]
        state = max(states, key=lambda each: barrier_hazard(each, self.model))
        flags = upkeep.overdue, upkeep.failed is not None, bool(upkeep.faults)
        return state, Health(upkeep.ageing, *flags, tuple(sorted(deviations)), reported if state != reported else None)

    def naming(self, tag: str) -> list[str]:
        """Such as "permit WP-1", for a tag that the plant lacks."""
        return sorted(self._naming.get(tag, ()))

    def state_of(self, tag: str) -> Report | None:
        """The worst of the sources' says. `unknown` adds to the last known state, and never improves on it."""
        if tag not in self.situation.tags.open:
            return None
        says, unknown, _ = self.situation.heard(self.model, "barrier", tag)
        return max([*says, *filter(None, [unknown])], key=lambda say: (say.rank[2], say.time), default=None)

    def users_of(self, tag: str) -> tuple[list[str], list[str]]:
        """The active inhibits on a tag and the permits that act on it, whether or not the plant knows the tag."""
        return sorted(self._inhibits_on.get(tag, ())), sorted(self._work_on.get(tag, ()))

    def _refresh_tag(self, tag: str, touched: Touched) -> None:
        nominal = self.model.logic.tags.get(tag)
        if nominal is None:
            return
        report = self.state_of(tag)
        state, health = self._health_of(tag, report.fields["state"] if report else "ok")
        inhibits = self._inhibits_on.get(tag, {})
        influences = [influence for its in self._work_on.get(tag, {}).values() for influence in its]
        condition = None
        if state != "ok" or inhibits or influences or health != SOUND:
            condition = element_condition(nominal, state, inhibits, influences, self.model.plant.settings, health)
        if condition != self.tags.get(tag):
            put(self.tags, tag, condition)
            put(self.troubles, tag, condition and troubles_in(condition))
            for area in self.model.areas_of[tag]:
                put_within(self._tags_in, area, tag, condition)
                touched.areas.add(area)
                touched.functions.setdefault(area, set()).update(self.model.areas[area].functions_of[tag])

    def _refresh_area(self, name: str, touched: Touched) -> None:
        area, before = self.model.areas[name], self.risk.get(name)
        work, tags = self.work_at(name), self._tags_in.get(name, _NONE)
        jobs = [job for entry in work if (job := entry.job) and (job.leaks or job.ignitions)]
        # A threat counts unless its condition is known not to hold.
        absent = [
            key for key, during in area.passing if holds(during, self.reading(name, str(during.condition))) is False
        ]
        exposure = Exposure(self.scores[name].shared, jobs, tags, frozenset(absent), self._raised(name))
        if before and exposure == before.exposure:
            return
        functions = before.functions if before else {}
        changed = touched.functions.get(name) if before else set(area.function_tags)
        if changed:
            functions = {**functions, **area.functions(tags, changed if before else None)}
            for function in changed:
                weak = functions[function] if functions[function].status != "available" else None
                put_within(self.weak, function, name, weak)
                lost = functions[function] if functions[function].status == "unavailable" else None
                if lost or name in self.lost.get(function, ()):
                    put_within(self.lost, function, name, lost)
                    touched.lost.add(function)
            for entry in work:
                if not changed.isdisjoint(self.model.watched_functions.get(entry.task.activity or "", ())):
                    touched.permits.add(entry.permit.id)
        self.risk[name] = AreaRisk(exposure, functions, area.figures(exposure))

    def _raised(self, area: str) -> dict[PathKey, float]:
        """Each deviation adds its own excess to a threat."""
        raised: dict[PathKey, float] = {}
        for _, deviation in sorted(self.deviations_in.get(area, {}).items()):
            for key, factor in deviation.raises.get(area, {}).items():
                raised[key] = raised.get(key, 1.0) + factor - 1
        return raised

    def details(self, area: str) -> Details:
        """Worked out when asked for and then kept: events do not need them, and most scrapes find nothing changed."""
        risk, kept = self.risk[area], self._details.get(area)
        if kept is None or kept[0] is not risk:
            model = self.model.areas[area]
            details = Details(
                *model.details(risk.exposure),
                self.model.intervals.of(model, risk.exposure),
                model.by_path(risk.exposure),
            )
            kept = self._details[area] = risk, details
        return kept[1]

    def picture(self, area: str) -> AreaPicture:
        """The same one for as long as all that it is made from is."""
        sources = self.risk[area], self.work_at(area), self.scores[area], self.deviations_in.get(area, _NONE)
        kept = self._pictures.get(area)
        if kept is None or not all(map(is_, kept.sources, sources)):
            kept = self._pictures[area] = AreaPicture(self.model, area, sources)
        return kept

    def fading(self, area: str) -> float | None:
        """When one of an area's scores next ages."""
        return min((found.fades_at for found in self.scores[area].scores.values() if found.fades_at), default=None)

    def ageing_keys(self, area: str) -> set[str]:
        return {scoped(area, rif) for rif, found in self.scores[area].scores.items() if found.fades_at}


_NONE: Mapping[str, Any] = {}
