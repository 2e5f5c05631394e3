import asyncio
import gzip
import io
import os
import time

import pytest
from openpyxl import Workbook

from streams.connectors.site import read_site
from streams.connectors.source import SourceFailure
from tests.connectors.site import connected, connector_file, shows

HEADER = "inhibit,status,tag\n"
WHOLE = HEADER + "OV-1,active,GD-101\nOV-2,active,GD-102\n"
BOTH = {"GD-101": "inhibited", "GD-102": "inhibited"}


def exports(folder, complete=True, **options):
    (folder / "drop").mkdir()
    spec = {"folder": {"path": "drop", "settle_seconds": 0.05} | options, "complete": complete, "timeout_seconds": 2}
    return connector_file(folder, exports=spec), folder / "drop"


def answer(path, position=None):
    return asyncio.run(read_site(path).sources[0].answer(position))


def workbook(text, **more):
    book, content = Workbook(), io.BytesIO()
    for sheet, own in [(book.active, text), *((book.create_sheet(name), own) for name, own in more.items())]:
        for line in own.splitlines():
            sheet.append(line.split(","))
    book.save(content)
    return content.getvalue()


@pytest.mark.slow
def test_a_half_written_file_ends_nothing(tmp_path, service):
    path, drop = exports(tmp_path)
    (drop / "overrides-20260302-0601.csv").write_text(WHOLE)
    with connected(path, "--to", service.url):
        shows(service, BOTH)
        with open(drop / "overrides-20260302-0602.csv", "w") as file:
            print(HEADER + "OV-1,active,GD-101", file=file, flush=True)
            shows(service, BOTH, "still being written")
            file.write("OV-2,active,GD-1")
        shows(service, BOTH, "mid-line")
        (drop / "overrides-20260302-0603.xlsx").write_bytes(workbook(HEADER + "OV-2,active,GD-102"))
        shows(service, {"GD-102": "inhibited"})
        (drop / "overrides-20260302-0603.xlsx").unlink()
        (drop / "overrides-20260302-0602.csv").unlink()
        shows(service, BOTH, "older than an export that has been read")


