"""Reads every source in its own rhythm, and passes on what they say, whatever fails on either side."""

import asyncio
import contextlib
import logging
import random
import signal
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path

from schemas.errors import BarrierwatchError
from streams.connectors.messages import Message, Messages
from streams.connectors.receivers import Receiver
from streams.connectors.site import Site
from streams.connectors.source import Source, SourceFailure
from streams.connectors.spool import Spool

LONGEST_WAIT_SECONDS = 30.0
LONGEST_WAIT_TO_SEND_SECONDS = 5.0
QUICKEST_SECONDS = 0.5
"""News from a source that pushes is gathered for so long."""

log = logging.getLogger(__name__)


def run_connectors(site: Site, receiver: Receiver, state: Path) -> None:
    """Until SIGINT or SIGTERM."""
    with contextlib.closing(Spool(state)) as spool:
        asyncio.run(_Run(site, receiver, spool).until_stopped())


def _back_off(longest: float) -> Iterator[float]:
    seconds = 0.5
    while True:
        yield min(longest, seconds) * random.uniform(0.8, 1)
        seconds = min(longest, 2 * seconds)


class _Run:
    def __init__(self, site: Site, receiver: Receiver, spool: Spool) -> None:
        self._receiver, self._spool = receiver, spool
        self._sources = {source: Messages(source, site.installation) for source in site.sources}
        self._installation, self._waiting = site.installation, asyncio.Event()
        self._forgotten: set[str] = set()
        """The sources to be read and sent from their start."""

    async def until_stopped(self) -> None:
        stop = asyncio.Event()
        for number in (signal.SIGINT, signal.SIGTERM):
            asyncio.get_running_loop().add_signal_handler(number, stop.set)
        tasks = [asyncio.ensure_future(job) for job in (stop.wait(), self._send(), *map(self._follow, self._sources))]
        done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)
        await asyncio.gather(self._receiver.close(), *(source.close() for source in self._sources))
        for task in done:
            task.result()

    async def _follow(self, source: Source) -> None:
        kept, every = self._spool.position(source.name), source.spec.every_seconds
        kept = kept if kept and kept["identity"] == source.identity else {"position": None, "last": None}
        messages, position = self._sources[source], kept["position"]
        messages.last = kept["last"] and datetime.fromisoformat(kept["last"])

        def keep(made: list[Message]) -> None:
            last = messages.last and messages.last.isoformat()
            self._spool.add(source.name, made, {"identity": source.identity, "position": position, "last": last})
            self._waiting.set()

        waits, said = _back_off(LONGEST_WAIT_SECONDS), ""
        while True:
            while self._spool.is_full:
                await asyncio.sleep(every)
            source.changed.clear()
            if source.name in self._forgotten:
                self._forgotten.remove(source.name)
                messages = self._sources[source] = Messages(source, self._installation)
                position = None if source.kinds is None else position
            try:
                answer = await source.answer(position)
            except SourceFailure as failure:
                said = _tell(source, str(failure), said)
                keep(messages.of_failure(str(failure), datetime.now(UTC)))
                await asyncio.sleep(next(waits))
                continue
            made = messages.of_answer(answer, datetime.now(UTC))
            if made or answer.position != position:
                position = answer.position
                keep(made)
            said = _tell(source, answer.problems[0] if answer.problems else None, said)
            waits = _back_off(LONGEST_WAIT_SECONDS)
            if not answer.more:
                await asyncio.sleep(min(every, QUICKEST_SECONDS))
                with contextlib.suppress(TimeoutError):
                    await asyncio.wait_for(source.changed.wait(), every - QUICKEST_SECONDS)

    async def _send(self) -> None:
        waits, failed = _back_off(LONGEST_WAIT_TO_SEND_SECONDS), None
        while True:
            self._waiting.clear()
            last, batch = self._spool.oldest()
            if not batch:
                await self._waiting.wait()
                continue
            try:
                receipt = await self._receiver.send(batch)
            except BarrierwatchError as error:
                if str(error) != failed:
                    log.warning("Messages are kept until they can be sent: %s", failed := str(error))
                await asyncio.sleep(next(waits))
                continue
            self._spool.sent(last, batch)
            if failed:
                log.info("Sending again")
            self._forgotten.update(receipt.out_of_step)
            if failed or receipt.rejected:
                for messages in self._sources.values():
                    messages.start_anew()
            waits, failed = _back_off(LONGEST_WAIT_TO_SEND_SECONDS), None


def _tell(source: Source, problem: str | None, said: str) -> str:
    """Logs how a source stands, if that has changed."""
    line = " ".join(f"{source.name}: {problem or 'read in full'}".split())
    if line != said:
        log.log(logging.WARNING if problem else logging.INFO, "%s", "".join(filter(str.isprintable, line)))
    return line
