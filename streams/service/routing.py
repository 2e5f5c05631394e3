"""Which installation a request is about, and whether its figures may be given."""

from aiohttp import web

from risk_models.area.model import PlantModel
from schemas.errors import did_you_mean
from streams.monitor.monitor import Monitor
from streams.service.backend import Backend
from streams.service.replies import Refusal

INSTALLATION_ROUTE = "/api/v1/installations/{id:[^/]+}"
"""aiohttp's own pattern would refuse an id with braces."""


def installation_of(backend: Backend, request: web.Request) -> PlantModel:
    """The model of the route's `{id}`, or a 404."""
    name = request.match_info["id"]
    if name not in backend.installations:
        raise Refusal(404, f"unknown installation {name!r:.100}{did_you_mean(name, backend.installations)}")
    return backend.installations[name]


def require_present(request: web.Request) -> None:
    if "at" in request.query:
        raise Refusal(400, "this route is of the present, and takes no `at`")


def live_monitor(backend: Backend, request: web.Request) -> Monitor:
    """The monitor of the route's `{id}`, or a 503: figures that have stopped moving must not pass for current."""
    name = installation_of(backend, request).installation
    require_present(request)
    health = backend.health(name)
    if health.state != "live":
        message = f"{name} is {health.state}" + (f": {health.detail}" if health.detail else "")
        raise Refusal(503, message, {"Retry-After": "5"}, health=health)
    return backend.monitors[name]