@pytest.mark.parametrize(
    "content",
    [
        (WHOLE + "END 2\n").encode(),
        (WHOLE + "END 2\n").encode("utf-16"),
        gzip.compress((WHOLE + "END").encode()),
        workbook(WHOLE + "END"),
    ],
    ids=["text", "utf-16", "gzip", "excel"],
)
def test_with_a_last_line_no_beginning_of_a_file_passes_for_less_than_the_whole(tmp_path, content):
    path, drop = exports(tmp_path, last_line="END*", settle_seconds=0)
    source, whole = read_site(path).sources[0], 0
    for size in [*range(0, len(content), 1 + len(content) // 150), len(content)]:
        (drop / "export.csv").write_bytes(content[:size])
        try:
            found = asyncio.run(source.answer(None))
        except SourceFailure:
            continue
        assert found.problems or [entry.event.tag for entry in found.entries] == ["GD-101", "GD-102"]
        whole += not found.problems
    assert whole


def test_an_old_export_gives_only_its_bad_news_and_two_series_are_not_mixed(tmp_path):
    path, drop = exports(tmp_path)
    with pytest.raises(SourceFailure, match="holds no export"):
        answer(path)
    (drop / "overrides.csv").write_text(WHOLE.replace("1,active", "1,removed"))
    os.utime(drop / "overrides.csv", (time.time() - 1000,) * 2)
    found = answer(path)
    assert ([entry.event.tag for entry in found.entries], "no export has come" in found.problems[0]) == (
        ["GD-102"],
        True,
    )
    (drop / "bypasses.csv").write_text(HEADER)
    with pytest.raises(SourceFailure, match="may be different exports"):
        answer(path)


def test_files_of_changes_are_each_read_once_and_a_row_that_is_lost_is_told(tmp_path):
    path, drop = exports(tmp_path, complete=False)
    rows = "time,tag,state\n2026-03-02 05:00,GD-102,ok\n2026-03-02 06:00,GD-101,failed\n2026-03-02 06:00,GD-101,ok\n"
    (drop / "a.csv").write_text(rows + "2026-03-02 07:00,FWP-A,kaput\n")
    (drop / "b.csv").write_text(rows[:-3])
    first = answer(path)
    assert [(entry.event.state, entry.event.sequence) for entry in first.entries][1:] == [("failed", 3), ("ok", 4)]
    assert first.lost[0].startswith("a.csv:5: `state`") and "b.csv" in first.problems[0]
    (drop / "b.csv").write_text(rows)
    second = answer(path, first.position)
    assert (len(second.entries), second.problems, answer(path, second.position).entries) == (3, [], [])


@pytest.mark.parametrize(
    ("names", "one_series"),
    [
        (["o_20261221_0900.csv", "o_20261221_0905.xlsx"], True),
        (["Open 21.12.2026 09-00.csv", "open 1.1.2027 10-15.csv.gz"], True),
        (["deck1.csv", "deck2.csv"], False),
        (["deck1_2026-12-21T09.csv", "deck2_2026-12-21T09.csv"], False),
    ],
)
def test_only_a_date_may_tell_the_files_of_one_export_apart_and_an_old_one_is_not_taken_again(
    tmp_path, names, one_series
):
    path, drop = exports(tmp_path)
    for age, name in zip((20, 10), names, strict=True):
        (drop / name).write_text(WHOLE)
        os.utime(drop / name, (time.time() - age,) * 2)
    if not one_series:
        with pytest.raises(SourceFailure, match="may be different exports"):
            answer(path)
        return
    first = answer(path)
    (drop / names[0]).write_text(HEADER)
    again = answer(path, first.position)
    assert (first.problems, "older than" in again.problems[0], answer(path, again.position).problems) == (
        [],
        True,
        again.problems,
    )


PERMITS = "permit,status,area,activity\nWP-1,active,separation,hot_work_a\n"


@pytest.mark.parametrize(
    ("content", "cause", "from_the_start"),
    [
        (workbook(PERMITS, Overrides="Query failed: timeout"), "[Overrides] has no known columns", True),
        (workbook(PERMITS, Overrides=""), "lacks a table of kind inhibit", False),
        (workbook(PERMITS), "lacks a table of kind inhibit", False),
        (workbook("condition,value\nwind,4", Overrides=WHOLE), "lacks a table of kind permit", False),
    ],
    ids=["an error", "blank", "gone", "another report"],
)
def test_a_list_that_is_missing_from_an_export_is_not_an_empty_one(tmp_path, content, cause, from_the_start):
    path, drop = exports(tmp_path)
    (drop / "open.xlsx").write_bytes(workbook(PERMITS, Overrides=WHOLE))
    position = answer(path).position
    (drop / "open.xlsx").write_bytes(content)
    for _ in range(2):
        position = (found := answer(path, position)).position
        assert cause in found.problems[0]
    assert bool(answer(path).problems) == from_the_start
    (drop / "open.xlsx").write_bytes(workbook(PERMITS, Renamed=HEADER))
    assert answer(path, position).problems == []


def test_a_sheet_that_the_mapping_names_must_be_there(tmp_path):
    (tmp_path / "drop").mkdir()
    (tmp_path / "drop" / "open.xlsx").write_bytes(workbook(WHOLE))
    fields = {"time": "read_at", "inhibit": "inhibit", "tag": "tag", "status": "status"}
    tables = [{"kind": "inhibit", "sheet": name, "fields": fields} for name in ("Sheet", "Deck 2")]
    spec = {"folder": {"path": "drop", "settle_seconds": 0}, "complete": True, "mapping": tables}
    assert answer(connector_file(tmp_path, a=spec)).problems == [
        "open.xlsx has no sheet 'Deck 2', which table 2 of a.yaml reads"
    ]


@pytest.mark.parametrize(
    ("present", "copied", "older"),
    [
        ("o_2026-12-25_0330", "o_2026-12-20_0100", True),
        ("o_202612250330", "o_202612250325", True),
        ("o 25.12.2026 10-15", "o 25.12.2026 9-05", True),
        ("o 12-25-2026", "o 11-30-2026", True),
        ("o_2026-12-31_2355", "o_2027-01-01_0000", False),
        ("o 30.11.2026 10-15", "o 01.12.2026 09-00", False),
        ("o 31.12.2026 12-15", "o 01.01.2027 01-10", False),
        ("o 01.02.2026", "o 02.01.2026", False),
    ],
)
def test_an_old_export_that_is_copied_in_is_told_by_its_name(tmp_path, present, copied, older):
    path, drop = exports(tmp_path)
    for age, name in ((20, present), (10, copied)):
        (drop / f"{name}.csv").write_text(WHOLE)
        os.utime(drop / f"{name}.csv", (time.time() - age,) * 2)
    assert ["by its name it is older" in each for each in answer(path).problems] == [True] * older


@pytest.mark.parametrize("ending", ["END 3 rows", "END 12 rows", "ENDED WITH ERRORS"])
def test_a_last_line_can_count_the_rows(tmp_path, ending):
    path, drop = exports(tmp_path, last_line="END {rows} rows")
    (drop / "open.csv").write_text(f"{WHOLE}END 2 rows")
    assert len(answer(path).entries) == 2
    (drop / "open.csv").write_text(WHOLE + ending)
    with pytest.raises(SourceFailure, match="does not end with 'END 2 rows'"):
        answer(path)


def test_two_stray_quotes_do_not_make_one_row_of_two(tmp_path):
    path, drop = exports(tmp_path)
    (drop / "open.csv").write_text('inhibit,status,tag,reason\nOV-1,active,GD-101,"pipe\nOV-2,active,GD-102,size 6"\n')
    found = answer(path)
    assert ([entry.event.tag for entry in found.entries], found.problems[0][:11]) == (["GD-102"], "open.csv:2:")
