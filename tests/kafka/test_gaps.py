"""Whatever keeps input from a monitor must show: retention, a lost commit, an open transaction, a hung worker."""

import asyncio
import json
import signal

import aiokafka
import pytest
from kafka import KafkaAdminClient, KafkaProducer, TopicPartition

from streams.kafka.connection import Connection, KafkaFailure
from streams.kafka.faust_app import new_app
from streams.kafka.reading import offset_ranges, read_partition
from streams.kafka.topics import Topics
from tests.kafka.situations import AT_NOON, PLANT, agrees, alerts_in, event, status_now
from tests.kafka.worker import create, produce, worker
from tests.surroundings import barrierwatch, eventually
from tools.kafka_broker import Cluster
from tools.worker_process import HANG, WAKE

pytestmark = pytest.mark.services


def trim(kafka, topic):
    """As retention would."""
    with Connection(kafka).client(KafkaAdminClient) as admin:
        admin.delete_records({TopicPartition(topic, 0): offset_ranges(Connection(kafka), topic)[0].stop})


def fail(tag):
    return event("barrier", tag=tag, state="failed")


def owned_up(running):
    status = eventually(lambda: "events-rejected" in alerts_in(status := running.status("alpha")) and status)
    assert status["data_quality"]["level"] == "reduced"
    return alerts_in(status)["events-rejected"]["message"]


def test_input_that_expires_together_with_the_groups_offsets_is_owned_up_to(kafka, prefix):
    topics = Topics(prefix)
    with worker([PLANT], kafka, prefix, "--partitions", 1) as running:
        running.wait_until_ready()
        assert running.stop() == 0
        produce(kafka, topics.inputs[1], [fail("DV-101")])
        trim(kafka, topics.inputs[1])
        with Connection(kafka).client(KafkaAdminClient) as admin:
            eventually(
                lambda: admin.delete_groups([topics.group]) and not admin.list_group_offsets(topics.group)[topics.group]
            )
        running.start()
        assert running.wait_until_ready().status("alpha")["data_quality"]["level"] == "reduced"
        assert "up to 1 messages expired before they were read" in owned_up(running)
        assert running.stop() == 0
        running.start()
        assert running.wait_until_ready().status("alpha")["data_quality"]["rejected"] == 1


def test_a_gap_while_running_is_owned_up_to_and_trimming_what_was_read_is_not(kafka, prefix):
    topics = Topics(prefix)
    with worker([PLANT], kafka, prefix, "--partitions", 1) as running:
        running.wait_until_ready()
        produce(kafka, topics.inputs[1], [fail("GD-101")])
        with Connection(kafka).client(KafkaAdminClient) as admin:
            place = TopicPartition(topics.inputs[1], 0)
            eventually(lambda: admin.list_group_offsets(topics.group)[topics.group][place].offset == 1)
            trim(kafka, topics.inputs[1])
            with Connection(kafka).client(KafkaProducer) as producer:
                running.send(signal.SIGSTOP)
                # The first answers the fetch that was waiting. Only the second is lost.
                for tag in ("GD-102", "DV-101"):
                    last = producer.send(place.topic, json.dumps(fail(tag)).encode(), partition=0).get().offset
                admin.delete_records({place: last + 1})
                producer.send(place.topic, json.dumps(fail("FWP-A")).encode(), partition=0).get()
                running.send(signal.SIGCONT)
        assert "messages expired before they were read" in owned_up(running)
        status = eventually(lambda: (status := running.status("alpha")) and "FWP-A" in status["tags"] and status)
        assert status["data_quality"]["rejected"] == 1 and running.log().count("Journal partitions") == 1


@pytest.mark.parametrize("more", [0, 2 * len(AT_NOON)], ids=["shorter", "longer"])
def test_an_input_topic_that_is_made_anew_under_a_worker_is_owned_up_to_and_read(kafka, prefix, more):
    topic = Topics(prefix).inputs[0]
    with worker([PLANT], kafka, prefix, "--partitions", 1) as running:
        running.wait_until_ready()
        produce(kafka, topic, AT_NOON)
        agrees(running, status_now(AT_NOON))
        with Connection(kafka).client(KafkaAdminClient) as admin:
            group = Topics(prefix).group
            eventually(lambda: admin.list_group_offsets(group)[group][TopicPartition(topic, 0)].offset)
            admin.delete_topics([topic])
            eventually(lambda: topic not in admin.list_topics())
        create(kafka, topic, 1)
        produce(kafka, topic, [fail("FWP-A"), *[fail("GD-101")] * more])

        def supervised():
            """It reads on if its group happens to rebalance, and otherwise stops."""
            if not running.running:
                running.start()
            return "FWP-A" in (running.status("alpha") or {}).get("tags", ())

        eventually(supervised)
        assert "has lost messages" in owned_up(running)


