"""From an event to what it says of each thing, ranked against what else may be said of it."""

from datetime import datetime
from typing import Any, Literal, NamedTuple

from risk_models.area.elements import WORSE_THAN_AVERAGE
from risk_models.area.indicators import as_number, indicator_score
from risk_models.area.model import PlantModel
from risk_models.area.rules import truth
from risk_models.networks.scores import score_of
from schemas.errors import EventError
from schemas.events import (
    ALONGSIDE,
    BY_HAND,
    EQUIPMENT,
    MAX_LISTED,
    OVERLAP_ENDED,
    OVERLAP_KEY,
    BarrierEvent,
    ConditionEvent,
    DeviationEvent,
    Event,
    InhibitEvent,
    PermitEvent,
    ProofTestEvent,
    RifEvent,
    equipment_fields,
    names_somebody,
)
from streams.monitor.ledger import PART, Report
from streams.monitor.lifecycle import INHIBIT_STAGES, PERMIT_STAGES
from streams.monitor.slips import listed, slips_in

MAX_OWN_FIELDS = 50
MAX_TASKS = 100
EVERYWHERE = ""
"""The scope of a score or condition that names no area."""
OWN_FIELD, OWN_SCORE = "field:", "rif:"
"""Prefixes of a permit's fields: the sender's own, and scores that came as `rif` events."""
FAILED_TEST = 1.0
"""Its rank's hazard. That of any other result is 0."""

_BETWEEN = "\x1f"
_PLACE = ("area", EQUIPMENT, "hazard", "threat")

Kind = Literal["permit", "inhibit", "barrier", "condition", "rif", "test", "deviation"]


class Entry(NamedTuple):
    """What one event says of one thing. An inhibit has a report for each of its tags."""

    kind: Kind
    key: str
    reports: list[Report]
    ends: bool = False


def scoped(scope: str, name: str) -> str:
    return f"{scope}{_BETWEEN}{name}"


def unscoped(key: str) -> tuple[str, str]:
    scope, _, name = key.partition(_BETWEEN)
    return scope, name


def named(kind: str, key: str) -> str:
    """A thing as alerts name it, such as "tag GD-101" or "reading export/wind"."""
    word = {"barrier": "tag", "test": "test of", "condition": "reading", "rif": "score"}.get(kind, kind)
    return f"{word} {key.removeprefix(_BETWEEN).replace(_BETWEEN, '/')}"


def entries_in(event: Event, model: PlantModel) -> list[Entry]:
    """Raises EventError."""
    when, own = (event.time.timestamp(), event.sequence or 0), event.model_extra or {}
    slips = slips_in(event, model) if own else {}
    # With its source misspelt it must not speak for all.
    source = event.source or next((str(own.get(name))[:200] for name in slips if slips[name] == "source"), "")

    marks: dict[str, Any] = {"slips": slips} if slips else {}
    if isinstance(own.get(OVERLAP_KEY), str):
        marks |= {OVERLAP_KEY: own[OVERLAP_KEY][:300], OVERLAP_ENDED: own.get(OVERLAP_ENDED) is True}

    def report(hazard: float, fields: dict[str, Any], source: str | None = source) -> Report:
        return Report((*when, hazard), fields | marks if marks else fields, source)

    if isinstance(event, BarrierEvent):
        who = {name: str(own[name])[:2000] for name in own if name in ("by", "reason")} if source == BY_HAND else {}
        said = report(barrier_hazard(event.state, model), {"state": event.state, **who})
        return [Entry("barrier", tag, [said]) for tag in listed(event, "tag", model)]
    if isinstance(event, ProofTestEvent):
        more = {"coverage": event.coverage, "until": _seconds(event.until), "approver": event.approver}
        said = report(FAILED_TEST * (event.result == "failed"), {"result": event.outcome, **more}, None)
        return [Entry("test", tag, [said]) for tag in listed(event, "tag", model)]
    if isinstance(event, DeviationEvent):
        parts = listed(event, "tag", model) or [""]
        if event.status == "open":
            hazard = 2.0 - (event.impairment == "degraded")
            reports = [report(hazard, _deviation_fields(event) | _part(event, tag)) for tag in parts]
            return [Entry("deviation", event.deviation, reports)]
        if slip := next((meant for meant in slips.values() if meant in ("tag", *_PLACE)), None):
            raise EventError(f"it may close too much of deviation {event.deviation}: a field looks like `{slip}`")
        scope = {ALONGSIDE: True} if own.get(ALONGSIDE) is True else {}
        return [Entry("deviation", event.deviation, [report(0.0, _part(event, tag) | scope) for tag in parts], True)]
    if isinstance(event, ConditionEvent):
        said = report(_condition_hazard(event, model), {"value": event.value})
        return [Entry("condition", scoped(event.area or EVERYWHERE, event.condition), [said])]
    if isinstance(event, RifEvent):
        fields = {"score": event.score, "value": event.value, "variance": event.variance}
        score = reported_score(model, event.rif, fields)
        hazard = 1.0 if score is None else score
        if not event.permit:
            return [Entry("rif", scoped(event.area or EVERYWHERE, event.rif), [report(hazard, fields, "")])]
        # Ranked with an active permit's own report, so that it outlives a closure at the same instant as that does.
        said = report(PERMIT_STAGES["active"].hazard + hazard / 2, {OWN_SCORE + event.rif: fields}, None)
        return [Entry("permit", event.permit, [said])]
    if isinstance(event, PermitEvent):
        stage = PERMIT_STAGES[event.status]
        scope = {ALONGSIDE: True} if own.get(ALONGSIDE) is True else {}
        if stage.ends:
            part = {field: names for field in event.listable if (names := listed(event, field, model))}
            part |= _equipment(event, model) if model.plant.equipment else {}
            said = report(stage.hazard, part | scope | {"status": event.status})
        else:
            said = report(_permit_hazard(event, model), _permit_fields(event, model) | scope)
        return [Entry("permit", event.permit, [said], stage.ends)]
    if isinstance(event, InhibitEvent):
        stage, tags = INHIBIT_STAGES[event.status], listed(event, "tag", model)
        if stage.ends:
            if not tags and "tag" in slips.values():
                raise EventError(f"it would remove all of inhibit {event.inhibit}, and a field of it looks like `tag`")
            endings = [report(stage.hazard, {"tag": tag or None}) for tag in tags or [""]]
            return [Entry("inhibit", event.inhibit, endings, ends=True)]
        terms: dict[str, Any] = {
            "status": event.status,
            "start": _seconds(event.start),
            "until": _seconds(event.until),
            "compensation": event.compensation,
            "reason": event.reason,
        }
        hazard = stage.hazard + (1 - event.compensation) / 2
        return [Entry("inhibit", event.inhibit, [report(hazard, terms | {"tag": tag}) for tag in tags])]
    return []


