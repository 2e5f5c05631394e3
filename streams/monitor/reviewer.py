"""Works out what follows from a change: refresh the figures, look again wherever they moved, and settle the alerts."""

from typing import NamedTuple, Self

from streams.monitor import doubts, health_review, plant_review
from streams.monitor.alerts import Change, OpenAlert, Step
from streams.monitor.area_picture import NO_CAUSES
from streams.monitor.area_review import causes_in, review_area
from streams.monitor.assessment import Assessment
from streams.monitor.conflicts import partners
from streams.monitor.findings import Finding, Review, Scope, alert_id
from streams.monitor.index import Index
from streams.monitor.permit_review import review_inhibit, review_permit
from streams.monitor.reading_review import review_reading
from streams.monitor.reports import EVERYWHERE, scoped, unscoped
from streams.monitor.situation import Changes
from streams.monitor.state import State
from streams.monitor.supersession import Supersession
from streams.monitor.timers import Timers
from streams.monitor.transients import Episode, Track
from streams.monitor.upkeep import NO_RECORD
from streams.monitor.workings import Touched

NOBODY: frozenset[str] = frozenset()


class Outcome(NamedTuple):
    moved: set[str]
    """Areas whose figures changed."""
    alerts: list[tuple[Change, str, OpenAlert]]
    ended: list[tuple[str, Episode]]
    revised: set[str]
    """Alerts that may have opened, cleared or changed in any way, whether or not subscribers are told."""


