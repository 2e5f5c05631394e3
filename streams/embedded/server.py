"""Runs the embedded service behind HTTP until the process is told to stop."""

import asyncio
import contextlib
import signal
from collections.abc import Awaitable, Callable

from aiohttp import web

from streams.embedded.service import EmbeddedService
from streams.service.app import serving
from streams.service.listening import Listening


async def run_server(
    service: EmbeddedService,
    app: web.Application,
    listening: Listening,
    work: Callable[[], Awaitable[None]],
    ready: Callable[[str], None],
) -> None:
    """Listen for an open service, give `ready` the URL, do `work` until SIGINT or SIGTERM, and close it."""
    async with contextlib.aclosing(service), serving(app, listening) as url:
        task = asyncio.ensure_future(work())
        for number in (signal.SIGINT, signal.SIGTERM):
            # Windows and threads have no such handlers. Ctrl-C still cancels us there.
            with contextlib.suppress(NotImplementedError, RuntimeError):
                asyncio.get_running_loop().add_signal_handler(number, task.cancel)
        ready(url)
        with contextlib.suppress(asyncio.CancelledError):
            await task
