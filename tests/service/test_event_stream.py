import socket

import pytest

from schemas.results import AlertUpdate
from streams.service import event_stream
from streams.service.feed import KEPT_RESULTS, Feed
from tests.service.client import until_heartbeat
from tests.service.in_process import CONFLICT, CONFLICT_RULE, event, permit
from tests.surroundings import eventually


@pytest.fixture(autouse=True)
def quick_heartbeats(monkeypatch):
    monkeypatch.setattr(event_stream, "HEARTBEAT_SECONDS", 0.1)


def present(served, query="", last_id=None):
    with served.stream(query, last_id) as frames:
        return until_heartbeat(frames)


def test_a_new_subscriber_is_told_the_present_and_then_each_change(served):
    served.post(CONFLICT[:1])
    with served.stream() as frames:
        (reset, *results), heartbeat = until_heartbeat(frames)
        assert (reset.event, reset.data["reason"]) == ("reset", "new")
        risks = {frame.data["area"]: frame.data["relative"] for frame in results if frame.event == "risk"}
        assert risks == {name: area["relative"] for name, area in served.status()["areas"].items()}
        assert [frame.id for frame in results] == [None] * len(results) and heartbeat.id
        assert heartbeat.data["health"]["alpha"]["state"] == "live"
        served.post(CONFLICT[1:])
        raised = next(frame for frame in frames if frame.data.get("rule") == CONFLICT_RULE)
    assert (raised.data["state"], raised.data["id"]) == ("raised", served.alerts()[CONFLICT_RULE]["id"])


def test_resuming_gives_exactly_what_was_missed(served):
    _, heartbeat = present(served)
    served.post(CONFLICT)
    served.tick()
    served.post([permit("WP-2", "hc_preparation", status="closed", time=served.now)])
    missed, _ = present(served, last_id=heartbeat.id)
    assert [f.data["state"] for f in missed if f.data.get("rule") == CONFLICT_RULE] == ["raised", "cleared"]
    assert "reset" not in [frame.event for frame in missed]
    assert present(served, f"last_event_id={missed[1].id}")[0] == missed[2:]


def test_an_id_from_before_a_restart_is_answered_with_the_present(start):
    first = start()
    _, heartbeat = present(first)
    first.post(CONFLICT)
    first.close()
    (reset, *results), _ = present(start(), last_id=heartbeat.id)
    assert reset.data["reason"] == "missed"
    assert CONFLICT_RULE in [frame.data.get("rule") for frame in results]


def test_an_id_that_is_no_longer_kept_is_answered_with_the_present(served):
    _, heartbeat = present(served)
    served.on_loop(served.service.feed.publish, served.service.monitors["alpha"].current()[:1] * (KEPT_RESULTS + 1))
    for last_id in (heartbeat.id, heartbeat.id + "999999", "nonsense"):
        assert present(served, last_id=last_id)[0][0].data["reason"] == "missed"


def test_a_present_withheld_during_a_stall_is_given_when_the_stall_ends(served):
    served.tick(-3600)
    with served.stream() as frames:
        (reset,), heartbeat = until_heartbeat(frames)
        served.tick(3600)
        again = next(frame for frame in frames if frame.event == "reset")
        assert (reset.data["installations"], again.data["installations"], next(frames).event) == ([], ["alpha"], "risk")
    assert present(served, last_id=heartbeat.id)[0][0].data["installations"] == ["alpha"]


def test_filters(start, fleet):
    served = start(fleet)
    served.post([*CONFLICT, event("barrier", installation="bravo", tag="FWP-A", state="?")])

    def seen(query):
        results = [frame.data for frame in present(served, query)[0][1:]]
        return {(data["installation"], data.get("rule") or data["area"]) for data in results}

    assert seen("installation=bravo&type=risk") == {("bravo", "separation"), ("bravo", "compression")}
    assert ("alpha", CONFLICT_RULE) in seen("level=stop&type=alert,alert-update")
    assert ("alpha", CONFLICT_RULE) not in seen("level=caution")
    assert seen("area=compression") == {
        ("alpha", "compression"),
        ("bravo", "compression"),
        ("bravo", "events-rejected"),
    }


@pytest.mark.parametrize("query", ["area=seperation", "level=stopp", "type=alerts", "installation=alfa", "aera=x"])
def test_a_misspelt_filter_is_refused(served, query):
    answer = served.get(f"/api/v1/stream?{query}")
    assert answer.status == 400 and "did you mean" in answer.json["error"]


def test_whoever_heard_an_alert_hears_it_clear(served):
    served.post(CONFLICT)
    raised = next(r for r in served.service.monitors["alpha"].current() if getattr(r, "rule", "") == CONFLICT_RULE)
    elsewhere = raised.model_copy(update={"level": "caution", "areas": ["compression"]})
    feed = Feed()
    feed.publish([raised, elsewhere.model_copy(update={"state": "cleared"}), elsewhere])
    wanted = event_stream.Selection({"alpha"}, {"separation"}, {"stop"}, set())
    assert [bool(wanted.result_for(entry)) for entry in feed.after(0, 10)] == [True, True, False]


@pytest.mark.parametrize("query", ["level=stop&type=alert", "area=compression&type=alert"])
def test_a_subscriber_to_alerts_alone_hears_of_one_that_grows_to_concern_it(served, query):
    served.post(CONFLICT)
    stop = next(r for r in served.service.monitors["alpha"].current() if getattr(r, "rule", "") == CONFLICT_RULE)
    stop = stop.model_copy(update={"id": "growing", "areas": ["compression", "separation"]})
    caution = stop.model_copy(update={"level": "caution", "areas": ["separation"]})
    update = AlertUpdate(**stop.model_dump(exclude={"type", "state"}))
    _, heartbeat = present(served, query)
    served.on_loop(served.service.feed.publish, [caution, update, update])
    (told,), _ = present(served, query, heartbeat.id)
    assert (told.event, told.data) == ("alert", stop.model_dump(mode="json"))
    assert [frame.event for frame in present(served, "level=stop", heartbeat.id)[0]] == ["alert-update"] * 2


def test_a_reader_that_takes_nothing_is_dropped_and_frees_its_place(served, monkeypatch, caplog):
    monkeypatch.setattr(event_stream, "WRITE_SECONDS", 0.1)
    monkeypatch.setattr(event_stream, "MAX_SUBSCRIBERS", 1)
    bulky = served.service.monitors["alpha"].current()[0].model_copy(update={"area": "x" * 10_000})
    with socket.create_connection(("127.0.0.1", served.port)) as slow:
        slow.sendall(b"GET /api/v1/stream HTTP/1.1\r\nHost: localhost\r\n\r\n")
        assert b"200 OK" in slow.recv(100)
        assert served.get("/api/v1/stream").status == 503
        served.on_loop(served.service.feed.publish, [bulky] * 5000)
        eventually(lambda: "dropped the subscriber" in caplog.text, 20)
        assert present(served)[0][0].event == "reset"
