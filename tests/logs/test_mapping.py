import json
from datetime import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from schemas.errors import EventError, InputError
from streams.monitor.monitor import Monitor
from streams.records.live import LiveMapping
from streams.replay.driver import monitor_at
from tests.logs.reading import (
    EXAMPLES,
    EXPORTS,
    LINES,
    at,
    counts,
    history,
    mapping,
    model,
    problems,
    read,
    save,
    status,
    workbook,
)

PERIOD = {"start": "From", "end": "To"}
OUTAGES = {"kind": "barrier", "interval": PERIOD, "fields": {"tag": "Tag", "state": "State"}}
OVERRIDES = {"kind": "inhibit", "interval": PERIOD, "fields": {"tag": "Tag"}}
PERMITS = {
    "kind": "permit",
    "interval": PERIOD,
    "fields": {"permit": "No", "area": {"constant": "separation"}, "activity": "Work", "status": "Status"},
}
ALARMS = {
    "kind": "barrier",
    "alarm": {"column": "Type", "values": {"H NR": "H", "L NR": "L"}},
    "fields": {
        "time": "When",
        "tag": "Tag",
        "state": {"column": "Type", "values": {"* NR": "ok", "H": "failed", "L": "degraded"}},
    },
}


def stamp(hours):
    return "" if hours is None else at(hours).isoformat()


def state(found, tag="FWP-A"):
    return "ok" if tag not in found.tags else "failed" if found.tags[tag].out else found.tags[tag].state


INTERVALS = st.lists(
    st.tuples(st.integers(0, 5), st.none() | st.integers(0, 3), st.sampled_from(["failed", "degraded"])),
    min_size=1,
    max_size=6,
).map(lambda rows: [(start, None if length is None else start + length, word) for start, length, word in rows])


def expected_state(intervals, hour):
    held = {word for start, end, word in intervals if start <= hour and (end is None or hour < end)}
    return "failed" if "failed" in held else "degraded" if held else "ok"


@pytest.mark.parametrize("table", [OUTAGES, OVERRIDES], ids=["barrier", "inhibit"])
@given(intervals=INTERVALS)
def test_a_tag_is_held_exactly_while_some_interval_holds_it_in_any_row_order(tmp_path_factory, table, intervals):
    folder = tmp_path_factory.mktemp("intervals")
    rows = [f"FWP-A,{stamp(start)},{stamp(end)},{word}" for start, end, word in intervals]
    logs, reversed_twice = (
        read(save(folder, ["Tag,From,To,State", *order]), mapping(folder, table)) for order in (rows, rows[::-1] * 2)
    )
    assert history(logs) == history(reversed_twice)
    held = intervals if table is OUTAGES else [(start, end, "failed") for start, end, _ in intervals]
    monitor, steps = Monitor(model()), {step.time: step.events for step in logs.steps()}
    for hour in range(10):
        monitor.advance(at(hour))
        # One at a time and backward, as separate topics might deliver them.
        for event in reversed(steps.get(at(hour), ())):
            monitor.apply(event)
        assert state(monitor.status()) == expected_state(held, hour)


@given(intervals=INTERVALS.map(lambda rows: list({row[0]: row for row in rows}.values())), random=st.randoms())
def test_live_intervals_in_any_order_end_in_the_right_state(tmp_path_factory, intervals, random):
    decode = LiveMapping([mapping(tmp_path_factory.mktemp("live"), OUTAGES)], {"alpha": model()}, lambda: at(20))
    records = [*intervals, *((start, None, word) for start, _, word in intervals)]
    random.shuffle(records)
    monitor = Monitor(model())
    for start, end, word in records:
        record = {"Tag": "fwp-a", "From": stamp(start), "State": word} | ({} if end is None else {"To": stamp(end)})
        monitor.apply(*decode(json.dumps(record).encode()))
    assert state(monitor.status()) == expected_state(intervals, 20)


def test_live_records_that_end_in_the_future_stay_open_and_our_own_events_pass(tmp_path):
    decode = LiveMapping([mapping(tmp_path, OVERRIDES | {"skip": {"Tag": "TEST*"}})], {"alpha": model()}, lambda: at(2))
    [event] = decode(json.dumps({"Tag": "GD-101", "From": "2026-03-02 02:00", "To": stamp(8)}).encode())
    assert (event.status, event.time, event.until) == ("active", at(1), at(8))
    assert decode(json.dumps({"Tag": "test 1", "From": stamp(1)}).encode()) == []
    assert decode(LINES[0].encode())[0].tag == "FWP-A"
    for bad, cause in (({"Tag": "GD-101"}, "needs from"), ({"Tag": "A", "From": "02/03/2026 01:00"}, "date_order")):
        with pytest.raises(EventError, match=cause):
            decode(json.dumps(bad).encode())