def test_a_broker_that_cannot_answer_for_the_group_is_not_taken_to_say_that_it_has_no_offsets(tmp_path):
    """One that has just restarted refuses in the same way, but for too short a time to be caught."""
    place = aiokafka.TopicPartition("input", 0)

    async def ask_the_wrong_broker(address):
        new_app(Connection(address), Topics("moved"), tmp_path)
        options = {"bootstrap_servers": address.split(","), "group_id": "moved", "enable_auto_commit": False}
        async with aiokafka.AIOKafkaConsumer(**options) as consumer:
            consumer.assign([place])
            await consumer.commit({place: 7})
            coordinator, brokers = consumer._coordinator, consumer._client.cluster.brokers()
            [coordinator.coordinator_id] = {each.nodeId for each in brokers} - {coordinator.coordinator_id}
            return await coordinator.fetch_committed_offsets([place])

    with Cluster(2) as cluster:
        create(cluster.address(), place.topic, 1)
        assert [each.offset for each in asyncio.run(ask_the_wrong_broker(cluster.address())).values()] == [7]


def test_a_deleted_journal_is_not_made_again_and_one_made_by_hand_is_owned_up_to(kafka, prefix):
    topics = Topics(prefix)
    with worker([PLANT], kafka, prefix, "--partitions", 1) as running:
        running.wait_until_ready()
        produce(kafka, topics.inputs[0], AT_NOON)
        agrees(running, status_now(AT_NOON))
        assert running.stop() == 0
        with Connection(kafka).client(KafkaAdminClient) as admin:
            admin.delete_topics([topics.journal])
            eventually(lambda: topics.journal not in admin.list_topics())
        running.start()
        assert running.process.wait(60) == 2 and f"{topics.journal} was in use" in running.log()
        create(kafka, topics.journal, 1)
        running.start()
        assert "the journal ends before the saved state" in owned_up(running)


def test_a_trimmed_journal_is_read_with_a_doubt_and_trimming_in_mid_reading_is_an_error(kafka, prefix):
    topics = Topics(prefix)

    def read(*flags):
        return json.loads(barrierwatch("status", PLANT, f"kafka:{prefix}", "--kafka", kafka, *flags).stdout)

    with worker([PLANT], kafka, prefix, "--partitions", 1) as running:
        running.wait_until_ready()
        produce(kafka, topics.inputs[0], AT_NOON)
        agrees(running, status_now(AT_NOON))
        assert read()["data_quality"]["level"] == "good"
        trim(kafka, topics.journal)
        produce(kafka, topics.inputs[0], [fail("GD-201")])
        eventually(lambda: "GD-201" in running.status("alpha")["tags"])
    for status in (read(), read("--as-seen")):
        assert not status["permits"] and {area["quality"] for area in status["areas"].values()} == {"reduced"}
        assert "the journal has been trimmed" in status["data_quality"]["doubts"][0]
    with pytest.raises(KafkaFailure):
        list(read_partition(Connection(kafka), topics.journal, 0, range(5)))


def test_an_open_transaction_stalls_the_picture_and_is_named_until_it_ends(kafka, prefix):
    topic = Topics(prefix).inputs[1]
    with (
        worker([PLANT], kafka, prefix, "--partitions", 1, "--stall-seconds", 2) as running,
        Connection(kafka).client(KafkaProducer, transactional_id=prefix) as sender,
    ):
        running.wait_until_ready()
        sender.init_transactions()
        sender.begin_transaction()
        sender.send(topic, json.dumps(fail("GD-101")).encode()).get()
        produce(kafka, topic, [fail("FWP-A")])
        eventually(lambda: f"open transaction at {topic}, partition 0, offset 0" in running.request("/readyz")[1])
        assert running.health() == {"alpha": "stalled"} and running.status("alpha") is None
        running.stop()
        running.start()
        eventually(lambda: running.health() == {"alpha": "stalled"} and running.request("/healthz")[0] == 503)
        sender.abort_transaction()
        assert running.wait_until_ready().status("alpha")["tags"].keys() == {"FWP-A"}


def test_a_worker_whose_event_loop_hangs_gives_up_its_partitions_and_rejoins(kafka, prefix):
    with worker([PLANT], kafka, prefix, "--partitions", 1, hangable=True) as hung:
        hung.wait_until_ready()
        hung.send(HANG)
        with Connection(kafka).client(KafkaAdminClient) as admin:
            group = Topics(prefix).group
            eventually(lambda: not admin.describe_groups([group])[group]["members"], 40)
        produce(kafka, Topics(prefix).inputs[0], AT_NOON)
        hung.send(WAKE)
        agrees(hung, status_now(AT_NOON))


def test_a_running_worker_warns_of_a_journal_partition_that_would_stop_its_next_start(kafka, prefix):
    with worker([PLANT], kafka, prefix) as running:
        running.wait_until_ready()
        assert "no worker will start again" not in running.log()
        with Connection(kafka).client(KafkaAdminClient) as admin:
            admin.create_partitions({Topics(prefix).journal: 20})
        eventually(lambda: "no worker will start again" in running.log())
