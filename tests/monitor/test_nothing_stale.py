"""What a monitor remembers to save work must never show. A restored monitor remembers nothing."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from streams.monitor.monitor import Monitor
from tests.monitor.driving import alerts, alpha, barrier, event, feed, permit
from tests.monitor.random_logs import AREAS, DOUBTFUL_LOGS
from tests.monitor.test_guarantees import SEEDS, model


def assert_as_if_fresh(monitor):
    snapshot = monitor.snapshot()
    restored = Monitor.restore(monitor.model, snapshot)
    assert restored.advance(monitor.time) == []
    assert restored.snapshot() == snapshot
    assert restored.status() == monitor.status()


@given(SEEDS, DOUBTFUL_LOGS)
def test_after_every_event_a_monitor_equals_a_fresh_one(seed, log):
    monitor = Monitor(model(seed))
    for each in sorted(log, key=lambda each: each.time):
        monitor.apply(each)
        assert_as_if_fresh(monitor)


@given(SEEDS, st.lists(st.tuples(st.none() | AREAS, st.sampled_from([5, 19, 21, 25, -9999])), min_size=4, max_size=12))
def test_a_job_follows_every_reading_that_crosses_its_limit(seed, readings):
    monitor = Monitor(model(seed))
    feed(monitor, *(permit(0, area, activity="scaffold", area=area) for area in ("north", "south")))
    for step, (area, value) in enumerate(readings, 1):
        monitor.apply(event("condition", step / 10, condition="wind", value=value, area=area))
        assert_as_if_fresh(monitor)


def test_a_job_that_takes_the_place_of_its_twin_is_named_though_the_figures_stay():
    monitor = alpha()
    monitor.apply(permit(1, "A"))
    monitor.apply(permit(2, "A", "closed"), permit(2, "B"))
    assert monitor.status().areas["separation"].causes.permits == ["B"]


def test_a_stopped_job_no_longer_speaks_for_a_tag_of_its_own_that_fails():
    gale = {"between": ["painting", {"condition": "wind", "above": 20}], "level": "stop"}
    monitor = alpha(conflicts={"gale": gale}, alerts={"on_unavailable": "detection"})
    detectors = ["GD-101", "GD-102", "GD-103"]
    monitor.apply(event("condition", 1, condition="wind", value=25))
    monitor.apply(permit(1, "P", activity="painting", isolates=detectors))
    assert alerts(monitor)["function-unavailable", "detection"].superseded_by == alerts(monitor)["gale", "P"].id
    monitor.apply(barrier(2, "GD-101"))
    assert alerts(monitor)["function-unavailable", "detection"].superseded_by is None


@pytest.mark.parametrize("values", [(0.0, -0.0), (-0.0, 0.0), (1, True), (True, 1)])
@pytest.mark.parametrize("condition", ["wind", "general_alarm"])
def test_equal_readings_that_are_spelt_differently_are_each_judged(condition, values):
    meaning = alpha().model.meanings[condition]
    for value in values:
        assert meaning.weigh(value) == (meaning.severity(value) if meaning.understands(value) else None)


@given(SEEDS, DOUBTFUL_LOGS)
def test_a_snapshot_written_straight_to_json_is_the_snapshot(seed, log):
    monitor = Monitor(model(seed))
    feed(monitor, *log)
    assert json.dumps(json.loads(monitor.snapshot_json())) == json.dumps(monitor.snapshot())


@pytest.mark.parametrize("name", ["målt.csv", "m\udce5lt.csv"])
def test_any_file_name_survives_in_a_snapshot_written_straight_to_json(name):
    monitor = Monitor(alpha().model)
    monitor.reject("unreadable", name)
    assert json.loads(monitor.snapshot_json()) == monitor.snapshot()