def test_each_alarm_of_a_tag_must_return_in_a_file_and_live(tmp_path):
    changes = [(1, "L"), (2, "H"), (3, "H NR"), (4, "H"), (5, "L NR"), (6, "H NR")]
    expected = ["degraded", "failed", "degraded", "failed", "failed", "ok"]
    records = [{"When": stamp(hour), "Tag": "FWP-A", "Type": word} for hour, word in changes]
    logs = read(save(tmp_path, ["When,Tag,Type", *(",".join(r.values()) for r in records)]), mapping(tmp_path, ALARMS))
    assert [state(status(logs, hour)) for hour, _ in changes] == expected
    monitor, live = Monitor(model()), []
    for record in records:
        # Each record meets a new process, with only the saved state to go by.
        decode = LiveMapping([mapping(tmp_path, ALARMS)], {"alpha": model()}, lambda: at(9))
        monitor = Monitor.restore(model(), json.loads(json.dumps(monitor.snapshot())))
        monitor.apply(*decode(json.dumps(record).encode()))
        live.append(state(monitor.status()))
    assert live == expected


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([(1, "ok"), (2, "failed"), (2, "ok"), (3, "ok")], "ok"),
        ([(1, "ok"), (2, "failed"), (2, "ok"), (2, "failed"), (3, "ok")], "failed"),
        ([(3, "ok"), (2, "ok"), (2, "failed"), (1, "ok")], "ok"),
        ([(3, "ok"), (2, "failed"), (2, "ok"), (1, "ok")], "failed"),
        ([(3, "ok"), (1, "ok"), (2, "failed"), (2, "ok")], "failed"),
        ([(3, "ok"), (1, "ok"), (2, "ok"), (2, "failed")], "failed"),
    ],
)
def test_row_order_breaks_a_tie_only_in_a_table_that_is_in_time_order(tmp_path, rows, expected):
    logs = read(save(tmp_path, ["time,tag,state", *(f"{stamp(hour)},FWP-A,{word}" for hour, word in rows)]))
    assert state(status(logs, 2)) == expected


def test_a_mapping_may_state_the_order(tmp_path):
    path = save(tmp_path, ["When,Tag,Type", f"{stamp(1)},FWP-A,H", f"{stamp(1)},FWP-A,H NR"])
    found = [state(status(read(path, mapping(tmp_path, ALARMS | {"order": o})))) for o in (None, "oldest first")]
    assert found == ["failed", "ok"]


def test_back_to_back_permits_in_excel_do_not_overlap(tmp_path):
    rows = [
        ["No", "Work", "Status", "From", "To"],
        [1, "hot_work_a", "Closed", datetime(2026, 3, 2, 8), datetime(2026, 3, 2, 16, 26)],
        [2, "hc_preparation", "Closed", datetime(2026, 3, 2, 16, 25, 59, 999998), datetime(2026, 3, 2, 18)],
    ]
    logs = read(workbook(tmp_path, Permits=rows), mapping(tmp_path, PERMITS))
    assert "hot-work-near-open-system" not in "".join(history(logs))
    assert [list(status(logs, hour).permits) for hour in (15, 16, 17)] == [["1"], ["2"], []]


def test_a_permits_status_says_whether_it_ran_and_whether_it_ended(tmp_path):
    rows = [f"{word},painting,{word},{stamp(1)},{stamp(2)}" for word in ("active", "closed", "approved", "cancelled")]
    path = save(tmp_path, ["No,Work,Status,From,To", *rows, f"closed,painting,active,{stamp(1)},"])
    actual, planned = (
        read(path, mapping(tmp_path, PERMITS | {"interval": PERIOD | {"planned": p}})) for p in (False, True)
    )

    def counted(logs, hour):
        return sorted(name for name, permit in status(logs, hour).permits.items() if permit.counted)

    assert (counted(actual, 1), counted(planned, 1)) == (["active", "cancelled", "closed"], ["active", "closed"])
    assert (counted(actual, 3), counted(planned, 3)) == ([], ["active"])
    assert ("planned: true" in actual.summary.doubts[0], planned.summary.doubts) == (True, [])
    assert status(planned, 3).permits["active"].overdue


def test_work_that_is_only_planned_is_known_before_it_starts_in_a_file_and_live(tmp_path):
    rows = ["No,Work,Status,From,To", f"2,painting,approved,{stamp(30)},{stamp(35)}", f"1,painting,active,{stamp(1)},"]
    found = status(read(save(tmp_path, rows), mapping(tmp_path, PERMITS)))
    plan = found.permits["2"]
    assert (found.time, plan.counted, plan.start, plan.end) == (at(1), False, at(30), at(35))
    decode = LiveMapping([mapping(tmp_path, PERMITS)], {"alpha": model()}, lambda: at(2))
    [event] = decode(json.dumps({"No": 2, "Work": "painting", "Status": "Approved", "From": stamp(30)}).encode())
    assert (event.time, event.start) == (at(2), at(30))


