"""One cause, one alert to act on: which open alert leads, and which ones only say the same again."""

import heapq
from collections.abc import Iterable, Mapping
from itertools import product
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
_NO_CAUSES: Causes = frozenset()


class _Claim(NamedTuple):
    """An alert whose cause stands. Only one that ranks before it can supersede it."""

    rank: _Rank
    causes: Causes
    covered: Causes
    """Those, and what it makes moot."""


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
        if not alerts and not revised:
            return {}
        kinds = ("area", touched.areas), ("permit", touched.permits), ("tag", touched.tags)
        waiting: set[str] = set()
        for key in revised | self._by_source.under([(kind, name) for kind, names in kinds for name in names]):
            before = self._claims.get(key)
            if sharing := self._restate(now, key, alerts.get(key)):
                waiting.update([other for other in sharing if other in alerts and alerts[other].superseded_by == key])
            # What explains a sum turns on the area's figures too. Any other alert is judged by its claim alone.
            if key in revised or self._claims.get(key) != before or alerts[key].finding.rule in AREA_RULES:
                waiting.add(key)

        # In order of rank, so that every alert that could lead this one is settled before it.
        queue = sorted((self._claims[key].rank, key) for key in waiting if key in self._claims)
        found: dict[str, str | None] = {}
        while queue:
            rank, key = heapq.heappop(queue)
            found[key] = self._leader_of(now, key, alerts[key])
            for other in self._set_lead(key, None if found[key] else _lead(alerts[key], self._claims[key])):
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
        claim = self._claims[key] = _claim(now, alert.finding)
        self._by_source.file(key, _sources(now, alert.finding))
        self._by_cause.file(key, claim.causes)
        return self._set_lead(key, None) if key in self._leads and self._leads[key].rank != claim.rank else ()

    def _set_lead(self, key: str, lead: _Lead | None) -> Iterable[str]:
        """If that is a change, returns the alerts with a cause that it covers or covered."""
        before = self._leads.pop(key, None)
        if lead:
            self._leads[key] = lead
        if lead == before:
            return ()
        covered = lead.covered if lead else _NO_CAUSES
        self._covering.file(key, covered)
        return self._by_cause.under(covered | before.covered if before else covered)

    def _sways(self, key: str, other: OpenAlert) -> bool:
        """Whether it led the other alert, or may now take it over."""
        if other.superseded_by == key:
            return True
        lead, rival = self._leads.get(key), self._leads.get(other.superseded_by or "")
        return lead is not None and (rival is None or lead.rank < rival.rank) and _covers(key, lead, other)

    def _leader_of(self, now: Assessment, key: str, alert: OpenAlert) -> str | None:
        rank, own, _ = self._claims[key]
        leads, finding = self._leads, alert.finding
        if finding.rule in AREA_RULES:
            area = finding.areas[0]
            rivals = [each for each in self._covering.under(own) if area in leads[each].areas or not leads[each].areas]
        else:
            rivals = self._covering.under_all(own) if own else []
        for _, other in sorted([(leads[each].rank, each) for each in rivals if leads[each].rank < rank]):
            lead = leads[other]
            if _covers(other, lead, alert) and (own <= lead.covered or _explains(now, lead.covered, finding)):
                return other
        return None


def _claim(now: Assessment, finding: Finding) -> _Claim:
    causes, stopped = frozenset(_causes(now, finding)), _stopped(now, finding)
    return _Claim(_rank(now, finding, causes), causes, causes.union(_moot(now, stopped)) if stopped else causes)


def _rank(now: Assessment, finding: Finding, causes: Causes) -> _Rank:
    of_area = AREA_RULES.index(finding.rule) + 1 if finding.rule in AREA_RULES else 0
    reach = -len(finding.areas or now.model.areas)
    return finding.level != "stop", of_area, reach, -len(causes), len(finding.permits), finding.rule, finding.subjects


def _lead(alert: OpenAlert, claim: _Claim) -> _Lead:
    areas, doubt = frozenset(alert.finding.areas), alert.finding.category == "data"
    return _Lead(claim.rank, claim.covered, areas, doubt, alert.acknowledged, alert.shelved)


def _sources(now: Assessment, finding: Finding) -> list[Scope]:
    """All that `_causes`, `_moot` and `_explains` read of the assessment. What is left out here goes stale."""
    if finding.rule in AREA_RULES:
        return [("area", finding.areas[0])]
    permits = _stopped(now, finding)
    return [*_each("permit", permits), *_each("tag", [*finding.tags, *_taken(now, permits)])]


def _covers(key: str, leader: _Lead, other: OpenAlert) -> bool:
    """Doubt is never folded into anything else, and nor is news or a measure that an operator has not dealt with."""
    theirs = other.finding
    if leader.areas and not (theirs.areas and leader.areas.issuperset(theirs.areas)):
        return False
    if leader.doubt != (theirs.category == "data") or (theirs.measures and other.unconfirmed):
        return False
    if leader.shelved:
        seen = other.shelved is not None or (other.superseded_by == key and other.caused_at <= leader.shelved.time)
    else:
        weighty = theirs.level == "stop" or theirs.rule in AREA_RULES
        seen = not weighty or leader.acknowledged is None or other.caused_at <= leader.acknowledged.time
    return seen


def _explains(now: Assessment, causes: Causes, summed: Finding) -> bool:
    """Whether the area would be below a band, or for a budget in the green, without these permits and tags."""
    area = summed.areas[0]
    relative = now.picture(area).relative_without(causes)
    return relative < now.model.band_alerts.get(summed.rule, now.model.plant.bands.yellow)


def _stopped(now: Assessment, finding: Finding) -> tuple[str, ...]:
    return finding.permits if finding.level == "stop" and finding.rule in now.model.plant.conflicts else ()


def _taken(now: Assessment, permits: Iterable[str]) -> list[str]:
    return [tag for permit in permits for tag in now.influences.get(permit, ())]


def _moot(now: Assessment, stopped: tuple[str, ...]) -> list[_Cause]:
    """While a job has to stop, how well it is done and what it takes out need no alerts of their own."""
    taken = _taken(now, stopped)
    alone = [tag for tag in taken if tag in now.tags and now.tags[tag].state == "ok" and not now.tags[tag].inhibits]
    return [*_each("conduct", stopped), *_each("tag", alone)]


def _causes(now: Assessment, finding: Finding) -> Iterable[_Cause]:
    more = _each("condition", finding.conditions)
    if finding.category in ("data", "overdue") or finding.rule in ("general-alarm", "repeat-faults"):
        return more
    if finding.rule in now.model.plant.job_limits:
        return _each("crowd", finding.permits)
    if finding.rule == "barrier-condition":
        return _each("conduct", finding.permits)
    permits, tags = finding.permits, finding.tags
    if finding.rule in AREA_RULES and (area := finding.areas[0]) in now.risk:
        picture = now.picture(area)
        permits, tags, more = picture.causes.permits, picture.weakened_tags, [("area", area)]
    behind = [found.permit for tag in tags if tag in now.tags for found in now.tags[tag].influences if found.certain]
    return [*_each("permit", [*permits, *behind]), *_each("tag", tags), *more]


def _each(kind: str, names: Iterable[str]) -> Iterable[_Cause]:
    return product((kind,), names)
