"""Making the topics on a cluster, and comparing what is there with the layout."""

import logging
import time
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import Any

from streams.kafka.connection import CONNECT_SECONDS, Connection, KafkaFailure
from streams.kafka.layout import MOST_REPLICAS, Flaw, Layout, Right, Role, TopicPlan, flaws_of, plan_rights, plan_topics
from streams.kafka.placement import lost_places
from streams.kafka.reading import offset_ranges
from streams.kafka.topics import DEFAULT_PARTITIONS, Topics

_ABSENT = "does not exist, or this user has no right to it"

log = logging.getLogger(__name__)


def ensure_inputs(connection: Connection, topics: Topics) -> None:
    from kafka import KafkaAdminClient

    with connection.client(KafkaAdminClient) as admin:
        if not set(admin.list_topics()).issuperset(topics.inputs):
            plans = plan_topics(topics, DEFAULT_PARTITIONS, _replicas(admin))
            _create_missing(admin, [plan for plan in plans if plan.use == "input"])


def ensure_topics(
    connection: Connection, topics: Topics, partitions: int | None, replicas: int | None, extra_inputs: Collection[str]
) -> None:
    """Create what is missing, refuse what would lose data unseen, and warn of the rest."""
    flaws = survey(connection, topics, partitions, replicas, extra_inputs, "worker", create=True).flaws or []
    if fatal := [str(flaw) for flaw in flaws if flaw.fatal]:
        raise KafkaFailure("\n".join(fatal))
    for flaw in flaws:
        log.warning("%s", flaw)


def survey(
    connection: Connection,
    topics: Topics,
    partitions: int | None,
    replicas: int | None,
    extra_inputs: Collection[str],
    role: Role,
    create: bool,
) -> Layout:
    """The layout for this cluster, with all that is amiss for a user in this role."""
    from kafka import KafkaAdminClient

    with connection.client(KafkaAdminClient) as admin:
        replicas = replicas or _replicas(admin)
        plans = plan_topics(topics, partitions or DEFAULT_PARTITIONS, replicas)
        if create:
            if absent := sorted(set(extra_inputs) - (present := set(admin.list_topics()))):
                raise KafkaFailure(f"the extra topic {absent[0]} {_ABSENT}")
            lost = topics.journal not in present and topics.placement in present
            if lost and any(offset_ranges(connection, topics.placement).values()):
                raise KafkaFailure(
                    f"{topics.journal} was in use and now {_ABSENT}. An empty one would show no hazard: "
                    "restore a backup under another --topic-prefix, or start afresh there and have every source resend"
                )
            # First, so that workers that start together with different flags follow the one that made it.
            _create_missing(admin, [plan for plan in plans if plan.name == topics.journal])
        flaws = []
        if journal := _describe(admin, [topics.journal]).get(topics.journal):
            plans = plan_topics(topics, count := len(journal["partitions"]), replicas)
            if partitions not in (None, count):
                flaws.append(
                    Flaw(name=topics.journal, cause=f"exists with {count} partitions, not {partitions}", fatal=True)
                )
        if create and not flaws:
            _create_missing(admin, plans)
        rights = plan_rights(topics, extra_inputs)
        own = [right for right in rights if right.role == role]
        found = _describe(admin, [right.name for right in own if right.resource == "topic"])
        flaws += _lacking(admin, own, found)
        if role == "worker":
            flaws += _unfit(admin, [plan for plan in plans if plan.name in found], found)
            if found.keys() >= set(pair := (topics.journal, topics.placement)):
                cause = lost_places(*(offset_ranges(connection, name) for name in pair))
                flaws += [Flaw(name=topics.placement, cause=cause, fatal=True)] if cause else []
    return Layout(topics=plans, rights=rights, flaws=flaws)


def _replicas(admin: Any) -> int:
    """Before Kafka 4 a cluster lists only the brokers that are up, but its topics still name the others."""
    brokers = {broker["broker_id"] for broker in admin.describe_cluster()["brokers"]}
    for topic in admin.describe_topics() if len(brokers) < MOST_REPLICAS else ():
        brokers.update(node for partition in topic["partitions"] for node in partition["replica_nodes"])
    return min(MOST_REPLICAS, len(brokers))


def _create_missing(admin: Any, plans: Iterable[TopicPlan]) -> None:
    from kafka import errors

    present = set(admin.list_topics())
    wanted = {
        plan.name: {"num_partitions": plan.partitions, "replication_factor": plan.replicas, "configs": plan.settings}
        for plan in plans
        if plan.name not in present
    }
    if not wanted:
        return
    for topic in admin.create_topics(wanted, raise_errors=False)["topics"]:
        if topic["error_code"] not in (0, errors.TopicAlreadyExistsError.errno):
            cause = topic["error_message"] or errors.for_code(topic["error_code"]).message
            raise KafkaFailure(
                f"cannot create the topic {topic['name']}: {cause}\n"
                "`barrierwatch topics` prints the topics and rights for an administrator to set up"
            )
    admin.wait_for_topics(list(wanted), timeout_ms=4 * CONNECT_SECONDS * 1000)
    # A new topic reaches the brokers one by one, so the one that answers may not have heard of it yet.
    deadline = time.monotonic() + CONNECT_SECONDS
    while len(_describe(admin, list(wanted))) < len(wanted) and time.monotonic() < deadline:
        time.sleep(0.1)


def _describe(admin: Any, names: list[str]) -> dict[str, Any]:
    """Those that exist, and that this user may see."""
    return {topic["name"]: topic for topic in admin.describe_topics(names) if topic["partitions"]}


def _lacking(admin: Any, rights: Iterable[Right], found: Mapping[str, Any]) -> Iterator[Flaw]:
    for right in rights:
        if right.resource == "topic" and right.name not in found:
            yield Flaw(name=right.name, cause=_ABSENT, fatal=True)
            continue
        granted = (
            found[right.name].get("authorized_operations")
            if right.resource == "topic"
            else _on_group(admin, right.name)
        )
        if granted is None:
            yield Flaw(name=right.name, cause="does not show this user's rights, so they are not verified")
        elif lacking := [each for each in right.operations if each not in granted]:
            yield Flaw(name=right.name, cause=f"does not grant {', '.join(lacking)} to this user")


def _on_group(admin: Any, group: str) -> list[str] | None:
    """A group that does not exist yet cannot be asked for its rights. Leaving one needs READ, and nobody does here."""
    from kafka import errors
    from kafka.admin import MemberToRemove

    deadline = time.monotonic() + CONNECT_SECONDS
    while time.monotonic() < deadline:
        try:
            admin.remove_group_members(group, [MemberToRemove("no-such-member")])
            return ["READ"]
        except errors.GroupAuthorizationFailedError:
            return []
        except (errors.UnknownMemberIdError, errors.GroupIdNotFoundError):
            return ["READ"]
        except errors.RetriableError:
            time.sleep(0.2)  # A new cluster makes its coordinators when it is first asked for one.
        except errors.KafkaError:
            break
    return None


def _unfit(admin: Any, plans: Sequence[TopicPlan], found: Mapping[str, Any]) -> Iterator[Flaw]:
    from kafka.admin import ConfigResource

    resources = [ConfigResource("topic", plan.name) for plan in plans]
    configs = admin.describe_configs(resources, config_filter="all").get("topic", {})
    for plan in plans:
        partitions = found[plan.name]["partitions"]
        settings = {key: entry["value"] for key, entry in configs.get(plan.name, {}).items()}
        yield from flaws_of(plan, len(partitions), min(len(each["replica_nodes"]) for each in partitions), settings)
