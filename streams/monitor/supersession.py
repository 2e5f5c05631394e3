"""One cause, one alert to act on: which open alert leads, and which ones only say the same again."""

import heapq
from collections.abc import Iterable, Mapping
from typing import NamedTuple, Self

from streams.monitor.alerts import Note, OpenAlert
from streams.monitor.area_picture import Causes
from streams.monitor.area_review import AREA_RULES
from streams.monitor.assessment import Assessment
from streams.monitor.findings import Finding, Scope
from streams.monitor.index import Index
from streams.monitor.workings import Touched

_Cause = tuple[str, str]
_Rank = tuple[bool, int, int, int, int, str, tuple[str, ...]]


class _Claim(NamedTuple):
    """An alert whose cause stands. Only one that ranks before it can supersede it."""

    rank: _Rank
    causes: Causes


class _Lead(NamedTuple):
    """All that other alerts may know of a leading one, so that they need no new look while it stays the same."""

    rank: _Rank
    covered: Causes
    areas: frozenset[str]
    doubt: bool
    acknowledged: Note | None
    shelved: Note | None


class Supersession:
    """A leader is at least as grave as the alert it supersedes, concerns all its areas, and has all its causes.

    A band or a used budget is the sum of many causes, so it is enough that it would not be reached without the
    leader's. It supersedes only its own kind.
    """

    def __init__(self) -> None:
        self._claims: dict[str, _Claim] = {}
        self._leads: dict[str, _Lead] = {}
        self._by_source = Index[Scope]()
        self._by_cause = Index[_Cause]()
        self._covering = Index[_Cause]()

    def copy(self) -> Self:
        twin = type(self)()
        vars(twin).update({name: table.copy() for name, table in vars(self).items()})
        return twin

    def leaders(
        self, now: Assessment, alerts: Mapping[str, OpenAlert], revised: set[str], touched: Touched
    ) -> dict[str, str | None]:
        """For each alert that these changes can bear on, the leading one that supersedes it, if any."""
        kinds = ("area", touched.areas), ("permit", touched.permits), ("tag", touched.tags)
        waiting: set[str] = set()
        for key in revised | self._by_source.under((kind, name) for kind, names in kinds for name in names):
            waiting.add(key)
            sharing = self._restate(now, key, alerts.get(key))
            waiting.update(other for other in sharing if other in alerts and alerts[other].superseded_by == key)

        # In order of rank, so that every alert that could lead this one is settled before it.
        queue = sorted((self._claims[key].rank, key) for key in waiting if key in self._claims)
        found: dict[str, str | None] = {}
        while queue:
            rank, key = heapq.heappop(queue)
            found[key] = self._leader_of(now, key, alerts[key])
            for other in self._set_lead(key, None if found[key] else _lead(now, alerts[key], self._claims[key])):
                if other not in waiting and self._claims[other].rank > rank and self._sways(key, alerts[other]):
                    waiting.add(other)
                    heapq.heappush(queue, (self._claims[other].rank, other))
        return found

    def _restate(self, now: Assessment, key: str, alert: OpenAlert | None) -> Iterable[str]:
        """Bring an alert's claim up to date. Returns the alerts that it may have led from a rank it no longer has."""
        # With its cause gone it has nothing new to say, and must not come forward just because its leader cleared.
        if alert is None or alert.clears_at is not None:
            self._claims.pop(key, None)
            self._by_source.file(key, ())
            self._by_cause.file(key, ())
            return self._set_lead(key, None)
        causes = frozenset(_causes(now, alert.finding))
        claim = self._claims[key] = _Claim(_rank(now, alert.finding, causes), causes)
        self._by_source.file(key, _sources(now, alert.finding))
        self._by_cause.file(key, causes)
        return self._set_lead(key, None) if key in self._leads and self._leads[key].rank != claim.rank else ()

    def _set_lead(self, key: str, lead: _Lead | None) -> Iterable[str]:
        """If that is a change, returns the alerts with a cause that it covers or covered."""
        before = self._leads.pop(key, None)
        if lead:
            self._leads[key] = lead
        if lead == before:
            return ()
        self._covering.file(key, lead.covered if lead else ())
        return self._by_cause.under(cause for each in (before, lead) if each for cause in each.covered)

    def _sways(self, key: str, other: OpenAlert) -> bool:
        """Whether it led the other alert, or may now take it over."""
        if other.superseded_by == key:
            return True
        lead, rival = self._leads.get(key), self._leads.get(other.superseded_by or "")
        return lead is not None and (rival is None or lead.rank < rival.rank) and _covers(key, lead, other)

    def _leader_of(self, now: Assessment, key: str, alert: OpenAlert) -> str | None:
        rank, own = self._claims[key]
        summed = alert.finding.rule in AREA_RULES
        for lead, other in sorted([(self._leads[other], other) for other in self._covering.under(own)]):
            if lead.rank >= rank:
                break
            if _covers(other, lead, alert) and (
                own <= lead.covered or (summed and _explains(now, lead.covered, alert.finding))
            ):
                return other
        return None


