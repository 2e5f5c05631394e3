"""A bad line is named by its number and costs only itself. What is beyond a limit is refused quickly."""

import csv
import gzip
import json
import os
import pty
import resource
import zipfile
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from barrierwatch.cli import progress
from barrierwatch.cli.main import main
from schemas.errors import BarrierwatchError, InputError
from streams.drafting.inspection import inspect_logs
from streams.replay.driver import replay
from tests.logs.reading import (
    EVENTS,
    EXAMPLES,
    EXPORTS,
    LINES,
    PLANT,
    at,
    barrier,
    counts,
    model,
    problems,
    read,
    save,
    status,
    workbook,
)
from tests.surroundings import barrierwatch

BAD_LINES = {
    "not valid JSON": LINES[0][:50].encode(),
    "binary data": b"\xff\xfe\x00\x01\r\x02",
    "not UTF-8": LINES[0].encode().replace(b"FWP", b"F\xe5P"),
    "larger than the limit": json.dumps(barrier(1, note="x" * 70_000)).encode(),
    "longer than the limit": b"x" * 3_000_000,
    "finite number": LINES[6].replace("0.8", "NaN").encode(),
    "should be ok, degraded": json.dumps(barrier(1, state="bust")).encode(),
    "nests deeper": json.dumps(barrier(1, note=json.loads("[" * 30 + "]" * 30))).encode(),
    "in the years": json.dumps(barrier(1, time="1970-01-01T00:00:00+01:00")).encode(),
    "is a JSON object": b"[1, 2]",
    "recursion limit": b"[" * 5000,
}


@pytest.mark.parametrize("place", [0, 7, 18])
@pytest.mark.parametrize("cause", BAD_LINES)
def test_a_bad_line_is_named_and_the_rest_applied(tmp_path, cause, place):
    lines = [line.encode() for line in LINES]
    lines.insert(place, BAD_LINES[cause])
    logs = read(save(tmp_path, b"\n".join(lines), "log"))
    assert list(problems(logs)) == [place + 1]
    assert cause in problems(logs)[place + 1]
    assert list(logs) == list(read(EVENTS))
    assert {area.quality for area in status(logs, 5).areas.values()} == {"reduced"}


def test_the_command_exits_with_1_and_writes_the_rejects(tmp_path, capsys):
    log = save(tmp_path, [*LINES, *["=cmd()"] * 25], "log.jsonl")
    assert main(["replay", str(PLANT), str(log), "--rejects", str(tmp_path / "rejects.csv")]) == 1
    error = capsys.readouterr().err
    assert f"{log}:19: not valid JSON" in error
    assert "and 5 more" in error
    assert error.endswith("Rows: 43 read, 18 applied, 0 duplicate, 25 rejected\n")
    rows = list(csv.DictReader((tmp_path / "rejects.csv").read_text("utf-8-sig").splitlines()))
    assert [(int(row["line"]), row["row"]) for row in rows] == [(line, "'=cmd()") for line in range(19, 44)]
    assert status(read(log)).data_quality.rejected == 25


@pytest.mark.parametrize(
    ("bad", "since"), [(barrier(9.25, state="bust"), 9.25), ({}, 6), (barrier(99, state="?"), 18.5)]
)
def test_a_replay_shows_reduced_quality_from_the_rejected_rows_time(bad, since):
    results = list(replay(model(), read([EVENTS, bad])))
    risks = [result for result in results if result.type == "risk"]
    assert min(risk.time for risk in risks if risk.quality == "reduced") == at(since)
    assert all(risk.quality == "reduced" for risk in risks if risk.time > at(since))
    assert results[-1].time == at(18.5)


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        ('2026-03-02 09:00,"FWP-B,failed,x', "never closed"),
        ("2026-03-02 09:00,FWP-B,fai", "cut short"),
        ("2026-03-02 09:00,FWP-B,failed,0,8", "5 cells"),
        ("\0\0\0\0", "binary"),
        ("x" * 200_000, "longer than the limit"),
        ("2026-02-30 09:00,FWP-B,failed,", "not a date and time"),
    ],
    ids=lambda text: text[:25].replace("\0", "0"),
)
def test_a_bad_row_does_not_swallow_those_below(tmp_path, bad, cause):
    rows = [
        "2026-03-02 10:00,GD-101,failed,",
        "2026-03-02 11:00,GD-102,failed,",
        '2026-03-02 12:00,GD-103,failed,"a\nb"',
    ]
    logs = read(save(tmp_path, ["time,tag,state,note", bad, *rows, "nonsense,DV-101,ok,"]))
    assert list(problems(logs)) == [2, 7]
    assert cause in problems(logs)[2]
    assert [event.tag for event in logs] == ["GD-101", "GD-102", "GD-103"]


