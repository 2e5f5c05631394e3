import time
from urllib.parse import quote

import pytest

from streams.service.backend import Pulse
from tests.service.client import until_heartbeat
from tests.service.in_process import CONFLICT
from tests.surroundings import eventually

STATUS = "/api/v1/installations/alpha/status"


def test_the_list_of_installations_sums_each_up(start, fleet):
    served = start(fleet)
    served.post(CONFLICT)
    listed = served.get("/api/v1/installations").json
    alpha, bravo = (each["summary"] for each in listed["installations"])
    assert listed["time"] == "2026-03-02T06:00:00Z"
    assert (alpha["worst_area"], alpha["relative"]) == (
        "separation",
        served.status()["areas"]["separation"]["relative"],
    )
    assert alpha["stop_alerts"] >= 1 and (bravo["stop_alerts"], bravo["band"]) == (0, "green")
    assert (alpha["last_event"], bravo["last_event"]) == ("2026-03-02T06:00:00Z", None)


def test_history_holds_the_open_transient(served):
    served.post(CONFLICT)
    area = served.get("/api/v1/installations/alpha/history").json["areas"]["separation"]
    assert area["transients"][-1]["causes"]["permits"] == ["WP-1", "WP-2"]


def test_the_plant_gives_logic_down_to_tags_and_adjacency_both_ways(served):
    plant = served.get("/api/v1/installations/alpha/plant").json
    compression = plant["areas"]["compression"]
    assert compression["adjacent"] == ["separation"]
    assert compression["functions"]["deluge"] == {"top": "comp_deluge", "tags": ["DV-201", "FWP-A", "FWP-B"]}
    assert plant["gates"]["fire_pumps"]["inputs"] == ["FWP-A", "FWP-B"]
    assert (plant["gates"]["sep_detection"]["kind"], plant["gates"]["sep_detection"]["k"]) == ("atleast", 2)
    assert (plant["timezone"], plant["bands"]["red"]) == ("Europe/Oslo", 50)


@pytest.mark.parametrize(
    ("path", "status", "words"),
    [
        ("/nothing", 404, "not found"),
        ("/api/v1/installations/alpha/history?since=noon", 400, "`since`"),
        ("/api/v1/events", 405, "method not allowed"),
        ("/api/v1/installations/alfa/status", 404, "did you mean 'alpha'"),
    ],
)
def test_errors_are_json(served, path, status, words):
    answer = served.get(path)
    assert answer.status == status and words in answer.json["error"]


def assert_shown_everywhere(served, state):
    for path in ("/healthz", "/readyz"):
        answer = served.get(path)
        assert (answer.status, answer.json["installations"]["alpha"]["state"]) == (503, state)
    status = served.get(STATUS)
    assert (status.status, status.json["health"]["state"]) == (503, state) and "areas" not in status.json
    assert served.get("/api/v1/installations").json["installations"][0]["summary"] is None
    metrics = served.get("/metrics").body.decode()
    assert 'barrierwatch_monitor_up{installation="alpha"} 0' in metrics
    assert not [line for line in metrics.splitlines() if line.startswith("barrierwatch_area_") and "alpha" in line]
    with served.stream("installation=alpha") as frames:
        (reset,), heartbeat = until_heartbeat(frames)
        assert (reset.data["installations"], heartbeat.data["health"]["alpha"]["state"]) == ([], state)


def test_a_stalled_monitor_is_never_a_frozen_green(start):
    served = start(stall_seconds=0.5)
    time.sleep(0.6)
    assert_shown_everywhere(served, "stalled")
    served.keep_ticking(0.05)
    eventually(lambda: served.get("/readyz").status == 200 and b"area_risk_ratio{" in served.get("/metrics").body)


def test_a_clock_set_back_shows_as_a_stall_since_deadlines_would_not_pass(served):
    served.tick(-3600)
    assert_shown_everywhere(served, "stalled")


def test_a_monitor_that_fails_is_down_and_the_others_go_on(start, fleet):
    served = start(fleet)
    served.service.monitors["alpha"].process = lambda record: 1 / 0
    assert served.post(CONFLICT).status == 200
    served.tick()
    assert_shown_everywhere(served, "down")
    assert served.status("bravo")["time"] == "2026-03-02T06:00:01Z"
    served.close()
    assert list(start(fleet, now=served.now).status()["permits"]) == ["WP-1", "WP-2"]


def test_a_monitor_working_through_a_backlog_is_not_live():
    pulse = Pulse(15)
    assert pulse.health("alpha").state == "starting"
    pulse.beat("alpha", lag_seconds=60)
    assert pulse.health("alpha").detail == "the monitor is 60 s behind"


@pytest.mark.parametrize("name", ["Område Øst 1", "A/B 50%", "train {2}"])
def test_any_id_that_a_plant_file_allows_can_be_asked_for(start, plant, name):
    plant.write_text(plant.read_text().replace("installation: alpha", f'installation: "{name}"'), encoding="utf-8")
    assert start().status(quote(name, safe=""))["installation"] == name