def _rank(now: Assessment, finding: Finding, causes: Causes) -> _Rank:
    of_area = AREA_RULES.index(finding.rule) + 1 if finding.rule in AREA_RULES else 0
    reach = -len(finding.areas or now.model.areas)
    return finding.level != "stop", of_area, reach, -len(causes), len(finding.permits), finding.rule, finding.subjects


def _lead(now: Assessment, alert: OpenAlert, claim: _Claim) -> _Lead:
    finding = alert.finding
    covered, doubt = claim.causes | _moot(now, finding), finding.category == "data"
    return _Lead(claim.rank, covered, frozenset(finding.areas), doubt, alert.acknowledged, alert.shelved)


def _sources(now: Assessment, finding: Finding) -> list[Scope]:
    """All that `_causes`, `_moot` and `_explains` read of the assessment. What is left out here goes stale."""
    if finding.rule in AREA_RULES:
        return [("area", finding.areas[0])]
    permits = _stopped(now, finding)
    taken = (tag for permit in permits for tag in now.influences.get(permit, ()))
    return [*(("permit", permit) for permit in permits), *(("tag", tag) for tag in (*finding.tags, *taken))]


def _covers(key: str, leader: _Lead, other: OpenAlert) -> bool:
    """Doubt is never folded into anything else, and nor is news or a measure that an operator has not dealt with."""
    theirs = other.finding
    if other.unconfirmed:
        return False
    everywhere = not leader.areas or (bool(theirs.areas) and leader.areas.issuperset(theirs.areas))
    if leader.shelved:
        seen = other.shelved is not None or (other.superseded_by == key and other.caused_at <= leader.shelved.time)
    else:
        weighty = theirs.level == "stop" or theirs.rule in AREA_RULES
        seen = not weighty or leader.acknowledged is None or other.caused_at <= leader.acknowledged.time
    return everywhere and leader.doubt == (theirs.category == "data") and seen


def _explains(now: Assessment, causes: Causes, summed: Finding) -> bool:
    """Whether the area would be below a band, or for a budget in the green, without these permits and tags."""
    area = summed.areas[0]
    relative = now.picture(area).relative_without(causes)
    return relative < now.model.band_alerts.get(summed.rule, now.model.plant.bands.yellow)


def _stopped(now: Assessment, finding: Finding) -> tuple[str, ...]:
    return finding.permits if finding.level == "stop" and finding.rule in now.model.plant.conflicts else ()


def _moot(now: Assessment, finding: Finding) -> set[_Cause]:
    """While a job has to stop, how well it is done and what it takes out need no alerts of their own."""
    permits = _stopped(now, finding)
    taken = (tag for permit in permits for tag in now.influences.get(permit, ()))
    alone = (tag for tag in taken if tag in now.tags and now.tags[tag].state == "ok" and not now.tags[tag].inhibits)
    return {*(("conduct", permit) for permit in permits), *(("tag", tag) for tag in alone)}


def _causes(now: Assessment, finding: Finding) -> set[_Cause]:
    conditions = {("condition", name) for name in finding.conditions}
    if finding.category in ("data", "overdue") or finding.rule in ("general-alarm", "repeat-faults"):
        return conditions
    if finding.rule in now.model.plant.job_limits:
        return {("crowd", permit) for permit in finding.permits}
    if finding.rule == "barrier-condition":
        return {("conduct", permit) for permit in finding.permits}
    permits, tags, more = finding.permits, finding.tags, conditions
    if finding.rule in AREA_RULES and (area := finding.areas[0]) in now.risk:
        picture = now.picture(area)
        permits, tags, more = picture.causes.permits, picture.weakened_tags, {("area", area)}
    behind = (found.permit for tag in tags if tag in now.tags for found in now.tags[tag].influences if found.certain)
    return {*(("permit", permit) for permit in (*permits, *behind)), *(("tag", tag) for tag in tags), *more}
