"""Topics are created and verified, and installations are placed evenly and for good."""

import json
import signal
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import pytest
from kafka import KafkaAdminClient, TopicPartition
from kafka.admin import ConfigResource

from streams.kafka.connection import Connection, KafkaFailure
from streams.kafka.journal_reader import read_journal
from streams.kafka.placement import place_installations
from streams.kafka.provisioning import ensure_topics, survey
from streams.kafka.topics import Topics
from tests.kafka.worker import create, produce
from tests.surroundings import barrierwatch, program
from tools.kafka_broker import Cluster

pytestmark = pytest.mark.services


def test_every_topic_is_created_and_an_input_that_a_sender_made_is_left_as_it_is(kafka, prefix):
    topics = Topics(prefix)
    create(kafka, f"{prefix}.permits", 5)
    ensure_topics(Connection(kafka), topics, 2, None, ())
    with Connection(kafka).client(KafkaAdminClient) as admin:
        ours = [topic for topic in admin.describe_topics() if topic["name"].startswith(prefix)]
        configs = admin.describe_configs([ConfigResource("topic", name) for name in topics.written])["topic"]
    journal, state = configs[topics.journal], configs[topics.state]
    assert {topic["name"].removeprefix(f"{prefix}."): len(topic["partitions"]) for topic in ours} == {
        **dict.fromkeys(["barriers", "inhibits", "rifs", "conditions", "operator", "dead-letter", "placement"], 1),
        **dict.fromkeys(["journal", "state", "risk", "alerts", "trail", "frames"], 2),
        "permits": 5,
    }
    assert journal["retention.ms"]["value"] == "-1"
    assert int(state["segment.bytes"]["value"]) >= 50 * 2**20, "Confluent Cloud refuses smaller ones"


@pytest.mark.parametrize(
    ("name", "partitions", "configs", "cause"),
    [
        ("state", 3, {"cleanup.policy": "compact"}, "has 3 partitions and needs 1"),
        ("state", 1, {}, "has cleanup.policy=delete and needs compact"),
        ("journal", 1, {"cleanup.policy": "compact"}, "has cleanup.policy=compact and needs delete"),
        ("journal", 2, {}, "exists with 2 partitions, not 1"),
        ("placement", 1, {"retention.ms": "86400000"}, "has retention.ms=86400000 and needs -1"),
        ("placement", 1, {"retention.bytes": "1000000"}, "has retention.bytes=1000000 and needs -1"),
        ("permits", 4, {"cleanup.policy": "compact"}, "has cleanup.policy=compact and needs delete"),
        ("barriers", 1, {"cleanup.policy": "compact,delete"}, "has cleanup.policy=compact,delete and needs delete"),
    ],
)
def test_a_topic_that_would_lose_data_is_refused(kafka, prefix, name, partitions, configs, cause):
    create(kafka, f"{prefix}.{name}", partitions, **configs)
    with pytest.raises(KafkaFailure, match=f"{prefix}.{name} {cause}"):
        ensure_topics(Connection(kafka), Topics(prefix), 1, None, ())


@pytest.mark.parametrize(
    ("name", "setting", "value"),
    [
        ("journal", "retention.ms", "3600000"),
        ("trail", "retention.bytes", "1000000000"),
        ("inhibits", "retention.ms", "60000"),
        ("alerts", "cleanup.policy", "compact"),
        ("alerts", "retention.ms", "1"),
        ("risk", "retention.bytes", "1"),
        ("state", "max.message.bytes", "100000"),
    ],
)
def test_a_risky_setting_is_warned_of_and_fails_the_check(kafka, prefix, caplog, name, setting, value):
    create(
        kafka, f"{prefix}.{name}", 1, **{"cleanup.policy": "compact" if name == "state" else "delete", setting: value}
    )
    ensure_topics(Connection(kafka), Topics(prefix), 1, None, ())
    (warning,) = (record.getMessage() for record in caplog.records if record.name.startswith("streams"))
    assert warning.startswith(f"{prefix}.{name} has {setting}={value} and ")
    done = barrierwatch("topics", "--kafka", kafka, "--topic-prefix", prefix, "--format", "table")
    assert done.returncode == 1 and f"WARNING  {warning}" in done.stdout


def test_the_command_prints_without_a_broker_and_creates_only_when_asked(kafka, prefix):
    printed = json.loads(barrierwatch("topics", "--topic-prefix", prefix, "--extra-topics", "panel").stdout)
    assert {topic["name"] for topic in printed["topics"]} == {*Topics(prefix).inputs, *Topics(prefix).written}
    assert printed["flaws"] is None and "panel" in [right["name"] for right in printed["rights"]]
    check = ["topics", "--kafka", kafka, "--topic-prefix", prefix]
    for _ in range(2):
        done = barrierwatch(*check)
        assert done.returncode == 1 and len(json.loads(done.stdout)["flaws"]) == len(printed["topics"])
    for done in (barrierwatch(*check, "--create", "--partitions", 2), barrierwatch(*check)):
        assert (done.returncode, json.loads(done.stdout)["flaws"]) == (0, [])


def test_brokers_that_are_away_still_get_their_replicas(prefix):
    program("java")
    with Cluster(3, voters=1) as cluster:
        connection = Connection(cluster.address().split(",")[0])
        create(connection.servers, f"{prefix}.permits", 1)
        for broker in cluster.brokers[1:]:
            broker.stop(signal.SIGTERM)
        layout = survey(connection, Topics(prefix), 1, None, (), "worker", create=True)
        with connection.client(KafkaAdminClient) as admin:
            (journal,) = admin.describe_topics([f"{prefix}.journal"])
    assert len(journal["partitions"][0]["replica_nodes"]) == 3
    assert [str(flaw) for flaw in layout.flaws] == [
        f"{prefix}.permits has 1 of 3 replicas; a lost broker may take its data"
    ]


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


@pytest.mark.parametrize(("placed", "cause"), [([], "is empty"), (["alpha", "bravo"], "has lost its first claims")])
def test_a_journal_without_all_its_placements_is_refused_and_fails_the_check(kafka, prefix, placed, cause):
    topics, connection = Topics(prefix), Connection(kafka)
    ensure_topics(connection, topics, 1, None, ())
    if placed:
        place_installations(connection, topics, placed)
        with connection.client(KafkaAdminClient) as admin:
            admin.delete_records({TopicPartition(topics.placement, 0): 1})
    produce(kafka, topics.journal, [b"{}"], key=b"alpha")
    with pytest.raises(KafkaFailure, match=f"placement {cause}"):
        place_installations(connection, topics, ["alpha"])
    done = barrierwatch("topics", "--kafka", kafka, "--topic-prefix", prefix, "--format", "table")
    assert done.returncode == 1 and f"ERROR    {topics.placement} {cause}" in done.stdout
