"""Plant files that change, state that is lost, and a journal that is trimmed or restored."""

import json
import signal
import subprocess

import pytest
from kafka import KafkaAdminClient, KafkaConsumer, TopicPartition
from kafka.structs import OffsetAndMetadata

from schemas.journal import Accepted, Rejected
from streams.kafka.connection import Connection
from streams.kafka.journal_reader import read_journal
from streams.kafka.reading import offset_ranges
from streams.kafka.topics import Topics
from tests.kafka.broker import new_prefix
from tests.kafka.situations import AT_NOON, PLANT, agrees, alerts_in, event, status_now
from tests.kafka.worker import consume, create, produce, worker
from tests.surroundings import barrierwatch, eventually, program

pytestmark = pytest.mark.services
MAPPING = """\
format: 1
installation: alpha
tables:
  - kind: barrier
    fields: {time: Stamp, tag: Point, state: {column: Condition, values: {TRIPPED: failed}}}
"""


def status_with(running, check):
    return eventually(lambda: (status := running.status("alpha")) and check(status) and status)


def acknowledge(running, rule):
    action = {"action": "acknowledge", "alert": alerts_in(running.status("alpha"))[rule]["id"], "by": "control room"}
    assert running.request("/api/v1/installations/alpha/operator", json.dumps(action).encode())[0] == 200
    status_with(running, lambda status: alerts_in(status)[rule]["acknowledged"])


def test_changing_the_plant_file_keeps_permits_inhibits_and_acknowledgements(kafka, prefix, tmp_path):
    plant, topics, text = tmp_path / "plant.yaml", Topics(prefix), PLANT.read_text()
    plant.write_text(text)
    with worker([plant], kafka, prefix) as running:
        running.wait_until_ready()
        produce(kafka, topics.inputs[0], AT_NOON)
        first = agrees(running, status_now(AT_NOON))
        acknowledge(running, "hot-work-without-deluge")

        plant.write_text(text.replace("leak_frequency: 0.05", "leak_frequency: [0.5"))
        broken = status_with(running, lambda status: "plant-invalid" in alerts_in(status))
        assert broken["model"] == first["model"] and broken["permits"] == first["permits"]

        plant.write_text(text.replace("leak_frequency: 0.05", "leak_frequency: 0.5").replace("GD-101", "GD-104"))
        changed = agrees(running, status_now(AT_NOON, plant))
        assert changed["model"] != first["model"]
        assert alerts_in(changed)["unknown-tag"]["subjects"] == ["GD-101"]
        assert alerts_in(changed)["hot-work-without-deluge"]["acknowledged"]["by"] == "control room"
        eventually(lambda: consume(kafka, topics.risk)[-1]["model"] == changed["model"])

        assert running.stop() == 0
        plant.write_text(text)
        running.start()
        restarted = agrees(running, status_now(AT_NOON))
        assert alerts_in(restarted)["hot-work-without-deluge"]["acknowledged"]
        eventually(
            lambda: [a["state"] for a in consume(kafka, topics.alerts) if a["rule"] == "unknown-tag"][-1] == "cleared"
        )


def test_input_that_is_read_again_counts_no_reject_twice_and_damaged_state_is_rebuilt(kafka, prefix):
    topics = Topics(prefix)
    with worker([PLANT], kafka, prefix) as running:
        running.wait_until_ready()
        produce(kafka, topics.inputs[0], [b"{", *AT_NOON, b"}"])
        before = status_with(
            running, lambda status: status["data_quality"]["rejected"] == 2 and len(status["inhibits"]) == 3
        )
        assert running.stop() == 0

        with Connection(kafka).client(KafkaConsumer, group_id=topics.group, enable_auto_commit=False) as consumer:
            consumer.commit({TopicPartition(topics.inputs[0], 0): OffsetAndMetadata(0, "", -1)})
        produce(kafka, topics.state, [b"not a checkpoint"], key=b"alpha")
        produce(kafka, topics.inputs[0], [b"]"])
        produce(kafka, topics.journal, [b"not a record"], key=b"alpha")
        running.start()
        after = running.wait_until_ready().status("alpha")
        assert "replaying the journal" in running.log()
    assert [letter["offset"] for letter in consume(kafka, topics.dead_letter)] == [0, 11, 0, 11, 12]
    assert after["data_quality"]["rejected"] == 4
    assert (after["permits"], after["inhibits"]) == (before["permits"], before["inhibits"])
    records = list(read_journal(Connection(kafka), prefix))
    assert sum(record.count for record in records if isinstance(record, Rejected)) == 4
    events = [record for record in records if isinstance(record, Accepted)]
    assert len(events) == 20
    window = read_journal(Connection(kafka), prefix, events[3].at, events[12].at)
    assert [record for record in window if isinstance(record, Accepted)] == events[3:13]


