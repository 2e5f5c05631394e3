"""What a person at a terminal sees of a long command."""

import json
import os
import pty
import subprocess
import sys
import termios
from contextlib import suppress

import pytest

from barrierwatch.example import EXAMPLE_PLANT
from tests.logs.reading import PLANT, barrier, save
from tests.surroundings import barrierwatch

RUN = """
import sys
from barrierwatch.cli import main, progress
progress.AFTER_SECONDS, progress._EVERY_SECONDS = float(sys.argv[1]), 0
sys.exit(main.main(sys.argv[2:]))
"""


def on_a_terminal(*words, after=0, stdout=None, columns=100):
    """All that was sent to it."""
    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, columns))
    command = [sys.executable, "-c", RUN, *map(str, (after, *words))]
    with subprocess.Popen(command, stdout=stdout or terminal, stderr=terminal), open(screen, "rb", 0) as shown:
        os.close(terminal)
        sent = b""
        with suppress(OSError):  # Linux's way to say that the other end has closed.
            while block := shown.read(65536):
                sent += block
    return sent.decode()


def left_on_the_screen(sent):
    lines = []
    for line in sent.split("\n"):
        seen = ""
        for part in line.split("\r"):
            seen = part + seen[len(part) :]
        lines.append(seen.rstrip())
    return lines


@pytest.fixture
def log(tmp_path):
    states = ("ok",) * 49 + ("failed",)
    return save(tmp_path, [barrier(n / 60, state=states[n % 50]) for n in range(1600)], "log.jsonl")


@pytest.mark.parametrize(
    ("command", "form"), [("replay", "table"), ("replay", "jsonl"), ("status", "table"), ("health", "json")]
)
def test_progress_leaves_no_trace_among_the_output(log, command, form):
    words = command, PLANT, log, "--format", form
    sent, piped = on_a_terminal(*words), barrierwatch(*words)
    assert "Rows read: 1,500" in sent
    assert "Rows replayed: 1,000 of 1,600 (62%)" in sent
    assert left_on_the_screen(sent) == left_on_the_screen(piped.stdout + piped.stderr)


def test_a_quick_command_shows_none(log):
    assert "Rows re" not in on_a_terminal("replay", PLANT, log, after=3600)


def test_an_error_stands_on_a_clean_line(log):
    sent = on_a_terminal("replay", PLANT, log, "x")
    assert "Rows read" in sent
    assert left_on_the_screen(sent) == ["x: cannot be read: No such file or directory", ""]


def test_a_simulation_shows_progress_beside_its_log(tmp_path):
    words = "simulate", EXAMPLE_PLANT, "--days", 0.5
    expected = barrierwatch(*words).stdout
    with (tmp_path / "log").open("w") as file:
        sent = on_a_terminal(*words, stdout=file, columns=25)
    assert "Hours simulated: 6 of 12" in sent
    assert max(map(len, sent.split("\r"))) < 25
    assert (left_on_the_screen(sent), (tmp_path / "log").read_text()) == ([""], expected)
    assert left_on_the_screen(on_a_terminal(*words)) == expected.split("\n")


def test_a_fleet_shows_whose_progress_it_is(log, tmp_path):
    plant = save(tmp_path, json.dumps({"format": 1, "installation": "bravo", "include": str(PLANT)}), "bravo.yaml")
    other = save(tmp_path, [barrier(1, installation="bravo")], "bravo.jsonl")
    words = "replay", PLANT, log, other, "--also", plant, "--format", "jsonl"
    sent, piped = on_a_terminal(*words), barrierwatch(*words)
    assert "alpha, 1 of 2. Rows replayed: 500 of 1,600" in sent
    assert sorted(left_on_the_screen(sent)) == sorted(left_on_the_screen(piped.stdout + piped.stderr))
