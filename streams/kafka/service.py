"""Running a worker: start, watch, and stop within a deadline."""

import asyncio
import contextlib
import gc
import logging
import os
import signal
import sys
import tempfile
import threading
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import faust
from aiokafka.errors import KafkaError

from schemas.errors import BarrierwatchError
from streams.kafka.client_logs import quieten_clients
from streams.kafka.connection import Connection, KafkaFailure
from streams.kafka.faust_app import FAUST_LOG, new_app, started_producer
from streams.kafka.outbox import Outbox
from streams.kafka.placement import place_installations
from streams.kafka.private_names import require_private_names
from streams.kafka.provisioning import ensure_topics
from streams.kafka.registry import Registry
from streams.kafka.settings import WorkerSettings
from streams.kafka.topics import Topics
from streams.kafka.worker import Worker
from streams.metrics.service import ServiceMetrics
from streams.records.live import LiveMapping
from streams.records.mapping import read_mapping
from streams.records.topic_records import TopicRecords
from streams.service.app import build_app, serving
from streams.service.listening import Listening
from streams.service.plants import Plants

STOP_SECONDS = 15.0

log = logging.getLogger(__name__)


def run_worker(
    plants: Plants,
    connection: Connection,
    listening: Listening,
    settings: WorkerSettings,
    *,
    version: str = "unknown",
    page: Path | None = None,
    mappings: Sequence[str | Path] = (),
    registry: Registry | None = None,
    announce: Callable[[str], None] = print,
) -> None:
    """Serve until SIGINT or SIGTERM. It takes over the process, and ends it if Faust will not stop."""
    require_private_names()
    quieten_clients()
    topics, schemas = Topics(settings.topic_prefix), registry or Registry()
    mapping = LiveMapping(mappings, plants.models)
    records = TopicRecords(mapping, [read_mapping(path) for path in mappings], schemas.schema)
    for topic in records.topics:
        if (owner := records.owner(topic)) and owner not in plants.models:
            raise KafkaFailure(f"a mapping gives {topic} to '{owner}', which no plant file names")
    settings = replace(settings, extra_topics=topics.beside_ours([*settings.extra_topics, *records.topics]))
    ensure_topics(connection, topics, settings.partitions, settings.replicas, settings.extra_topics)
    places = place_installations(connection, topics, plants.models)
    if others := sorted(places.keys() - plants.models.keys()):
        log.warning("No plant file for %s, which these topics know; all workers need the same files", ", ".join(others))
    log.info("Kafka %s (%s), group %s", connection.servers, connection.security()["security_protocol"], topics.group)

    async def main(folder: Path) -> None:
        app, outbox = new_app(connection, topics, folder), Outbox(topics, places)
        app.sensors.add(_StateWrites(outbox))
        metrics = ServiceMetrics(version)
        worker = Worker(app, plants, outbox, metrics, settings, records, schemas, connection)
        async with serving(build_app(worker, listening, page, mapping), listening) as url:
            announce(url)
            await _run(app, worker, outbox)

    # A full collection would otherwise walk every model and module, with events waiting behind it.
    gc.freeze()
    with tempfile.TemporaryDirectory(prefix="barrierwatch-") as folder:
        asyncio.run(main(Path(folder)))


class _StateWrites(faust.Sensor):  # type: ignore[misc]
    """Faust only logs a failed write to a table."""

    logger = FAUST_LOG

    def __init__(self, outbox: Outbox) -> None:
        super().__init__()
        self._outbox = outbox

    def on_send_error(self, producer: Any, error: BaseException, state: Any) -> None:
        self._outbox.fail(self._outbox.topics.state, error)


async def _run(app: Any, worker: Worker, outbox: Outbox) -> None:
    stop = asyncio.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        asyncio.get_running_loop().add_signal_handler(number, stop.set)

    async def run_faust() -> None:
        await app.producer.start()
        tasks.append(asyncio.create_task(outbox.deliver(started_producer(app))))
        await app.start()
        await app.wait_until_stopped()

    async def faust_crashes() -> None:
        while not app.crashed:
            await asyncio.sleep(0.5)
        raise KafkaFailure(f"Faust stopped: {app.crash_reason}")

    jobs = (run_faust(), faust_crashes(), worker.show_life(), worker.keep_rounds(), worker.follow_plants(), stop.wait())
    tasks: list[asyncio.Future[Any]] = [asyncio.ensure_future(job) for job in jobs]
    done, _ = await asyncio.wait([*tasks, outbox.failure, worker.crash], return_when=asyncio.FIRST_COMPLETED)
    cause = None if stop.is_set() else _cause(done)
    _end_process_after(STOP_SECONDS, cause)
    await worker.hand_over()
    with contextlib.suppress(KafkaError):
        await app.stop()
    for task in tasks:
        task.cancel()
    if cause:
        raise cause


def _cause(done: Iterable[asyncio.Future[Any]]) -> BaseException:
    causes = (each.exception() or each.result() for each in done if not each.cancelled())
    cause: BaseException = next(filter(None, causes), KafkaFailure("Faust stopped"))
    if isinstance(cause, BarrierwatchError | KafkaError):
        return BarrierwatchError(f"{cause}\nThe worker stops. Started again, it carries on from what it had committed.")
    return cause


def _end_process_after(seconds: float, cause: BaseException | None) -> None:
    """Faust waits for ever to flush to a broker that is away. Whatever was not committed is read again."""

    def end() -> None:
        print(cause or "Kafka did not answer, so the worker stops without leaving its group.", file=sys.stderr)
        os._exit(2 if cause else 0)

    timer = threading.Timer(seconds, end)
    timer.daemon = True
    timer.start()
