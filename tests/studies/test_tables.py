"""Tables in files, as people save them."""

from datetime import datetime

import pytest
from openpyxl import Workbook
from pytest import approx

from risk_models.studies.run import run_study
from schemas.errors import InputError
from tests.studies.support import write

PLAIN = "event,probability,low,high\npompe é,0.003,0.001,0.009\n101,0.25,,\n"


def events(tmp_path, content, table="events.csv"):
    (tmp_path / "events.csv").write_bytes(content)
    result = run_study(write(tmp_path, f"bora: {{events: {table}}}"))
    return {name: event.probabilities["average"] for name, event in result.bora.events.items()}, result.warnings


@pytest.mark.parametrize(
    "content",
    [
        PLAIN.encode(),
        PLAIN.replace("\n", "\r\n").encode("utf-8-sig"),
        PLAIN.replace(",", "\t").encode("utf-16"),
        PLAIN.replace(",", ";").replace(".", ",").encode(),
        "Workshop of May\n\n Probability ,EVENT,Comment\n0.3 %,pompe é,ask\n\n2.5E-01,101,\n".encode(),
    ],
)
def test_spellings_of_one_table(tmp_path, content):
    assert events(tmp_path, content) == (approx({"pompe é": 0.003, "101": 0.25}), [])


def test_a_guessed_code_page_is_reported(tmp_path):
    found, [warning] = events(tmp_path, PLAIN.encode("cp1252"))
    assert "pompe é" in found and "1252" in warning


def test_a_code_page_can_be_named(tmp_path):
    assert "pompe é" in events(tmp_path, PLAIN.encode("mac_roman"), "{file: events.csv, encoding: mac_roman}")[0]


def test_a_row_of_totals_is_not_an_item(tmp_path):
    (tmp_path / "w.csv").write_text("Item,Weight\na,75 %\nb,25 %\nTotal,100 %\n")
    result = run_study(write(tmp_path, "weights: {w: {given: w.csv}}"))
    assert result.weights["w"].weights == {"a": 0.75, "b": 0.25}
    assert result.warnings[0].endswith("w.csv:4: taken as a row of totals, and left out")


def test_a_column_that_is_not_used_is_reported(tmp_path):
    assert "column 'owner' is not used" in events(tmp_path, b"event,probability,owner\na,0.1,operations\n")[1][0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("event,probability\na,0.1\nb,often\n", "events.csv:3: .*probability"),
        ("event,probability\na,0.1\nb,1.5\n", "events.csv:3: .*probability"),
        ("event,probability\na,0.1\nb,\n", "events.csv:3: .*probability.* missing"),
        ("event,probability\na,0.1\na,0.2\n", "events.csv:3: event 'a' comes twice"),
        ("event,probability\na,0.1\n,0.2\n", "events.csv:3: needs the name of the event"),
        ("event,probability\na,0.1\nb,0,2\n", "events.csv:3: 3 cells"),
        ("event,probability,confidance\na,0.1,neutral\n", "events.csv:1: .*did you mean 'confidence'"),
        ("event,probability,probability\na,0.1,0.2\n", "events.csv:1: there are two columns"),
        ("event,chance\na,0.1\n", "events.csv:1: no column 'probability'"),
        ('event,probability\na,"1,000"\n', "events.csv:2: .*decimals or thousands"),
        ("event,probability\n", "events.csv:1: .*rows"),
        ("", "study.yaml:2: events.csv is empty"),
    ],
)
def test_a_bad_table_names_its_line(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        events(tmp_path, content.encode())


def workbook(tmp_path, **sheets):
    book = Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "book.xlsx")


def test_a_workbook_gives_what_the_same_study_gives_in_place(tmp_path):
    workbook(
        tmp_path,
        Panel=[["Expert", "Position", "Service"], ["A", "Engineer", 12], ["B", 4.5, 31]],
        Opinions=[
            ["Workshop of May"],
            [],
            ["Mode", "Aspect", "B", "A"],
            ["kick", "Likelihood", "H", "M"],
            [None, "Severity", None, "very high"],
            [None, "Detection", 0.3, "L to M"],
        ],
    )
    in_place = """
        panels: {p: {experts: {A: {position: engineer, service: 12}, B: {position: senior academic, service: 31}}}}
        fmeca: {panel: p, opinions: {kick: {likelihood: [M, H], severity: {A: H}, detection: [L to M, 0.3]}}}
    """
    in_files = """
        panels: {p: {experts: book.xlsx}}
        fmeca: {panel: p, opinions: {file: book.xlsx, sheet: opinions}}
    """
    assert run_study(write(tmp_path, in_files)) == run_study(write(tmp_path, in_place))


def test_half_a_matrix_is_enough(tmp_path):
    workbook(tmp_path, AHP=[[None, "a", "b", "c"], ["a", 1, 2, 4], ["b", None, 1, None], ["c", None, "1/2", 1]])
    weights = run_study(write(tmp_path, "weights: {w: {matrix: book.xlsx}}")).weights["w"].weights
    assert weights == approx({"a": 4 / 7, "b": 2 / 7, "c": 1 / 7})


def test_a_fraction_that_excel_made_a_date_is_refused(tmp_path):
    workbook(tmp_path, AHP=[["first", "second", "value"], ["a", "b", datetime(2026, 1, 3)]])
    with pytest.raises(InputError, match=r"book.xlsx\[AHP\]:2: column value: is a date"):
        run_study(write(tmp_path, "weights: {w: {judgements: book.xlsx}}"))


def test_two_sheets_that_fit_are_not_guessed_between(tmp_path):
    workbook(tmp_path, Old=[["item", "value"], ["a", 1]], New=[["item", "value"], ["a", 2]])
    with pytest.raises(InputError, match="has the sheets Old, New"):
        run_study(write(tmp_path, "weights: {w: {given: book.xlsx}}"))


def test_an_expert_with_no_column_is_not_taken_to_abstain(tmp_path):
    (tmp_path / "t.csv").write_text("item,A,Bee\nx,1,2\n")
    with pytest.raises(InputError, match="no column 'B'"):
        run_study(write(tmp_path, "panels: {p: {experts: [A, B]}}\nweights: {w: {panel: p, ratings: t.csv}}"))
