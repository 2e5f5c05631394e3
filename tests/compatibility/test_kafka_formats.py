"""What a worker leaves on its topics keeps opening, and the topics keep their names."""

import zlib
from pathlib import Path
from types import SimpleNamespace

import pytest

from schemas.dead_letter import DeadLetter
from schemas.errors import BarrierwatchError
from streams.kafka.checkpoint import DamagedCheckpoint, decode_checkpoint
from streams.kafka.follower import Follower
from streams.kafka.journal_reader import RejectsSeen, record_in
from streams.kafka.placement import decode_place
from streams.kafka.topics import Topics
from streams.service.plants import Plants
from tests.surroundings import ACCEPTANCE

FIXTURES = Path(__file__).parent / "fixtures"


def stored(name):
    return (FIXTURES / name).read_bytes()


def test_a_checkpoint_of_format_1_carries_on_and_knows_the_rejects_that_it_counted():
    model = Plants([ACCEPTANCE / "plant.yaml"]).models["alpha"]
    follower = Follower(model, 0, decode_checkpoint(stored("checkpoint-1/alpha.zlib")))
    status = follower.monitor.status()
    assert (follower.position, list(status.permits), status.data_quality.rejected) == (5, ["WP-1"], 2)
    headers = [("origin", stored("journal-topic-1/origin-header.json"))]
    again = SimpleNamespace(value=stored("journal-topic-1/reject.json"), headers=headers, offset=5, timestamp=0)
    assert follower.process(again, model) == (None, [])
    assert record_in(again, "alpha", 0, RejectsSeen()).count == 2


def test_a_placement_and_a_dead_letter_of_format_1():
    place = decode_place(stored("placement-1/alpha.json"), "")
    assert (place.installation, place.partition, place.since) == ("alpha", 3, 120)
    letter = stored("dead-letter-1/letter.json")
    assert DeadLetter.model_validate_json(letter).model_dump_json().encode() == letter.strip()


def test_newer_formats_are_refused_and_not_taken_for_damage():
    with pytest.raises(BarrierwatchError, match="newer release") as refusal:
        decode_checkpoint(zlib.compress(b'{"format": 2}'))
    assert not isinstance(refusal.value, DamagedCheckpoint)
    with pytest.raises(BarrierwatchError, match="newer release"):
        decode_place(stored("placement-1/alpha.json").replace(b'"format":1', b'"format":2'), "")


def test_the_names_of_topics_and_of_the_group():
    topics = Topics()
    names = "permits barriers inhibits rifs conditions operator journal dead-letter risk alerts state placement"
    names += " trail frames workers"
    assert [*topics.inputs, *topics.written, topics.group] == [f"barrierwatch.{name}" for name in names.split()]
