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

    def takes(self, entry: Entry) -> bool:
        return (
            entry.result.installation in self.installations
            and (not self.types or entry.result.type in self.types)
            and not (self.areas and entry.areas and self.areas.isdisjoint(entry.areas))
            and not (self.levels and entry.levels and self.levels.isdisjoint(entry.levels))
        )


class EventStream:
    def __init__(self, backend: Backend) -> None:
        self._backend, self._feed = backend, backend.feed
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
            await self._follow(response, selection, last_id)
        except TimeoutError:
            log.warning("dropped the subscriber at %s, which read nothing for %g s", request.remote, WRITE_SECONDS)
            if request.transport:
                request.transport.abort()
        except ConnectionError:
            pass
        finally:
            self._subscribers -= 1
        return response

    async def _follow(self, response: web.StreamResponse, selection: Selection, last_id: str | None) -> None:
        feed = self._feed
        position = feed.position_of(last_id) if last_id else None
        reason = "missed" if last_id else "new"
        heartbeat_due = 0.0
        await response.write(b"retry: 1000\n\n")
        while not feed.closed:
            entries = None if position is None else feed.after(position, _BATCH)
            if position is None or entries is None:
                position, frames = feed.position, self._present(selection, reason)
                heartbeat_due = 0.0
            else:
                frames = [
                    _frame(entry.result.type, entry.result, feed.id_of(number))
                    for number, entry in enumerate(entries, position + 1)
                    if selection.takes(entry)
                ]
                position += len(entries)
            reason = "missed"
            if time.monotonic() >= heartbeat_due:
                frames.append(self._heartbeat(selection, position))
                heartbeat_due = time.monotonic() + HEARTBEAT_SECONDS
            async with asyncio.timeout(WRITE_SECONDS):
                await response.write(b"".join(frames))
            await asyncio.sleep(0)
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(heartbeat_due - time.monotonic()):
                    await feed.wait(position)

    def _present(self, selection: Selection, reason: str) -> list[bytes]:
        """None of these has an id, so a reader that is cut off among them is given them all again."""
        backend = self._backend
        names = sorted(selection.installations & backend.monitors.keys())
        results = [result for name in names for result in backend.monitors[name].current()]
        reset = {"reason": reason, "installations": names, **self._liveness(selection)}
        return [
            _frame("reset", reset),
            *(_frame(result.type, result) for result in results if selection.takes(Entry.of(result))),
        ]

    def _heartbeat(self, selection: Selection, position: int) -> bytes:
        return _frame("heartbeat", self._liveness(selection), self._feed.id_of(position))

    def _liveness(self, selection: Selection) -> dict[str, Any]:
        health = {name: self._backend.health(name) for name in sorted(selection.installations)}
        return {"time": self._backend.now(), "health": health}


def _frame(event: str, data: Any, identifier: str | None = None) -> bytes:
    head = f"event: {event}\n" + (f"id: {identifier}\n" if identifier else "")
    return b"%sdata: %s\n\n" % (head.encode(), to_json(data))


def _check(what: str, words: Collection[str], known: Collection[str]) -> None:
    for word in words:
        if word not in known:
            raise Refusal(400, f"unknown {what} {word!r:.100}{did_you_mean(word, known)}")
