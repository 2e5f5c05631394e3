"""Reasons not to trust the picture. Each lowers data quality and raises an alert: doubt never shows as safety."""

from collections.abc import Iterator, Sequence

from risk_models.area.model import PlantModel
from schemas.errors import did_you_mean
from streams.monitor.assessment import Assessment
from streams.monitor.feed import Feed
from streams.monitor.findings import Finding, Review, listing
from streams.monitor.ledger import Report
from streams.monitor.reports import EVERYWHERE, named, unscoped
from streams.monitor.says import Dissent, Heard
from streams.monitor.situation import dissent_subjects

_MEND = "Correct the sender or the plant file, then resolve this alert."


def review_source(now: Assessment, feed: Feed, source: str, time: float) -> Review:
    model, link = now.model, feed.links.get(source)
    if source not in feed.watched(model):
        return Review([])
    if min(time, now.news_until) < (silent_from := feed.silent_from(model, source)):
        return Review([], silent_from if silent_from <= now.news_until else None)
    since = f"that is dated within {feed.patience(model, source):g} minutes" if source in feed.heard else "yet"
    cause = f"Nothing has been heard from {source} {since}"
    if link and link.outage is not None:
        cause = f"{source} cannot be read in full: {link.outage.rstrip('.')}"
    message = f"{cause}. What it reports may have changed unseen."
    advice = f"Check {source} directly, and do not rely on this picture until its feed is back."
    # The plant file does not name it, so nothing else could say that it is no longer in use.
    reported = link.time if link and source not in model.plant.sources else None
    advice += " Resolve this alert only if the source has gone for good." * (reported is not None)
    return Review([Finding("source-silent", (source,), "caution", "data", message, advice, reported=reported)])


def review_feed(model: PlantModel, feed: Feed) -> Review:
    findings, subjects = [], (model.installation,)
    if feed.last_reject:
        message = f"Input was rejected, so something may be missing from this picture. The latest: {feed.last_reject}"
        advice = "Correct the rejected input and send it again, then resolve this alert."
        findings.append(
            Finding("events-rejected", subjects, "caution", "data", message, advice, reported=feed.last_reject_at)
        )
    if feed.unconfirmed:
        message = f"The logs may have been misread, so something may be missing from this picture. {feed.unconfirmed}"
        advice = "Check each point, and correct or confirm it in the mapping or with the flag that it names."
        findings.append(Finding("input-unconfirmed", subjects, "caution", "data", message, advice))
    if feed.plant_error:
        message = f"The changed plant file was refused, and the earlier model is still running: {feed.plant_error}"
        advice = "Run `barrierwatch check` on the file, and correct it."
        findings.append(Finding("plant-invalid", subjects, "caution", "data", message, advice))
    return Review(findings)


def disputes(
    kind: str, key: str, dissents: Sequence[Dissent], slipped: Sequence[Report], *about: tuple[str, ...]
) -> Iterator[Finding]:
    """Doubts about the reports on anything. `about` is its areas, permits and tags."""
    if not (dissents or slipped):
        return
    thing, (areas, permits, tags) = named(kind, key), (*about, (), ())[:3]
    for source, says, other, other_says in dissents:
        who = source or "a report with no source"
        words = f"{who} has it as {says}, and {other} as {other_says}" if says else f"{who} has it worse than {other}"
        message = f"Sources disagree on {thing}: {words}. {'What either reports' if permits else 'The worse'} counts."
        advice = f"Find out which is right, and have the other report again. If {who} is wrong, retire its say."
        subjects = dissent_subjects(kind, key, source)
        yield Finding("sources-disagree", subjects, "caution", "data", message, advice, areas, permits, tags)
    if slipped:
        slips = sorted({pair for report in slipped for pair in report.fields["slips"].items()})
        fields = listing(f"`{given}` (meant as `{meant}`?)" for given, meant in slips)
        message = f"A report on {thing} has a field that is NOT read: {fields}."
        advice = "Send it again with the right name, or list the field under `own_fields` and resolve this alert."
        latest = max(report.time for report in slipped)
        yield Finding("unknown-field", (thing,), "caution", "data", message, advice, areas, permits, tags, 0.0, latest)


def _disputes_in(heard: Heard, kind: str, key: str, *about: tuple[str, ...]) -> list[Finding]:
    return list(disputes(kind, key, heard.dissents, [say for say in heard.says if "slips" in say.fields], *about))


