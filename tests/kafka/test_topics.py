"""Topics are created and verified, and installations are placed evenly and for good."""

from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import pytest
from kafka import KafkaAdminClient
from kafka.admin import ConfigResource

from streams.kafka.connection import Connection, KafkaFailure
from streams.kafka.journal_reader import read_journal
from streams.kafka.placement import place_installations
from streams.kafka.topics import Topics, ensure_topics
from tests.kafka.worker import create, produce

pytestmark = pytest.mark.services


def test_every_topic_is_created_and_an_input_that_a_sender_made_is_left_as_it_is(kafka, prefix):
    topics = Topics(prefix)
    create(kafka, f"{prefix}.permits", 5)
    ensure_topics(Connection(kafka), topics, 2, None, ())
    with Connection(kafka).client(KafkaAdminClient) as admin:
        ours = [topic for topic in admin.describe_topics() if topic["name"].startswith(prefix)]
        journal = admin.describe_configs([ConfigResource("topic", topics.journal)])["topic"][topics.journal]
    assert {topic["name"].removeprefix(f"{prefix}."): len(topic["partitions"]) for topic in ours} == {
        **dict.fromkeys(["barriers", "inhibits", "rifs", "conditions", "operator", "dead-letter", "placement"], 1),
        **dict.fromkeys(["journal", "state", "risk", "alerts", "trail", "frames"], 2),
        "permits": 5,
    }
    assert journal["retention.ms"]["value"] == "-1"


@pytest.mark.parametrize(
    ("name", "partitions", "configs", "cause"),
    [
        ("state", 3, {"cleanup.policy": "compact"}, "has 3 partitions and needs 1"),
        ("state", 1, {}, "has cleanup.policy=delete and needs compact"),
        ("journal", 1, {"cleanup.policy": "compact"}, "has cleanup.policy=compact and needs delete"),
        ("journal", 2, {}, "exists with 2 partitions, not 1"),
        ("placement", 1, {"retention.ms": "86400000"}, "has retention.ms=86400000 and needs -1"),
    ],
)
def test_a_topic_that_would_lose_data_is_refused(kafka, prefix, name, partitions, configs, cause):
    create(kafka, f"{prefix}.{name}", partitions, **configs)
    with pytest.raises(KafkaFailure, match=f"{prefix}.{name} {cause}"):
        ensure_topics(Connection(kafka), Topics(prefix), 1, None, ())


def test_more_replicas_than_brokers_an_absent_extra_topic_and_a_wrong_prefix_are_named(kafka, prefix):
    with pytest.raises(KafkaFailure, match=r"cannot create the topic .*replication factor"):
        ensure_topics(Connection(kafka), Topics(prefix), 1, 99, ())
    with pytest.raises(KafkaFailure, match="the extra topic nowhere does not exist"):
        ensure_topics(Connection(kafka), Topics(prefix), 1, None, ["nowhere"])
    with pytest.raises(KafkaFailure, match=f"has no topic {prefix}.journal"):
        read_journal(Connection(kafka), prefix)


def test_workers_that_start_together_agree_on_even_places_that_never_move(kafka, prefix):
    topics, connection, names = Topics(prefix), Connection(kafka), [f"site-{number}" for number in range(100)]

    def start(installations):
        ensure_topics(connection, topics, None, None, ())
        return place_installations(connection, topics, installations)

    with ThreadPoolExecutor() as pool:
        first, second = pool.map(start, [names, names[::-1]])
    assert first == second
    assert set(Counter(place.partition for place in first.values()).values()) == {12, 13}
    produce(kafka, topics.journal, [b"{}"], key=b"site-4", partition=4)
    grown = start(["a newcomer", *names])
    assert {name: grown[name] for name in names} == first
    assert (grown["a newcomer"].partition, grown["a newcomer"].since) == (4, 1)


def test_a_journal_without_its_placement_is_refused(kafka, prefix):
    topics = Topics(prefix)
    ensure_topics(Connection(kafka), topics, 1, None, ())
    produce(kafka, topics.journal, [b"{}"], key=b"alpha")
    with pytest.raises(KafkaFailure, match="placement is empty"):
        place_installations(Connection(kafka), topics, ["alpha"])
