"""What the topics should be, who needs which rights on them, and what is amiss with one as it is found."""

from collections.abc import Collection, Iterator, Mapping
from typing import Literal

from schemas.results import Output
from streams.kafka.topics import MAX_MESSAGE_BYTES, Topics

Role = Literal["worker", "sender", "reader"]
ROLES: tuple[Role, ...] = ("worker", "sender", "reader")
MOST_REPLICAS = 3

_DELETED = {"cleanup.policy": "delete"}
_FOR_EVER = _DELETED | {"retention.ms": "-1", "retention.bytes": "-1"}
# The cleaner leaves the newest segment alone and recovery reads all of it. Confluent Cloud takes none smaller.
_COMPACTED = {"cleanup.policy": "compact", "segment.bytes": str(50 * 2**20)}
_HOUR_MS = 3_600_000
_SHORTEST_HOURS = {"input": 24, "history": 7 * 24, "results": 24, "dead letters": 24}

_Use = Literal["input", "history", "state", "placement", "results", "dead letters"]


class TopicPlan(Output):
    name: str
    use: _Use
    partitions: int
    replicas: int
    settings: dict[str, str]


class Right(Output):
    role: Role
    resource: Literal["topic", "group"]
    name: str
    operations: list[str]
    """As Kafka's ACLs name them. READ and WRITE each imply DESCRIBE."""


class Flaw(Output):
    name: str
    cause: str
    fatal: bool = False
    """A worker refuses to start on it."""

    def __str__(self) -> str:
        return f"{self.name} {self.cause}"


class Layout(Output):
    topics: list[TopicPlan]
    rights: list[Right]
    flaws: list[Flaw] | None = None
    """None where no broker was asked."""


def plan_topics(topics: Topics, partitions: int, replicas: int) -> list[TopicPlan]:
    durable = {"min.insync.replicas": "2"} if replicas >= MOST_REPLICAS else {}
    plans: list[tuple[Collection[str], _Use, int, dict[str, str]]] = [
        # Intake is a small part of the work, and every partition more makes every fetch dearer.
        (topics.inputs, "input", max(1, partitions // 4), _DELETED),
        ((topics.journal, topics.trail, topics.frames), "history", partitions, _FOR_EVER),
        ((topics.state,), "state", partitions, _COMPACTED),
        ((topics.placement,), "placement", 1, _FOR_EVER),
        ((topics.risk, topics.alerts), "results", partitions, _DELETED),
        ((topics.dead_letter,), "dead letters", 1, _DELETED),
    ]
    return [
        TopicPlan(name=name, use=use, partitions=count, replicas=replicas, settings=settings | durable)
        for names, use, count, settings in plans
        for name in names
    ]


def plan_rights(topics: Topics, extra_inputs: Collection[str]) -> list[Right]:
    """On topics that exist. Whoever is to make them needs CREATE as well."""
    results = (topics.risk, topics.alerts, topics.dead_letter)
    plans: list[tuple[Role, Collection[str], list[str]]] = [
        ("worker", topics.inputs, ["READ", "DESCRIBE_CONFIGS"]),
        ("worker", extra_inputs, ["READ"]),
        ("worker", [name for name in topics.written if name not in results], ["READ", "WRITE", "DESCRIBE_CONFIGS"]),
        ("worker", results, ["WRITE", "DESCRIBE_CONFIGS"]),
        ("sender", topics.inputs, ["WRITE"]),
        ("reader", [topics.journal], ["READ"]),
    ]
    return [
        Right(role="worker", resource="group", name=topics.group, operations=["READ"]),
        *(
            Right(role=role, resource="topic", name=name, operations=operations)
            for role, names, operations in plans
            for name in names
        ),
    ]


def flaws_of(plan: TopicPlan, partitions: int, replicas: int, settings: Mapping[str, str]) -> Iterator[Flaw]:
    """Fatal is what would lose something unseen, or could not work. The rest risks a loss that would show."""

    def flaw(setting: str, need: str, fatal: bool = False) -> Flaw:
        return Flaw(name=plan.name, cause=f"has {setting}={settings[setting]} and {need}", fatal=fatal)

    def number(setting: str, otherwise: int) -> int:
        return int(settings.get(setting) or otherwise)

    if plan.use in ("history", "state", "placement") and partitions != plan.partitions:
        yield Flaw(name=plan.name, cause=f"has {partitions} partitions and needs {plan.partitions}", fatal=True)
    if replicas < plan.replicas:
        yield Flaw(name=plan.name, cause=f"has {replicas} of {plan.replicas} replicas; a lost broker may take its data")
    if not settings:
        yield Flaw(name=plan.name, cause="does not show its settings to this user, so they are not verified")
        return
    if settings.get("cleanup.policy", policy := plan.settings["cleanup.policy"]) != policy:
        # Keys are installations, so compaction keeps one message for each.
        yield flaw("cleanup.policy", f"needs {policy}", fatal=plan.use != "results")
    limits = [setting for setting in ("retention.ms", "retention.bytes") if number(setting, -1) >= 0]
    if plan.use == "placement":
        yield from (flaw(setting, "needs -1", fatal=True) for setting in limits)
    elif hours := _SHORTEST_HOURS.get(plan.use):
        for setting in limits:
            if setting == "retention.bytes" or number(setting, 0) < hours * _HOUR_MS:
                yield flaw(setting, f"should keep its messages for at least {hours} hours")
    if number("max.message.bytes", MAX_MESSAGE_BYTES) < MAX_MESSAGE_BYTES:
        yield flaw("max.message.bytes", f"should take {MAX_MESSAGE_BYTES}")
    if replicas >= MOST_REPLICAS and number("min.insync.replicas", 2) < 2:
        yield flaw("min.insync.replicas", "should have 2, or one broker alone may hold what was acknowledged")
    if replicas > 1 and settings.get("unclean.leader.election.enable") == "true":
        yield flaw("unclean.leader.election.enable", "should not, since a new leader may then lack messages")
