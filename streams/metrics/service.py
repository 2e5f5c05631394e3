"""What only the running process knows: how much it has handled, how quickly, and when its clock last ticked."""

import time
from collections.abc import Callable, Iterable

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector
from prometheus_client.metrics_core import Metric as Family
from prometheus_client.registry import Collector

from schemas.journal import Accepted, Record, Rejected, Tick
from schemas.results import AlertResult, Result
from streams.metrics import catalogue as m

_LATENCY_BUCKETS = (0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 15, 60)


class ServiceMetrics(Collector):
    """A service calls `processed` for each live record, and not for those it replays to recover its state.

    `clock` is the one that stamps the journal's records.
    """

    def __init__(self, version: str = "unknown", clock: Callable[[], float] = time.time) -> None:
        self._clock = clock
        self._registry = CollectorRegistry()
        self._events, self._rejected, self._raised = (
            Counter(metric.name, metric.help, metric.labels, registry=self._registry)
            for metric in (m.EVENTS, m.REJECTED, m.ALERTS_RAISED)
        )
        self._latency = Histogram(m.LATENCY.name, m.LATENCY.help, buckets=_LATENCY_BUCKETS, registry=self._registry)
        Gauge(m.BUILD_INFO.name, m.BUILD_INFO.help, m.BUILD_INFO.labels, registry=self._registry).labels(version).set(1)
        ProcessCollector(registry=self._registry)
        self._last_tick: dict[str, float] = {}
        self._event_counters: dict[tuple[str, str], Counter] = {}

    def processed(self, record: Record, results: Iterable[Result] = ()) -> None:
        """Count a record that a monitor has just processed, and the results it gave."""
        installation = record.installation
        if isinstance(record, Accepted):
            key = (installation, record.event.kind)
            # `labels` checks its arguments and takes a lock on every call, and this runs for every event.
            if (counter := self._event_counters.get(key)) is None:
                counter = self._event_counters[key] = self._events.labels(*key)
            counter.inc()
            self._latency.observe(max(0.0, self._clock() - record.at.timestamp()))
        elif isinstance(record, Rejected):
            self._rejected.labels(installation).inc(record.count)
        elif isinstance(record, Tick):
            self._last_tick[installation] = time.monotonic()
        for result in results:
            if isinstance(result, AlertResult) and result.state == "raised":
                self._raised.labels(installation, result.level).inc()

    def start_counting(self, installation: str) -> None:
        """Export zeros, since Prometheus cannot see the increase that a counter is born with."""
        self._rejected.labels(installation)
        for level in ("stop", "caution"):
            self._raised.labels(installation, level)

    def forget(self, installation: str) -> None:
        """The installation has moved to another worker."""
        self._last_tick.pop(installation, None)

    def tick_age(self, installation: str) -> float | None:
        last = self._last_tick.get(installation)
        return None if last is None else time.monotonic() - last

    def collect(self) -> Iterable[Family]:
        for family in self._registry.collect():
            family.samples = [sample for sample in family.samples if not sample.name.endswith("_created")]
            yield family
