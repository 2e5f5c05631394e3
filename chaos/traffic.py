"""A fleet's senders, who remember what was acknowledged."""

import json
import random
import threading
import time
from collections.abc import Callable, Sequence
from typing import Any, Self

from kafka import KafkaProducer

from streams.kafka.topics import Topics
from tools.fleet import Fleet
from tools.worker_process import WorkerProcess


class Traffic:
    """Sends to the input topics with no key, with some rubbish among it, and posts to the workers in turn."""

    def __init__(
        self, kafka: str, topics: Topics, fleet: Fleet, rate: float, workers: Sequence[WorkerProcess], rubbish: float
    ) -> None:
        self.acknowledged: set[str] = set()
        self.aborted: set[str] = set()
        self.rubbish: set[tuple[str, int, int]] = set()
        self._topics, self._fleet, self._workers, self._share = topics, fleet, workers, rubbish
        self._producer = KafkaProducer(
            bootstrap_servers=kafka.split(","), reconnect_backoff_max_ms=1000, delivery_timeout_ms=600_000, linger_ms=5
        )
        self._draw = random.Random(0)
        self._drawing, self._ended = threading.Lock(), threading.Event()
        self._senders = {self._produce: (1 / rate, threading.Lock()), self._post: (0.5, threading.Lock())}

    def __enter__(self) -> Self:
        self._threads = [threading.Thread(target=self._repeat, args=[send], daemon=True) for send in self._senders]
        for thread in self._threads:
            thread.start()
        return self

    def __exit__(self, *error: object) -> None:
        self._ended.set()
        for thread in self._threads:
            thread.join(4)  # One that is paused never ends.
        self._producer.close(timeout=5)

    def pause(self) -> None:
        """Returns when everything sent has been answered."""
        for _, sending in self._senders.values():
            sending.acquire()
        self._producer.flush(timeout=120)

    def resume(self) -> None:
        for _, sending in self._senders.values():
            sending.release()

    def burst(self, count: int) -> None:
        """So many more, as fast as they go."""
        for _ in range(count):
            self._produce()
        self._producer.flush(timeout=120)

    def _repeat(self, send: Callable[[], None]) -> None:
        (gap, sending), due = self._senders[send], time.monotonic()
        while not self._ended.wait(max(0.0, due - time.monotonic())):
            with sending:
                send()
            due = max(due + gap, time.monotonic() - 1)

    def event(self) -> dict[str, Any]:
        with self._drawing:
            return self._fleet.event()

    def _produce(self) -> None:
        event = self.event()
        topic, data = self._topics.for_kind[event["kind"]], json.dumps(event).encode()
        self._producer.send(topic, data).add_callback(lambda _: self.acknowledged.add(event["id"]))
        if self._draw.random() < self._share:
            sent = self._producer.send(topic, data[:20])
            sent.add_callback(lambda where: self.rubbish.add((where.topic, where.partition, where.offset)))

    def _post(self) -> None:
        event = self.event()
        if self._draw.choice(self._workers).request("/api/v1/events", json.dumps(event).encode(), seconds=3)[0] == 200:
            self.acknowledged.add(event["id"])
        else:
            # A sender that got no acknowledgement tries the other way in; without that, a closure would be missed.
            self._producer.send(self._topics.for_kind[event["kind"]], json.dumps(event).encode())
