"""The routes that supervisors, load balancers and Prometheus ask."""

from collections.abc import Mapping
from dataclasses import dataclass

from aiohttp import web

from schemas.planning import Forecast
from streams.metrics.exposition import CONTENT_TYPE, scrape
from streams.monitor.monitor import Monitor
from streams.service.access import MAY_READ
from streams.service.backend import Backend
from streams.service.replies import reply


@dataclass(frozen=True)
class Probes:
    backend: Backend
    forecasts: Mapping[str, Forecast]

    async def metrics(self, request: web.Request) -> web.Response:
        body = await scrape(self.backend.installations, self._if_live, self.backend.metrics, self.forecasts)
        return web.Response(body=body, headers={"Content-Type": CONTENT_TYPE})

    async def healthz(self, request: web.Request) -> web.Response:
        return self._answer(request, failing=("stalled", "down"))

    async def readyz(self, request: web.Request) -> web.Response:
        return self._answer(request, failing=("starting", "stalled", "down"))

    def _answer(self, request: web.Request, failing: tuple[str, ...]) -> web.Response:
        health = {name: self.backend.health(name) for name in self.backend.installations}
        ok = not any(each.state in failing for each in health.values())
        return reply({"ok": ok, "installations": health} if request[MAY_READ] else {"ok": ok}, 200 if ok else 503)

    def _if_live(self, installation: str) -> Monitor | None:
        return self.backend.monitors[installation] if self.backend.health(installation).state == "live" else None
