"""Complete snapshots, outages, and intervals that overlap: what ends, and above all what does not."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from schemas.errors import EventError
from schemas.journal import Accepted
from streams.monitor.monitor import Monitor
from tests.monitor.driving import alerts, alpha, at, barrier, event, feed, inhibit, permit

ALL = ["permit", "inhibit", "deviation", "barrier"]
TAGS = ["GD-101", "GD-102", "GD-103", "GD-201", "FWP-A", "FWP-B"]


def snapshot(hours, *rows, source="view", **fields):
    return event("snapshot", hours, source=source, events=list(rows), **({"kinds": ALL} | fields))


def amendment(hours, follows, *rows):
    return snapshot(hours, *rows, kinds=None, follows=at(follows))


def override(number, tag, hours=None, **fields):
    timed = {} if hours is None else {"time": at(hours).isoformat()}
    return {"kind": "inhibit", "inhibit": number, "status": "active", "tag": tag, **timed, **fields}


def job(area="separation", activity="hot_work_a", status="active", **fields):
    return {"kind": "permit", "permit": "WP-1", "status": status, "area": area, "activity": activity, **fields}


def tag(name, state="failed", **fields):
    return {"kind": "barrier", "tag": name, "state": state, **fields}


def restored(monitor):
    return Monitor.restore(monitor.model, json.loads(json.dumps(monitor.snapshot())))


def bypassed(monitor):
    return {name: each.tags for name, each in monitor.status().inhibits.items()}


def counted(monitor):
    return sorted(task.area for each in monitor.status().permits.values() for task in each.tasks if task.counted)


MANY = [override(f"OV-{name}", name, 0.5) for name in TAGS]


def test_what_is_left_out_ends_for_each_kind_and_after_a_restart():
    monitor = alpha()
    repair = {"kind": "deviation", "deviation": "D-1", "status": "open", "type": "temporary_repair", "tag": "DV-101"}
    feed(monitor, snapshot(1, override("OV-1", "GD-101"), job(), tag("FWP-A"), repair))
    status = monitor.status()
    assert (list(status.permits), list(status.deviations), sorted(status.tags)) == (
        ["WP-1"],
        ["D-1"],
        ["DV-101", "FWP-A", "GD-101"],
    )
    feed(monitor := restored(monitor), snapshot(2))
    status = monitor.status()
    assert (status.permits, status.deviations, status.tags, status.data_quality.level) == ({}, {}, {}, "good")


@pytest.mark.parametrize("other", [None, "radio"])
def test_it_ends_only_its_own_say_even_where_it_owns_the_kind(other):
    monitor = alpha(sources={"view": {"silent_after_minutes": 600, "kinds": ["barrier", "inhibit", "permit"]}})
    feed(monitor, snapshot(1, override("OV-1", "GD-101"), tag("FWP-A"), job()))
    theirs = inhibit(1.5, "OV-1", "GD-101", source=other), barrier(1.5, "FWP-A", source=other)
    feed(monitor, *theirs, permit(1.5, "WP-1", "approved", source=other), inhibit(1.5, "X", "GD-201", source=other))
    feed(monitor, snapshot(2))
    assert sorted(monitor.status().tags) == ["FWP-A", "GD-101", "GD-201"]
    assert monitor.status().permits["WP-1"].status == "approved"


def test_it_ends_nothing_of_other_kinds_and_nothing_newer_than_itself():
    monitor = alpha()
    feed(monitor, barrier(1, "FWP-A", source="view"), inhibit(3, "OV-1", "GD-101", source="view"))
    feed(monitor, snapshot(2, kinds=["inhibit"]))
    assert sorted(monitor.status().tags) == ["FWP-A", "GD-101"]


def test_a_row_counts_however_it_is_dated():
    monitor = alpha()
    feed(monitor, snapshot(1, override("OV-1", "GD-101", 0.5)), snapshot(2), snapshot(3, override("OV-2", "FWP-A", 1)))
    assert monitor.status().inhibits["OV-2"].began == at(1)
    feed(monitor, snapshot(4, override("OV-1", "GD-101", 0.5), override("OV-2", "FWP-B", 1), tag("DV-101", time=at(9))))
    assert (bypassed(monitor), "DV-101" in monitor.status().tags) == ({"OV-1": ["GD-101"], "OV-2": ["FWP-B"]}, True)
    feed(monitor, inhibit(5, "OV-1", None, "removed"), barrier(5, "DV-101", "ok"))
    feed(monitor, snapshot(6, override("OV-1", "GD-101", 0.5), tag("DV-101", time=at(4))))
    assert sorted(monitor.status().tags) == ["DV-101", "GD-101"]


def test_an_unchanged_snapshot_makes_nothing_younger():
    monitor, rows = alpha(), (override("OV-1", "GD-101"), job(), tag("FWP-A"), tag("FWP-B", "unknown"))
    feed(monitor, snapshot(1, *rows))
    before = monitor.snapshot()["situation"]
    assert feed(monitor, snapshot(2, *rows), amendment(3, 2)) == []
    assert monitor.snapshot()["situation"] == before


def test_a_permits_rows_count_together_and_what_it_left_in_place_stands():
    monitor = alpha(activities={"hc_preparation": {"counts_while_suspended": True}})
    rows = job(time=at(0.2)), job("compression", time=at(0.4)), job("compression", "hc_preparation", time=at(0.6))
    feed(monitor, snapshot(1, *rows))
    assert counted(monitor) == ["compression", "compression", "separation"]
    feed(monitor, amendment(2, 1, rows[0]))
    assert len(counted(monitor)) == 3
    feed(monitor, snapshot(3, rows[0]))
    assert counted(monitor) == ["compression", "separation"]
    assert monitor.status().permits["WP-1"].began == at(0.2)


def test_parts_take_effect_together_or_not_at_all():
    monitor = alpha()
    feed(monitor, snapshot(1, override("OV-1", "GD-101")), snapshot(2, override("OV-2", "GD-102"), part=2, parts=2))
    assert (list(bypassed(monitor)), alerts(monitor, "data")) == (["OV-1"], {})
    (monitor := restored(monitor)).advance(at(2.1))
    assert list(alerts(monitor, "data")) == [("snapshot-incomplete", "view")]
    feed(monitor, snapshot(2, override("OV-3", "GD-103"), part=1, parts=2))
    assert (list(bypassed(monitor)), alerts(monitor, "data")) == (["OV-2", "OV-3"], {})


def test_a_snapshot_that_went_missing_is_a_doubt_until_a_whole_one():
    monitor = alpha()
    feed(monitor, snapshot(1), amendment(2, 1), amendment(2, 1), snapshot(1))
    assert not monitor.is_out_of_step("view")
    feed(monitor, amendment(4, 3, tag("FWP-A")), amendment(5, 4))
    assert (list(alerts(monitor, "data")), list(monitor.status().tags)) == (
        [("snapshot-incomplete", "view")],
        ["FWP-A"],
    )
    feed(monitor, snapshot(6))
    assert alerts(monitor) == {}


def confirmation(monitor, hours):
    alert = alerts(monitor)["snapshot-held", "view"]
    return event("operator", hours, action="confirm", alert=alert.id, by="op", measure=alert.measures[0].text)


def test_an_implausible_share_is_held_however_often_it_is_said_until_an_operator_confirms_it():
    monitor, more = alpha(), [override(f"NEW-{n}", "DV-101") for n in range(20)]
    feed(monitor, snapshot(1, *MANY), snapshot(2, job()), amendment(3, 2), snapshot(4, *more), snapshot(5, *more))
    monitor = restored(monitor)
    assert (len(bypassed(monitor)), monitor.status().data_quality.level) == (26, "reduced")
    feed(monitor, confirmation(monitor, 6))
    assert (len(bypassed(monitor)), alerts(monitor, "data")) == (20, {})


def test_a_hold_lifts_when_the_rows_come_back_and_a_confirmation_ends_only_what_was_seen():
    monitor = alpha()
    feed(monitor, snapshot(1, *MANY), snapshot(2), snapshot(3, *MANY[1:]))
    assert (len(bypassed(monitor)), alerts(monitor, "data")) == (5, {})
    feed(monitor, snapshot(4, MANY[1]))
    seen = confirmation(monitor, 6)
    feed(monitor, snapshot(5), seen)
    assert (len(bypassed(monitor)), list(alerts(monitor, "data"))) == (5, [("snapshot-held", "view")])


def test_rows_that_say_they_have_ended_are_not_held():
    monitor = alpha()
    feed(monitor, snapshot(1, *MANY), snapshot(2, *(row | {"status": "removed"} for row in MANY)))
    assert (bypassed(monitor), alerts(monitor, "data")) == ({}, {})


def test_a_covered_tag_is_unknown_until_it_is_reported_and_when_it_is_left_out():
    monitor = alpha()
    feed(monitor, snapshot(1, tag("FWP-A"), tag("GD-101"), covers=["fwp-*"]))
    assert list(alerts(monitor, "data")) == [("state-unknown", "FWP-B")]
    feed(monitor, snapshot(2, tag("FWP-B", "ok"), covers=["fwp-*"]))
    assert list(alerts(monitor, "data")) == [("state-unknown", "FWP-A")]
    assert {name: each.state for name, each in monitor.status().tags.items()} == dict.fromkeys(
        ["FWP-A", "GD-101"], "failed"
    )


def test_good_news_that_is_older_than_the_snapshot_ends_nothing():
    monitor = alpha()
    feed(monitor, snapshot(1, tag("FWP-A")), snapshot(3, tag("FWP-A")), barrier(2, "FWP-A", "ok", source="view"))
    assert list(monitor.status().tags) == ["FWP-A"]


@given(st.lists(st.sets(st.tuples(st.sampled_from("AB"), st.sampled_from(TAGS[:3]), st.sampled_from([None, 0, 2])))))
def test_after_any_snapshots_the_situation_is_the_last_one(views):
    monitor = alpha(settings={"snapshot_share": 1})
    for hour, view in enumerate(views, 1):
        rows = [override(*row) if row[0] == "A" else tag(row[1], "degraded") for row in sorted(view, key=str)]
        feed(monitor := restored(monitor), snapshot(hour, *rows))
        tags = monitor.status().tags
        assert bypassed(monitor).get("A", []) == sorted({name for kind, name, _ in view if kind == "A"})
        assert {name for name in tags if tags[name].state != "ok"} == {name for kind, name, _ in view if kind == "B"}


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"kinds": ALL}, "`events` is missing"),
        ({"events": []}, "either `kinds`"),
        ({"kinds": ALL, "events": [], "Parts": 2}, "no field `Parts`"),
        ({"kinds": ALL, "events": [tag("A"), tag("B", "fine")]}, "entry 2 of `events`: `state`"),
        ({"kinds": ALL, "events": [tag("A", source="other")]}, "not a report of this source"),
        ({"kinds": ALL, "events": [{"kind": "test", "tag": "A", "result": "passed"}]}, "`time` is missing"),
    ],
)
def test_a_snapshot_with_any_fault_is_refused_whole(fields, cause):
    with pytest.raises(EventError, match=cause):
        event("snapshot", 1, source="view", **fields)


def test_an_outage_stands_until_a_later_heartbeat_and_a_source_can_ask_to_be_missed():
    monitor = alpha()
    feed(monitor, event("outage", 1, source="view", reason="no such view"), barrier(2, "FWP-A", source="view"))
    feed(monitor, event("heartbeat", 1, source="view"))
    monitor = restored(monitor)
    assert "no such view" in alerts(monitor)["source-silent", "view"].message
    feed(monitor, event("heartbeat", 3, source="view", silent_after_minutes=6))
    assert alerts(monitor, "data") == {}
    (monitor := restored(monitor)).advance(at(3.2))
    alert = alerts(monitor)["source-silent", "view"]
    assert monitor.status().data_quality.sources["view"].silent
    feed(monitor, event("operator", 4, action="resolve", alert=alert.id, by="op", reason="no longer in use"))
    assert alerts(monitor, "data") == {}


def test_plans_do_not_make_the_loss_of_all_that_is_in_force_look_small():
    monitor, plans = alpha(), [override(f"P-{n}", "DV-101", status="planned", start=at(50)) for n in range(20)]
    feed(monitor, snapshot(1, *MANY, *plans), snapshot(2, *plans))
    assert (sorted(monitor.status().tags), list(alerts(monitor, "data"))) == (sorted(TAGS), [("snapshot-held", "view")])


def test_a_snapshot_that_loses_to_one_from_a_clock_that_ran_ahead_is_a_doubt():
    monitor = alpha()
    for arrived, sent in ((1, snapshot(1.05)), (1.01, snapshot(1.01, tag("FWP-A")))):
        monitor.process(Accepted(installation="alpha", at=at(arrived), event=sent))
    assert list(alerts(monitor, "data")) == [("snapshot-incomplete", "view")]
    feed(monitor, snapshot(1.06, tag("FWP-A")))
    assert (alerts(monitor, "data"), list(monitor.status().tags)) == ({}, ["FWP-A"])
