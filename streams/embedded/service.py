"""Drives the monitors from a SQLite journal. A record is durable before any monitor sees it."""

import asyncio
import contextlib
import logging
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import partial
from itertools import takewhile

from risk_models.area.model import PlantModel
from schemas.errors import BarrierwatchError
from schemas.journal import Accepted, Record, Tick
from schemas.results import Result
from streams.embedded.archive import SqliteArchive
from streams.history.archive import Archive
from streams.history.chronicle import Chronicle, Kept
from streams.logs.sqlite_journal import Checkpoint, Journal, WriteError
from streams.metrics.service import ServiceMetrics
from streams.monitor.monitor import Monitor
from streams.monitor.state import FORMAT
from streams.service.backend import Health, Pulse, Unavailable
from streams.service.feed import Feed
from streams.service.intake import rejections
from streams.service.plants import PlantChange, Plants

TICK_SECONDS = 1.0
STALL_SECONDS = 15.0
CHECKPOINT_RECORDS = 1000
ROOM_BYTES = 2**20
"""After a failed write the service stays down until this much fits, since a tick can fit where events do not."""

log = logging.getLogger(__name__)


@dataclass
class _Progress:
    """How far one installation's monitor has come in the journal."""

    chronicle: Chronicle
    position: int = 0
    since_checkpoint: int = 0
    idle_tick: bool = False
    """Whether the record at `position` is a tick that changed nothing, which the next tick then replaces."""
    fault: str | None = None
    last_at: datetime | None = None


