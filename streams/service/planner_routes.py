"""The routes that ask about work that has not happened yet. None of them changes anything."""

import math
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from aiohttp import web

from schemas.errors import BarrierwatchError, InputError
from schemas.planning import Schedule, WhatIf
from streams.monitor.monitor import Monitor
from streams.planning.changes import read_changes
from streams.planning.explain import explain
from streams.planning.forecast import DEFAULT_HOURS, forecast
from streams.planning.scheduling.export import starts_as_csv
from streams.planning.scheduling.schedule import schedule
from streams.planning.scheduling.worklist import DEFAULT_SLACK_HOURS, read_worklist, requested_work
from streams.planning.whatif import whatif
from streams.service.backend import Backend
from streams.service.body import messages_in, read_body
from streams.service.looking_back import LookingBack, of_monitor, time_in
from streams.service.planner import Planner
from streams.service.replies import Refusal, csv_reply, reply
from streams.service.routing import INSTALLATION_ROUTE, live_monitor

MAX_QUESTION_BYTES = 1024 * 1024


def add_planning_routes(app: web.Application, backend: Backend, planner: Planner, past: LookingBack) -> None:
    routes, installation = _Routes(backend, planner, past), INSTALLATION_ROUTE
    app.add_routes(
        [
            web.get(f"{installation}/explain", routes.explain),
            web.get(f"{installation}/forecast", routes.forecast),
            web.post(f"{installation}/whatif", routes.whatif),
            web.post(f"{installation}/schedule", routes.schedule),
        ]
    )


@dataclass(frozen=True)
class _Routes:
    backend: Backend
    planner: Planner
    past: LookingBack

    async def explain(self, request: web.Request) -> web.Response:
        area = request.query.get("area") or None
        if at := time_in(request, "at"):
            return reply(await self.past.ask(request, at, of_monitor, explain, area))
        return reply(await self._ask(request, explain, area))

    async def forecast(self, request: web.Request) -> web.Response:
        return reply(await self._ask(request, forecast, _number(request, "hours") or DEFAULT_HOURS))

    async def whatif(self, request: web.Request) -> web.Response:
        return reply(await self._ask(request, _whatif, messages_in(await read_body(request, MAX_QUESTION_BYTES))))

    async def schedule(self, request: web.Request) -> web.Response:
        body = await read_body(request, MAX_QUESTION_BYTES)
        found = await self._ask(request, _schedule, body, _number(request, "slack_hours"))
        return csv_reply(starts_as_csv(found), "schedule") if request.query.get("format") == "csv" else reply(found)

    async def _ask(self, request: web.Request, question: Callable[..., object], *arguments: object) -> Any:
        return await self.planner.ask(live_monitor(self.backend, request), question, *arguments)


def _number(request: web.Request, name: str) -> float | None:
    if name not in request.query:
        return None
    try:
        number = float(request.query[name])
    except ValueError:
        number = math.nan
    if not 0 < number < math.inf:
        raise Refusal(400, f"`{name}` should be a number above 0")
    return number


def _whatif(monitor: Monitor, messages: list[tuple[int, bytes]]) -> WhatIf:
    return whatif(monitor, read_changes(monitor, "request", messages))


def _schedule(monitor: Monitor, body: bytes, slack_hours: float | None) -> Schedule:
    if not body.strip():
        return schedule(monitor, requested_work(monitor, slack_hours or DEFAULT_SLACK_HOURS))
    with tempfile.TemporaryDirectory(prefix="barrierwatch-") as folder:
        (file := Path(folder, "worklist")).write_bytes(body)
        try:
            worklist = read_worklist(file, monitor)
        except InputError as error:
            causes = (f"line {each.line or 1}: {each.cause}" for each in error.problems[:5])
            raise BarrierwatchError(f"not a worklist: {'; '.join(causes)}"[:1000]) from None
    return schedule(monitor, worklist)
