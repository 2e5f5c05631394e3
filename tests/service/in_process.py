"""The embedded service on a thread of the test's process, with a clock and ticks that the test controls."""

import asyncio
import contextlib
import threading
from datetime import UTC, datetime, timedelta

from schemas.values import iso
from streams.embedded.service import EmbeddedService
from streams.logs.sqlite_journal import Journal
from streams.metrics.service import ServiceMetrics
from streams.service.app import build_app, serving
from streams.service.listening import Listening
from streams.service.plants import Plants
from tests.service.client import Client

START = datetime(2026, 3, 2, 6, tzinfo=UTC)


def event(kind, time=START, installation="alpha", **fields):
    return {"kind": kind, "installation": installation, "time": iso(time), **fields}


def permit(name, activity, area="separation", status="active", **fields):
    return event("permit", permit=name, activity=activity, area=area, status=status, **fields)


CONFLICT = [permit("WP-1", "hot_work_a"), permit("WP-2", "hc_preparation")]
CONFLICT_RULE = "hot-work-near-open-system"


class InProcess(Client):
    """Whatever `listening` says, the socket is on loopback, so that the rules for an exposed service can be tried."""

    def __init__(self, plants, data, listening=None, page=None, stall_seconds=600, now=START, port=0):
        self.now, self.data = now, data
        self.service = EmbeddedService(Plants(plants), ServiceMetrics(), lambda: self.now, stall_seconds)
        self._loop, self._exits = asyncio.new_event_loop(), contextlib.AsyncExitStack()
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._thread.start()
        self.call(self.service.open(Journal.in_directory(data)))
        self._exits.push_async_callback(self.service.aclose)
        app = build_app(self.service, listening or Listening(), page, forecast_metrics=False)
        super().__init__(self.call(self._exits.enter_async_context(serving(app, Listening(port=port)))))

    def call(self, coroutine):
        return asyncio.run_coroutine_threadsafe(coroutine, self._loop).result(60)

    def on_loop(self, function, *arguments):
        async def run():
            return function(*arguments)

        return self.call(run())

    def tick(self, seconds=1):
        self.now += timedelta(seconds=seconds)
        self.call(self.service.tick())

    def keep_ticking(self, seconds):
        self._exits.callback(self.on_loop(asyncio.ensure_future, self.service.run(seconds)).cancel)

    def close(self):
        if not self._loop.is_closed():
            self.call(self._exits.aclose())
            self._loop.call_soon_threadsafe(self._loop.stop)
            self._thread.join()
            self._loop.close()
