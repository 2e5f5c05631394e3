"""One installation's monitor: events and ticks in, results out. Kafka, the embedded service and replay all drive it."""

import copy
from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime
from typing import Any, Self

from risk_models.area.model import PlantModel
from schemas.errors import BarrierwatchError, EventError
from schemas.events import Event, OperatorEvent, OutageEvent, SnapshotEvent, event_id
from schemas.journal import Accepted, PlantChanged, Record, Rejected
from schemas.results import AlertResult, AlertUpdate, Result, RiskResult, TransientResult
from schemas.status import History, Status
from schemas.trail import SignOff
from schemas.values import instant
from streams.monitor.alerts import Change, OpenAlert, Step, alert_fields
from streams.monitor.assessment import Assessment
from streams.monitor.feed import MAX_REASON
from streams.monitor.findings import Scope, alert_id
from streams.monitor.ledger import SUPPOSED
from streams.monitor.reports import Entry, entries_in
from streams.monitor.reviewer import Outcome, Reviewer
from streams.monitor.situation import Changes, Situation
from streams.monitor.snapshots import Listing
from streams.monitor.state import State, dump_state, load_state, write_state
from streams.monitor.status import history_of, reworded, status_of
from streams.monitor.urgency import Concerns


class Monitor:
    """Reads no clock and does no input or output, so the same journal always gives the same results."""

    def __init__(self, model: PlantModel) -> None:
        self.model = model
        self._start(State(model.installation, model.digest))

    def _start(self, state: State) -> None:
        self._state = state
        self._assessment = Assessment(self.model, state.situation)
        self._reviewer = Reviewer(self._assessment, state)
        self._concerns = Concerns(self.model)
        self._unsent: list[Result] = []
        self._fed = False

    @classmethod
    def restore(cls, model: PlantModel, snapshot: dict[str, Any]) -> Self:
        """Go on from a snapshot. What a changed model alters is returned by the next call that returns results."""
        monitor, state = cls(model), load_state(snapshot)
        if state.installation != model.installation:
            raise BarrierwatchError(f"the saved state is of '{state.installation}', not of '{model.installation}'")
        changed, state.model = state.model != model.digest, model.digest
        state.tracks = {area: track for area, track in state.tracks.items() if area in model.areas}
        monitor._start(state)
        if state.clock is not None:
            monitor._unsent = monitor._settle(Changes(), set(), Step(state.clock, state.clock), restate=changed)
        return monitor

    def recall(self, events: Iterable[Event]) -> None:
        """Read again every event behind a restored state whose older format kept less of them."""
        state, situation = self._state, Situation()
        for event in events:
            try:
                entries = entries_in(event, self.model)
            except EventError as error:
                self._count_reject(str(error), f"event {event_id(event)}", 1)
                continue
            with suppress(EventError):  # It was counted as a reject at the time.
                for entry in entries:
                    situation.record(entry, self.model)
        unsent, state.situation = self._unsent, situation
        self._start(state)
        if state.clock is not None:
            self._unsent = unsent + self._settle(Changes(), set(), Step(state.clock, state.clock))

    def snapshot(self) -> dict[str, Any]:
        """The state as plain JSON types."""
        return dump_state(self._state)

    def snapshot_json(self) -> bytes:
        """`snapshot` as UTF-8 JSON, in a fraction of the time that it takes to make and encode that."""
        return write_state(self._state)

    def fork(self) -> Self:
        """An independent monitor in the same state, for trying things on."""
        twin = copy.copy(self)
        twin._state = self._state.copy()
        twin._assessment = self._assessment.copy(twin._state.situation)
        twin._reviewer = self._reviewer.copy(twin._assessment, twin._state)
        twin._concerns = self._concerns.copy()
        twin._unsent = []
        return twin

    @property
    def time(self) -> datetime | None:
        """The latest time that the monitor has been told of. It never runs backward."""
        return None if self._state.clock is None else instant(self._state.clock)

    @property
    def latest(self) -> float:
        """In seconds since 1970: the monitor's time or, if a sender's clock runs ahead, that of its event."""
        self._require_time()
        return max(self._state.clock or 0.0, self._state.feed.last_event or 0.0)

    @property
    def rejected(self) -> int:
        return self._state.feed.rejected

    @property
    def hand_entries(self) -> int:
        return self._state.feed.hand_entries

    @property
    def last_sign_off(self) -> SignOff | None:
        if (last := self._state.feed.sign_off) is None:
            return None
        return SignOff(time=instant(last[0]), by=last[1], to=last[2], note=last[3])

    def is_out_of_step(self, source: str) -> bool:
        """Whether it needs a snapshot of all that the source has."""
        return self._state.snapshots.sources.get(source, Listing()).astray

    def apply(self, *events: Event) -> list[Result]:
        """Advance to the latest of the events' times, and apply them as one step."""
        return self._step(max(event.time for event in events).timestamp(), events) if events else []

    def advance(self, time: datetime) -> list[Result]:
        """Let time pass. Each result carries the time at which it fell due."""
        if time.utcoffset() is None:
            raise BarrierwatchError(f"the time {time} needs a zone")
        return self._step(time.timestamp(), ())

    def reject(self, reason: str, position: str, count: int = 1) -> list[Result]:
        """Note input that could not be used. Data quality is reduced until an operator resolves the alert."""
        self._count_reject(reason, position, count)
        return self._review_feed()

    def doubt(self, reason: str) -> list[Result]:
        """Note that input may have been misread. Data quality is reduced from now on."""
        self._state.feed.unconfirmed = reason[:MAX_REASON]
        return self._review_feed()

    def process(self, record: Record) -> list[Result]:
        """Take the next record of the journal."""
        results = self._step(record.at.timestamp(), (record.event,) if isinstance(record, Accepted) else (), live=True)
        if isinstance(record, Rejected):
            results += self.reject(record.reason, record.position, record.count)
        elif isinstance(record, PlantChanged):
            self._state.feed.plant_error = record.error and record.error[:MAX_REASON]
            results += self._review_feed()
        return results

    def current(self) -> list[Result]:
        """Every area's risk and every open alert, restated for a new subscriber."""
        if (now := self.time) is None:
            return []
        still_open = sorted(self._state.alerts.open.items())
        alerts = [self._alert("raised", key, reworded(self._assessment, alert), now) for key, alert in still_open]
        return [*(self._risk(area, now) for area in self.model.areas), *alerts]

    def status(self) -> Status:
        return status_of(self.assessment, self._state)

    def history(self, since: datetime | None = None) -> History:
        """The recent curves and transients; with `since`, only from then on."""
        return history_of(self.assessment, self._state, since.timestamp() if since else 0.0)

    @property
    def assessment(self) -> Assessment:
        """The workings behind the figures, for the planning tools. Not to be changed."""
        self._require_time()
        return self._assessment

    def _require_time(self) -> None:
        if self._state.clock is None:
            raise BarrierwatchError(f"the monitor of '{self.model.installation}' has had no event and no time yet")

    def _step(self, time: float, events: tuple[Event, ...], live: bool = False) -> list[Result]:
        state, timers = self._state, self._reviewer.timers
        results, self._unsent = self._unsent, []
        while (due := timers.next) < time:
            state.clock = due
            results += self._settle(Changes(), set(), Step(due, due))
        now = state.clock = time if state.clock is None else max(state.clock, time)

        changes, scopes, latest = Changes(), set[Scope](), -1.0
        for event in events:
            latest = max(latest, self._take(event, now, live, changes, scopes))
        if changes or scopes or due <= now or self._fed != state.feed.is_fed or not self._assessment.risk:
            results += self._settle(changes, scopes, Step(now, latest if events else now, changes.tags))
        return results

    def _take(self, event: Event, now: float, live: bool, changes: Changes, scopes: set[Scope]) -> float:
        """Note an event, without yet working out what follows from it. Returns its time."""
        state = self._state
        try:
            if event.installation != state.installation:
                raise EventError(f"it is for installation '{event.installation}', not '{state.installation}'")
            for entry in self._entries(event, scopes):
                if state.situation.record(entry, self.model):
                    changes.add(entry.kind, entry.key)
                if thing := state.overtaking.follow(entry, state.situation, self.model, now if live else None):
                    scopes.add(("overtaken", thing))
            if isinstance(event, OperatorEvent):
                self._act(event, now, changes, scopes)
            elif isinstance(event, OutageEvent) and event.lost:
                self._count_reject(event.reason, event.source, 1)
                scopes.add(("feed", ""))
            elif (event.sequence or 0) < SUPPOSED:  # Trying a change is no news from a source.
                scopes.update(("source", name) for name in state.feed.hear(event, now, self.model))
        except EventError as error:
            self._count_reject(str(error), f"event {event_id(event)}", 1)
            scopes.add(("feed", ""))
        return event.time.timestamp()

    def _entries(self, event: Event, scopes: set[Scope]) -> Iterable[Entry]:
        state, snapshots = self._state, self._state.snapshots
        if isinstance(event, SnapshotEvent):
            scopes.add(("snapshot", event.source))
            return snapshots.take(event, state.situation, self.model, state.clock or 0.0)
        if isinstance(event, OperatorEvent) and event.action == "confirm":
            alert = state.alerts.open.get(event.alert)
            if alert and alert.scope[0] == "snapshot":
                return snapshots.confirm(alert.scope[1], event, state.situation, self.model)
        entries = entries_in(event, self.model)
        return (
            [each for each in entries if not snapshots.is_outdated(each, self.model)] if snapshots.sources else entries
        )

    def _act(self, event: OperatorEvent, now: float, changes: Changes, scopes: set[Scope]) -> None:
        state, time = self._state, event.time.timestamp()
        alert = state.alerts.open.get(event.alert)
        if event.action == "retire":
            # What the operator saw. A report still on its way may be dated before the action, and must count.
            seen = min(time, now)
            if alert and alert.finding.rule == "sources-disagree":
                seen = min(seen, state.situation.last_said(*alert.scope, alert.finding.subjects[1]))
                changes.add(*alert.scope)
            state.situation.retire(event.alert, time, seen)
            return
        state.alerts.note(event, min(time, now), self.model.plant.alerts)
        if alert:
            scopes.add(alert.scope)
        rejects = alert_id(state.installation, "events-rejected", (state.installation,))
        if event.action == "resolve" and event.alert == rejects and time >= state.feed.last_reject_at:
            state.feed.last_reject = None

    def _count_reject(self, reason: str, position: str, count: int) -> None:
        feed = self._state.feed
        feed.rejected += count
        feed.last_reject, feed.last_reject_at = f"{position}: {reason}"[:MAX_REASON], self._state.clock or 0.0

    def _review_feed(self) -> list[Result]:
        now = self._state.clock
        if now is None:
            return []
        results, self._unsent = self._unsent, []
        return results + self._settle(Changes(), {("feed", "")}, Step(now, now))

    def _settle(self, changes: Changes, scopes: set[Scope], step: Step, restate: bool = False) -> list[Result]:
        first = not self._assessment.risk
        outcome = self._reviewer.settle(changes, scopes, step)
        areas = self._judge_areas(outcome, first) | (set(self.model.areas) if restate else outcome.moved)
        if not areas and not outcome.alerts:
            return []
        time = instant(step.now)
        results: list[Result] = [self._risk(area, time) for area in sorted(areas)]
        results += [self._alert(change, key, alert, time) for change, key, alert in outcome.alerts]
        for area, episode in outcome.ended:
            results.append(TransientResult(**self._stamp(time), **dict(episode.shown(area))))
        return results

    def _judge_areas(self, outcome: Outcome, first: bool) -> set[str]:
        """Bring each area's quality and urgency up to date, and return the areas in which either changed."""
        state, changed = self._state, set()
        was_fed, self._fed = self._fed, state.feed.is_fed
        areas = set(self.model.areas if first or was_fed != self._fed else outcome.moved)
        for key in outcome.revised:
            alert = state.alerts.open.get(key)
            areas |= self._concerns.note(key, alert.finding if alert else None)
        for area in areas:
            track = state.tracks[area]
            band = self.model.areas[area].band(track.worst_relative)
            quality, urgency = self._concerns.quality(area), self._concerns.urgency(area, band, self._fed)
            if (quality, urgency) != (track.quality, track.urgency):
                track.quality, track.urgency = quality, urgency
                changed.add(area)
        return changed

    def _stamp(self, time: datetime) -> dict[str, Any]:
        return {"installation": self.model.installation, "model": self.model.digest, "time": time}

    def _risk(self, area: str, time: datetime) -> RiskResult:
        track = self._state.tracks[area]
        return RiskResult(
            installation=self.model.installation,
            model=self.model.digest,
            time=time,
            area=area,
            frequency=track.frequency,
            baseline=track.baseline,
            relative=track.frequency / track.baseline,
            worst_relative=track.worst_relative,
            hazards=track.hazards,
            excess=track.excess_a_year,
            band=self.model.areas[area].band(track.worst_relative),
            quality=track.quality,
            urgency=track.urgency,
        )

    def _alert(self, change: Change, key: str, alert: OpenAlert, time: datetime) -> Result:
        if change == "updated":
            return AlertUpdate(**self._stamp(time), **alert_fields(key, reworded(self._assessment, alert)))
        return AlertResult(**self._stamp(time), **alert_fields(key, alert), state=change)