def _slipped(tests: Sequence[Report]) -> list[Report]:
    """Of a tag's tests, those with a misspelt field that no sound report has followed."""
    sound = max((report.time for report in tests if "slips" not in report.fields), default=-1.0)
    return [report for report in tests if report.time > sound]


def review_tag(now: Assessment, tag: str) -> Review:
    model, heard = now.model, now.situation.heard(now.model, "barrier", tag)
    if tag in model.areas_of:
        areas = tuple(sorted(model.areas_of[tag]))
        findings = _disputes_in(heard, "barrier", tag, areas, (), (tag,))
        findings += disputes("test", tag, (), _slipped(now.situation.tests.open.get(tag, ())), areas, (), (tag,))
        if heard.nonsense:
            state = now.tags[tag].state
            counted = "degraded" if state == "unknown" else f"it was last known: {state}"
            by = f" to {heard.nonsense.source}" if heard.nonsense.source else ""
            message = f"The state of {model.describe_tag(tag)} is unknown{by}. It is counted as {counted}."
            advice = "Check it in the field or on its own panel."
            unknown = Finding("state-unknown", (tag,), "caution", "data", message, advice, areas, (), (tag,))
            findings.append(
                unknown._replace(conditions=(f"contact lost {heard.nonsense.source} {heard.nonsense.time}",))
            )
        return Review(findings)

    report, (inhibits, permits) = now.state_of(tag), now.users_of(tag)
    in_force = {*(f"inhibit {name}" for name in inhibits), *(f"permit {name}" for name in permits)}
    planned = [user for user in now.naming(tag) if user not in in_force]
    uses = [f"reported {report.fields['state']}"] if report else []
    tests = now.situation.tests.open.get(tag, ())
    uses += [f"recorded as {tests[0].fields['result']} in a test"] if tests else []
    users = ("inhibited", inhibits), ("isolated", permits), ("to be taken out", planned)
    uses += [f"{verb} by {listing(by)}" for verb, by in users if by]
    if not uses:
        return Review([])
    hint = did_you_mean(tag, model.areas_of) if uses != ["reported ok"] else ""
    message = f"{tag} is {' and '.join(uses)}, but is NOT in the risk figures: the plant has no such tag{hint or '.'}"
    reported = None if now.naming(tag) else max(each.time for each in (*now.situation.tags.open.get(tag, ()), *tests))
    advice = "Judge its effect by hand. " + (_MEND if reported is not None else "Correct the sender or the plant file.")
    about = (), tuple(permits), (tag,)
    return Review([Finding("unknown-tag", (tag,), "caution", "data", message, advice, *about, reported=reported)])


def review_score(now: Assessment, key: str) -> Review:
    model, heard, rif = now.model, now.situation.heard(now.model, "rif", key), unscoped(key)[1]
    cause = None
    if rif not in model.rifs:
        cause = f"the plant has no such RIF{did_you_mean(rif, model.rifs) or '.'}"
    elif heard.nonsense:
        cause = f"no `indicator` in the plant file covers the value {heard.nonsense.fields['value']!r}."
    return _review_value(model, "rif", key, heard, "unknown-rif", cause)


def review_condition(now: Assessment, key: str) -> Review:
    model, heard, name = now.model, now.situation.heard(now.model, "condition", key), unscoped(key)[1]
    cause = None
    if name not in model.conditions:
        cause = f"the plant has no such condition{did_you_mean(name, model.conditions) or '.'}"
    elif heard.nonsense:
        cause = f"the plant file has no meaning for the value {heard.nonsense.fields['value']!r}."
        cause += " The last reading that made sense stands." if heard.says else ""
    return _review_value(model, "condition", key, heard, "condition-unknown", cause)


def _review_value(model: PlantModel, kind: str, key: str, heard: Heard, rule: str, cause: str | None) -> Review:
    (scope, name), thing = unscoped(key), named(kind, key)
    areas = (scope,) if scope in model.areas else ()
    findings = _disputes_in(heard, kind, key, areas)
    if scope != EVERYWHERE and not areas:
        rule, cause = "unknown-area", f"the plant has no area '{scope}'{did_you_mean(scope, model.areas) or '.'}"
    if cause and (report := heard.nonsense or next(iter(heard.says), None)):
        fault = "cannot be placed" if rule == "unknown-area" else "is not used"
        message = f"A {thing.split()[0]} for '{name}' {fault}: {cause}"
        conditions = (name,) if rule == "condition-unknown" else ()
        findings.append(
            Finding(rule, (thing,), "caution", "data", message, _MEND, areas, (), (), 0.0, report.time, conditions)
        )
    return Review(findings)
