"""Results as server-sent events."""

import asyncio
import contextlib
import logging
import time
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from aiohttp import web
from pydantic_core import to_json

from schemas.errors import did_you_mean
from schemas.results import Result
from streams.service.backend import Backend
from streams.service.feed import Entry
from streams.service.replies import Refusal

HEARTBEAT_SECONDS = 2.0
WRITE_SECONDS = 10.0
"""A reader that takes nothing for so long, with the socket's buffers full, is dropped."""
MAX_SUBSCRIBERS = 200
_BATCH = 100

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Selection:
    """What a subscriber asked for; an empty set takes all. A result with no area or no level passes that filter."""

    installations: frozenset[str]
    areas: frozenset[str]
    levels: frozenset[str]
    types: frozenset[str]

    @classmethod
    def asked_in(cls, request: web.Request, backend: Backend) -> "Selection":
        """A misspelt filter is refused, since a stream with no alerts in it looks like good news."""
        _check("filter", request.query, ("installation", "area", "level", "type", "last_event_id"))

        def values(name: str, known: Collection[str]) -> frozenset[str]:
            given = request.query.getall(name, [])
            words = [word for text in given for word in ([text] if text in known else text.split(","))]
            _check(name, words, known)
            return frozenset(words)

        installations = values("installation", backend.installations) or frozenset(backend.installations)
        return cls(
            installations,
            values("area", {area for name in installations for area in backend.installations[name].plant.areas}),
            values("level", ("stop", "caution")),
            values("type", ("risk", "alert", "alert-update", "transient")),
        )

    def result_for(self, entry: Entry) -> Result | None:
        """What this subscriber is told of an entry, if anything."""
        if (
            entry.result.installation not in self.installations
            or (self.areas and entry.areas and self.areas.isdisjoint(entry.areas))
            or (self.levels and entry.levels and self.levels.isdisjoint(entry.levels))
        ):
            return None
        if not self.types or entry.result.type in self.types:
            return entry.result
        return entry.raised_anew if "alert" in self.types else None


class EventStream:
    def __init__(self, backend: Backend) -> None:
        self._backend = backend
        self._subscribers = 0

    async def subscribe(self, request: web.Request) -> web.StreamResponse:
        selection = Selection.asked_in(request, self._backend)
        if self._subscribers >= MAX_SUBSCRIBERS:
            raise Refusal(503, f"the limit of {MAX_SUBSCRIBERS} subscribers is reached", {"Retry-After": "5"})
        response = web.StreamResponse(headers={"Content-Type": "text/event-stream", "X-Accel-Buffering": "no"})
        last_id = request.headers.get("Last-Event-ID") or request.query.get("last_event_id")
        self._subscribers += 1
        try:
            await response.prepare(request)
            await _Subscriber(self._backend, selection, last_id).follow(response)
        except TimeoutError:
            log.warning("dropped the subscriber at %s, which read nothing for %g s", request.remote, WRITE_SECONDS)
            if request.transport:
                request.transport.abort()
        except ConnectionError:
            pass
        finally:
            self._subscribers -= 1
        return response


class _Subscriber:
    """Turns the feed into one reader's frames."""

    def __init__(self, backend: Backend, selection: Selection, last_id: str | None) -> None:
        self._backend, self._feed, self._selection = backend, backend.feed, selection
        self._position = self._feed.position_of(last_id) if last_id else None
        self._reason = "missed" if last_id else "new"
        self._heartbeat_due = 0.0
        # The present of a stalled installation is withheld, and is owed as soon as it is live again.
        self._owed: set[str] = set()

    async def follow(self, response: web.StreamResponse) -> None:
        await response.write(b"retry: 1000\n\n")
        while not self._feed.closed:
            position, frames = self._next_frames()
            self._position = position
            if time.monotonic() >= self._heartbeat_due:
                frames.append(_frame("heartbeat", self._liveness(), self._id(position)))
                self._heartbeat_due = time.monotonic() + HEARTBEAT_SECONDS
            async with asyncio.timeout(WRITE_SECONDS):
                await response.write(b"".join(frames))
            await asyncio.sleep(0)
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(self._heartbeat_due - time.monotonic()):
                    await self._feed.wait(position)

    def _next_frames(self) -> tuple[int, list[bytes]]:
        if (
            self._position is None
            or any(self._backend.health(name).state == "live" for name in self._owed)
            or (entries := self._feed.after(self._position, _BATCH)) is None
        ):
            return self._feed.position, self._present()
        return self._position + len(entries), [
            _frame(result.type, result, self._id(number))
            for number, entry in enumerate(entries, self._position + 1)
            if (result := self._selection.result_for(entry))
        ]

    def _present(self) -> list[bytes]:
        """None of these has an id, so a reader that is cut off among them is given them all again."""
        liveness = self._liveness()
        live = [name for name, health in liveness["health"].items() if health.state == "live"]
        reset = _frame("reset", {"reason": self._reason, "installations": live, **liveness})
        self._owed = {name for name, health in liveness["health"].items() if health.state not in ("live", "elsewhere")}
        self._reason, self._heartbeat_due = "missed", 0.0
        entries = (Entry.of(result) for name in live for result in self._backend.monitors[name].current())
        return [reset, *(_frame(result.type, result) for result in map(self._selection.result_for, entries) if result)]

    def _id(self, position: int) -> str:
        """A reader that is still owed something gets an id from which it cannot resume."""
        return "incomplete" if self._owed else self._feed.id_of(position)

    def _liveness(self) -> dict[str, Any]:
        health = {name: self._backend.health(name) for name in sorted(self._selection.installations)}
        return {"time": self._backend.now(), "health": health}


def _frame(event: str, data: Any, identifier: str | None = None) -> bytes:
    head = f"event: {event}\n" + (f"id: {identifier}\n" if identifier else "")
    return b"%sdata: %s\n\n" % (head.encode(), to_json(data))


def _check(what: str, words: Collection[str], known: Collection[str]) -> None:
    for word in words:
        if word not in known:
            raise Refusal(400, f"unknown {what} {word!r:.100}{did_you_mean(word, known)}")
