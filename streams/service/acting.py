"""What people do: act on an alert, enter an impairment by hand, and sign off a handover.

A mistake in a form goes back to whoever made it. No report from the plant was lost, so none is counted.
"""

import asyncio
import json
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from aiohttp import web

from schemas.errors import EventError, did_you_mean
from schemas.events import BY_HAND, MAX_EVENT_BYTES, Event, OperatorEvent, decode_event
from schemas.journal import Accepted
from schemas.results import Alert
from schemas.status import Status
from streams.history.handover import what_is_open
from streams.monitor.monitor import Monitor
from streams.monitor.slips import listed, slips_in
from streams.service.backend import Backend
from streams.service.body import read_body
from streams.service.people import PERSON, require
from streams.service.replies import Refusal, reply
from streams.service.routing import live_monitor

TAKEN_UP_SECONDS = 3


@dataclass(frozen=True)
class Acting:
    backend: Backend

    async def operator(self, request: web.Request) -> web.Response:
        fields, monitor = await self._form(request, "`action`, `alert` and `by`")
        if (hours := fields.pop("hours", None)) is not None:
            if type(hours) not in (int, float) or not 0 < hours < 1e5:
                raise EventError("`hours` should be a positive number")
            fields["until"] = (self.backend.now() + timedelta(hours=hours)).isoformat()
        event = self._stamped(fields | {"kind": "operator"}, monitor)
        assert isinstance(event, OperatorEvent)
        alert = _alert_for(event, monitor.status())
        longest = monitor.model.plant.alerts.max_shelve_hours
        if event.action == "shelve" and event.until and event.until > event.time + timedelta(hours=longest):
            raise Refusal(400, f"an alert may be shelved for at most {longest:g} hours")
        if event.action == "retire" or (event.action == "confirm" and alert.rule == "snapshot-held"):
            require(request, "approver")
        return await self._journal(request, event.model_copy(update={"about": alert.message}))

    async def entry(self, request: web.Request) -> web.Response:
        fields, monitor = await self._form(request, "`kind`, `by` and `reason`")
        if fields.get("kind") not in ("barrier", "deviation"):
            raise EventError("`kind` should be barrier or deviation")
        if not all(
            isinstance(text := fields.get(name), str) and 0 < len(text.strip()) <= 2000 for name in ("by", "reason")
        ):
            raise EventError("say who enters it, and why, as `by` and `reason`")
        if fields.get("approver") and (approver := require(request, "approver")):
            fields["approver"] = approver.name
        saw, status = fields.pop("saw", None), monitor.status()
        subject, entries = ("tag", status.by_hand) if fields["kind"] == "barrier" else ("deviation", status.deviations)
        entry = entries.get(str(fields.get(subject)))
        if saw is not None and saw != (entry.model_dump(mode="json") if entry else {}):
            raise Refusal(409, f"the entry on this {subject} has changed since it was shown; look at it again")
        # Without a number, an entry and its end at one instant would tie, and the worse would win.
        event = self._stamped(fields | {"source": BY_HAND, "sequence": monitor.hand_entries + 1}, monitor)
        _check_entry(event, monitor, status)
        return await self._journal(request, event)

    async def sign_off(self, request: web.Request) -> web.Response:
        fields, monitor = await self._form(request, "`by` and `to`")
        event = self._stamped(fields | {"kind": "handover"}, monitor)
        if fields.get("saw") not in (None, what_is_open(monitor.status())):
            raise Refusal(409, "what is open has changed since the handover was shown; look at it again")
        return await self._journal(request, event)

    async def _form(self, request: web.Request, needed: str) -> tuple[dict[str, Any], Monitor]:
        person, body = require(request, "operator"), await read_body(request, MAX_EVENT_BYTES // 2)
        monitor = live_monitor(self.backend, request)
        try:
            fields = json.loads(body)
        except (ValueError, RecursionError):
            fields = None
        if not isinstance(fields, dict):
            raise EventError(f"send one JSON object with {needed}")
        fields.pop("verified", None)
        return fields | ({"by": person.name} if person else {}), monitor

    def _stamped(self, fields: dict[str, Any], monitor: Monitor) -> Event:
        stamp = {"installation": monitor.model.installation, "time": self.backend.now().isoformat()}
        return decode_event(json.dumps(fields | stamp))

    async def _journal(self, request: web.Request, event: Event) -> web.Response:
        verified = True if PERSON in request else None
        await self.backend.submit(
            [Accepted(installation=event.installation, at=event.time, event=event, verified=verified)]
        )
        # A worker's monitor is behind its journal, and the next form would be checked against what this one replaced.
        for _ in range(TAKEN_UP_SECONDS * 50):
            monitor = self.backend.monitors.get(event.installation)
            if monitor is None or (monitor.time or event.time) >= event.time:
                break
            await asyncio.sleep(0.02)
        return reply(event.model_dump(exclude_none=True))


def _alert_for(event: OperatorEvent, status: Status) -> Alert:
    gone = status.unseen_stops if event.action == "acknowledge" else []
    saw = own if isinstance(own := (event.model_extra or {}).get("saw"), dict) else {}
    alert = next((alert for alert in [*status.alerts, *gone] if alert.id == event.alert), None)
    if alert is None:
        raise Refusal(404, f"no open alert has the id {event.alert!r}; it may have cleared")
    shown = alert.model_dump(mode="json")
    if changed := [name for name, value in saw.items() if shown.get(name) != value]:
        raise Refusal(409, f"the alert has changed since it was shown ({', '.join(changed):.100}); look at it again")
    if event.action == "resolve" and not alert.resolvable:
        raise Refusal(409, "this alert clears only when its cause does; it can be acknowledged or shelved")
    if event.action == "retire" and alert.rule != "sources-disagree":
        raise Refusal(409, "only the say that a `sources-disagree` alert names can be retired")
    if event.action == "confirm" and event.measure not in [each.text for each in alert.measures]:
        raise Refusal(409, "this alert requires no measure with those words")
    return alert


def _check_entry(event: Event, monitor: Monitor, status: Status) -> None:
    """Whatever would count for nothing is refused, while the person is there to put it right."""
    model = monitor.model
    for name, meant in slips_in(event, model).items():
        raise EventError(f"`{name}` is not read; did you mean `{meant}`?")
    tags = listed(event, "tag", model)
    if event.kind == "barrier" and event.state == "ok":
        if stray := [tag for tag in tags if tag not in status.by_hand]:
            raise Refusal(409, f"{stray[0]} has no entry by hand; what a system reports ends only when that says so")
    elif event.kind == "deviation" and event.status == "closed":
        if not (event.deviation in status.deviations and status.deviations[event.deviation].by_hand):
            raise Refusal(409, f"no deviation {event.deviation!r} that was entered by hand is open")
    elif event.kind == "deviation" and event.deviation in status.deviations:
        raise Refusal(409, f"deviation {event.deviation!r} is open already; close it, or give another number")
    elif stray := [tag for tag in tags if tag not in model.areas_of]:
        raise EventError(f"the plant has no tag {stray[0]!r}{did_you_mean(stray[0], model.areas_of)}")
    elif event.kind == "barrier" and event.state not in ("failed", "degraded"):
        raise EventError("`state` should be failed or degraded, or ok to end an entry")
    elif event.kind == "deviation":
        (trial := monitor.fork()).apply(event)
        if (found := trial.assessment.deviations.get(event.deviation)) and found.gaps:
            raise EventError(f"it cannot be placed: {'; '.join(found.gaps)}")
