"""The routes that read the past. A process of their own does the work, so that events and planning do not wait."""

import gc
import io
from collections.abc import Callable
from datetime import datetime, timedelta
from functools import partial
from typing import Any, get_args

from aiohttp import web
from pydantic import TypeAdapter, ValidationError

from risk_models.area.model import PlantModel
from schemas.errors import BarrierwatchError
from schemas.trail import Handover, Trail, TrailKind
from schemas.values import Time
from streams.history.archive import Archive, NoPast, Then, search_trail, then
from streams.history.handover import handover, shift_of
from streams.history.trail import Search, write_trail
from streams.monitor.monitor import Monitor
from streams.service.backend import Backend
from streams.service.children import Children
from streams.service.replies import Refusal, csv_reply, reply
from streams.service.routing import installation_of, live_monitor

MAX_ENTRIES, MAX_EXPORTED = 5000, 200_000
SETTLED = timedelta(minutes=5)
"""After so long, no more records are taken to come for an instant."""

_TIME: TypeAdapter[datetime] = TypeAdapter(Time)
_last: list[tuple[object, Then]] = []


def time_in(request: web.Request, name: str) -> datetime | None:
    if name not in request.query:
        return None
    text = request.query[name]
    try:
        # In a query, the plus sign of an offset arrives as a space.
        return _TIME.validate_python(text[:11] + text[11:].replace(" ", "+"))
    except ValidationError:
        raise Refusal(400, f"`{name}` should be a time with a zone, such as 2026-03-02T06:00:00Z") from None


class LookingBack:
    def __init__(self, backend: Backend) -> None:
        self._backend = backend
        self.children = Children("history", 2)

    async def ask(self, request: web.Request, at: datetime, question: Callable[..., Any], *arguments: Any) -> Any:
        """`question(then, *arguments)`, of the installation as it was."""
        model, now = installation_of(self._backend, request), self._backend.now()
        if at > now:
            raise Refusal(400, "`at` is in the future; `forecast` looks ahead")
        archive = await self._backend.archive(model.installation)
        try:
            return await self.children.run(model, partial(_ask, archive, at, now, question, arguments))
        except NoPast as error:
            raise Refusal(404, str(error)) from None

    async def trail(self, request: web.Request) -> web.Response:
        if "at" in request.query:
            raise Refusal(400, "the trail takes `since` and `until`, and no `at`")
        query, until = request.query, time_in(request, "until") or self._backend.now()
        export, kinds = query.get("format") == "csv", [kind for kind in query.get("kind", "").split(",") if kind]
        limit = query.get("limit", "500")
        if not set(kinds) <= set(get_args(TrailKind)):
            raise Refusal(400, f"`kind` is one or more of {', '.join(get_args(TrailKind))}, with commas")
        if not (limit.isdecimal() and len(limit) < 9 and 0 < int(limit) <= MAX_ENTRIES):
            raise Refusal(400, f"`limit` is from 1 to {MAX_ENTRIES}")
        if (since := time_in(request, "since") or until - timedelta(hours=24)) > until:
            raise Refusal(400, "`since` is later than `until`")
        search = Search(since, until, query.get("q", "").split()[:20], kinds, MAX_EXPORTED if export else int(limit))
        if not export:
            return reply(await self._search(request, search))
        return csv_reply(await self._search(request, search, _as_csv), "trail")

    async def handover(self, request: web.Request) -> web.Response:
        at, since, now = time_in(request, "at"), time_in(request, "since"), self._backend.now()
        if since and since > (at or now):
            raise Refusal(400, "`since` is later than the handover")
        state = None if at else live_monitor(self._backend, request).snapshot()
        model = installation_of(self._backend, request)
        archive = await self._backend.archive(model.installation)
        if at:
            return reply(await self.ask(request, at, _handover_then, archive, since))
        return reply(await self.children.run(model, partial(_handover_now, archive, state, since, now)))

    async def _search(self, request: web.Request, search: Search, finish: Callable[[Trail], Any] | None = None) -> Any:
        model = installation_of(self._backend, request)
        return await self.children.run(
            model, partial(_search, await self._backend.archive(model.installation), search, finish)
        )


def of_monitor(found: Then, question: Callable[..., Any], *arguments: Any) -> Any:
    return question(found.monitor, *arguments)


def _ask(
    archive: Archive,
    at: datetime,
    now: datetime,
    question: Callable[..., Any],
    arguments: tuple[Any, ...],
    model: PlantModel,
) -> Any:
    """A page asks several things of one instant."""
    key = archive, at, model.digest
    # Restoring a year's state makes many objects and no garbage; looking for it would take half the time.
    gc.disable()
    try:
        found = next((kept for own, kept in _last if own == key), None) or then(archive, model, at, now)
    finally:
        gc.enable()
    _last[:] = [(key, found)] if at < now - SETTLED and not found.past.outage else []
    return question(found._replace(past=found.past.model_copy(update={"now": now})), *arguments)


def _search(archive: Archive, search: Search, finish: Callable[[Trail], Any] | None, model: PlantModel) -> Any:
    trail = search_trail(archive, model.installation, search)
    return finish(trail) if finish else trail


def _as_csv(trail: Trail) -> str:
    if trail.found > len(trail.entries):
        raise BarrierwatchError(f"more than {MAX_EXPORTED:,} entries match; export a shorter period")
    write_trail(trail, text := io.StringIO())
    return text.getvalue()


def _handover_now(archive: Archive, state: Any, since: datetime | None, now: datetime, model: PlantModel) -> Handover:
    monitor = Monitor.restore(model, state)
    return _handover(archive, monitor, shift_of(monitor, since), now)


def _handover_then(found: Then, archive: Archive, since: datetime | None) -> Handover:
    search = shift_of(found.monitor, since)._replace(until=found.past.at)
    return _handover(archive, found.monitor, search, found.past.now).model_copy(update={"status": found.status()})


def _handover(archive: Archive, monitor: Monitor, search: Search, now: datetime) -> Handover:
    try:
        before = _ask(archive, search.since, now, Then.status, (), monitor.model)
    except NoPast:
        before = None
    return handover(monitor, search_trail(archive, monitor.model.installation, search), before)