class Reviewer:
    def __init__(self, assessment: Assessment, state: State) -> None:
        self._now = assessment
        self._state = state
        self.timers = Timers()
        self._partners: dict[str, frozenset[str]] = {}
        self._supersession = Supersession()
        self._barring = Index[str]()
        """By area, the stops that name the work going on under them."""

    def copy(self, assessment: Assessment, state: State) -> Self:
        twin = type(self)(assessment, state)
        twin.timers, twin._partners = self.timers.copy(), dict(self._partners)
        twin._supersession, twin._barring = self._supersession.copy(), self._barring.copy()
        return twin

    def settle(self, changes: Changes, asked: set[Scope], step: Step) -> Outcome:
        """`asked` holds scopes to look at although no figure in them has moved."""
        now, state, plant = self._now, self._state, self._now.model.plant

        # 1. Add what time alone has changed. The first time round, everything is new.
        first, scopes = not now.risk, set[Scope]()
        if first:
            changes = state.situation.everything()
            changes.tags.update(now.model.last_tests)
            scopes |= {("feed", ""), *state.alerts.scopes, *(("snapshot", name) for name in state.snapshots.sources)}
            scopes.update(("source", name) for name in state.feed.watched(now.model))
            scopes.update(("rule", name) for name in now.model.rules.without_permit)
            scopes.update(("reading", name) for name in now.model.rules.on_condition)
        for scope in self.timers.take(step.now):
            scopes.add(scope)
            if scope[0] == "permit":
                changes.permits.add(scope[1])
            elif scope[0] == "tag":
                changes.tags.add(scope[1])
            elif scope[0] == "ageing":
                changes.scores |= now.ageing_keys(scope[1])

        # 2. Refresh the figures, and follow them over time.
        news = first or bool(changes)
        touched = now.refresh(changes, step.now) if news else Touched(set())
        outcome = Outcome(set(), [], [], set(state.alerts.open if first else ()))
        for area in sorted(touched.areas):
            self._follow(area, step.now, outcome)
            if first or changes.scores or changes.conditions:
                scopes.add(("ageing", area))

        # 3. Look again at everything that was touched, and note when to look next.
        if news:
            scopes |= self._scopes_of(changes, touched)
        found = {}
        for scope in asked | scopes:
            findings, again_at = self._review(scope, step.now)
            if findings:
                unresolved = [each for each in findings if scope[0] == "feed" or not self._is_resolved(each)]
                findings = [plant_review.weighed(now, each) for each in unresolved]
            self.timers.set(scope, again_at)
            if scope in asked or not state.alerts.says_already(scope, findings):
                found[scope] = findings

        # 4. Raise and clear.
        if found:
            before = state.alerts.within(found)
            outcome.alerts.extend(state.alerts.settle(state.installation, found, step, plant.alerts))
            after = state.alerts.within(found)
            outcome.revised.update(key for key in before | after if before.get(key) is not after.get(key))
            for scope in found:
                if (deadline := state.alerts.deadline(scope)) is not None:
                    self.timers.set(scope, deadline)
        for key in outcome.revised:
            alert = state.alerts.open.get(key)
            barring = alert and plant_review.bars_work(alert.finding) and (alert.finding.areas or [EVERYWHERE])
            self._barring.file(key, barring or ())

        # 5. Say which alert leads.
        leaders = self._supersession.leaders(now, state.alerts.open, outcome.revised, touched)
        if state.alerts.open and (leaders or outcome.alerts):
            outcome.alerts[:] = state.alerts.supersede(leaders, outcome.alerts)
        return outcome

    def _follow(self, area: str, time: float, outcome: Outcome) -> None:
        track = self._state.tracks.get(area) or self._state.tracks.setdefault(area, Track())
        risk, model = self._now.risk[area], self._now.model.areas[area]
        before, causes = track.figures, causes_in(self._now, area) if risk.worst_relative > 1 else NO_CAUSES
        if ended := track.follow(time, risk.figures, model.baseline, bool(model.spec.hazards), causes):
            outcome.ended.append((area, ended))
        if track.figures != before:
            outcome.moved.add(area)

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
            ("tests", touched.overdue),
            ("deviation", changes.deviations),
            ("inhibit", changes.inhibits),
            ("score", changes.scores & self._state.situation.scores.open.keys()),
            ("condition", changes.conditions),
        ):
            for name in names:
                scopes.add((kind, name))
        if changes.conditions or (changes.permits and ("alarm", "") in self._state.alerts.scopes):
            scopes.add(("alarm", ""))
        model, conditions = self._now.model, {unscoped(key)[1] for key in changes.conditions}
        functions = set[str]().union(*touched.functions.values())
        if conditions or functions or changes.deviations:
            scopes.update(("function", name) for name in functions.intersection(model.plant.measures))
            for name in model.rules.turning_on(conditions, touched.lost, functions, bool(changes.deviations)):
                scopes.add(("rule", name))
                conditions.update(side.condition for side in model.rules.sides[name] if side.condition)
        if touched.work:
            activities = {task.activity for task in touched.tasks}
            if not activities.isdisjoint(model.rules.limited_everywhere):
                scopes.add(("crowds", ""))
            barring = self._barring.under([EVERYWHERE, *(task.area for task in touched.tasks if task.area)])
            scopes.update(self._state.alerts.open[key].scope for key in barring)
            conditions.update(name for name, leaning in model.leaning_on.items() if not activities.isdisjoint(leaning))
        scopes.update(("reading", name) for name in conditions)
        for area, name in map(unscoped, changes.conditions):
            if area == EVERYWHERE:
                scopes.update(("condition", scoped(each, name)) for each in self._now.readings.get(name, ()))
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
                return review_permit(now, name, self._partners.get(name, NOBODY), time)
            case "area" if name in now.model.areas:
                used_at = state.tracks[name].budget_used_at(now.model.areas[name].spec.risk_budget)
                return review_area(now, name, used_at, time, state.alerts.standing(scope))
            case "tag":
                findings = [*doubts.review_tag(now, name).findings, *plant_review.unwatched_tag(now, name)]
                findings += health_review.repeat_faults(now, name)
                return Review(findings, now.upkeep.get(name, NO_RECORD).changes_at)
            case "tests":
                return health_review.review_tests(now, name)
            case "deviation":
                return health_review.review_deviation(now, name, time)
            case "inhibit":
                return review_inhibit(now, name, time)
            case "score":
                return doubts.review_score(now, name)
            case "condition":
                return doubts.review_condition(now, name)
            case "reading":
                return review_reading(now, name, time)
            case "overtaken":
                return state.overtaking.review(name, now.model)
            case "ageing":
                return Review([], now.fading(name))
            case "function":
                return plant_review.review_function(now, name)
            case "rule":
                return plant_review.review_rule(now, name)
            case "crowds":
                return Review(list(plant_review.crowds(now, None)))
            case "alarm":
                return plant_review.review_general_alarm(now)
            case "source":
                return doubts.review_source(now, state.feed, name, time)
            case "snapshot":
                return state.snapshots.review(name, time)
            case "feed":
                return doubts.review_feed(now.model, state.feed)
        return Review([])

    def _is_resolved(self, finding: Finding) -> bool:
        if finding.reported is None:
            return False
        key = alert_id(self._state.installation, finding.rule, finding.subjects)
        return self._state.alerts.resolved(key, finding.reported)
