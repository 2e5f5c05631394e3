"""Journal records with every kind of event, the monitor's saved state, and the worklist, each of format 1."""

import json
from pathlib import Path

import pytest

import barrierwatch as bw
from schemas.journal import decode_record, encode_record
from streams.planning.scheduling.worklist import read_worklist

FIXTURES = Path(__file__).parent / "fixtures"
JOURNAL = (FIXTURES / "journal-1" / "journal.jsonl").read_text(encoding="utf-8").splitlines()
MODEL = bw.load_plant(FIXTURES / "journal-1" / "plant.yaml")


def replayed():
    monitor = bw.Monitor(MODEL)
    for line in JOURNAL:
        monitor.process(decode_record(line))
    return monitor


def holds(whole, part):
    """Whether every field of `part` is in `whole` with its value. A later release may add fields."""
    if isinstance(part, dict):
        return all(key in whole and holds(whole[key], value) for key, value in part.items())
    if isinstance(part, list):
        return len(whole) == len(part) and all(map(holds, whole, part))
    return whole == (pytest.approx(part, rel=1e-9) if isinstance(part, float) else part)


def test_every_journal_record_opens_whole():
    for line in JOURNAL:
        assert holds(json.loads(encode_record(decode_record(line))), json.loads(line))


def test_saved_state_opens_whole_and_equals_a_replay_of_its_journal():
    restored = bw.Monitor.restore(MODEL, json.loads((FIXTURES / "state-1" / "state.json").read_text(encoding="utf-8")))
    status = restored.status()
    assert holds(status.model_dump(), replayed().status().model_dump())
    assert holds(restored.history().model_dump(), replayed().history().model_dump())
    assert status.permits["WP-1"].title == "Område Øst"
    assert [(a.rule, bool(a.acknowledged), bool(a.shelved)) for a in status.alerts if a.acknowledged or a.shelved] == [
        ("hot-work-near-open-system", True, False),
        ("inhibit-overdue", False, True),
    ]


def test_a_worklist_opens():
    monitor = bw.monitor_at(bw.EXAMPLE_PLANT, at="2026-03-02T06:00:00Z")
    jobs = read_worklist(FIXTURES / "worklist-1" / "worklist.yaml", monitor).jobs
    assert [(job.hours, job.after, job.fixed) for job in jobs[2::2]] == [(4, ["WP-5002"], False), (1, [], True)]


def test_a_newer_event_is_refused():
    with pytest.raises(bw.EventError, match="`format` should be 1"):
        bw.decode_event(json.loads(JOURNAL[1])["event"] | {"format": 2})


def test_any_source_ends_what_a_state_of_format_1_holds_since_that_named_none():
    monitor = bw.Monitor.restore(MODEL, json.loads((FIXTURES / "state-1" / "state.json").read_text(encoding="utf-8")))
    head = {"installation": "alpha", "time": "2026-03-02T08:00:00Z", "source": "other"}
    endings = [
        {"kind": "permit", "permit": "WP-1", "status": "closed"},
        {"kind": "inhibit", "inhibit": "INH-1", "status": "removed", "tag": "GD-101"},
        {"kind": "condition", "condition": "general_alarm", "value": False},
        {
            "kind": "permit",
            "permit": "WP-0",
            "status": "active",
            "area": "separation",
            "activity": "painting",
            "time": "2026-03-02T02:30:00Z",
        },
    ]
    monitor.apply(*(bw.decode_event(head | each) for each in endings))
    status = monitor.status()
    assert (list(status.permits), status.inhibits, status.conditions["general_alarm"]) == (["WP-2"], {}, False)


@pytest.mark.parametrize(("source", "counts"), [({}, False), ({"source": "panel"}, True)])
def test_an_older_fault_that_comes_after_a_migration_counts_only_if_it_may_be_another_sources(source, counts):
    stored = json.loads((FIXTURES / "state-1" / "state.json").read_text(encoding="utf-8"))
    stored["situation"]["tags"]["open"]["FWP-B"] = [[[stored["clock"], 0, 0.0], {"state": "ok"}]]
    monitor = bw.Monitor.restore(MODEL, stored)
    fault = {
        "kind": "barrier",
        "installation": "alpha",
        "time": "2026-03-02T00:00:00Z",
        "tag": "FWP-B",
        "state": "failed",
    }
    monitor.apply(bw.decode_event(fault | source))
    assert ("FWP-B" in monitor.status().tags) == counts


def test_a_state_of_format_2_opens_whole_and_equals_a_replay_of_its_journal():
    stored = json.loads((FIXTURES / "state-2" / "state.json").read_text(encoding="utf-8"))
    restored, monitor = bw.Monitor.restore(MODEL, stored), replayed()
    for line in (FIXTURES / "state-2" / "later.jsonl").read_text(encoding="utf-8").splitlines():
        monitor.process(decode_record(line))
    status = restored.status()
    # That format did not record the stops that had cleared unseen.
    assert holds(status.model_dump(exclude={"unseen_stops"}), monitor.status().model_dump(exclude={"unseen_stops"}))
    assert (status.inhibits["INH-2"].tags, list(status.tags)) == (["GD-201"], ["DV-101", "ESV-101", "GD-101", "GD-201"])
    assert {"sources-disagree", "report-overtaken", "unknown-field"} <= {alert.rule for alert in status.alerts}
