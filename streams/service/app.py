"""Every route of a service, and serving them."""

import asyncio
import contextlib
import logging
import os
from collections.abc import AsyncIterator
from pathlib import Path

from aiohttp import web
from aiohttp.http_exceptions import HttpProcessingError

from schemas.errors import BarrierwatchError
from streams.service.access import add_browser_headers, guard, guard_with_sign_in
from streams.service.acting import Acting
from streams.service.backend import Backend
from streams.service.event_stream import EventStream
from streams.service.intake import Decoder, decode_native
from streams.service.listening import Listening
from streams.service.looking_back import LookingBack
from streams.service.people import SIGNS_IN, who_am_i
from streams.service.planner import Planner
from streams.service.planner_routes import add_planning_routes
from streams.service.posting import Posting
from streams.service.probes import Probes
from streams.service.replies import errors_as_json
from streams.service.routing import INSTALLATION_ROUTE
from streams.service.sign_in import SignIn
from streams.service.views import Views

SHUTDOWN_SECONDS = 5.0
_CONTENT_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}


def build_app(
    backend: Backend,
    listening: Listening,
    page: Path | None = None,
    decode: Decoder = decode_native,
    forecast_metrics: bool = True,
) -> web.Application:
    """`page` is a directory whose index.html is served at `/` and whose other files are under `/page/`.

    Without `forecast_metrics`, no planning process starts until a question is asked.
    """
    sign_in = SignIn(listening.sign_in) if listening.sign_in else None
    check = guard_with_sign_in(listening, sign_in) if sign_in else guard(listening)
    app = web.Application(middlewares=[errors_as_json, check])
    app[SIGNS_IN] = sign_in is not None
    app.add_routes(sign_in.routes() if sign_in else [])
    app.on_response_prepare.append(add_browser_headers)
    planner, past, acting = Planner(), LookingBack(backend), Acting(backend)
    probes, views = Probes(backend, planner.forecasts), Views(backend, past, planner.forecasts)
    installation = INSTALLATION_ROUTE
    app.add_routes(
        [
            web.get("/metrics", probes.metrics),
            web.get("/healthz", probes.healthz),
            web.get("/readyz", probes.readyz),
            web.get("/api/v1/me", who_am_i),
            web.get("/api/v1/installations", views.installations),
            web.get(f"{installation}/status", views.status),
            web.get(f"{installation}/history", views.history),
            web.get(f"{installation}/plant", views.plant),
            web.get(f"{installation}/trail", past.trail),
            web.get(f"{installation}/handover", past.handover),
            web.post(f"{installation}/handover", acting.sign_off),
            web.post(f"{installation}/entries", acting.entry),
            web.post(f"{installation}/operator", acting.operator),
            web.post("/api/v1/events", Posting(backend, decode).events),
            web.get("/api/v1/stream", EventStream(backend).subscribe, allow_head=False),
        ]
    )
    add_planning_routes(app, backend, planner, past)
    if page is not None:
        _add_page(app, page)

    async def end_streams(app: web.Application) -> None:
        backend.feed.close()

    async def plan_meanwhile(app: web.Application) -> AsyncIterator[None]:
        forecasting = asyncio.create_task(planner.keep_forecasts(backend)) if forecast_metrics else None
        yield
        if forecasting:
            forecasting.cancel()
        planner.children.close()
        past.children.close()

    app.on_shutdown.append(end_streams)
    app.cleanup_ctx.append(plan_meanwhile)
    return app


@contextlib.asynccontextmanager
async def serving(app: web.Application, listening: Listening) -> AsyncIterator[str]:
    """Listen for as long as the block runs, and give it the URL."""
    log = logging.getLogger(__name__)
    log.addFilter(_without_malformed_requests)
    # Left to itself aiohttp would inflate the whole of a refused body, on the event loop, just to discard it.
    runner = web.AppRunner(app, access_log=None, logger=log, auto_decompress=False, shutdown_timeout=SHUTDOWN_SECONDS)
    await runner.setup()
    try:
        try:
            await web.TCPSite(runner, listening.host, listening.port, ssl_context=listening.tls()).start()
        except OSError as error:
            cause = os.strerror(error.errno) if error.errno and error.errno > 0 else error.strerror or error
            raise BarrierwatchError(
                f"cannot listen on {listening.host}:{listening.port}: {cause}; choose another address with --listen"
            ) from None
        yield listening.url(runner.addresses[0][1])
    finally:
        await runner.cleanup()


def _without_malformed_requests(record: logging.LogRecord) -> bool:
    """The parser's errors quote the offending header, which may be the token. The sender gets its 400 regardless."""
    return not (record.exc_info and isinstance(record.exc_info[1], HttpProcessingError | web.RequestPayloadError))


def _add_page(app: web.Application, page: Path) -> None:
    async def file(request: web.Request) -> web.StreamResponse:
        name = request.match_info.get("name", "index.html")
        # Only names that the directory itself lists are served, so no path can lead out of it.
        path = next((path for path in page.rglob("*.*") if path.relative_to(page).as_posix() == name), None)
        if path is None or path.suffix not in _CONTENT_TYPES:
            raise web.HTTPNotFound
        return web.Response(body=path.read_bytes(), content_type=_CONTENT_TYPES[path.suffix], charset="utf-8")

    app.add_routes([web.get("/", file), web.get("/page/{name:.+}", file)])
