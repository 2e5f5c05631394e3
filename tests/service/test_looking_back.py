"""The past as it was served, the audit trail, the handover, and entries by hand."""

import csv
import io
import json
import re
import sqlite3
from contextlib import closing
from datetime import timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from schemas.values import iso
from streams.history import chronicle
from streams.history.archive import then
from tests.service.in_process import CONFLICT, CONFLICT_RULE, START, InProcess, event, permit
from tests.surroundings import ACCEPTANCE, barrierwatch

ROUTE = "/api/v1/installations/alpha/"
STEPS = st.one_of(
    st.tuples(st.just("tag"), st.sampled_from(["GD-101", "GD-102", "FWP-A", "X"]), st.sampled_from(["failed", "ok"])),
    st.tuples(
        st.just("permit"), st.sampled_from(["hot_work_a", "hc_preparation"]), st.sampled_from(["active", "closed"])
    ),
    st.tuples(st.sampled_from(["acknowledge", "rubbish", "restart", "wait"])),
    st.tuples(st.sampled_from(["model", "restart with model"]), st.sampled_from(["0.02", "0.05", "0.5"])),
)


def post(served, route, **fields):
    return served.request("POST", ROUTE + route, json.dumps(fields).encode())


def change_model(served, plant, frequency, live=True):
    plant.write_text(
        (ACCEPTANCE / "plant.yaml").read_text().replace("leak_frequency: 0.05", f"leak_frequency: {frequency}")
    )
    for change in [*served.service._plants.poll(), *served.service._plants.poll()] if live else ():
        served.service._plant_changes["alpha"] = change


@pytest.mark.slow
@settings(max_examples=25)
@given(steps=st.lists(STEPS, min_size=4, max_size=20), effort=st.sampled_from([1, 25, 2500]))
def test_the_past_is_what_was_served_then_across_restarts_and_changes_of_model(tmp_path_factory, steps, effort):
    folder, seen = tmp_path_factory.mktemp("past"), []
    (plant := folder / "plant.yaml").write_text((ACCEPTANCE / "plant.yaml").read_text())
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(chronicle, "FRAME_EFFORT", effort)
        served = InProcess([plant], folder / "data")
        try:
            for what, *how in steps:
                served.tick()
                if what == "tag":
                    served.post([event("barrier", served.now - timedelta(seconds=30), tag=how[0], state=how[1])])
                elif what == "permit":
                    served.post([permit(how[0], how[0], status=how[1], time=served.now)])
                elif what == "rubbish":
                    served.post(b"{")
                elif what == "acknowledge":
                    [served.operate(action=what, alert=each["id"], by="op") for each in served.status()["alerts"][:1]]
                elif "model" in what:
                    change_model(served, plant, how[0], live=what == "model")
                if "restart" in what:
                    served.close()
                    served = InProcess([plant], folder / "data", now=served.now + timedelta(seconds=5))
                for seconds in (0, 400) if what == "wait" else (1,):
                    served.tick(seconds)
                    seen.append((served.now, served.status()))
            archive, model = served.call(served.service.archive("alpha")), served.service.installations["alpha"]
            for at, status in seen:
                found = json.loads(then(archive, model, at, served.now).status().model_dump_json())
                assert (found["past"]["model_kept"], found["past"]["outage"]) == (True, None)
                assert found | {"past": None} == status
        finally:
            served.close()


def past(served, seconds, route="status"):
    return served.get(f"{ROUTE}{route}?at={iso(START + timedelta(seconds=seconds))}")


