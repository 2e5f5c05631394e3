"""The rules that keep a worker from losing, repeating or hiding things, each without a broker."""

import asyncio
import contextlib
import json
import logging
import zlib
from datetime import UTC, datetime
from types import SimpleNamespace

import pytest
from aiokafka.errors import KafkaTimeoutError, MessageSizeTooLargeError
from hypothesis import given
from hypothesis import strategies as st

from schemas.errors import BarrierwatchError
from schemas.journal import Rejected, Tick, encode_record
from streams.kafka.checkpoint import decode_checkpoint, encode_checkpoint
from streams.kafka.client_logs import Sparing
from streams.kafka.connection import KafkaFailure
from streams.kafka.input_watch import MAX_INPUT_LAG_SECONDS, InputWatch
from streams.kafka.intake import Intake
from streams.kafka.journal_reader import Origin, RejectsSeen, record_in
from streams.kafka.monitors import Monitors, Partition
from streams.kafka.outbox import Outbox
from streams.kafka.placement import Place, decode_place
from streams.kafka.topics import MAX_MESSAGE_BYTES, Topics
from streams.metrics.service import ServiceMetrics
from streams.service.plants import Plants
from streams.simulation.fleet import write_fleet
from tests.kafka.situations import PLANT


class SlowProducer:
    """Its deliveries end when the test says, and its buffer is full the first time."""

    def __init__(self):
        self.deliveries, self.full = [], True

    async def send(self, *message):
        if self.full:
            self.full = False
            raise KafkaTimeoutError
        self.deliveries.append(asyncio.get_running_loop().create_future())
        return self.deliveries[-1]


@pytest.mark.parametrize("refused", [False, True])
def test_a_flush_waits_for_every_earlier_message_and_never_passes_a_lost_one(refused):
    async def run():
        outbox, producer = Outbox(Topics(), {}), SlowProducer()
        delivering = asyncio.create_task(outbox.deliver(producer))
        outbox.send("first", b"1")
        outbox.send("second", b"2")
        flush = asyncio.create_task(outbox.flush())
        await asyncio.sleep(0.01)
        first, second = producer.deliveries
        second.set_result(None)
        await asyncio.sleep(0.01)
        assert not flush.done()
        first.set_exception(MessageSizeTooLargeError()) if refused else first.set_result(None)
        for each in (flush, outbox.flush()):
            with pytest.raises(KafkaFailure, match="for first") if refused else contextlib.nullcontext():
                await each
        with pytest.raises(KafkaFailure, match="larger than the limit"):
            outbox.send("third", bytes(MAX_MESSAGE_BYTES + 1))
        delivering.cancel()

    asyncio.run(run())


@given(st.lists(st.tuples(st.floats(0, 1), st.integers(1, 20)), min_size=1, max_size=20))
def test_rejects_count_once_however_often_and_in_whatever_bursts_the_input_is_read_again(readings):
    seen, counted, furthest = RejectsSeen(), 0, 0
    for share, length in readings:
        offsets = list(range(start := int(share * furthest), start + length))
        counted += seen.count_new(Origin(source="permits/0", offsets=offsets, latest=offsets[-1]))
        furthest = max(furthest, start + length)
    assert counted == furthest


def test_rejects_from_an_input_topic_that_was_made_anew_still_count():
    seen = RejectsSeen()
    seen.count_new(Origin(source="permits/0", offsets=[500], latest=1000))
    assert [seen.count_new(Origin(source="permits/0", offsets=[0], latest=2000)) for _ in range(2)] == [1, 0]


def test_ticks_are_withheld_while_input_waits_longer_than_the_limit():
    watch = InputWatch()
    assert watch.waiting(0, {"permits": 10}, {}) == ["permits"]
    assert not watch.waiting(1, {"permits": 20}, {"permits": 10})
    assert not watch.waiting(MAX_INPUT_LAG_SECONDS, {"permits": 30}, {"permits": 10})
    assert watch.waiting(MAX_INPUT_LAG_SECONDS + 0.5, {"permits": 30}, {"permits": 10}) == ["permits"]


