import pytest

from schemas.errors import EventError
from schemas.journal import PlantChanged, accept
from streams.monitor.monitor import Monitor
from tests.monitor.driving import (
    alerts,
    alpha,
    alpha_plant,
    at,
    barrier,
    changes,
    event,
    feed,
    inhibit,
    model_of,
    permit,
    relative,
)

GALE = {"gale": {"between": ["painting", {"condition": "wind", "above": 20}], "level": "stop"}}


def qualities(monitor):
    return [area.quality for area in monitor.status().areas.values()]


def resolve(monitor, hours):
    for alert in alerts(monitor, "data").values():
        monitor.apply(
            event("operator", hours, action="resolve", alert=alert.id, by="control room", reason="sent again")
        )


@pytest.mark.parametrize(
    ("doubtful", "rule", "words", "reduced"),
    [
        (permit(1, "P", activity="hot_work"), "unknown-activity", "did you mean 'hot_work_a'", 1),
        (permit(1, "P", area="seperation"), "unknown-area", "did you mean 'separation'", 2),
        (permit(1, "P", scores={"competense": "F"}), "unknown-rif", "competense", 1),
        (permit(1, "P", isolates=["PSV-1"]), "unknown-tag", "isolated by P", 2),
        (permit(1, "P", activity="painting"), "condition-unknown", "limited by wind", 1),
        (barrier(1, "GD101"), "unknown-tag", "did you mean 'GD-101'", 2),
        (barrier(1, "GD-101", "unknown"), "state-unknown", "counted as degraded", 1),
        (inhibit(1, "I", "GD-999"), "unknown-tag", "inhibited by I", 2),
        (event("rif", 1, rif="fatige", score="F"), "unknown-rif", "did you mean 'fatigue'", 2),
        (event("rif", 1, rif="fatigue", value=14), "unknown-rif", "covers the value 14", 2),
        (event("rif", 1, rif="fatigue", score="F", area="deck"), "unknown-area", "no area 'deck'", 2),
        (event("condition", 1, condition="wnd", value=30), "condition-unknown", "did you mean 'wind'", 2),
        (event("condition", 1, condition="wind", value="gale"), "condition-unknown", "no meaning", 2),
        (barrier(1, "GD-101").model_copy(update={"installation": "bravo"}), "events-rejected", "'bravo'", 2),
    ],
)
def test_what_the_model_cannot_place_is_an_alert_and_reduces_quality(doubtful, rule, words, reduced):
    monitor = alpha(conflicts=GALE)
    results = monitor.apply(doubtful)
    [alert] = alerts(monitor, "data").values()
    assert alert.rule == rule
    assert words in alert.message
    assert qualities(monitor).count("reduced") == reduced
    assert sum(result.type == "risk" and result.quality == "reduced" for result in results) == reduced


def test_hot_work_where_the_model_has_no_ignition_source_is_not_assessed():
    monitor = alpha(areas={"separation": {"ignition_source": None}})
    monitor.apply(permit(1, "WP-1"))
    assert monitor.status().data_quality.not_assessed == ["WP-1"]


def test_a_reject_stands_until_an_operator_resolves_it_and_the_next_raises_it_again():
    monitor = alpha()
    monitor.reject("not valid JSON", "shift.jsonl:7")
    monitor.advance(at(1000))
    assert "shift.jsonl:7: not valid JSON" in alerts(monitor)["events-rejected", "alpha"].message
    resolve(monitor, 1000)
    assert qualities(monitor) == ["good", "good"]
    assert changes(monitor.reject("again", "shift.jsonl:9"), "events-rejected") == [("raised", at(1000))]


def test_resolving_settles_a_stray_report_but_not_an_inhibit_that_is_still_set():
    monitor = alpha()
    feed(monitor, barrier(1, "OLD-1"), inhibit(1, "I", "OLD-2"))
    resolve(monitor, 2)
    assert list(alerts(monitor)) == [("unknown-tag", "OLD-2")]
    monitor.apply(barrier(3, "OLD-1"))
    assert ("unknown-tag", "OLD-1") in alerts(monitor)


def test_a_source_is_silent_until_heard_and_again_when_it_stops():
    monitor = alpha(sources={"panel": {"silent_after_minutes": 30, "kinds": ["barrier"]}})
    assert qualities(monitor) == ["reduced", "reduced"]
    log = event("heartbeat", 1, source="panel"), barrier(1.25, "GD-101", "ok"), barrier(1.5, "GD-102", source="other")
    results = feed(monitor, *log) + monitor.advance(at(5))
    assert changes(results, "source-silent") == [("cleared", at(1)), ("raised", at(1.75))]


def test_a_live_event_from_the_future_is_refused():
    assert accept(barrier(1.05, "GD-101"), at(1), 300).at == at(1)
    with pytest.raises(EventError, match="ahead of the service's clock"):
        accept(barrier(1.1, "GD-101"), at(1), 300)


def test_a_refused_plant_file_is_an_alert_until_a_good_one_is_read():
    monitor = alpha()
    results = monitor.process(PlantChanged(installation="alpha", at=at(1), model="m", error="plant.yaml:3: a typo"))
    results += monitor.process(PlantChanged(installation="alpha", at=at(2), model="n"))
    assert changes(results, "plant-invalid") == [("raised", at(1)), ("cleared", at(2))]


def test_a_new_model_keeps_the_work_and_flags_what_it_no_longer_has():
    old = alpha()
    feed(old, permit(1, "WP-1", end=at(2)), permit(1, "WP-2", area="compression"), inhibit(1, "I", "GD-201"))
    old.advance(at(3))
    overdue = alerts(old)["permit-overdue", "WP-1"]
    old.apply(event("operator", 3, action="acknowledge", alert=overdue.id, by="control room"))

    plant = alpha_plant()
    del plant["areas"]["compression"], plant["areas"]["separation"]["adjacent"], plant["elements"]["GD-201"]
    del plant["gates"]["comp_isolation"], plant["gates"]["comp_escalation"], plant["gates"]["comp_major"]
    new = Monitor.restore(model_of(plant), old.snapshot())
    assert relative(new) == relative(old)
    assert alerts(new).keys() == {("permit-overdue", "WP-1"), ("unknown-area", "WP-2"), ("unknown-tag", "GD-201")}
    assert alerts(new)["permit-overdue", "WP-1"].acknowledged
    results = new.advance(at(3))
    assert changes(results, "unknown-area") == [("raised", at(3))]
    assert {result.model for result in results} == {new.model.digest} != {old.model.digest}


def test_scores_for_a_permit_that_never_comes_are_a_doubt():
    monitor = alpha()
    results = feed(monitor, event("rif", 1, rif="fatigue", score="F", permit="WP1"), permit(2, "WP1"))
    assert changes(results, "unknown-permit") == [("raised", at(1 + 5 / 60)), ("cleared", at(2))]


@pytest.mark.parametrize("end", ["2999-12-31T23:59:59-05:00", "1970-01-01T00:00:00+01:00", "0001-01-01T00:00:00+01:00"])
def test_a_time_that_the_journal_could_not_read_back_is_refused(end):
    with pytest.raises(EventError, match="1970 to 2999"):
        permit(1, "P", end=end)