class EmbeddedService:
    """A Backend. Call `open`, keep `run` going, and `aclose`."""

    def __init__(
        self,
        plants: Plants,
        metrics: ServiceMetrics,
        clock: Callable[[], datetime] = lambda: datetime.now(UTC),
        stall_seconds: float = STALL_SECONDS,
    ) -> None:
        self.installations = dict(plants.models)
        self.monitors: dict[str, Monitor] = {}
        self.feed = Feed()
        self.metrics = metrics
        self._plants, self._clock = plants, clock
        self._pulse = Pulse(stall_seconds)
        self._journal: Journal | None = None
        self._progress: dict[str, _Progress] = {}
        self._plant_changes: dict[str, PlantChange] = {}
        self._write_error: str | None = None
        self._turn = asyncio.Lock()
        self._kept: list[Kept] = []
        """What goes into the next write."""
        self.outage_seconds = stall_seconds

    def now(self) -> datetime:
        return self._clock()

    def health(self, installation: str) -> Health:
        fault = self._write_error or self._progress[installation].fault
        return Health("down", fault) if fault else self._pulse.health(installation)

    async def open(self, journal: Journal) -> None:
        """Take up a journal where it left off, in place of any earlier one."""
        async with self._turn:
            if self._journal:
                self._journal.close()
            self._journal, self._kept = journal, []
            for name in sorted(journal.installations() - self.installations.keys()):
                log.warning("the journal holds '%s', which no plant file names, so it is NOT monitored", name)
            for name, model in self.installations.items():
                self._pulse.forget(name)
                self._recover(journal, model)
                self._plant_changes[name] = self._plants.latest(name)
            self._restart_feed()
        await self.tick()

    async def archive(self, installation: str) -> Archive:
        async with self._turn:
            with contextlib.suppress(Unavailable):
                await self._write() if self._kept else None
        if self._journal is None:
            raise Unavailable("the service is stopping")
        return SqliteArchive(self._journal.path, installation, self.outage_seconds)

    async def submit(self, records: Sequence[Record]) -> None:
        # A sender that hangs up must not leave records journalled but unprocessed.
        await asyncio.shield(self._submit(records))

    async def tick(self) -> None:
        """Move time on, and do whatever else is due. After a failure, the next tick tries again."""
        with contextlib.suppress(Unavailable):
            # Stamped before it queues, as every sender's records are, so that the journal's times run forward.
            await asyncio.shield(self._tick(self.now()))

    async def run(self, tick_seconds: float = TICK_SECONDS) -> None:
        """Tick and follow the plant files until cancelled."""
        async with asyncio.TaskGroup() as tasks:
            tasks.create_task(self._follow_plants())
            while True:
                await asyncio.sleep(tick_seconds)
                await self.tick()

    async def aclose(self) -> None:
        async with self._turn:
            if self._journal:
                with contextlib.suppress(Unavailable):
                    await self._checkpoint(1)
                    await self._write()
                self._journal.close()
                self._journal = None

    async def _follow_plants(self) -> None:
        async for change in self._plants.changes():
            self._plant_changes[change.model.installation] = change

    async def _submit(self, records: Sequence[Record]) -> None:
        async with self._turn:
            self._process(records, await self._write(records))

    async def _tick(self, now: datetime) -> None:
        async with self._turn:
            await self._check_room()
            await self._own_up(now)
            for name in list(self._plant_changes):
                await self._change_plant(name, now)
            ticks, idle = [], []
            for name, progress in self._progress.items():
                # The ticks on both sides of a stall stay, so that the past can show it.
                resumed = progress.last_at and (now - progress.last_at).total_seconds() > self.outage_seconds
                ticks.append(Tick(installation=name, at=now, resumed=True if resumed else None))
                idle += [progress.position] if progress.idle_tick and not resumed else []
            self._process(ticks, await self._write(ticks, superseded=idle))
            await self._checkpoint(CHECKPOINT_RECORDS)

    async def _own_up(self, now: datetime) -> None:
        if (journal := self._journal) and journal.lost_after is not None:
            reason = "the journal once went further, so events may be missing; have every source send a snapshot"
            log.warning("%s: %s", journal.path, reason)
            records = rejections(reason, f"after record {journal.lost_after}", now, self.installations)
            self._process(records, await self._write(records))
            journal.lost_after = None

    async def _change_plant(self, name: str, now: datetime) -> None:
        """The checkpoint goes in with the record, so that a restart never runs older records through the new model."""
        wanted, progress, before = self._plant_changes[name], self._progress[name], self.installations[name]
        change, monitor = wanted, self.monitors[name]
        checkpoints = {} if progress.fault else {name: Checkpoint(progress.position, monitor.snapshot())}
        if checkpoints and change.model is not before:
            try:
                monitor = Monitor.restore(change.model, checkpoints[name].snapshot)
            except Exception as error:
                log.exception("%s: the new model cannot take over the present state", name)
                change = PlantChange(before, f"the new model cannot take over the present state: {error!r}")
        record = change.record(now)
        positions = await self._write([record], checkpoints=checkpoints)
        if self._plant_changes[name] is wanted:
            del self._plant_changes[name]
        self.installations[name], self.monitors[name], progress.since_checkpoint = change.model, monitor, 0
        self._process([record], positions)
        if before.areas.keys() - change.model.areas.keys():
            # No result says that an area is gone, and a subscriber would go on showing its last figure.
            self._restart_feed()

    async def _checkpoint(self, due_after: int) -> None:
        for name, progress in self._progress.items():
            if progress.since_checkpoint >= due_after and not progress.fault:
                await self._write(checkpoints={name: Checkpoint(progress.position, self.monitors[name].snapshot())})
                progress.since_checkpoint = 0

    async def _check_room(self) -> None:
        if self._write_error and self._journal:
            with contextlib.suppress(WriteError, OSError):
                await asyncio.to_thread(self._journal.prove_room, ROOM_BYTES)
                self._write_error = None
                log.info("the journal can be written again")

    async def _write(
        self,
        records: Sequence[Record] = (),
        superseded: Sequence[int] = (),
        checkpoints: Mapping[str, Checkpoint] | None = None,
    ) -> list[int]:
        if self._write_error or not self._journal:
            raise Unavailable(self._write_error or "the service is stopping")
        try:
            positions = await asyncio.to_thread(self._journal.write, records, superseded, checkpoints, self._kept)
        except WriteError as error:
            self._write_error = str(error)
            log.error("the service is down: %s", error)
            raise Unavailable(self._write_error) from None
        self._kept = []
        return positions

    def _process(self, records: Sequence[Record], positions: Sequence[int]) -> None:
        for record, position in zip(records, positions, strict=True):
            results = self._advance(record, position)
            progress = self._progress[record.installation]
            if not (progress.fault or progress.idle_tick):
                self._kept += progress.chronicle.frames(record, position, self.monitors[record.installation])
            self.feed.publish(results)
            self.metrics.processed(record, results)
            reached = self.monitors[record.installation].time or record.at
            self._pulse.beat(record.installation, (record.at - reached).total_seconds())

    def _advance(self, record: Record, position: int, told: bool = True) -> list[Result]:
        progress = self._progress[record.installation]
        results = []
        if not progress.fault:
            try:
                results = (monitor := self.monitors[record.installation]).process(record)
                self._kept += progress.chronicle.trail(record, results, position, monitor) if told else []
            except Exception:
                # Its state is now unknown. The journal goes on, and so do the other installations.
                progress.fault = f"the monitor failed on record {position}; the service's log says how"
                log.exception("%s: the monitor failed on record %d", record.installation, position)
        progress.position, progress.last_at = position, record.at
        progress.idle_tick = isinstance(record, Tick) and not (results or record.resumed)
        progress.since_checkpoint += not progress.idle_tick
        return results

    def _restart_feed(self) -> None:
        sound = [monitor for name, monitor in self.monitors.items() if not self._progress[name].fault]
        self.feed.restart(result for monitor in sound for result in monitor.current())

    def _recover(self, journal: Journal, model: PlantModel) -> None:
        name = model.installation
        chronicle = partial(Chronicle, partial(self._plants.packed, name), self.outage_seconds)
        self.monitors[name], self._progress[name], restored = Monitor(model), _Progress(chronicle()), False
        try:
            if checkpoint := journal.checkpoint(name):
                self.monitors[name] = Monitor.restore(model, checkpoint.snapshot)
                self._progress[name] = _Progress(chronicle(checkpoint.snapshot["model"]), checkpoint.position)
                restored = True
        except Exception as error:
            log.warning("%s: its checkpoint is unusable (%s), so the whole journal is replayed", name, error)
        else:
            if checkpoint and checkpoint.snapshot["format"] < FORMAT:
                self._recall(journal, name, checkpoint.position)
        for position, record in journal.records(name, after=self._progress[name].position):
            # A crash may have lost the last of the trail. Without a checkpoint, the model of that time is unknown.
            self._advance(record, position, told=restored)

    def _recall(self, journal: Journal, name: str, position: int) -> None:
        log.info("%s: its checkpoint is of an earlier format, so the events before it are read again", name)
        earlier = takewhile(lambda entry: entry[0] <= position, journal.records(name, after=0))
        try:
            self.monitors[name].recall(record.event for _, record in earlier if isinstance(record, Accepted))
        except BarrierwatchError as error:
            log.warning("%s: going on from the checkpoint alone: %s", name, error)
        self._progress[name].since_checkpoint += 1
