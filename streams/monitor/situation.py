"""What has been reported. It depends on the set of events alone, and holds nothing derived from the plant model."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Self

from risk_models.area.indicators import as_number, indicator_score
from risk_models.area.model import PlantModel
from risk_models.area.rules import holds, truth
from risk_models.networks.scores import score_of
from schemas.events import BarrierEvent, ConditionEvent, Event, InhibitEvent, PermitEvent, RifEvent
from streams.monitor.ledger import MAX_ENTRIES, Ledger, Report
from streams.monitor.lifecycle import INHIBIT_STAGES, PERMIT_STAGES

MAX_OWN_FIELDS = 50
MAX_ALARM_REPEATS = 32
EVERYWHERE = ""
"""The scope of a score or condition that names no area."""
OWN_FIELD, OWN_SCORE = "field:", "rif:"
"""Prefixes of a permit's fields: the sender's own, and scores that came as `rif` events."""

_BETWEEN = "\x1f"


def scoped(scope: str, name: str) -> str:
    return f"{scope}{_BETWEEN}{name}"


def unscoped(key: str) -> tuple[str, str]:
    scope, _, name = key.partition(_BETWEEN)
    return scope, name


@dataclass(slots=True)
class Changes:
    """The keys that are news, by ledger."""

    permits: set[str] = field(default_factory=set)
    inhibits: set[str] = field(default_factory=set)
    tags: set[str] = field(default_factory=set)
    scores: set[str] = field(default_factory=set)
    conditions: set[str] = field(default_factory=set)


@dataclass
class Situation:
    permits: Ledger = field(default_factory=Ledger)
    inhibits: Ledger = field(default_factory=Ledger)
    tags: Ledger = field(default_factory=Ledger)
    scores: Ledger = field(default_factory=Ledger)
    conditions: Ledger = field(default_factory=Ledger)
    alarms: Ledger = field(default_factory=Ledger)
    """The first reports of a general alarm since it last ended: a polled signal repeats it with ever newer times."""

    def _ledgers(self) -> tuple[Ledger, ...]:
        return self.permits, self.inhibits, self.tags, self.scores, self.conditions

    def copy(self) -> Self:
        return type(self)(*(ledger.copy() for ledger in (*self._ledgers(), self.alarms)))

    def everything(self) -> Changes:
        return Changes(*(set(ledger.open) for ledger in self._ledgers()))

    def condition(self, area: str, name: str) -> Report | None:
        """The later of the area's own report and the installation's."""
        own, general = self.conditions.latest(scoped(area, name)), self.conditions.latest(scoped(EVERYWHERE, name))
        return general if own is None or (general and general.outranks(own)) else own

    def alarm_since(self, area: str, condition: str) -> float | None:
        """When the general alarm began, if it stands."""
        report = self.condition(area, condition)
        if report is None or not truth(report.fields["value"]):
            return None
        repeats = (self.alarms.open.get(scoped(scope, condition), ()) for scope in (area, EVERYWHERE))
        return min([report.time, *(reports[-1].time for reports in repeats if reports)])

    def record(self, event: Event, time: float, model: PlantModel, changes: Changes) -> None:
        """Note an event that happened at `time`. Raises EventError if it cannot be held."""
        when = time, event.sequence or 0
        if isinstance(event, BarrierEvent):
            report = Report((*when, _barrier_hazard(event.state, model)), {"state": event.state})
            if self.tags.record(event.tag, report, room=event.tag in model.areas_of):
                changes.tags.add(event.tag)
        elif isinstance(event, PermitEvent):
            if self._record_permit(event, when, model):
                changes.permits.add(event.permit)
        elif isinstance(event, InhibitEvent):
            if self._record_inhibit(event, when, model):
                changes.inhibits.add(event.inhibit)
        elif isinstance(event, RifEvent):
            self._record_score(event, when, model, changes)
        elif isinstance(event, ConditionEvent):
            key = scoped(event.area or EVERYWHERE, event.condition)
            report = Report((*when, _condition_hazard(event, model)), {"value": event.value})
            if self.conditions.record(key, report, room=event.condition in model.conditions and not event.area):
                changes.conditions.add(key)
            if event.condition == model.plant.general_alarm.condition and self._record_alarm(key, report):
                changes.conditions.add(key)

    def _record_alarm(self, key: str, report: Report) -> bool:
        if not truth(report.fields["value"]):
            return self.alarms.end(key, report.rank, MAX_ENTRIES)
        known = self.alarms.open.get(key, ())
        if len(known) >= MAX_ALARM_REPEATS and report.rank > known[-1].rank:
            return False
        return self.alarms.record(key, Report(report.rank, {repr(report.time): True}), room=True)

    def _record_permit(self, event: PermitEvent, when: tuple[float, int], model: PlantModel) -> bool:
        stage = PERMIT_STAGES[event.status]
        if stage.ends:
            return self.permits.end(event.permit, (*when, stage.hazard), model.plant.settings.remembered_closures)
        given = {
            "status": event.status,
            "area": event.area,
            "activity": event.activity,
            "title": event.title,
            "start": _seconds(event.start),
            "end": _seconds(event.end),
            "scores": event.scores,
            "isolates": event.isolates,
        }
        fields: dict[str, Any] = {name: value for name, value in given.items() if value is not None}
        if own := event.model_extra:
            # Fields that no RIF reads are kept too, within reason: a later plant file may read them.
            read = set(model.rifs_from_fields.values())
            for name in sorted(own, key=lambda name: (name not in read, name))[:MAX_OWN_FIELDS]:
                if isinstance(value := own[name], int | float | str) and value != "":
                    fields[OWN_FIELD + name[:200]] = value[:200] if isinstance(value, str) else value
        scores = event.scores
        worse = sum(map(score_of, scores.values())) / len(scores) if scores else 0.5
        hazard = stage.hazard + _activity_hazard(event.activity, model) + worse / 4
        # Stray scores must not crowd out permits.
        full = len(self.permits.open) >= MAX_ENTRIES
        room = full and sum("status" in self.permits.fields(name) for name in self.permits.open) < MAX_ENTRIES
        return self.permits.record(event.permit, Report((*when, hazard), fields), room)

    def _record_inhibit(self, event: InhibitEvent, when: tuple[float, int], model: PlantModel) -> bool:
        stage = INHIBIT_STAGES[event.status]
        if stage.ends:
            return self.inhibits.end(event.inhibit, (*when, stage.hazard), model.plant.settings.remembered_closures)
        fields = {
            "status": event.status,
            "tag": event.tag,
            "start": _seconds(event.start),
            "until": _seconds(event.until),
            "compensation": event.compensation,
            "reason": event.reason,
        }
        return self.inhibits.record(event.inhibit, Report((*when, stage.hazard + (1 - event.compensation) / 2), fields))

    def _record_score(self, event: RifEvent, when: tuple[float, int], model: PlantModel, changes: Changes) -> None:
        fields = {"score": event.score, "value": event.value, "variance": event.variance}
        score = reported_score(model, event.rif, fields)
        hazard = 1.0 if score is None else score
        if event.permit:
            # Ranked with an active permit's own report, so that it outlives a closure at the same instant as that does.
            report = Report((*when, PERMIT_STAGES["active"].hazard + hazard / 2), {OWN_SCORE + event.rif: fields})
            if self.permits.record(event.permit, report):
                changes.permits.add(event.permit)
        elif self.scores.record(key := scoped(event.area or EVERYWHERE, event.rif), Report((*when, hazard), fields)):
            changes.scores.add(key)


def reported_score(model: PlantModel, rif: str, fields: dict[str, Any]) -> float | None:
    """The score in a `rif` event; None for a measurement that the plant file cannot score."""
    if fields["score"] is not None:
        return score_of(fields["score"])
    return indicator_score(model.rifs[rif].indicator, fields["value"]) if rif in model.rifs else None


def _seconds(time: datetime | None) -> float | None:
    return None if time is None else time.timestamp()


def _activity_hazard(name: str | None, model: PlantModel) -> float:
    """Work that can leak or ignite, or that is unknown, before work that impairs, before work that does neither."""
    if name not in model.activities:
        return 0.0 if name is None else 0.6
    effects = model.activities[name].spec.effects
    return 0.6 if any(effect.hours or effect.ignition for effect in effects) else 0.3 if effects else 0.0


def _barrier_hazard(state: str, model: PlantModel) -> float:
    settings = model.plant.settings
    match state:
        case "ok":
            return 1.0
        case "failed":
            return 1e300
        case "degraded":
            return settings.degraded_factor
        case "unknown":
            return settings.degraded_factor + 1e-9
    return settings.grade_factors[state]  # type: ignore[index]


def _condition_hazard(event: ConditionEvent, model: PlantModel) -> float:
    """The more rules a value breaks the worse it is; after that, the higher."""
    broken = sum(holds(named, event.value) is not False for named in model.rules.on_condition.get(event.condition, ()))
    size = as_number(event.value) or float(bool(truth(event.value)))
    return broken + size / (1 + abs(size)) / 2
