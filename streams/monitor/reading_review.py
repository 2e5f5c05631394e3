"""A reading that is too old, or missing, while work or a rule leans on it. Until then its age troubles nobody."""

from streams.monitor.assessment import Assessment
from streams.monitor.conflicts import areas_where
from streams.monitor.findings import Finding, Review, just_after, words
from streams.monitor.reports import EVERYWHERE


def review_reading(now: Assessment, name: str, time: float) -> Review:
    model, meaning = now.model, now.model.meanings.get(name)
    if meaning is None:
        return Review([])
    expiries = {
        scope: report.time + 3600 * hours
        for scope, report in now.readings.get(name, {}).items()
        if (hours := meaning.lifetime(report.fields["value"]))
    }
    judged_at = min(time, now.news_until)
    coming = [just_after(expiry) for expiry in expiries.values() if judged_at <= expiry < now.news_until]
    again_at = min(coming, default=None)
    if all(judged_at <= expiry for expiry in expiries.values()) and now.reading(EVERYWHERE, name) is not None:
        return Review([], again_at)

    own = model.areas.keys() & now.readings.get(name, ())
    others, ruled = (
        model.areas.keys() - own,
        _where_a_rule_turns_on(now, name).union(model.rules.threatened.get(name, ())),
    )
    unread = others if now.reading(EVERYWHERE, name) is None else set()
    missing = unread & (ruled | _blind(now, name, unread)) if unread else unread

    expired = {scope for scope, expiry in expiries.items() if judged_at > expiry}
    stale, permits = set(), set[str]()
    for area in (own & expired) | (others if EVERYWHERE in expired else set()):
        leaning = [w.permit.id for w in now.work_at(area) if w.task.activity in model.leaning_on.get(name, ())]
        if leaning or area in ruled:
            stale.add(area)
        permits.update(leaning)

    findings, advice = [], f"Check {words(name)} by other means, and get its feed running."
    for rule, areas, users, message in (
        ("reading-stale", stale, permits, f"The last reading of {words(name)} is too old to rely on."),
        ("condition-unknown", missing, set(), f"There is no usable reading of {words(name)}."),
    ):
        if areas:
            message += (
                " A threat depends on it."
                if areas <= model.rules.threatened.get(name, set())
                else " Work in force, or a rule on an impaired barrier, depends on it."
            )
            about = tuple(sorted(areas)), tuple(sorted(users)), ()
            findings.append(Finding(rule, (name,), "caution", "data", message, advice, *about, conditions=(name,)))
    return Review(findings, again_at)


def _blind(now: Assessment, name: str, unread: set[str]) -> set[str]:
    """Where jobs that the reading limits go without it. Each has an alert of its own, so one needs none to lead it."""
    limited = now.model.rules.limited_by.get(name, ())
    tasks = [w.task for work in now.work.values() for w in work if w.job and w.task.activity in limited]
    areas = [task.area for task in tasks if task.area in unread]
    return set(areas) if areas[1:] else set()


def _where_a_rule_turns_on(now: Assessment, name: str) -> set[str]:
    """The areas in which a rule that needs no permit names this condition, and its other side holds."""
    return set().union(*[areas_where(now, other) for other in now.model.rules.opposite.get(name, ())])