@pytest.mark.slow
def test_outages_and_a_model_that_was_not_kept_are_marked_and_never_read_as_calm(plant, start):
    served = start(stall_seconds=60)
    served.post([event("barrier", tag="GD-101", state="ok")])
    for seconds in (50, 50, 50, 500, 50, 50):
        served.tick(seconds)
    served.close()
    change_model(served, plant, "0.5", live=False)
    served = start(stall_seconds=60, now=START + timedelta(seconds=2000))
    served.tick(30)
    marks = [
        (status["urgency"], status["past"]["outage"]) for status in (past(served, s).json for s in (75, 300, 725, 900))
    ]
    stall, stop = (
        {"since": iso(START + timedelta(seconds=a)), "until": iso(START + timedelta(seconds=b))}
        for a, b in [(150, 650), (750, 2000)]
    )
    assert marks == [("normal", None), ("doubt", stall), ("normal", None), ("doubt", stop)]
    assert past(served, 75, "plant").json["model"] == past(served, 75).json["model"] != served.status()["model"]
    assert [past(served, *each).status for each in [(-5,), (9999,), (75, "forecast"), (75, "explain")]] == [
        404,
        400,
        400,
        200,
    ]
    assert served.get(f"{ROUTE}status?at=yesterday").status == 400
    with closing(sqlite3.connect(served.data / "journal.sqlite")) as journal, journal:
        journal.execute("DELETE FROM kept WHERE time < ?", [START.timestamp() + 1000])
    older = past(served, 80).json
    assert (older["past"]["model_kept"], older["urgency"], "lacks model" in older["data_quality"]["doubts"][0]) == (
        False,
        "doubt",
        True,
    )


@pytest.mark.slow
def test_the_trail_tells_who_did_what_and_can_be_searched_and_exported(plant, served):
    served.post(CONFLICT)
    served.tick()
    served.operate(action="acknowledge", alert=served.alerts()[CONFLICT_RULE]["id"], by="=night shift", reason="On it")
    served.post([permit("WP-1", "hot_work_a", status="closed", time=served.now)])
    change_model(served, plant, "0.5")
    served.tick()
    entries = served.get(f"{ROUTE}trail?q=NEAR-OPEN").json["entries"]
    assert [(each["what"], each["by"]) for each in entries] == [
        ("cleared", None),
        ("acknowledge", "=night shift"),
        ("raised", None),
    ]
    assert [each["what"] for each in served.get(f"{ROUTE}trail?kind=model").json["entries"]] == ["changed", "started"]
    [row] = csv.DictReader(io.StringIO(served.get(f"{ROUTE}trail?kind=action&format=csv").body.decode("utf-8-sig")))
    assert (row["by"], row["reason"], row["verified"]) == ("'=night shift", "On it", "False")
    assert served.get(f"{ROUTE}trail?limit=1").json["found"] > 4
    for form in ("table", "csv"):
        assert "night shift" in barrierwatch("replay", plant, served.data, "--as-seen", "--format", form).stdout
    barrierwatch("replay", plant, served.data, "--as-seen", "--report", report := plant.with_name("report.html"))
    assert "night shift" in report.read_text()


def test_a_stop_that_clears_unacknowledged_stays_listed_until_it_is_seen(plant, start):
    served = start()
    served.post(CONFLICT)
    served.tick()
    served.post([permit("WP-1", "hot_work_a", status="closed", time=served.now)])
    served.close()
    served = start(now=START + timedelta(seconds=5))
    [stop] = served.status()["unseen_stops"]
    assert (stop["rule"], served.operate(action="shelve", alert=stop["id"], by="op", reason="x", hours=1).status) == (
        CONFLICT_RULE,
        404,
    )
    assert served.operate(action="acknowledge", alert=stop["id"], by="relief").status == 200
    assert served.status()["unseen_stops"] == []
    replay = "replay", plant, served.data, "--as-seen", "--alert-updates", "--format"
    assert re.search(rf"seen +{CONFLICT_RULE}.*acknowledged by relief", barrierwatch(*replay, "table").stdout)
    rows = csv.DictReader(io.StringIO(barrierwatch(*replay, "csv").stdout))
    assert [(row["rule"], row["state"]) for row in rows if row["acknowledged_by"]] == [(CONFLICT_RULE, "seen")]
    assert "relief" not in barrierwatch(*replay, "jsonl").stdout


