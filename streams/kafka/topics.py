"""The names of the topics under one prefix."""

import re
from collections.abc import Iterable

from streams.kafka.connection import KafkaFailure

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

    def beside_ours(self, names: Iterable[str]) -> tuple[str, ...]:
        """A site's own input topics, each once."""
        extra = tuple(dict.fromkeys(names))
        if own := [name for name in extra if name in self.inputs or name in self.written]:
            raise KafkaFailure(f"the extra topic {own[0]} is one of the worker's own")
        return extra
