"""The topics under one prefix: their names, and making sure that they exist and are fit for use."""

import logging
import re
import time
from collections.abc import Collection, Mapping
from typing import Any

from streams.kafka.connection import CONNECT_SECONDS, Connection, KafkaFailure

DEFAULT_PREFIX = "barrierwatch"
DEFAULT_PARTITIONS = 8
MAX_MESSAGE_BYTES = 1_000_000
"""Just under the 1 MiB that a broker takes by default."""

_INPUT_OF_KIND = {
    "permit": "permits",
    "barrier": "barriers",
    "test": "barriers",
    "inhibit": "inhibits",
    "deviation": "inhibits",
    "rif": "rifs",
    "condition": "conditions",
    # On one topic and under one key, a heartbeat cannot overtake the snapshot that it vouches for.
    **dict.fromkeys(("heartbeat", "outage", "snapshot"), "conditions"),
    "operator": "operator",
    "handover": "operator",
}
_FOR_EVER = {"cleanup.policy": "delete", "retention.ms": "-1", "retention.bytes": "-1"}
# The cleaner leaves the newest segment alone and recovery reads all of it, so segments are kept small.
_COMPACTED = {"cleanup.policy": "compact", "segment.bytes": str(4 * 2**20), "min.cleanable.dirty.ratio": "0.2"}

log = logging.getLogger(__name__)

_Layout = Mapping[str, tuple[int, Mapping[str, str]]]


class Topics:
    def __init__(self, prefix: str = DEFAULT_PREFIX) -> None:
        self.prefix = prefix = prefix.removesuffix(".")
        if not re.fullmatch(r"[A-Za-z0-9._-]{1,200}", prefix):
            raise KafkaFailure(f"the topic prefix {prefix!r} may hold only letters, digits, '.', '_' and '-'")
        self.for_kind = {kind: f"{prefix}.{name}" for kind, name in _INPUT_OF_KIND.items()}
        self.inputs = tuple(dict.fromkeys(self.for_kind.values()))
        self.journal = f"{prefix}.journal"
        self.dead_letter = f"{prefix}.dead-letter"
        self.risk = f"{prefix}.risk"
        self.alerts = f"{prefix}.alerts"
        self.state = f"{prefix}.state"
        self.placement = f"{prefix}.placement"
        self.trail = f"{prefix}.trail"
        self.frames = f"{prefix}.frames"
        self.written = (
            self.journal,
            self.dead_letter,
            self.risk,
            self.alerts,
            self.state,
            self.placement,
            self.trail,
            self.frames,
        )
        self.group = f"{prefix}.workers"


def ensure_inputs(connection: Connection, topics: Topics) -> None:
    from kafka import KafkaAdminClient

    with connection.client(KafkaAdminClient) as admin:
        _create_missing(admin, _input_layout(topics, DEFAULT_PARTITIONS), None)


def ensure_topics(
    connection: Connection, topics: Topics, wanted: int | None, replicas: int | None, extra_inputs: Collection[str]
) -> None:
    """Create what is missing, the journal with the `wanted` partitions, and refuse what would lose data."""
    from kafka import KafkaAdminClient

    with connection.client(KafkaAdminClient) as admin:
        if absent := sorted(set(extra_inputs) - set(admin.list_topics())):
            raise KafkaFailure(f"the extra topic {absent[0]} does not exist")
        _create_missing(admin, {topics.journal: (wanted or DEFAULT_PARTITIONS, _FOR_EVER)}, replicas)
        partitions = _partition_counts(admin, [topics.journal])[topics.journal]
        if wanted not in (None, partitions):
            raise KafkaFailure(f"{topics.journal} exists with {partitions} partitions, not {wanted}")
        layout = {
            **_input_layout(topics, partitions),
            topics.state: (partitions, _COMPACTED),
            topics.placement: (1, _FOR_EVER),
            topics.trail: (partitions, _FOR_EVER),
            topics.frames: (partitions, _FOR_EVER),
            topics.dead_letter: (1, {}),
            topics.risk: (partitions, {}),
            topics.alerts: (partitions, {}),
        }
        _create_missing(admin, layout, replicas)
        _verify(admin, topics, partitions)


def _input_layout(topics: Topics, partitions: int) -> _Layout:
    # Intake is a small part of the work, and every partition more makes every fetch dearer.
    return dict.fromkeys(topics.inputs, (max(1, partitions // 4), {}))


def _create_missing(admin: Any, layout: _Layout, replicas: int | None) -> None:
    from kafka.errors import TopicAlreadyExistsError

    if not (missing := layout.keys() - set(admin.list_topics())):
        return
    replicas = replicas or min(3, len(admin.describe_cluster()["brokers"]))
    durable = {"min.insync.replicas": "2"} if replicas >= 3 else {}
    wanted = {
        name: {"num_partitions": count, "replication_factor": replicas, "configs": {**configs, **durable}}
        for name, (count, configs) in layout.items()
        if name in missing
    }
    for topic in admin.create_topics(wanted, raise_errors=False)["topics"]:
        if topic["error_code"] not in (0, TopicAlreadyExistsError.errno):
            raise KafkaFailure(f"cannot create the topic {topic['name']}: {topic['error_message']}")
    admin.wait_for_topics(list(missing), timeout_ms=4 * CONNECT_SECONDS * 1000)


def _partition_counts(admin: Any, names: list[str]) -> dict[str, int]:
    """A new topic reaches the brokers one by one, so the one that answers may not have heard of it yet."""
    deadline = time.monotonic() + CONNECT_SECONDS
    while True:
        counts = {topic["name"]: len(topic["partitions"]) for topic in admin.describe_topics(names)}
        if all(counts.values()):
            return counts
        if time.monotonic() > deadline:
            raise KafkaFailure(f"the topic {min(counts, key=counts.__getitem__)} cannot be described")
        time.sleep(0.1)


def _verify(admin: Any, topics: Topics, partitions: int) -> None:
    from kafka.admin import ConfigResource

    wanted = {topics.journal: (partitions, "delete"), topics.state: (partitions, "compact")}
    wanted[topics.placement] = (1, "delete")
    wanted |= dict.fromkeys((topics.trail, topics.frames), (partitions, "delete"))
    counts = _partition_counts(admin, list(wanted))
    resources = [ConfigResource("topic", name, ["cleanup.policy", "retention.ms"]) for name in wanted]
    configs = admin.describe_configs(resources, config_filter="all")["topic"]
    for name, (count, policy) in wanted.items():
        settings = {key: entry["value"] for key, entry in configs.get(name, {}).items()}
        if counts[name] != count:
            raise KafkaFailure(f"{name} has {counts[name]} partitions and needs {count}")
        if not settings:
            log.warning("The settings of %s cannot be read, so they are not verified", name)
        elif settings["cleanup.policy"] != policy:
            raise KafkaFailure(f"{name} has cleanup.policy={settings['cleanup.policy']} and needs {policy}")
        elif name == topics.placement and settings["retention.ms"] != "-1":
            raise KafkaFailure(f"{name} has retention.ms={settings['retention.ms']} and needs -1")