def test_an_entry_by_hand_is_a_say_of_its_own(served):
    who = {"by": "op", "reason": "Radio"}
    assert post(served, "entries", kind="barrier", tag="FWP-A", state="failed", **who).status == 200
    served.tick()
    served.post(
        [event("barrier", served.now, tag="FWP-A", state="ok", **source) for source in ({}, {"source": "panel"})]
    )
    served.post([event("barrier", served.now, tag="FWP-B", state="failed")])
    status = served.status()
    assert (status["by_hand"]["FWP-A"]["by"], status["tags"]["FWP-A"]["state"], status["data_quality"]["level"]) == (
        "op",
        "failed",
        "good",
    )
    assert post(served, "entries", kind="barrier", tag="FWP-B", state="ok", **who).status == 409
    for state in ("failed", "ok"):
        post(served, "entries", kind="barrier", tag=["FWP-A", "FWP-B"], state=state, **who)
    assert list(served.status()["tags"]) == ["FWP-B"]
    repair = {
        "kind": "deviation",
        "deviation": "D-1",
        "status": "open",
        "type": "temporary_repair",
        "tag": "DV-101",
        **who,
    }
    for mistake in ({"tag": "DV-1O1"}, {"type": "x"}, {"reason": " "}, {"kind": "permit"}, {"Area": "separation"}):
        assert post(served, "entries", **repair | mistake).status == 400
    post(served, "entries", **repair)
    assert served.status()["deviations"]["D-1"]["by_hand"]
    post(served, "entries", kind="deviation", deviation="D-1", status="closed", **who)
    assert (served.status()["deviations"], served.status()["data_quality"]["rejected"]) == ({}, 0)


@pytest.mark.slow
def test_a_handover_is_signed_off_as_it_was_shown(plant, served):
    soon = iso(START + timedelta(hours=2))
    served.post([*CONFLICT, permit("WP-3", "painting", status="suspended", end=soon)])
    served.tick()
    shown = served.get(f"{ROUTE}handover").json
    assert [each["what"] for each in shown["falls_due"]] == ["The end of permit WP-3"]
    served.post([event("inhibit", served.now, inhibit="INH-1", status="active", tag="GD-101")])
    assert post(served, "handover", by="day", to="night", saw=shown["saw"]).status == 409
    done = barrierwatch("handover", served.url, "--sign-off", "day", "--handed-to", "night", "--format", "table")
    for words in (
        "Suspended permits\n  - WP-3: painting",
        "INH-1 (active) on GD-101",
        "NOT ACKNOWLEDGED",
        "Signed off by day",
    ):
        assert words in done.stdout, done.stdout + done.stderr
    served.tick()
    for where in ([served.url], [plant, served.data]):
        found = json.loads(barrierwatch("handover", *where).stdout)
        assert (found["last_sign_off"]["to"], found["changes"]["entries"][0]["what"]) == ("night", "signed off")
    assert past(served, 0, "handover").json["last_sign_off"] is None


def test_an_entry_is_refused_unless_it_follows_the_one_that_was_shown(served):
    fault = {"kind": "barrier", "tag": "FWP-A", "by": "op", "reason": "Radio"}
    assert post(served, "entries", **fault, state="degraded", saw={}).status == 200
    saw = served.status()["by_hand"]["FWP-A"]
    assert post(served, "entries", **fault, state="failed", saw=saw).status == 200
    assert [post(served, "entries", **fault, state="ok", saw=old).status for old in (saw, {})] == [409, 409]
    repair = fault | {"kind": "deviation", "deviation": "D-1", "status": "open", "type": "temporary_repair"}
    assert [post(served, "entries", **repair).status for _ in range(2)] == [200, 409]
    closing, saw = repair | {"status": "closed", "tag": None}, served.status()["deviations"]["D-1"]
    assert [
        post(served, "entries", **each).status for each in (closing | {"saw": saw}, repair | {"tag": "DV-101"})
    ] == [200, 200]
    assert post(served, "entries", **closing, saw=saw).status == 409
    served.post([event("barrier", served.now, tag="FWP-A", state="ok", source="by hand", sequence=99)])
    assert (served.status()["tags"]["FWP-A"]["state"], served.status()["data_quality"]["rejected"]) == ("failed", 1)