def message(value, offset=0, key=b"alpha", headers=()):
    place = {"topic": "j", "partition": 0, "tp": ("j", 0), "offset": offset}
    return SimpleNamespace(**place, timestamp=1.0, key=key, value=value, headers=headers)


def test_a_monitor_that_raises_is_down_and_its_neighbour_carries_on(tmp_path):
    async def run():
        plants = Plants(write_fleet(PLANT, "site", 2, tmp_path))
        broken, sound = plants.models
        places = {name: Place(installation=name, partition=0, since=0) for name in plants.models}
        monitors = Monitors(plants, Outbox(Topics(), places), ServiceMetrics(), stall_seconds=600)
        monitors.take_over({0: Partition(0, 0, 0)}, {})

        def tick(name, offset):
            monitors.take(message(encode_record(Tick(installation=name, at=datetime.now(UTC))), offset, name.encode()))

        tick(broken, 0)
        assert [monitors.health(name).state for name in (broken, sound)] == ["live", "starting"]
        monitors.caught_up[broken].process = lambda record: 1 / 0
        tick(broken, 1)
        tick(sound, 2)
        assert [monitors.health(name).state for name in (broken, sound)] == ["down", "live"]
        assert list(monitors.caught_up) == [name for name, _ in monitors.checkpoints(places)] == [sound]
        assert monitors.positions() == {0: 1}
        with pytest.raises(KafkaFailure, match="records are missing from j, partition 0, offset 3"):
            tick(sound, 4)

    asyncio.run(run())


def test_a_message_that_breaks_the_decoder_is_dead_lettered_and_passed():
    async def run():
        sent, outbox = [], Outbox(Topics(), {"alpha": Place(installation="alpha", partition=0, since=0)})
        outbox.send = outbox.journal = lambda *message: sent.append(message)
        intake = Intake(outbox, Plants([PLANT]).models, SimpleNamespace(events=lambda *_: 1 / 0, owner=lambda _: None))
        intake.take(message(b"{}", offset=7))
        assert intake.settle() == {("j", 0): 8}
        (topic, letter), (reject, _) = sent
        assert topic == Topics().dead_letter and "ZeroDivisionError" in json.loads(letter)["reason"]
        assert (reject.installation, reject.count) == ("alpha", 1)

    asyncio.run(run())


def test_damage_inside_a_checkpoint_falls_back_on_the_journal_but_a_newer_format_is_refused():
    async def start_with(snapshot):
        outbox = Outbox(Topics(), {"alpha": Place(installation="alpha", partition=0, since=2)})
        stored = encode_checkpoint(9, "", RejectsSeen(), json.dumps(snapshot).encode())
        monitors = Monitors(Plants([PLANT]), outbox, ServiceMetrics(), stall_seconds=600)
        return monitors.take_over({0: Partition(0, 9, 9)}, {b"alpha": stored})

    assert asyncio.run(start_with({"format": 1})) == {0: 2}
    with pytest.raises(BarrierwatchError, match="has format 3"):
        asyncio.run(start_with({"format": 3}))


JSON = st.recursive(
    st.none() | st.integers() | st.floats() | st.text(max_size=5),
    lambda inner: st.lists(inner) | st.dictionaries(st.sampled_from(["format", "position", "monitor", "at"]), inner),
    max_leaves=6,
)


@given(st.binary() | JSON.map(lambda value: json.dumps(value).encode()))
def test_whatever_a_topic_holds_only_our_own_errors_come_out(data):
    for decode in (
        decode_checkpoint,
        lambda data: decode_checkpoint(zlib.compress(data)),
        lambda d: decode_place(d, ""),
    ):
        with pytest.raises(BarrierwatchError):
            decode(data)
    assert isinstance(record_in(message(data, headers=[("origin", data)]), "alpha", 1.0, RejectsSeen()), Rejected)


def test_a_client_error_is_logged_once_and_ours_every_time():
    sparing = Sparing()

    def passed(name):
        return sum(sparing.filter(logging.LogRecord(name, 40, name, 1, f"{n}", (), None)) for n in range(100))

    assert (passed("aiokafka.conn"), passed("streams.kafka.worker")) == (1, 100)
