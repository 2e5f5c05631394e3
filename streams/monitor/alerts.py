"""The alert list, in the manner of ISA-18.2: raising, off-delays, acknowledging, shelving and clearing.

An alert clears only after its cause has gone. Delays run from the time of the event that removed the cause, not from
when it arrived, so a log sent late settles at once to what a replay of it gives.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple, Self

from schemas.events import OperatorEvent
from schemas.plant_settings import AlertSettings
from schemas.results import Measure, OperatorNote
from schemas.values import instant
from streams.monitor.findings import Finding, Scope, alert_id

MAX_NOTES = 2000
MAX_UNSEEN = 100

Change = Literal["raised", "cleared", "updated"]


class Note(NamedTuple):
    time: float
    sequence: int
    shows: bool
    """Of two notes for one instant, the one that leaves the alert in view wins."""
    by: str
    reason: str
    until: float

    def shown(self) -> OperatorNote:
        until = instant(self.until) if self.until else None
        return OperatorNote(by=self.by, time=instant(self.time), reason=self.reason or None, until=until)


class OpenAlert(NamedTuple):
    finding: Finding
    scope: Scope
    since: float
    caused_at: float
    """An acknowledgement or a shelving from before this was for an earlier episode, or a milder one."""
    seen_at: float
    """When the cause last came back."""
    clears_at: float | None = None
    acknowledged: Note | None = None
    shelved: Note | None = None
    escalated_at: float = 0.0
    """When it last became a stop, spread to another area, or gained a cause."""
    superseded_by: str | None = None
    confirmed: tuple[tuple[str, Note], ...] = ()
    """Of its finding's measures, those that are in place."""

    @property
    def unconfirmed(self) -> list[str]:
        return [measure for measure in self.finding.measures if measure not in dict(self.confirmed)]


class Step(NamedTuple):
    """What led to a review."""

    now: float
    event_time: float
    tags: Collection[str] = ()


