"""Works out what follows from a change: refresh the figures, look again wherever they moved, and settle the alerts."""

from typing import NamedTuple, Self

from streams.monitor import doubts
from streams.monitor.alerts import Change, OpenAlert, Step
from streams.monitor.area_review import NO_CAUSES, causes_in, review_area, review_function, review_general_alarm
from streams.monitor.assessment import Assessment, Touched
from streams.monitor.conflicts import partners
from streams.monitor.findings import Review, Scope, alert_id
from streams.monitor.permit_review import review_inhibit, review_permit
from streams.monitor.situation import Changes
from streams.monitor.state import State
from streams.monitor.timers import Timers
from streams.monitor.transients import Episode, Track

NOBODY: frozenset[str] = frozenset()


class Outcome(NamedTuple):
    moved: set[str]
    """Areas whose figures changed."""
    alerts: list[tuple[Change, str, OpenAlert]]
    ended: list[tuple[str, Episode]]


class Reviewer:
    def __init__(self, assessment: Assessment, state: State) -> None:
        self._now = assessment
        self._state = state
        self.timers = Timers()
        self._partners: dict[str, frozenset[str]] = {}

    def copy(self, assessment: Assessment, state: State) -> Self:
        twin = type(self)(assessment, state)
        twin.timers, twin._partners = self.timers.copy(), dict(self._partners)
        return twin

    def settle(self, changes: Changes, asked: set[Scope], step: Step) -> Outcome:
        """`asked` holds scopes to look at although no figure in them has moved."""
        now, state, plant = self._now, self._state, self._now.model.plant

        # 1. Add what time alone has changed. The first time round, everything is new.
        first, scopes = not now.risk, set[Scope]()
        if first:
            changes = state.situation.everything()
            scopes |= {("feed", ""), *state.alerts.scopes, *(("source", name) for name in plant.sources)}
        for scope in self.timers.take(step.now):
            scopes.add(scope)
            if scope[0] == "permit":
                changes.permits.add(scope[1])
            elif scope[0] == "ageing":
                changes.scores |= now.ageing_keys(scope[1])

        # 2. Refresh the figures, and follow them over time.
        touched = now.refresh(changes, step.now)
        outcome = Outcome(set(), [], [])
        for area in sorted(touched.areas):
            self._follow(area, step.now, outcome)
            if first or changes.scores or changes.conditions:
                scopes.add(("ageing", area))

        # 3. Look again at everything that was touched, and note when to look next.
        found = {}
        for scope in asked | scopes | self._scopes_of(changes, touched):
            findings, again_at = self._review(scope, step.now)
            self.timers.set(scope, again_at)
            if scope in asked or not state.alerts.says_already(scope, findings):
                found[scope] = findings

        # 4. Raise and clear.
        if found:
            outcome.alerts.extend(state.alerts.settle(state.installation, found, step, plant.alerts))
            for scope in found:
                if (deadline := state.alerts.deadline(scope)) is not None:
                    self.timers.set(scope, deadline)
        return outcome

    def _follow(self, area: str, time: float, outcome: Outcome) -> None:
        track = self._state.tracks.get(area) or self._state.tracks.setdefault(area, Track())
        frequency, baseline = self._now.risk[area].frequency, self._now.model.areas[area].baseline
        if frequency != track.frequency or baseline != track.baseline:
            outcome.moved.add(area)
        causes = causes_in(self._now, area) if frequency > baseline else NO_CAUSES
        if ended := track.follow(time, frequency, baseline, causes):
            outcome.ended.append((area, ended))

    def _scopes_of(self, changes: Changes, touched: Touched) -> set[Scope]:
        scopes: set[Scope] = set()
        for name in tuple(touched.work):
            before, after = self._partners.get(name, NOBODY), partners(self._now, name)
            for other in before ^ after:
                self._set_partners(other, self._partners.get(other, NOBODY) ^ {name})
            self._set_partners(name, after)
            touched.permits.update(before, after)
        for kind, names in (
            ("permit", touched.permits),
            ("area", touched.areas),
            ("tag", touched.tags),
            ("function", touched.lost),
            ("inhibit", changes.inhibits),
            ("score", changes.scores),
            ("condition", changes.conditions),
        ):
            for name in names:
                scopes.add((kind, name))
        if changes.conditions or (changes.permits and ("alarm", "") in self._state.alerts.scopes):
            scopes.add(("alarm", ""))
        return scopes

    def _set_partners(self, name: str, others: frozenset[str]) -> None:
        if others:
            self._partners[name] = others
        else:
            self._partners.pop(name, None)

    def _review(self, scope: Scope, time: float) -> Review:
        now, state, (kind, name) = self._now, self._state, scope
        match kind:
            case "permit":
                review = review_permit(now, name, self._partners.get(name, NOBODY), time)
                return review if name in now.permits else self._unresolved(review)
            case "area" if name in now.model.areas:
                used_at = state.tracks[name].budget_used_at(now.model.areas[name].spec.risk_budget)
                return review_area(now, name, used_at, time, state.alerts.standing(scope))
            case "tag":
                return self._unresolved(doubts.review_tag(now, name))
            case "inhibit":
                return review_inhibit(now, name, time)
            case "score":
                return self._unresolved(doubts.review_score(now, name))
            case "condition":
                return self._unresolved(doubts.review_condition(now, name))
            case "ageing":
                return Review([], now.fading(name))
            case "function":
                return review_function(now, name)
            case "alarm":
                return review_general_alarm(now)
            case "source":
                return doubts.review_source(now.model, state.feed, name, time)
            case "feed":
                return doubts.review_feed(now.model, state.feed)
        return Review([])

    def _unresolved(self, review: Review) -> Review:
        for finding in review.findings:
            key = alert_id(self._state.installation, finding.rule, finding.subjects)
            if self._state.alerts.resolved(key, finding.reported):
                return Review([])
        return review
