"""Reasons not to trust the picture. Each lowers data quality and raises an alert: doubt never shows as safety."""

from dataclasses import dataclass, field, replace
from typing import Self

from risk_models.area.indicators import as_number, indicator_score
from risk_models.area.model import PlantModel
from risk_models.area.rules import holds, same_reading, truth
from schemas.errors import did_you_mean
from schemas.values import Reading
from streams.monitor.assessment import Assessment
from streams.monitor.findings import Finding, Review, just_after, listing
from streams.monitor.situation import EVERYWHERE, reported_score, unscoped

_MEND = "Correct the sender or the plant file, then resolve this alert."


@dataclass
class Feed:
    """How the input has behaved."""

    heard: dict[str, float] = field(default_factory=dict)
    last_event: float | None = None
    rejected: int = 0
    last_reject: str | None = None
    """Its position and reason, until an operator resolves it."""
    last_reject_at: float = 0.0
    plant_error: str | None = None

    def copy(self) -> Self:
        return replace(self, heard=dict(self.heard))

    def silent_from(self, model: PlantModel, source: str) -> float:
        """A source that has never been heard is silent from the start."""
        heard = self.heard.get(source)
        return 0.0 if heard is None else just_after(heard + 60 * model.plant.sources[source].silent_after_minutes)


def review_source(model: PlantModel, feed: Feed, source: str, time: float) -> Review:
    if source not in model.plant.sources:
        return Review([])
    if time < (silent_from := feed.silent_from(model, source)):
        return Review([], silent_from)
    minutes = model.plant.sources[source].silent_after_minutes
    since = f"for over {minutes:g} minutes" if source in feed.heard else "yet"
    message = f"Nothing has been heard from {source} {since}. What it reports may have changed unseen."
    advice = f"Check {source} directly, and do not rely on this picture until its feed is back."
    return Review([Finding("source-silent", (source,), "caution", "data", message, advice)])


def review_feed(model: PlantModel, feed: Feed) -> Review:
    findings, subjects = [], (model.installation,)
    if feed.last_reject:
        message = f"Input was rejected, so something may be missing from this picture. The latest: {feed.last_reject}"
        advice = "Correct the rejected input and send it again, then resolve this alert."
        findings.append(
            Finding("events-rejected", subjects, "caution", "data", message, advice, reported=feed.last_reject_at)
        )
    if feed.plant_error:
        message = f"The changed plant file was refused, and the earlier model is still running: {feed.plant_error}"
        advice = "Run `barrierwatch check` on the file, and correct it."
        findings.append(Finding("plant-invalid", subjects, "caution", "data", message, advice))
    return Review(findings)


def review_tag(now: Assessment, tag: str) -> Review:
    model, report = now.model, now.situation.tags.latest(tag)
    if tag in model.areas_of:
        if report is None or report.fields["state"] != "unknown":
            return Review([])
        message = f"The state of {model.describe_tag(tag)} is unknown. It is counted as degraded."
        advice = "Check it in the field or on its own panel."
        areas = tuple(sorted(model.areas_of[tag]))
        return Review([Finding("state-unknown", (tag,), "caution", "data", message, advice, areas, (), (tag,))])

    inhibits, permits = now.users_of(tag)
    uses = [f"reported {report.fields['state']}"] if report else []
    uses += [f"{verb} by {listing(by)}" for verb, by in (("inhibited", inhibits), ("isolated", permits)) if by]
    if not uses:
        return Review([])
    hint = did_you_mean(tag, model.areas_of) if uses != ["reported ok"] else ""
    message = f"{tag} is {' and '.join(uses)}, but is NOT in the risk figures: the plant has no such tag{hint or '.'}"
    reported = report.time if report and not inhibits and not permits else None
    advice = "Judge its effect by hand. " + (_MEND if reported is not None else "Correct the sender or the plant file.")
    about = (), tuple(permits), (tag,)
    return Review([Finding("unknown-tag", (tag,), "caution", "data", message, advice, *about, reported=reported)])


def review_score(now: Assessment, key: str) -> Review:
    model, report, (scope, rif) = now.model, now.situation.scores.latest(key), unscoped(key)
    if report is None:
        return Review([])
    if rif not in model.rifs:
        cause = f"the plant has no such RIF{did_you_mean(rif, model.rifs) or '.'}"
    elif reported_score(model, rif, report.fields) is None:
        cause = f"no `indicator` in the plant file covers the value {report.fields['value']!r}."
    else:
        cause = None
    return _unusable(model, "unknown-rif", "score", scope, rif, cause, report.time)


def review_condition(now: Assessment, key: str) -> Review:
    model, report, (scope, name) = now.model, now.situation.conditions.latest(key), unscoped(key)
    if report is None:
        return Review([])
    if name not in model.conditions:
        cause = f"the plant has no such condition{did_you_mean(name, model.conditions) or '.'}"
    elif not _understood(model, name, report.fields["value"]):
        cause = f"the plant file has no meaning for the value {report.fields['value']!r}."
    else:
        cause = None
    return _unusable(model, "condition-unknown", "reading", scope, name, cause, report.time)


def _understood(model: PlantModel, name: str, value: Reading) -> bool:
    declared = model.conditions[name]
    if declared.values is not None:
        return any(same_reading(value, word) for word in declared.values)
    if isinstance(declared.default, bool):
        return truth(value) is not None
    if declared.unit is not None and as_number(value) is None:
        return False
    measured = [model.rifs[rif].indicator for rif, source in model.rifs_from_conditions.items() if source == name]
    return all(holds(named, value) is not None for named in model.rules.on_condition.get(name, ())) and all(
        indicator_score(indicator, value) is not None for indicator in measured
    )


def _unusable(model: PlantModel, rule: str, what: str, scope: str, name: str, cause: str | None, time: float) -> Review:
    if scope != EVERYWHERE and scope not in model.areas:
        rule, cause = "unknown-area", f"the plant has no area '{scope}'{did_you_mean(scope, model.areas) or '.'}"
    if cause is None:
        return Review([])
    subjects = (f"{what} {scope}/{name}" if scope else f"{what} {name}",)
    areas = (scope,) if scope in model.areas else ()
    message = f"A {what} for '{name}' is not used: {cause}"
    return Review([Finding(rule, subjects, "caution", "data", message, _MEND, areas, reported=time)])