@dataclass
class AlertBook:
    open: dict[str, OpenAlert] = field(default_factory=dict)
    notes: dict[str, Note] = field(default_factory=dict)
    """The latest of each kind for each alert id, open or not: a note may overtake its alert. The kind `spent` is
    the latest that was made for an episode or a level that is over."""
    unseen: dict[str, OpenAlert] = field(default_factory=dict)
    """The latest stops that cleared with no acknowledgement or shelving, but for those that another led."""

    def __post_init__(self) -> None:
        self._in_scope: dict[Scope, frozenset[str]] = {}
        for key, alert in self.open.items():
            self._in_scope[alert.scope] = self._in_scope.get(alert.scope, frozenset()) | {key}

    def copy(self) -> Self:
        return replace(self, open=dict(self.open), notes=dict(self.notes), unseen=dict(self.unseen))

    @property
    def scopes(self) -> Collection[Scope]:
        return self._in_scope

    def within(self, scopes: Iterable[Scope]) -> dict[str, OpenAlert]:
        return {key: self.open[key] for scope in scopes for key in self._in_scope.get(scope, ())}

    def standing(self, scope: Scope) -> dict[str, Finding]:
        """By rule, the findings in a scope whose cause was there when it was last looked at."""
        alerts = [self.open[key] for key in self._in_scope.get(scope, ())]
        return {alert.finding.rule: alert.finding for alert in alerts if alert.clears_at is None}

    def says_already(self, scope: Scope, findings: list[Finding]) -> bool:
        """Whether these are the scope's open alerts word for word, with no delay running."""
        keys = self._in_scope.get(scope, ())
        if len(keys) != len(findings):
            return False
        for key in keys:
            alert = self.open[key]
            if alert.clears_at is not None or alert.shelved or alert.finding not in findings:
                return False
        return True

    def note(self, event: OperatorEvent, time: float, settings: AlertSettings) -> None:
        kind: str = "shelve" if event.action == "unshelve" else event.action
        kind, until = f"{kind} {event.measure}" if event.action == "confirm" else kind, 0.0
        if event.action == "shelve" and event.until:
            until = min(event.until.timestamp(), time + 3600 * settings.max_shelve_hours)
        note = Note(time, event.sequence or 0, event.action == "unshelve", event.by, event.reason or "", until)
        key = f"{kind} {event.alert}"
        self.notes[key] = max(note, self.notes.get(key, note))
        if kind == "acknowledge" and (stop := self.unseen.get(event.alert)) and time >= stop.caused_at:
            del self.unseen[event.alert]
        if len(self.notes) > 2 * MAX_NOTES:
            self.notes = dict(sorted(self.notes.items(), key=lambda item: (item[1], item[0]))[-MAX_NOTES:])

    def resolved(self, key: str, reported: float | None) -> bool:
        note = self.notes.get(f"resolve {key}")
        return note is not None and reported is not None and reported <= note.time

    def deadline(self, scope: Scope) -> float | None:
        """When an off-delay or a shelving in this scope runs out."""
        alerts = [self.open[key] for key in self._in_scope.get(scope, ())]
        times = [alert.clears_at for alert in alerts if alert.clears_at is not None]
        return min(times + [alert.shelved.until for alert in alerts if alert.shelved], default=None)

    def settle(
        self, installation: str, found: dict[Scope, list[Finding]], step: Step, settings: AlertSettings
    ) -> Iterator[tuple[Change, str, OpenAlert]]:
        """Bring these scopes' alerts into line with their findings. One that needs no change stays the same object."""
        causes: dict[str, tuple[Scope, Finding] | None] = {}
        for scope in found:
            causes.update(dict.fromkeys(self._in_scope.get(scope, ())))
        for scope, findings in found.items():
            for finding in findings:
                causes[alert_id(installation, finding.rule, finding.subjects)] = scope, finding
        for key, cause in sorted(causes.items()):
            before = self.open.get(key)
            if cause:
                alert = self._present(key, before, *cause, step)
            else:
                assert before is not None
                alert = _gone(before, step, settings)
            alert = self._with_notes(key, alert, step.now)
            if alert.clears_at is not None and alert.clears_at <= step.now:
                self._file(key, before, None)
                self._spend_notes(key, alert.finding)
                self._keep_unseen(key, alert)
                yield "cleared", key, alert._replace(clears_at=None)
                continue
            if alert == before:
                continue
            self._file(key, before, alert)
            if alert.finding.level == "stop":
                self.unseen.pop(key, None)
            elif before:
                self._keep_unseen(key, before._replace(clears_at=step.now, acknowledged=alert.acknowledged))
            if before is None:
                yield "raised", key, alert
            elif _as_subscribers_see(before) != _as_subscribers_see(alert):
                yield "updated", key, alert

    def _present(self, key: str, before: OpenAlert | None, scope: Scope, finding: Finding, step: Step) -> OpenAlert:
        if before is None:
            return OpenAlert(finding, scope, step.now, min(step.now, step.event_time), step.event_time)
        if before.clears_at is None and before.finding == finding and before.scope == scope:
            return before
        seen_at = before.seen_at if before.clears_at is None else step.event_time
        if _is_graver(finding, before.finding):
            self._spend_notes(key, before.finding)
            return OpenAlert(
                finding, scope, before.since, step.now, seen_at, None, None, None, step.now, before.superseded_by
            )
        return before._replace(finding=finding, scope=scope, seen_at=seen_at, clears_at=None)

    def _keep_unseen(self, key: str, alert: OpenAlert) -> None:
        if alert.finding.level == "stop" and not (alert.acknowledged or alert.shelved or alert.superseded_by):
            self.unseen[key] = alert
            if len(self.unseen) > MAX_UNSEEN:
                del self.unseen[next(iter(self.unseen))]

    def supersede(
        self, leaders: Mapping[str, str | None], changes: Iterable[tuple[Change, str, OpenAlert]]
    ) -> list[tuple[Change, str, OpenAlert]]:
        """Note which alert supersedes which. Returns the changes with that in them, and those that it makes."""
        told = {key: (change, key, alert) for change, key, alert in changes}
        for key, leader in sorted(leaders.items()):
            if leader != self.open[key].superseded_by:
                self.open[key] = self.open[key]._replace(superseded_by=leader)
                told[key] = told[key][0] if key in told else "updated", key, self.open[key]
        return sorted(told.values(), key=lambda change: change[2].superseded_by is not None)

    def _with_notes(self, key: str, alert: OpenAlert, now: float) -> OpenAlert:
        if not self.notes:
            return alert
        acknowledged, shelved = self.notes.get(f"acknowledge {key}"), self.notes.get(f"shelve {key}")
        if not (acknowledged or shelved or alert.shelved or alert.finding.measures):
            return alert
        spent = self.notes.get(f"spent {key}")

        def applies(note: Note | None) -> bool:
            return note is not None and note.time >= alert.caused_at and (spent is None or note[:2] > spent[:2])

        confirmed = dict(alert.confirmed)
        for measure, note in self._confirmations(key, alert.finding):
            confirmed |= {measure: note} if applies(note) else {}
        return alert._replace(
            confirmed=tuple(confirmed.items()),
            acknowledged=acknowledged if applies(acknowledged) else alert.acknowledged,
            shelved=shelved if shelved and applies(shelved) and now < shelved.until else None,
        )

    def _confirmations(self, key: str, finding: Finding) -> list[tuple[str, Note]]:
        return [(measure, note) for measure in finding.measures if (note := self.notes.get(f"confirm {measure} {key}"))]

    def _spend_notes(self, key: str, finding: Finding) -> None:
        """Their times are not enough: a late event can date a new episode before them."""
        made = [note for kind in ("acknowledge", "shelve") if (note := self.notes.get(f"{kind} {key}"))]
        if made := made + [note for _, note in self._confirmations(key, finding)]:
            self.notes[f"spent {key}"] = max(made)

    def _file(self, key: str, before: OpenAlert | None, alert: OpenAlert | None) -> None:
        moved = before is None or alert is None or alert.scope != before.scope
        if before and moved and (rest := self._in_scope.pop(before.scope) - {key}):
            self._in_scope[before.scope] = rest
        if alert is None:
            del self.open[key]
            return
        self.open[key] = alert
        if moved:
            self._in_scope[alert.scope] = self._in_scope.get(alert.scope, frozenset()) | {key}