def test_an_event_that_the_monitor_rejects_also_ends_in_status_1(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("streams.monitor.ledger.MAX_ENTRIES", 2)
    assert main(["replay", str(PLANT), str(save(tmp_path, [barrier(n, f"X-{n}") for n in range(5)]))]) == 1
    assert "The monitor rejected 3 of the events" in capsys.readouterr().err


def test_rejects_replace_earlier_rejects_but_never_another_file(tmp_path):
    log, rejects = save(tmp_path, LINES), tmp_path / "rejects.csv"
    read([{}], rejects=rejects)
    read(log, rejects=rejects)
    assert len(rejects.read_text().splitlines()) == 1
    with pytest.raises(BarrierwatchError, match="would overwrite"):
        read(EVENTS, rejects=log)
    assert log.read_text().splitlines() == LINES


def test_a_json_array_that_is_cut_short_keeps_its_whole_members(tmp_path):
    text = json.dumps([barrier(1), 5, barrier(2), barrier(3)], indent=1)
    logs = read(save(tmp_path, text[:-30], "log.json"))
    assert (counts(logs), list(problems(logs))) == ((4, 2, 0, 2, 0), [9, 17])
    assert "cut short" in str(problems(read(save(tmp_path, text[:-2], "log.json"))))


def test_a_gzip_file_that_is_cut_short_gives_what_it_has_and_says_so(tmp_path):
    packed = gzip.compress("\n".join(json.dumps(barrier(n / 7)) for n in range(500)).encode())
    logs = read(save(tmp_path, packed[: len(packed) // 2], "log.gz"))
    assert 100 < logs.summary.applied < 400
    assert "cut short or damaged" in problems(logs)[None]


def _bomb(folder, part, content):
    with zipfile.ZipFile(workbook(folder, Sheet=[["time", "tag", "state"]])) as book:
        parts = {name: book.read(name) for name in book.namelist()} | {part: content}
    with zipfile.ZipFile(folder / "bomb.xlsx", "w", zipfile.ZIP_DEFLATED) as bomb:
        for name, data in parts.items():
            bomb.writestr(name, data)
    return folder / "bomb.xlsx"


SHEET = "xl/worksheets/sheet1.xml"
OPENING = b'<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"><sheetData>'
BOMBS = {
    "gzip": (lambda folder: save(folder, gzip.compress(b"\n" * 2**24) * 200, "bomb.gz"), "250 times its size"),
    "excel": (lambda folder: _bomb(folder, SHEET, b" " * 40 * 2**20), "250 times its size"),
    "row": (lambda folder: _bomb(folder, SHEET, OPENING + b"<row>" + b"<c/>" * 2**22), "a row is larger"),
    "entities": (lambda folder: _bomb(folder, SHEET, b'<!DOCTYPE a [<!ENTITY b "c">]><a/>'), "XML entities"),
    "far": (
        lambda folder: _bomb(folder, SHEET, OPENING + b'<row r="99999999999"/></sheetData></worksheet>'),
        "1048576 rows",
    ),
}


@pytest.mark.parametrize("name", BOMBS)
@pytest.mark.slow
def test_what_unpacks_beyond_the_limits_is_refused_under_a_memory_cap(tmp_path, name):
    make, cause = BOMBS[name]
    done = barrierwatch(
        *("replay", PLANT, make(tmp_path)),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (600 * 2**20,) * 2),
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
    )
    assert done.returncode == 2
    assert cause in done.stderr


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"\xd0\xcf\x11\xe0\0\0", "save it as .xlsx"),
        (b"PK\x03\x04junk", "not a readable Excel"),
        (b"\0\1\2", "is it a log"),
    ],
)
def test_a_file_that_is_no_log_is_refused(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        read(save(tmp_path, content))


def test_a_long_run_shows_progress_on_a_terminal_only(tmp_path, monkeypatch, capsys):
    log = save(tmp_path, [barrier(n / 60, state="ok") for n in range(500)], "log.jsonl")
    monkeypatch.setattr(progress, "AFTER_SECONDS", 0)
    main(["replay", str(PLANT), str(log)])
    assert "Rows read" not in capsys.readouterr().err
    screen, terminal = pty.openpty()
    with open(terminal, "w") as stderr, open(screen, "rb", buffering=0) as shown:
        monkeypatch.setattr("sys.stderr", stderr)
        main(["replay", str(PLANT), str(log)])
        assert b"Rows read: 500" in shown.read(4096)


SAMPLES = [path.read_bytes() for path in (*EXPORTS, EXAMPLES / "events.csv")]
SAMPLES.append(json.dumps([barrier(1, installation="bravo")] * 3, indent=1).encode())
PIECES = st.sampled_from([*(bytes([byte]) for byte in b'",;\t\r\n{}[]\\:/.-09 \0\xe5'), b"", b"NaN", b"9999", b"1e999"])
EDITS = st.lists(st.tuples(st.floats(0, 1), st.integers(0, 9), PIECES | st.binary(max_size=4)), max_size=6)


def _edited(content, edits):
    for place, length, piece in edits:
        start = int(place * len(content))
        content = content[:start] + piece + content[start + length :]
    return content


@given(sample=st.sampled_from(SAMPLES), edits=EDITS)
def test_no_damage_gives_anything_but_a_clear_error_or_counts_that_add_up(tmp_path_factory, sample, edits):
    path, plant = save(tmp_path_factory.mktemp("fuzz"), _edited(sample, edits)), EXAMPLES / "plant.yaml"
    with suppress(BarrierwatchError):
        logs = read(path, EXAMPLES / "mapping.yaml", plant=plant)
        assert min(counts(logs)) >= 0
        assert len(list(replay(model(plant), logs))) >= 2
    with suppress(BarrierwatchError):
        inspect_logs([path]).first_events()


@given(edits=EDITS)
def test_no_damage_to_a_workbook_gives_anything_but_a_clear_error(tmp_path_factory, edits):
    folder = tmp_path_factory.mktemp("fuzz")
    rows = [["time", "tag", "state"], [at(1).replace(tzinfo=None), "FWP-A", "failed"]]
    with zipfile.ZipFile(workbook(folder, Sheet=rows)) as book:
        sheet = book.read(SHEET)
    with suppress(BarrierwatchError):
        assert min(counts(read(_bomb(folder, SHEET, _edited(sheet, edits))))) >= 0
