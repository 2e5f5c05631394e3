"""The routes that supervisors, load balancers and Prometheus ask."""

from dataclasses import dataclass

from aiohttp import web

from streams.service.access import MAY_READ
from streams.service.backend import Backend
from streams.service.replies import reply


@dataclass(frozen=True)
class Probes:
    backend: Backend

    async def healthz(self, request: web.Request) -> web.Response:
        return self._answer(request, failing=("stalled", "down"))

    async def readyz(self, request: web.Request) -> web.Response:
        return self._answer(request, failing=("starting", "stalled", "down"))

    def _answer(self, request: web.Request, failing: tuple[str, ...]) -> web.Response:
        health = {name: self.backend.health(name) for name in self.backend.installations}
        ok = not any(each.state in failing for each in health.values())
        return reply({"ok": ok, "installations": health} if request[MAY_READ] else {"ok": ok}, 200 if ok else 503)
