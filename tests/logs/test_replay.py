import csv
import io
import json
import os
import random
import re
import subprocess

import pytest
from pytest import approx

from barrierwatch.cli.main import main
from barrierwatch.example import EXAMPLE_PLANT
from schemas.errors import BarrierwatchError
from schemas.events import decode_event
from streams.logs import rows, sorting, timeline
from streams.replay.driver import replay
from tests.logs.reading import EVENTS, LINES, PLANT, at, barrier, counts, history, model, read, save, status
from tests.surroundings import ACCEPTANCE, COMMAND, barrierwatch


def run(capsys, *arguments):
    code = main(["replay", str(PLANT), *map(str, arguments)])
    return code, *capsys.readouterr()


def test_the_lines_give_every_expected_instant():
    done = barrierwatch("replay", PLANT, "-", input=EVENTS.read_text())
    lines = [json.loads(line) for line in done.stdout.splitlines()]
    assert (done.returncode, done.stderr) == (0, "Rows: 18 read, 18 applied, 0 duplicate, 0 rejected\n")
    assert {line["type"] for line in lines} == {"risk", "alert"}
    assert [line["time"] for line in lines] == sorted(line["time"] for line in lines)
    assert [(line["area"], line["time"]) for line in lines[:2]] == [
        ("separation", "2026-03-02T06:00:00Z"),
        ("compression", "2026-03-02T06:00:00Z"),
    ]
    for expected in map(json.loads, (ACCEPTANCE / "expected.jsonl").read_text().splitlines()[1:]):
        past = [line for line in lines if line["time"] <= expected["time"]]
        risk = {line["area"]: line["frequency"] for line in past if line["type"] == "risk"}
        assert risk == approx({name: area["frequency"] for name, area in expected["areas"].items()}, rel=1e-9)
        alerts = {line["id"]: line for line in past if line["type"] == "alert"}.values()
        standing = [a for a in alerts if a["state"] == "raised" and a["category"] in ("conflict", "overdue")]
        assert sorted((a["rule"], a["subjects"]) for a in standing) == [tuple(a.values()) for a in expected["alerts"]]


@pytest.mark.parametrize("run_bytes", [sorting.RUN_BYTES, 2000])
def test_shuffled_duplicated_and_split_logs_give_identical_output(tmp_path, monkeypatch, run_bytes):
    lines = [*LINES, json.dumps(barrier(8, "GD-103")), json.dumps(barrier(8, "GD-103", "ok"))]
    expected = history(read(save(tmp_path, lines, "clean.jsonl")))
    monkeypatch.setattr(sorting, "RUN_BYTES", run_bytes)
    mixed = [*lines, *lines, *(json.dumps(json.loads(line), sort_keys=True) for line in lines)]
    random.Random(1).shuffle(mixed)
    logs = read([save(tmp_path, mixed[:25], "one.jsonl"), save(tmp_path, mixed[25:], "two.jsonl")])
    assert history(logs) == history(logs) == expected
    assert counts(logs) == (60, 20, 40, 0, 0)


@pytest.mark.parametrize("room", [0, 20_000, 150_000, rows.HELD_BYTES])
def test_held_events_are_the_same_as_packed_ones(tmp_path, monkeypatch, room):
    rng, lines = random.Random(2), []
    for _ in range(300):
        own = {"z": rng.choice([1, 1.0, "a", None, ["b"], {"y": 1, "x": None}]), "a": True}
        scores = {"scores": dict(rng.sample([("training", "B"), ("competence", 0.5)], 2))}
        event = rng.choice([barrier(0), barrier(0, state="bust"), json.loads(rng.choice(LINES)) | scores])
        event |= rng.choice([own, {}]) | {"time": at(rng.randrange(150)).isoformat()}
        lines += [dict(rng.sample(list(event.items()), len(event))) for _ in range(rng.choice([1, 1, 2]))]
    rng.shuffle(lines)
    log = save(tmp_path, lines, "log.jsonl")
    monkeypatch.setattr(sorting, "RUN_BYTES", 5000)
    monkeypatch.setattr(rows, "HELD_BYTES", room)
    logs = read(log)
    monkeypatch.setattr(rows, "HELD_BYTES", -1)
    packed = read(log)
    assert logs.summary == packed.summary
    assert repr(list(logs.steps())) == repr(list(logs.steps())) == repr(list(packed.steps()))


def test_different_events_with_one_id_are_both_applied():
    logs = read([barrier(1, "FWP-A", id="7"), barrier(1, "FWP-B", id="7")])
    assert set(status(logs).tags) == {"FWP-A", "FWP-B"}


def test_events_dicts_and_files_mix():
    given = [decode_event(LINES[0]), json.loads(LINES[1]) | {"time": at(6.5)}, EVENTS, {"kind": object()}]
    logs = read(iter(given))
    assert counts(logs) == (21, 18, 2, 1, 0)
    assert list(logs) == list(read(EVENTS))


def test_an_instant_too_large_for_one_step_is_still_applied_whole(monkeypatch):
    monkeypatch.setattr(timeline, "MAX_STEP_BYTES", 100)
    logs = read([barrier(1, tag) for tag in ("FWP-A", "FWP-B", "GD-101")])
    assert len(list(logs.steps())) == 3
    assert len(status(logs).tags) == 3


def test_status_is_at_the_last_event_by_default_whatever_a_rejected_row_says():
    assert status(read([EVENTS, barrier(999, state="bust")])).time == at(18.5)


def test_until_lets_overdue_alerts_fire_after_the_last_event(tmp_path, capsys):
    log = save(tmp_path, LINES[:4], "log.jsonl")
    assert "overdue" not in run(capsys, log)[1]
    lines = map(json.loads, run(capsys, log, "--until", "2026-03-02 15:00")[1].splitlines())
    [overdue] = [line for line in lines if "overdue" in line.get("rule", "")]
    assert (overdue["subjects"], overdue["time"][:19]) == (["INH-1"], "2026-03-02T12:30:00")