@pytest.mark.slow
def test_a_handover_tells_what_is_new_changed_or_ended_and_what_is_coming(served):
    def hence(hours):
        return iso(START + timedelta(hours=hours))

    served.post([permit("WP-1", "painting", end=hence(1)), permit("WP-2", "painting")])
    served.tick()
    post(served, "handover", by="day", to="night")
    served.tick()
    shown = served.get(f"{ROUTE}handover").json
    served.post([permit("WP-1", "painting", time=served.now, end=hence(11))])
    assert (shown["differences"], post(served, "handover", by="a", to="b", saw=shown["saw"]).status) == ([], 409)
    planned = {"status": "approved", "time": served.now, "end": hence(5)}
    served.post(
        [
            permit("WP-2", "painting", status="closed", time=served.now),
            permit("WP-3", "hc_preparation", start=hence(2), **planned),
            permit("WP-4", "hot_work_a", start=hence(3), **planned),
            event("barrier", served.now, tag="GD-101", state="failed"),
        ]
    )
    shown = served.get(f"{ROUTE}handover").json
    assert {each["name"]: each["what"] for each in shown["differences"] if each["kind"] != "area"} == {
        "WP-1": "changed (end): active",
        "WP-2": "ended",
        "WP-3": "new: approved",
        "WP-4": "new: approved",
        "GD-101": "new: failed",
    }
    assert (CONFLICT_RULE, "stop", hence(3)) in [(c["rule"], c["level"], c["start"]) for c in shown["conflicts"]]
    assert [served.get(f"{ROUTE}{path}={hence(1)}").status for path in ("handover?since", "trail?at")] == [400, 400]


@pytest.mark.slow
def test_a_handover_tells_of_whatever_makes_the_same_things_worse(served):
    def send(factor, compensation):
        served.tick()
        raising = {"type": "containment_defect", "area": "separation", "hazard": "leak", "factor": factor}
        bypass = {"status": "active", "tag": "GD-101", "compensation": compensation}
        served.post(
            [
                event("deviation", served.now, deviation="D-1", status="open", **raising),
                event("inhibit", served.now, inhibit="INH-1", **bypass),
            ]
        )
        shown = served.get(f"{ROUTE}handover").json
        return shown["saw"], {each["name"]: each["what"] for each in shown["differences"]}

    assert send(1.1, 0.5)[1]["GD-101"] == "new: inhibited by INH-1"
    post(served, "handover", by="day", to="night")
    saw, none = send(1.1, 0.5)
    assert (none, send(7, 0)[1]) == (
        {},
        {
            "D-1": "changed (raises)",
            "INH-1": "changed (compensation): active",
            "separation": "changed (urgency, band): stop",
        },
    )
    assert post(served, "handover", by="a", to="b", saw=saw).status == 409


@pytest.mark.slow
@pytest.mark.parametrize("crash", [False, True])
def test_what_a_plant_file_edited_during_a_stop_changes_is_in_the_trail_from_the_restart(plant, start, crash):
    served = start(stall_seconds=60)
    served.post(CONFLICT)
    served.tick()
    served.close()
    served = start(stall_seconds=60, now=START + timedelta(seconds=5))
    served.operate(action="acknowledge", alert=served.alerts()[CONFLICT_RULE]["id"], by="op")
    if crash:
        served.service._journal.close()
        served.service._journal = None
    served.close()
    plant.write_text(plant.read_text().replace(CONFLICT_RULE, "renamed"))
    served = start(stall_seconds=9000, now=(restart := START + timedelta(seconds=1000)))
    entries = served.get(f"{ROUTE}trail").json["entries"]
    latest = {(each["kind"], each["what"], each["rule"]) for each in entries if each["time"] == iso(restart)}
    assert {("model", "changed", None), ("alert", "raised", "renamed"), ("alert", "cleared", CONFLICT_RULE)} <= latest
    assert [each["by"] for each in entries if each["kind"] == "action"] == ["op"]
    assert past(served, 500).json["past"]["outage"]
