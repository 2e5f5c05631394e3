"""Works out what follows from a change: refresh the figures, look again wherever they moved, and settle the alerts."""

from typing import NamedTuple, Self

from streams.monitor import doubts
from streams.monitor.alerts import Change, OpenAlert, Step
from streams.monitor.area_review import AreaCauses, causes_in, review_area, review_general_alarm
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
        self._causes: dict[str, AreaCauses] = {}

    def copy(self, assessment: Assessment, state: State) -> Self:
        twin = type(self)(assessment, state)
        twin.timers, twin._partners, twin._causes = self.timers.copy(), dict(self._partners), dict(self._causes)
        return twin

    def settle(self, changes: Changes, scopes: set[Scope], step: Step) -> Outcome:
        now, state, plant = self._now, self._state, self._now.model.plant

        # 1. Add what time alone has changed. The first time round, everything is new.
        if not now.risk:
            changes = state.situation.everything()
            scopes |= {("feed", ""), *state.alerts.scopes, *(("source", name) for name in plant.sources)}
        for scope in self.timers.take(step.now):
            scopes.add(scope)
            if scope[0] == "permit":
                changes.permits.add(scope[1])
            elif scope[0] == "ageing":
                changes.scores |= now.ageing_keys(scope[1])

        # 2. Refresh the figures, and follow them over time.
        first = not now.risk
        touched = now.refresh(changes, step.now)
        outcome = Outcome(set(), [], [])
        for area in sorted(touched.areas):
            self._follow(area, step.now, outcome)
            if first or changes.scores or changes.conditions:
                scopes.add(("ageing", area))

        # 3. Look again at everything that was touched.
        self._add_scopes(changes, touched, scopes)
        reviews = {scope: self._review(scope, step.now) for scope in scopes}

        # 4. Raise and clear, and note when to look next.
        open_in = state.alerts.scopes
        found = {scope: review.findings for scope, review in reviews.items() if review.findings or scope in open_in}
        if found:
            outcome.alerts.extend(state.alerts.settle(state.installation, found, step, plant.alerts))
        for scope, review in reviews.items():
            self.timers.set(scope, review.again_at)
            if scope in found and (deadline := state.alerts.deadline(scope)) is not None:
                self.timers.set(scope, deadline)
        return outcome

    def _follow(self, area: str, time: float, outcome: Outcome) -> None:
        track = self._state.tracks.get(area) or self._state.tracks.setdefault(area, Track())
        frequency, baseline = self._now.risk[area].frequency, self._now.model.areas[area].baseline
        if frequency != track.frequency or baseline != track.baseline:
            outcome.moved.add(area)
        causes = self._causes[area] = causes_in(self._now, area) if frequency > baseline else AreaCauses()
        if ended := track.follow(time, frequency, baseline, causes):
            outcome.ended.append((area, ended))

    def _add_scopes(self, changes: Changes, touched: Touched, scopes: set[Scope]) -> None:
        for name in tuple(touched.permits):
            before, after = self._partners.get(name, NOBODY), partners(self._now, name)
            for other in before ^ after:
                self._set_partners(other, self._partners.get(other, NOBODY) ^ {name})
            self._set_partners(name, after)
            touched.permits.update(before, after)
        for kind, names in (
            ("permit", touched.permits),
            ("area", touched.areas),
            ("tag", touched.tags),
            ("inhibit", changes.inhibits),
            ("score", changes.scores),
            ("condition", changes.conditions),
        ):
            for name in names:
                scopes.add((kind, name))
        if changes.conditions or (changes.permits and ("alarm", "") in self._state.alerts.scopes):
            scopes.add(("alarm", ""))

    def _set_partners(self, name: str, others: frozenset[str]) -> None:
        if others:
            self._partners[name] = others
        else:
            self._partners.pop(name, None)

    def _review(self, scope: Scope, time: float) -> Review:
        now, state, (kind, name) = self._now, self._state, scope
        match kind:
            case "permit":
                return review_permit(now, name, self._partners.get(name, NOBODY), time)
            case "area" if name in now.model.areas:
                used_at = state.tracks[name].budget_used_at(now.model.areas[name].spec.risk_budget)
                return review_area(now, name, self._causes[name], used_at, time, self._standing)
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
            case "alarm":
                return review_general_alarm(now)
            case "source":
                return doubts.review_source(now.model, state.feed, name, time)
            case "feed":
                return doubts.review_feed(now.model, state.feed)
        return Review([])

    def _standing(self, rule: str, area: str) -> bool:
        return self._state.alerts.standing(alert_id(self._state.installation, rule, (area,)))

    def _unresolved(self, review: Review) -> Review:
        for finding in review.findings:
            key = alert_id(self._state.installation, finding.rule, finding.subjects)
            if self._state.alerts.resolved(key, finding.reported):
                return Review([])
        return review
