"""State and results of a plant ten times the example's size fit in Kafka's messages."""

from datetime import timedelta
from types import SimpleNamespace

from barrierwatch.example import EXAMPLE_PLANT
from benchmarks.monitor import START, changing_log, repeated
from risk_models.area.model import PlantModel
from risk_models.formats.plant_file.reader import read_plant
from schemas.events import decode_event
from schemas.journal import Accepted, encode_record
from streams.kafka.checkpoint import decode_checkpoint, encode_checkpoint
from streams.kafka.follower import Follower
from streams.kafka.topics import MAX_MESSAGE_BYTES
from streams.monitor.transients import MAX_POINTS

EVENTS = 40_000
TWO_DAYS = timedelta(hours=48)


def test_two_hectic_days_on_a_hundred_areas():
    model = PlantModel(repeated(read_plant(EXAMPLE_PLANT), 10))
    follower, largest = Follower(model, 0), 0
    for offset, fields in enumerate(changing_log(model, EVENTS, seed=1)):
        event = decode_event(fields | {"time": START + TWO_DAYS * offset / EVENTS})
        value = encode_record(Accepted(installation=model.installation, at=event.time, event=event))
        _, results = follower.process(SimpleNamespace(value=value, offset=offset, timestamp=0), model)
        largest = max([largest, *(len(result.model_dump_json()) for result in results)])
    curves = [len(area.curve) for area in follower.monitor.history().areas.values()]
    assert len(curves) == 100 and sum(curves) > 0.8 * 100 * MAX_POINTS, "the history is not yet near its largest"
    saved = encode_checkpoint(follower.checkpoint())
    print(f"checkpoint {len(saved)} bytes, largest result {largest} bytes")
    assert len(saved) < MAX_MESSAGE_BYTES and largest < MAX_MESSAGE_BYTES / 100
    assert Follower(model, 0, decode_checkpoint(saved)).monitor.status() == follower.monitor.status()