def _is_graver(finding: Finding, before: Finding) -> bool:
    """Whether it is now more than the operator saw. No areas means all of them."""
    if before.areas and not (finding.areas and set(finding.areas) <= set(before.areas)):
        return True
    # An alert from format 1 has no `worsened_by`, and its causes were not kept up to date.
    stop = finding.level == "stop"
    more = not {*(finding.permits if stop else ()), *finding.tags} <= {*before.permits, *before.tags}
    grown = before.worsened_by is not None and (more or not set(finding.worsened_by or ()) <= set(before.worsened_by))
    leaks = finding.rule == "well-barrier" and finding.conditions > before.conditions
    return grown or (stop and (before.level != "stop" or leaks))


def _gone(before: OpenAlert, step: Step, settings: AlertSettings) -> OpenAlert:
    if before.clears_at is not None:
        return before
    delay = before.finding.off_delay
    # A tag that recovers this soon is likely to fail again: hold its alert, so that chatter makes one and not many.
    fleeting = 0 <= step.event_time - before.seen_at < settings.chatter_seconds
    if fleeting and any(tag in step.tags for tag in before.finding.tags):
        delay = max(delay, settings.chatter_seconds)
    return before._replace(clears_at=min(step.now, step.event_time) + delay)


def _as_subscribers_see(alert: OpenAlert) -> tuple[object, ...]:
    finding = alert.finding
    return (
        finding.level,
        finding.areas,
        finding.category == "conflict" and finding.permits,
        alert.acknowledged,
        alert.shelved,
        alert.confirmed,
    )


def alert_fields(key: str, alert: OpenAlert) -> dict[str, Any]:
    """The fields of `schemas.results.Alert`."""
    finding, confirmed = alert.finding, dict(alert.confirmed)
    advice = finding.advice
    if unconfirmed := alert.unconfirmed:
        advice += f" Required, and not yet confirmed: {'; '.join(each.rstrip('.') for each in unconfirmed)}."
    return {
        "id": key,
        "rule": finding.rule,
        "subjects": finding.subjects,
        "level": finding.level,
        "category": finding.category,
        "areas": finding.areas,
        "permits": finding.permits,
        "tags": finding.tags,
        "message": finding.message,
        "advice": advice,
        "since": instant(alert.since),
        "clears_at": None if alert.clears_at is None else instant(alert.clears_at),
        "resolvable": finding.reported is not None,
        "acknowledged": alert.acknowledged.shown() if alert.acknowledged else None,
        "shelved": alert.shelved.shown() if alert.shelved else None,
        "superseded_by": alert.superseded_by,
        "measures": [
            Measure(text=text, confirmed=confirmed[text].shown() if text in confirmed else None)
            for text in finding.measures
        ],
    }
