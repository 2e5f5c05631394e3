"""What can be chosen about a worker."""

from dataclasses import dataclass

from streams.kafka.connection import KafkaFailure
from streams.kafka.topics import DEFAULT_PREFIX


@dataclass(frozen=True)
class WorkerSettings:
    """`partitions` and `replicas` are for topics that do not exist yet."""

    topic_prefix: str = DEFAULT_PREFIX
    extra_topics: tuple[str, ...] = ()
    partitions: int | None = None
    replicas: int | None = None
    tick_seconds: float = 2.0
    stall_seconds: float = 15.0
    checkpoint_seconds: float = 60.0

    def __post_init__(self) -> None:
        for name in ("partitions", "replicas", "tick_seconds", "stall_seconds", "checkpoint_seconds"):
            if (value := getattr(self, name)) is not None and not 0 < value < 1e5:
                raise KafkaFailure(f"--{name.replace('_', '-')} must be above 0 and below 100000")
        if self.stall_seconds < 2 * self.tick_seconds:
            raise KafkaFailure("--stall-seconds must be at least twice --tick-seconds")