def test_ends_that_mean_none_stay_open_and_impossible_ones_are_rejected(tmp_path):
    rows = [f"GD-10{n},{stamp(2)},{end}" for n, end in enumerate(["NULL", "31.12.9999 23:59", "-", stamp(1)], 1)]
    logs = read(save(tmp_path, ["Tag,From,To", *rows]), mapping(tmp_path, OVERRIDES))
    assert len(status(logs, 900).inhibits) == 3
    assert "before it starts" in problems(logs)[5]


def test_score_columns_templates_defaults_and_filters(tmp_path):
    audit = {
        "kind": "rif",
        "time_format": "%j/%Y %Hh",
        "only": {"Stage": "final"},
        "fields": {"time": {"template": "{Day} {Hour}h"}, "area": {"column": "Where", "default": "Separation"}},
        "scores": {"supervision": {"column": "Sup", "values": {"poor": "E"}}, "training": "Tra"},
    }
    rows = ["Day;Hour;Where;Stage;Sup;Tra", "061/2026;07;;Final;POOR;0,3", "061/2026;08;;draft;A;A"]
    logs = read(save(tmp_path, [*rows, rows[1]]), mapping(tmp_path, audit))
    assert counts(logs) == (3, 1, 1, 0, 1)
    assert {(e.time, e.area, e.rif, e.score) for e in logs} == {
        (at(6), "separation", "supervision", "E"),
        (at(6), "separation", "training", 0.3),
    }


def test_the_example_exports():
    plant = EXAMPLES / "plant.yaml"
    logs = read([*EXPORTS, EXAMPLES / "events.csv"], EXAMPLES / "mapping.yaml", plant=plant)
    assert counts(logs) == (30, 29, 0, 0, 1)
    found = monitor_at(model(plant), logs, datetime.fromisoformat("2026-03-17T16:00+01:00")).status()
    assert {alert.rule for alert in found.alerts} == {"scaffolding-in-wind", "permit-overdue"}
    assert (list(found.tags), found.data_quality.level) == (["FP-2"], "good")


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        (OVERRIDES | {"fields": {"tagg": "Tag"}}, r"mapping.yaml:\d+: .*no field `tagg`; did you mean 'tag'"),
        (OVERRIDES | {"interval": None}, "needs either `time`"),
        (OVERRIDES | {"fields": {"tag": {"column": "A", "constant": "B"}}}, "exactly one of"),
        (OVERRIDES | {"timezone": "Mars"}, r"mapping.yaml:\d+: .*unknown time zone"),
        (OVERRIDES | {"interval": PERIOD | {"end": "Too"}}, "log.csv:1: no column 'Too'.*did you mean 'To'"),
        (OVERRIDES | {"file": "other*"}, "no table of the mapping has this `file`"),
    ],
)
def test_a_mapping_that_cannot_work_says_where_and_why(tmp_path, table, cause):
    with pytest.raises(InputError, match=cause):
        read(save(tmp_path, ["Tag,From,To", f"GD-101,{stamp(1)},"]), mapping(tmp_path, table))


NUMBERED = {
    "inhibit": {"kind": "inhibit", "interval": PERIOD, "fields": {"inhibit": {"constant": "1"}, "tag": "Tag"}},
    "permit": PERMITS | {"fields": PERMITS["fields"] | {"permit": {"constant": "1"}}},
    "barrier": OUTAGES,
    "condition": {
        "kind": "condition",
        "interval": PERIOD | {"then": False},
        "fields": {"condition": {"constant": "general_alarm"}, "value": {"constant": True}},
    },
}


@pytest.mark.parametrize("kind", NUMBERED)
@given(intervals=INTERVALS.map(lambda rows: list({row[0]: row for row in rows}.values())), random=st.randoms())
def test_a_restart_between_live_records_forgets_no_interval_that_overlaps(tmp_path_factory, kind, intervals, random):
    path, monitor = mapping(tmp_path_factory.mktemp("live"), NUMBERED[kind]), Monitor(model())
    random.shuffle(intervals)
    for start, end, _ in intervals:
        record = {"Tag": "FWP-A", "State": "failed", "Work": "painting", "From": stamp(start), "To": stamp(end)}
        record["Status"] = "active" if end is None else random.choice(["closed", "suspended"])
        monitor = Monitor.restore(model(), json.loads(json.dumps(monitor.snapshot())))
        monitor.apply(*LiveMapping([path], {"alpha": model()}, lambda: at(20))(json.dumps(record).encode()))
    found = monitor.status()
    going = any(each.counted for each in found.permits.values())
    stands = going or state(found) == "failed" or found.conditions.get("general_alarm")
    assert bool(stands) == any(end is None for _, end, _ in intervals)
