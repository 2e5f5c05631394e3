"""`publish` says what was delivered, and exits with 0 only if everything was."""

import json

import pytest

from streams.kafka.connection import Connection
from streams.kafka.reading import read_topic
from streams.kafka.topics import Topics
from tests.kafka.situations import LINES, PLANT
from tests.kafka.worker import consume, create
from tests.surroundings import barrierwatch, free_port

pytestmark = pytest.mark.services


def publish(kafka, prefix, lines, *flags):
    return barrierwatch(
        "publish", "-", "--kafka", kafka, "--topic-prefix", prefix, *flags, input=b"\n".join(lines).decode()
    )


def test_each_kind_goes_to_its_topic_and_a_bad_line_is_named(kafka, prefix):
    done = publish(kafka, prefix, [*LINES, b"{oops"])
    assert done.returncode == 1 and ":19: not valid JSON" in done.stderr
    counts = {f"{prefix}.permits": 7, f"{prefix}.barriers": 4, f"{prefix}.inhibits": 6, f"{prefix}.rifs": 1}
    assert json.loads(done.stdout) == {"delivered": 18, "topics": counts, "error": None}
    permits = [each for each in map(json.loads, LINES) if each["kind"] == "permit"]
    assert consume(kafka, f"{prefix}.permits") == [{"format": 1, **each} for each in permits]


def test_a_table_takes_its_installation_and_zone_from_the_plant(kafka, prefix):
    done = publish(kafka, prefix, [b"kind;time;tag;state", b"barrier;2026-03-02 07:00;FWP-A;failed"], "--plant", PLANT)
    assert done.returncode == 0, done.stderr
    (sent,) = consume(kafka, f"{prefix}.barriers")
    assert (sent["installation"], sent["time"]) == ("alpha", "2026-03-02T06:00:00Z")


def test_speed_keeps_the_gaps_between_events(kafka, prefix):
    assert publish(kafka, prefix, [LINES[0], LINES[8]], "--speed", 9000).returncode == 0
    first, second = read_topic(Connection(kafka), Topics(prefix).for_kind["barrier"])
    five_hours_as_milliseconds = 2000
    assert second.timestamp - first.timestamp > five_hours_as_milliseconds * 0.5


def test_a_refused_send_is_reported_with_what_did_arrive(kafka, prefix):
    create(kafka, f"{prefix}.rifs", 1, **{"max.message.bytes": "70"})
    done = publish(kafka, prefix, LINES)
    delivery = json.loads(done.stdout)
    assert done.returncode == 2 and f"after {delivery['delivered']} events were delivered" in done.stderr
    assert delivery["delivered"] == sum(len(consume(kafka, topic)) for topic in Topics(prefix).inputs) < 18


def test_no_broker_is_said_plainly_by_both_commands(prefix):
    nobody = f"127.0.0.1:{free_port()}"
    for done in (publish(nobody, prefix, LINES), barrierwatch("worker", PLANT, "--kafka", nobody)):
        assert done.returncode == 2 and f"cannot reach Kafka at {nobody}: Connection refused" in done.stderr