def test_since_starts_with_what_was_in_force():
    results = list(replay(model(), read(EVENTS), since=at(9.5), until=at(9.75)))
    assert {result.time for result in results} == {at(9.5)}
    assert [result.band for result in results if result.type == "risk"] == ["orange", "orange"]
    assert "hot-work-near-open-system" in [result.rule for result in results if result.type == "alert"]
    with pytest.raises(BarrierwatchError, match="earlier than --since"):
        history(read(EVENTS), since=at(2), until=at(1))


def test_transients_and_updates_come_on_request(tmp_path, capsys):
    alert = status(read(EVENTS), 9).alerts[0].id
    note = {"kind": "operator", "installation": "alpha", "time": "2026-03-02T09:10:00Z", "action": "acknowledge"}
    log = save(tmp_path, [*LINES, note | {"alert": alert, "by": "control room"}], "log.jsonl")
    for flags, more in (((), set()), (["--transients"], {"transient"}), (["--alert-updates"], {"alert-update"})):
        assert {json.loads(line)["type"] for line in run(capsys, log, *flags)[1].splitlines()} == {
            "risk",
            "alert",
        } | more


def test_another_installation_is_rejected_unless_passed_over():
    events = [barrier(1), barrier(2, "FWP-B", installation="beta")]
    assert counts(read(events)) == (2, 1, 0, 1, 0)
    assert "--skip-other-installations" in read(events).summary.problems[0].cause
    passed = read(events, skip_other_installations=True)
    assert counts(passed) == (2, 1, 0, 0, 1)
    assert (status(passed).data_quality.level, list(status(passed).tags)) == ("good", ["FWP-A"])
    with pytest.raises(BarrierwatchError, match="all 1 rows were skipped"):
        status(read(events[1:], skip_other_installations=True), 5)


def test_csv_output_keeps_formulas_as_text(tmp_path, capsys):
    tags = ["=1+1", "+SUM(A1)", "@x", "-2+3", "a;=2+2", "b\r=3"]
    log = save(tmp_path, [barrier(1, tag) for tag in tags], "log.jsonl")
    rows = list(csv.DictReader(io.StringIO(run(capsys, log, "--format", "csv")[1], newline="")))
    subjects = {row["subjects"] for row in rows if row["type"] == "alert"}
    assert subjects == {"'=1+1", "'+SUM(A1)", "'@x", "'-2+3", "a;'=2+2", "b\r'=3"}
    assert float(rows[0]["relative"]) == approx(1)


def test_the_table_is_in_the_plants_time_and_obeys_no_escape_code(tmp_path, capsys):
    log = save(tmp_path, [*LINES, barrier(7, "\x1b[2Jx")], "log.jsonl")
    table = run(capsys, log, "--format", "table")[1]
    assert "2026-03-02 10:00:00  STOP       hot-work-near-open-system: WP-1, WP-2" in table
    assert "(reduced data quality)" in table
    assert "\x1b" not in table


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--until", "soon"], "not a date and time"),
        (["--until", "02/03/2026 10:00"], "write it in full"),
        (["--timezone", "Europe/Osloo"], "did you mean 'Europe/Oslo'"),
        (["--encoding", "rot13"], "unknown encoding"),
        (["--report", "absent/log.csv"], "ending in .html"),
        (["--report", "absent/report.html"], "no directory"),
        (["--format", "openmetrics", "--step", "600"], "looks no further back"),
        (["absent.csv"], "absent.csv: cannot be read"),
        (["kafka:"], "--kafka HOST:PORT"),
    ],
)
def test_what_cannot_run_says_why(capsys, flags, cause):
    code, out, error = run(capsys, EVENTS, *flags)
    assert (code, out) == (2, "")
    assert cause in error


def test_a_caution_that_becomes_a_stop_is_shown_unasked_and_reported_at_its_worst(tmp_path, capsys):
    rows = ["06:05Z,PMV-W1,failed,,", "06:10Z,DHSV-W1,failed,,", "06:15Z,,,W1_leak,true", "06:40Z,PMV-W1,ok,,"]
    log = save(tmp_path, "\n".join(["time,tag,state,condition,value", *(f"2026-03-02T{row}" for row in rows)]))

    def replayed(*flags):
        assert main(["replay", str(EXAMPLE_PLANT), str(log), *map(str, flags)]) == 0
        return capsys.readouterr().out

    assert "well-barrier: wellhead, W1; now STOP in wellhead" in replayed("--format", "table")
    table = csv.DictReader(io.StringIO(replayed("--format", "csv", "--report", tmp_path / "report.html")))
    levels = [(row["type"], row["level"]) for row in table if row["rule"] == "well-barrier"]
    assert levels[:2] == [("alert", "caution"), ("alert-update", "stop")]
    text = re.sub(r"(<[^>]+>|\s)+", " ", (tmp_path / "report.html").read_text())
    assert "well-barrier stop 1" in text


def test_a_reader_that_leaves_changes_neither_the_warnings_nor_the_report_nor_the_status(tmp_path):
    log, (reading, writing) = save(tmp_path, EVENTS.read_text() + "{", "log.jsonl"), os.pipe()
    os.close(reading)
    command = [*COMMAND, "replay", PLANT, log, "--report", tmp_path / "report.html"]
    done = subprocess.run(command, stdout=writing, stderr=subprocess.PIPE, text=True, timeout=240)
    os.close(writing)
    assert done.returncode == 1 and "log.jsonl:19" in done.stderr and "Broken" not in done.stderr
    assert (tmp_path / "report.html").exists()