def severity(model: PlantModel, kind: Kind, key: str, report: Report) -> int | None:
    """0 for a report of nothing amiss, and None for one that tells nothing."""
    fields = report.fields
    match kind:
        case "barrier":
            state = fields["state"]
            return None if state == "unknown" else (state == "failed") + (state in WORSE_THAN_AVERAGE)
        case "condition":
            meaning = model.meanings.get(unscoped(key)[1])
            return meaning.weigh(fields["value"]) if meaning else None
        case "rif":
            rif = unscoped(key)[1]
            return 0 if rif in model.rifs and reported_score(model, rif, fields) is not None else None
        case "test":
            return int(fields["result"] == "failed")
    return int(fields.get("status") in ("active", "open"))


def reported_score(model: PlantModel, rif: str, fields: dict[str, Any]) -> float | None:
    """The score in a `rif` event; None for a measurement that the plant file cannot score."""
    if fields["score"] is not None:
        return score_of(fields["score"])
    return indicator_score(model.rifs[rif].indicator, fields["value"]) if rif in model.rifs else None


def _permit_fields(event: PermitEvent, model: PlantModel) -> dict[str, Any]:
    areas, activities = listed(event, "area", model), listed(event, "activity", model)
    if len(areas) * len(activities) > MAX_TASKS:
        raise EventError(f"its areas times its activities are more than the limit of {MAX_TASKS}")
    given = {
        "status": event.status,
        "area": areas or None,
        "activity": activities or None,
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
    return fields | _equipment(event, model)


def _equipment(event: PermitEvent, model: PlantModel) -> dict[str, list[str]]:
    values = equipment_fields(event).values()
    texts = (str(each) for value in values for each in (value if isinstance(value, list) else [value]))
    names = list(dict.fromkeys(name[:200] for text in texts for name in model.equipment.named_in(text)))
    # Cut short, a list must not pass for the whole of it.
    return {EQUIPMENT: names[:MAX_LISTED] + ["and more"] * (len(names) > MAX_LISTED)} if names else {}


def _deviation_fields(event: DeviationEvent) -> dict[str, Any]:
    given = event.model_dump(include={"status", "type", "title", "impairment", "factor", "measures", "owner"})
    given |= {"approver": event.approver if names_somebody(event.approver) else None}
    given |= {"review": _seconds(event.review), "expiry": _seconds(event.expiry)}
    return {name: value for name, value in given.items() if value is not None}


def _part(event: DeviationEvent, tag: str) -> dict[str, dict[str, str]]:
    return {PART: event.model_dump(include=set(_PLACE), exclude_none=True) | ({"tag": tag} if tag else {})}


def _seconds(time: datetime | None) -> float | None:
    return None if time is None else time.timestamp()


def _permit_hazard(event: PermitEvent, model: PlantModel) -> float:
    scores = event.scores
    worse = sum(map(score_of, scores.values())) / len(scores) if scores else 0.5
    return PERMIT_STAGES[event.status].hazard + activity_hazard(event.activity, model) + worse / 4


def activity_hazard(name: str | None, model: PlantModel) -> float:
    """Work that can leak or ignite, or that is unknown, before work that impairs, before work that does neither."""
    if name not in model.activities:
        return 0.0 if name is None else 0.6
    effects, threats = model.activities[name].spec.effects, model.activities[name].threats
    if threats or model.activities[name].spec.brings_threats or any(each.hours or each.ignition for each in effects):
        return 0.6
    return 0.3 if effects else 0.0


def barrier_hazard(state: str, model: PlantModel) -> float:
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
    """A value that makes no sense comes first, so that no tie hides it. Then the more severe, then the higher."""
    meaning = model.meanings.get(event.condition)
    if meaning is None or (level := meaning.weigh(event.value)) is None:
        return 1e300
    size = as_number(event.value) or float(bool(truth(event.value)))
    return level + size / (1 + abs(size)) / 2
