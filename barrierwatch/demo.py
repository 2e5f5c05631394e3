"""The embedded service on the example plant, with a shift playing on a simulated clock and a journal in memory."""

import asyncio
import math
import time
from collections import deque
from collections.abc import Callable, Sequence
from datetime import UTC, datetime, timedelta
from datetime import time as time_of_day
from zoneinfo import ZoneInfo

from barrierwatch.example import EXAMPLE_PLANT, EXAMPLE_SHIFT
from barrierwatch.serving import PAGE
from barrierwatch.version import __version__
from schemas.errors import BarrierwatchError
from schemas.events import Event, decode_event
from schemas.journal import Accepted
from streams.embedded.server import run_server
from streams.embedded.service import EmbeddedService
from streams.logs.sqlite_journal import Journal
from streams.metrics.service import ServiceMetrics
from streams.service.app import build_app
from streams.service.listening import Listening
from streams.service.plants import Plants

SPEED = 120.0
MAX_SPEED = 100_000.0
_STEP_SECONDS = 0.25
_PAUSE_SECONDS = 5.0


class _Player:
    """Owns the clock, which moves only together with the events that it passes."""

    def __init__(self, plants: Plants, shift: Sequence[Event], speed: float, start: datetime, hold: bool) -> None:
        metrics = ServiceMetrics(__version__, lambda: self._now.timestamp())
        self.service = EmbeddedService(plants, metrics, lambda: self._now)
        self.service.outage_seconds = math.inf  # Its clock jumps.
        self._shift, self._speed, self._start, self._hold = shift, speed, start, hold
        self._now, self._ahead = shift[0].time, deque(shift)

    async def cue(self) -> None:
        await self._play_to(self._start)

    async def play(self) -> None:
        while True:
            await self._run_while(lambda: self._hold or bool(self._ahead))
            await self._pause()
            self._now, self._ahead = self._shift[0].time, deque(self._shift)
            await self.service.open(Journal.temporary())
            await self._play_to(self._now)

    async def _pause(self) -> None:
        until = time.monotonic() + _PAUSE_SECONDS
        await self._run_while(lambda: time.monotonic() < until)

    async def _run_while(self, going: Callable[[], bool]) -> None:
        last = time.monotonic()
        while going():
            await asyncio.sleep(_STEP_SECONDS)
            elapsed = time.monotonic() - last
            last += elapsed
            await self._play_to(min(self._now + timedelta(seconds=elapsed * self._speed), self._shift[-1].time))

    async def _play_to(self, instant: datetime) -> None:
        records = []
        while self._ahead and self._ahead[0].time <= instant:
            event = self._ahead.popleft()
            records.append(Accepted(installation=event.installation, at=event.time, event=event))
        self._now = instant
        await self.service.submit(records)
        await self.service.tick()


def demo(
    listening: Listening | None = None,
    *,
    speed: float = SPEED,
    start_at: str | None = None,
    hold: bool = False,
    ready: Callable[[str], None] = print,
) -> None:
    """Play the shift until SIGINT or SIGTERM. At its end it starts afresh, or with `hold` the clock stops there.

    `start_at` is a time of day or a date and time, in the plant's zone unless it names one.
    """
    if not 0 <= speed <= MAX_SPEED:
        raise BarrierwatchError(f"--speed is from 0 to {MAX_SPEED:g} simulated seconds a second")
    listening = listening or Listening()
    plants = Plants([EXAMPLE_PLANT])
    shift = sorted(map(decode_event, EXAMPLE_SHIFT.read_bytes().splitlines()), key=lambda event: event.time)
    zone = ZoneInfo(plants.models[shift[0].installation].plant.timezone)
    first, last = shift[0].time.astimezone(zone), shift[-1].time.astimezone(zone)
    player = _Player(plants, shift, speed, _instant_in(start_at, first, last) if start_at else shift[0].time, hold)
    app = build_app(player.service, listening, PAGE)

    async def run() -> None:
        await player.service.open(Journal.temporary())
        await player.cue()
        await run_server(player.service, app, listening, player.play, ready)

    asyncio.run(run())


def _instant_in(text: str, first: datetime, last: datetime) -> datetime:
    try:
        if len(text) > len("00:00:00"):
            candidates = [datetime.fromisoformat(text)]
        else:
            clock = time_of_day.fromisoformat(text.zfill(len("00:00")))
            candidates = [datetime.combine(day.date(), clock) for day in (first, last)]
    except ValueError:
        candidates = []
    for candidate in candidates:
        if first <= (instant := candidate.replace(tzinfo=candidate.tzinfo or first.tzinfo)) <= last:
            return instant.astimezone(UTC)
    raise BarrierwatchError(
        f"--start-at should be a time in the shift, from {first:%H:%M} to {last:%H:%M} ({first.tzinfo}), not '{text}'"
    )
