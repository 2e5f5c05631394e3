"""The checks after a fault, against monitors of the audit's own that replay the journal and never fail."""

import json
from collections import Counter, defaultdict, deque
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from typing import Any

from kafka import KafkaConsumer, TopicPartition

from chaos.traffic import Traffic
from risk_models.area.model import PlantModel
from schemas.journal import Accepted, Record, Rejected
from schemas.results import AlertResult
from streams.kafka.journal_reader import ORIGIN_HEADER, RejectsSeen, installation_of, record_in
from streams.kafka.monitors import OFFSET_HEADER
from streams.kafka.topics import Topics
from streams.monitor.monitor import Monitor
from tools.worker_process import WorkerProcess

Episode = tuple[str, str, str]
"""An alert's id, `since` and `state`."""


class Audit:
    def __init__(self, kafka: str, topics: Topics, models: Mapping[str, PlantModel], exact: bool = True) -> None:
        """Where another release has had a part, only what stands and its risk can be compared, so it is not `exact`."""
        self.losses: Counter[str] = Counter()
        """By installation, the rejects that tell of lost input and not of a message."""
        self._exact = exact
        self.journalled: set[str] = set()
        self.expected: set[Episode] = set()
        self.repeated_events = self.alert_messages = self.comparisons = 0
        self.dead_letters: set[tuple[str, int, int]] = set()
        self._kafka, self._topics = kafka, topics
        self._monitors = {name: Monitor(model) for name, model in models.items()}
        self._rejects = {name: RejectsSeen() for name in models}
        self._waiting: dict[str, deque[Record]] = defaultdict(deque)
        self._read: dict[TopicPartition, int] = {}
        self._published: set[Episode] = set()
        self._ids: dict[tuple[str, ...], set[str]] = defaultdict(set)
        self._last_word: dict[str, dict[str, tuple[int, str]]] = defaultdict(dict)

    def check(self, workers: Sequence[WorkerProcess], traffic: Traffic) -> None:
        """With the traffic paused. Raises AssertionError, as it may for a moment while the last records go round."""
        exported = [
            (labels["installation"], labels["area"])
            for worker in workers
            for labels, _ in worker.series("barrierwatch_area_risk_ratio")
        ]
        areas = [(name, area) for name, monitor in self._monitors.items() for area in monitor.model.areas]
        assert sorted(exported) == sorted(areas), "not every area is exported by exactly one worker"
        statuses = {name: worker.status(name) for worker in workers for name in worker.live()}
        assert statuses.keys() == self._monitors.keys() and all(statuses.values()), "an installation is not live"
        self._read_topics()
        for name, status in statuses.items():
            self._replay(name, datetime.fromisoformat(status["time"]))
        lost = traffic.acknowledged - self.journalled
        assert not lost, f"{len(lost)} acknowledged events are not in the journal, such as {min(lost)}"
        assert not traffic.aborted & self.journalled, "an aborted event is in the journal"
        assert traffic.rubbish == self.dead_letters, "the dead letters are not the rubbish that was sent"
        for name, status in statuses.items():
            self._compare(name, status, len(traffic.rubbish) + self.losses[name])
        if not self._exact:
            return
        assert not (missing := self.expected - self._published), f"never published: {sorted(missing)[:3]}"
        assert not (extra := self._published - self.expected), f"not in a replay: {sorted(extra)[:3]}"
        assert all(len(ids) == 1 for ids in self._ids.values()), "an alert has two ids"
        self.comparisons += len(statuses)

    def _compare(self, name: str, status: dict[str, Any], rubbish: int) -> None:
        replayed = json.loads(self._monitors[name].status().model_dump_json())
        assert (counted := status["data_quality"]["rejected"]) == rubbish, f"{counted} rejects counted of {rubbish}"
        if not self._exact:
            status, replayed = _standing(status), _standing(replayed)
        assert status == replayed, f"the worker and a replay differ: {list(_differences(name, status, replayed))[:5]}"
        if not self._exact:
            return
        open_on_topic = {key for key, (_, state) in self._last_word[name].items() if state == "raised"}
        assert open_on_topic == {alert["id"] for alert in status["alerts"]}, f"{name}'s open alerts differ on the topic"

    def _replay(self, name: str, until: datetime) -> None:
        waiting = self._waiting[name]
        while waiting and waiting[0].at <= until:
            record = waiting.popleft()
            if isinstance(record, Accepted):
                self.repeated_events += record.event.id in self.journalled
                self.journalled.add(str(record.event.id))
            for result in self._monitors[name].process(record):
                if isinstance(result, AlertResult):
                    self.expected.add(_episode(result.model_dump(mode="json")))

    def _read_topics(self) -> None:
        for message in self._new_messages():
            if message.topic == self._topics.journal:
                name = installation_of(message)
                if record := record_in(message, name, message.timestamp / 1000, self._rejects[name]):
                    self._waiting[name].append(record)
                    self.losses[name] += isinstance(record, Rejected) and ORIGIN_HEADER not in dict(message.headers)
            elif message.topic == self._topics.dead_letter:
                letter = json.loads(message.value)
                self.dead_letters.add((letter["topic"], letter["partition"], letter["offset"]))
            elif (alert := json.loads(message.value))["type"] == "alert":
                self._note_alert(alert, int(dict(message.headers)[OFFSET_HEADER]))

    def _note_alert(self, alert: dict[str, Any], offset: int) -> None:
        self.alert_messages += 1
        self._published.add(_episode(alert))
        self._ids[alert["installation"], alert["rule"], *alert["subjects"]].add(alert["id"])
        words = self._last_word[alert["installation"]]
        if offset >= words.get(alert["id"], (0, ""))[0]:
            words[alert["id"]] = offset, alert["state"]

    def _new_messages(self) -> Iterator[Any]:
        names = (self._topics.journal, self._topics.dead_letter, self._topics.alerts)
        with KafkaConsumer(bootstrap_servers=self._kafka.split(","), fetch_max_wait_ms=20) as consumer:
            partitions = [TopicPartition(name, each) for name in names for each in consumer.partitions_for_topic(name)]
            ends = consumer.end_offsets(partitions)
            consumer.assign(partitions)
            for partition in partitions:
                consumer.seek(partition, self._read.setdefault(partition, 0))
            while any(self._read[partition] < end for partition, end in ends.items()):
                batches = consumer.poll(timeout_ms=30_000, max_records=10_000)
                assert batches, "the topics cannot be read to their ends"
                for partition, messages in batches.items():
                    self._read[partition] = messages[-1].offset + 1
                    yield from messages


def _standing(status: Mapping[str, Any]) -> dict[str, Any]:
    return {
        **{kind: sorted(status[kind]) for kind in ("permits", "inhibits")},
        "impaired": {tag: each["state"] for tag, each in status["tags"].items() if each["state"] != "ok"},
        "risk": {area: f"{each['relative']:.9g}" for area, each in status["areas"].items()},
        "conflicts": sorted(each["id"] for each in status["alerts"] if each["category"] == "conflict"),
    }


def _episode(alert: Mapping[str, Any]) -> Episode:
    return alert["id"], alert["since"], alert["state"]


def _differences(path: str, ours: Any, theirs: Any) -> Iterator[str]:
    if isinstance(ours, list) and isinstance(theirs, list):
        ours, theirs = dict(enumerate(ours)), dict(enumerate(theirs))
    if isinstance(ours, dict) and isinstance(theirs, dict):
        for key in ours | theirs:
            yield from _differences(f"{path}.{key}", ours.get(key), theirs.get(key))
    elif ours != theirs:
        yield f"{path}: {ours!r:.200} and {theirs!r:.200}"