def test_trimming_is_harmless_behind_a_checkpoint_and_flagged_where_it_took_unread_records(kafka, prefix):
    topics, connection = Topics(prefix), Connection(kafka)
    with (
        worker([PLANT], kafka, prefix, "--checkpoint-seconds", 0.3) as running,
        connection.client(KafkaAdminClient) as admin,
    ):
        running.wait_until_ready()
        produce(kafka, topics.inputs[0], AT_NOON)
        expected = status_now(AT_NOON)
        agrees(running, expected)
        cut, saved = offset_ranges(connection, topics.journal)[0].stop, offset_ranges(connection, topics.state)[0].stop
        eventually(lambda: offset_ranges(connection, topics.state)[0].stop > saved + 2)
        assert running.stop() == 0
        admin.delete_records({TopicPartition(topics.journal, 0): cut})
        running.start()
        assert agrees(running, expected)["data_quality"]["level"] == "good"

        assert running.stop() == 0
        produce(kafka, topics.state, [None], key=b"alpha")
        (unread,) = produce(kafka, topics.inputs[1], [event("barrier", tag="DV-101", state="failed")])
        admin.delete_records({TopicPartition(topics.inputs[1], 0): unread + 1})
        running.start()
        status = running.wait_until_ready().status("alpha")
        assert not status["permits"] and status["data_quality"]["level"] == "reduced"
        assert "the journal was trimmed" in alerts_in(status)["events-rejected"]["message"]
    reasons = [record.reason for record in read_journal(connection, prefix) if isinstance(record, Rejected)]
    assert len(reasons) == 2 and "1 messages expired before they were read" in reasons[0]


def test_a_backup_of_the_journal_restores_the_situation_under_another_prefix(kafka, prefix, tmp_path):
    with worker([PLANT], kafka, prefix) as running:
        running.wait_until_ready()
        produce(kafka, Topics(prefix).inputs[0], AT_NOON)
        before = agrees(running, status_now(AT_NOON))
        running.stop(signal.SIGKILL)
    backup, restored = tmp_path / "backup.jsonl", new_prefix()
    dump = [program("kcat"), "-C", "-b", kafka, "-t", Topics(prefix).journal, "-e", "-q"]
    backup.write_bytes(subprocess.run(dump, capture_output=True, check=True, timeout=60).stdout)
    assert barrierwatch("publish", backup, "--kafka", kafka, "--topic-prefix", restored).returncode == 0
    with worker([PLANT], kafka, restored) as running:
        first_seen = running.wait_until_ready().status("alpha")
        assert first_seen["permits"] == before["permits"], "ready before the waiting input was read"
        agrees(running, before)


def test_a_site_topic_is_read_through_a_mapping_and_is_missed_when_it_is_deleted(kafka, prefix, tmp_path):
    mapping, topic = tmp_path / "mapping.yaml", f"{prefix}.panel"
    mapping.write_text(MAPPING)
    create(kafka, topic, 3)
    produce(kafka, topic, [{"Point": "FWP-A", "Condition": "TRIPPED", "Stamp": event("barrier")["time"]}], partition=2)
    with worker([PLANT], kafka, prefix, "--mapping", mapping, "--extra-topics", topic) as running:
        assert running.wait_until_ready().status("alpha")["tags"]["FWP-A"]["state"] == "failed"
        with Connection(kafka).client(KafkaAdminClient) as admin:
            admin.delete_topics([topic])
            assert running.process.wait(90) == 2 and f"the topic {topic} is gone" in running.log()
            assert topic not in admin.list_topics()


def test_an_installation_that_only_one_worker_knows_misses_nothing_unseen(kafka, prefix, tmp_path):
    """As in the middle of a rolling restart that adds one."""
    bravo, topic = tmp_path / "bravo.yaml", Topics(prefix).for_kind["barrier"]
    bravo.write_text(PLANT.read_text().replace("installation: alpha", "installation: bravo"))
    with worker([PLANT], kafka, prefix) as old:
        old.wait_until_ready()
        with worker([PLANT, bravo], kafka, prefix) as new:
            eventually(lambda: "Journal partitions" in new.log() and old.log().count("Journal partitions") > 1, 120)
            for partition in (0, 1):
                failure = event("barrier", installation="bravo", tag="FWP-A", state="failed")
                produce(kafka, topic, [failure], partition=partition)

            def one_accepted_and_one_in_doubt():
                records = [each for each in consume(kafka, Topics(prefix).journal) if each["installation"] == "bravo"]
                return sorted(each["record"] for each in records if each["record"] in ("event", "reject")) == [
                    "event",
                    "reject",
                ]

            eventually(one_accepted_and_one_in_doubt)
