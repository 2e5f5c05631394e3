"""State and results of a plant ten times the example's size fit in Kafka's messages."""

import random
import uuid
from datetime import timedelta
from types import SimpleNamespace

import pytest

from barrierwatch.example import EXAMPLE_PLANT
from benchmarks.monitor import START, changing_log, repeated
from risk_models.area.model import PlantModel
from risk_models.plant_file.reader import read_plant
from schemas.events import decode_event
from schemas.journal import Accepted, encode_record
from streams.kafka.checkpoint import decode_checkpoint
from streams.kafka.follower import Follower
from streams.kafka.topics import MAX_MESSAGE_BYTES
from streams.monitor.transients import MAX_POINTS


def filling_every_list(model):
    """Work and faults everywhere, as many closures as are remembered, and a point a minute on every curve."""
    draw = random.Random(1)
    yield from changing_log(model, 1000, seed=1)
    time, name = START + timedelta(minutes=1000), model.installation
    for _ in range(model.plant.settings.remembered_closures):
        time += timedelta(seconds=draw.random())
        permit = str(uuid.UUID(int=draw.getrandbits(128)))
        yield {"kind": "permit", "installation": name, "time": time, "permit": permit, "status": "closed"}
    activity, work = next((key, each) for key, each in model.activities.items() if each.conditions)
    for area in model.areas:
        place = {"permit": f"WP-{area}", "area": area, "activity": activity}
        yield {"kind": "permit", "installation": name, "time": time, "status": "active", **place}
    for _ in range(MAX_POINTS):
        time += timedelta(seconds=60 + draw.random())
        yield {
            "kind": "rif",
            "installation": name,
            "time": time,
            "rif": min(work.rifs),
            "score": draw.uniform(0.1, 0.9),
        }


@pytest.mark.slow
def test_a_hundred_areas_with_their_histories_full():
    model = PlantModel(repeated(read_plant(EXAMPLE_PLANT), 10))
    follower, largest = Follower(model, 0), 0
    for offset, event in enumerate(map(decode_event, filling_every_list(model))):
        value = encode_record(Accepted(installation=model.installation, at=event.time, event=event))
        _, results = follower.process(SimpleNamespace(value=value, offset=offset, timestamp=0), model)
        largest = max([largest, *(len(result.model_dump_json()) for result in results)])
    curves = [len(area.curve) for area in follower.monitor.history().areas.values()]
    assert len(curves) == 100 and sum(curves) > 0.8 * 100 * MAX_POINTS, "the history is not yet near its largest"
    saved = follower.checkpoint()
    print(f"checkpoint {len(saved)} bytes, largest result {largest} bytes")
    assert len(saved) < MAX_MESSAGE_BYTES and largest < MAX_MESSAGE_BYTES / 100
    assert Follower(model, 0, decode_checkpoint(saved)).monitor.status() == follower.monitor.status()
