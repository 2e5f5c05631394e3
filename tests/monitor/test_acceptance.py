"""The status of a small plant at 21 instants, as found by enumerating every state."""

import json
import random
from datetime import datetime

import pytest

from schemas.events import decode_event
from streams.monitor.monitor import Monitor
from tests.monitor.driving import alpha_plant, model_of
from tests.surroundings import ACCEPTANCE

EVENTS = [decode_event(line) for line in (ACCEPTANCE / "events.jsonl").read_text().splitlines()]
EXPECTED = [json.loads(line) for line in (ACCEPTANCE / "expected.jsonl").read_text().splitlines()]
MODEL = model_of(alpha_plant())

# The enumeration covers conflicts and overdue work. These rules come on top of it.
BEYOND_THE_ENUMERATION = {"risk-orange", "risk-red", "barrier-condition"}


def assert_agrees(status, expected):
    assert status["areas"].keys() == expected["areas"].keys()
    for name, area in expected["areas"].items():
        assert status["areas"][name]["band"] == area["band"]
        for figure in ("frequency", "baseline", "relative"):
            assert status["areas"][name][figure] == pytest.approx(area[figure], rel=1e-9, abs=0)
    alerts = [(a["rule"], a["subjects"]) for a in status["alerts"] if a["rule"] not in BEYOND_THE_ENUMERATION]
    assert sorted(alerts) == [(alert["rule"], alert["subjects"]) for alert in expected["alerts"]]


@pytest.mark.parametrize("shuffled", [False, True], ids=["in order", "shuffled and duplicated"])
@pytest.mark.parametrize("expected", EXPECTED, ids=lambda expected: expected["time"][11:16])
def test_instant(expected, shuffled):
    time = datetime.fromisoformat(expected["time"])
    events = [event for event in EVENTS if event.time <= time]
    if shuffled:
        events *= 2
        random.Random(expected["time"]).shuffle(events)
    monitor = Monitor(MODEL)
    for event in events:
        monitor.apply(event)
    monitor.advance(time)
    assert_agrees(monitor.status().model_dump(), expected)
