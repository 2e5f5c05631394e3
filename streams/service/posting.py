"""The route that takes events from a site's systems."""

import asyncio
import contextlib
from collections.abc import Sequence
from typing import Any

from aiohttp import web

from schemas.events import MAX_EVENT_BYTES
from schemas.journal import Accepted, Record, Rejected
from streams.service.backend import Backend
from streams.service.body import messages_in, read_body
from streams.service.intake import Decoder, rejections, take_in
from streams.service.replies import Refusal, reply

BATCH_LINES = 200
"""A request is journalled in batches, so that ticks and other senders get their turn between them."""
LARGE_REQUESTS_AT_ONCE = 4


class Posting:
    def __init__(self, backend: Backend, decode: Decoder) -> None:
        self._backend, self._decode = backend, decode
        self._large_requests = asyncio.Semaphore(LARGE_REQUESTS_AT_ONCE)

    async def events(self, request: web.Request) -> web.Response:
        length = request.content_length
        small = length is not None and length <= MAX_EVENT_BYTES and "Content-Encoding" not in request.headers
        origin = f"POST from {request.remote}"
        async with contextlib.nullcontext() if small else self._large_requests:
            messages = await self._messages(request, origin)
            rejected, listing = [], set[tuple[str, str]]()
            for start in range(0, len(messages), BATCH_LINES):
                rejected += await self._journal(messages[start : start + BATCH_LINES], origin, listing)
        accepted = len(messages) - len(rejected)
        outcome = {"accepted": accepted, "rejected": rejected}
        monitors = self._backend.monitors
        if behind := [source for name, source in listing if name in monitors and monitors[name].is_out_of_step(source)]:
            outcome["out_of_step"] = sorted(behind)
        if accepted:
            return reply(outcome, 207 if rejected else 200)
        return reply({"error": "every line was rejected", **outcome}, 422)

    async def _messages(self, request: web.Request, origin: str) -> list[tuple[int, bytes]]:
        backend = self._backend
        try:
            messages = messages_in(await read_body(request))
        except Refusal as refusal:
            # Its events are as lost as a rejected line's, and nothing says whose they were.
            await backend.submit(rejections(str(refusal), origin, backend.now(), backend.installations))
            raise
        if not messages:
            raise Refusal(400, "the request holds no events; send JSON Lines, as with curl --data-binary @FILE")
        return messages

    async def _journal(
        self, messages: Sequence[tuple[int, bytes]], origin: str, listing: set[tuple[str, str]]
    ) -> list[dict[str, Any]]:
        """Adds to `listing` each installation and source that sends a snapshot."""
        backend, now = self._backend, self._backend.now()
        records: list[Record] = []
        rejected = []
        for line, data in messages:
            intake = take_in(data, f"{origin}, line {line}", now, backend.installations, self._decode)
            records += intake.records
            if intake.reason is not None:
                rejected.append({"line": line, "reason": intake.reason})
        await backend.submit(_with_rejects_merged(records))
        events = (record.event for record in records if isinstance(record, Accepted))
        listing.update((event.installation, event.source) for event in events if event.kind == "snapshot")
        await asyncio.sleep(0)
        return rejected


def _with_rejects_merged(records: Sequence[Record]) -> list[Record]:
    """The wrong file, posted to a fleet, would otherwise journal every line once for every installation."""
    rejects: dict[str, list[Rejected]] = {}
    for record in records:
        if isinstance(record, Rejected):
            rejects.setdefault(record.installation, []).append(record)
    merged = [burst[0].model_copy(update={"count": len(burst)}) for burst in rejects.values()]
    return [*(record for record in records if not isinstance(record, Rejected)), *merged]
