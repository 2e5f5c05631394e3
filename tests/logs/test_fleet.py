"""`replay --also`: several installations from the same logs."""

import gzip
import json
import os
import signal
import subprocess

import psutil
import pytest

from tests.logs.reading import LINES, PLANT, barrier, save
from tests.surroundings import COMMAND, barrierwatch, eventually

NAMES = ("alpha", "bravo", "charlie/1")


def plant(folder, name, file=None):
    return save(folder, json.dumps({"format": 1, "installation": name, "include": str(PLANT)}), file or name[:5])


def rows(names=NAMES):
    """Each installation has a history of its own."""
    return [json.loads(line) | {"installation": name} for n, name in enumerate(names) for line in LINES[3 * n :]]


@pytest.fixture
def plants(tmp_path):
    return [plant(tmp_path, name) for name in NAMES]


@pytest.fixture
def log(tmp_path):
    return save(tmp_path, rows(), "fleet.jsonl")


def fleet(plants, log, *flags, **options):
    return barrierwatch("replay", plants[0], log, "--also", *plants[1:], *flags, **options)


def alone(plant, log, *flags):
    return barrierwatch("replay", plant, log, "--skip-other-installations", *flags)


def test_each_installation_gives_what_its_own_replay_does(plants, log):
    own = [alone(plant, log, "--transients") for plant in plants]
    assert len({done.stdout for done in own}) == 3
    last = max(json.loads(line)["time"] for line in LINES)
    note = f"Note: it ends with its last event, at {last}; --until shows a later silence"
    for flags in ((), ("--processes", 1), ("--also", *plants)):
        done = fleet(plants, log, "--transients", *flags)
        assert (done.returncode, done.stdout) == (0, "".join(each.stdout for each in own))
        assert done.stderr == "".join(f"{n}: {note}\n{n}: {each.stderr}" for n, each in zip(NAMES, own, strict=True))


def test_csv_has_one_header_and_tables_name_their_installation(plants, log):
    first, second = (alone(plant, log, "--format", "csv").stdout for plant in plants[:2])
    assert (
        fleet(plants[:2], log, "--format", "csv", "--skip-other-installations").stdout
        == first + second.split("\n", 1)[1]
    )
    first, second = (alone(plant, log, "--format", "table").stdout for plant in plants[:2])
    done = fleet(plants[:2], log, "--format", "table", "--skip-other-installations")
    assert done.stdout == f"Installation alpha\n{first}\nInstallation bravo\n{second}"


def test_each_installation_has_its_own_report_and_rejects(plants, log, tmp_path):
    (out := tmp_path / "out").mkdir()
    assert fleet(plants, log, "--report", out / "r.html", "--rejects", out / "bad.csv").returncode == 0
    assert {path.name for path in out.iterdir()} == {
        form.format(name) for form in ("r-{}.html", "bad-{}.csv") for name in ("alpha", "bravo", "charlie%2F1")
    }
    alone(plants[1], log, "--report", tmp_path / "own.html")
    assert (out / "r-bravo.html").read_text() == (tmp_path / "own.html").read_text()


def test_standard_input_reaches_every_installation(plants, log, tmp_path):
    with save(tmp_path, gzip.compress(log.read_bytes()), "packed").open("rb") as packed:
        assert fleet(plants, "-", stdin=packed).stdout == fleet(plants, log).stdout != ""


def test_rows_that_no_plant_file_is_for_are_rejected_by_all(plants, tmp_path):
    log = save(tmp_path, [*rows(), barrier(8, installation="alpah")], "fleet.jsonl")
    done = fleet(plants, log)
    assert done.returncode == 1
    assert done.stderr.count("for installation 'alpah', but no plant file names it") == 3
    results = map(json.loads, done.stdout.splitlines())
    assert {each["installation"] for each in results if each.get("rule") == "events-rejected"} == set(NAMES)
    done = fleet(plants, log, "--skip-other-installations")
    assert done.returncode == 0
    assert "no plant file names installation 'alpah', so its rows were skipped" in done.stderr


def test_a_journals_other_installations_are_named(plants, tmp_path):
    records = [{"record": "event", "installation": e["installation"], "at": e["time"], "event": e} for e in rows()]
    done = fleet(plants[:2], save(tmp_path, records, "journal.jsonl"))
    assert "no plant file names installation 'charlie/1'" in done.stderr
    assert "installation 'bravo'" not in done.stderr


def test_a_row_that_names_no_installation_is_not_taken_by_each_as_its_own(plants, log, tmp_path):
    table = save(tmp_path, ["installation,time,tag,state", "ALPHA,2026-03-02T08:00Z,FWP-A,failed"])
    table.write_text(table.read_text().rstrip() + "\n,2026-03-02T09:00Z,FWP-A,ok\n")
    done = barrierwatch("replay", plants[0], log, table, "--also", *plants[1:])
    assert done.returncode == 1
    assert done.stderr.count("log.csv:3: the row names no installation") == 3
    assert "log.csv:2" not in done.stderr


def test_one_failure_fails_the_command_and_spares_the_others(plants, tmp_path):
    log = save(tmp_path, rows(NAMES[1:]), "fleet.jsonl")
    done = fleet(plants, log, "--format", "csv")
    assert done.returncode == 2
    assert "alpha: There is no event" in done.stderr
    assert done.stderr.endswith("The replay failed for alpha, of which the output has nothing\n")
    assert done.stdout == fleet(plants[1:], log, "--format", "csv").stdout


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--also", "twin"], "twin: installation 'Bravo' already has a plant file"),
        (["--also", "absent"], "absent: cannot be read"),
        (["--processes", "0"], "from 1 up"),
        (["--compare", "alpha"], "--compare is for one installation"),
        (["--format", "openmetrics"], "openmetrics is for one installation"),
    ],
)
def test_what_cannot_work_is_refused_before_any_replay(plants, log, tmp_path, flags, cause):
    plant(tmp_path, "Bravo", "twin")
    done = fleet(plants, log, *flags, cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, "")
    assert cause in done.stderr


@pytest.fixture
def running(plants, tmp_path):
    """A command with two processes, which wait for a mapping that never comes."""
    os.mkfifo(mapping := tmp_path / "mapping")
    (scratch := tmp_path / "scratch").mkdir()
    log = save(tmp_path, rows(NAMES[:2]), "fleet.jsonl")
    with subprocess.Popen(
        [*COMMAND, "replay", plants[0], log, "--also", plants[1], "--processes", "2", "--mapping", mapping],
        stderr=subprocess.PIPE,
        text=True,
        env=os.environ | {"TMPDIR": str(scratch)},
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            eventually(lambda: len(list(scratch.glob("*/*/messages"))) == 2)
            yield process, psutil.Process(process.pid).children(), scratch
        finally:
            process.kill()


@pytest.mark.parametrize(("send", "number"), [(os.killpg, signal.SIGINT), (os.kill, signal.SIGTERM)])
def test_an_interruption_leaves_nothing_behind(running, send, number):
    process, children, scratch = running
    send(process.pid, number)
    assert (process.communicate(timeout=60)[1], process.returncode) == ("", 128 + number)
    assert not any(child.is_running() for child in children)
    assert not list(scratch.iterdir())


def test_a_process_that_is_killed_is_a_failure(running):
    process, children, _ = running
    for child in children:
        child.kill()
    messages = process.communicate(timeout=60)[1]
    assert process.returncode == 2
    assert "bravo: its process was ended by signal 9" in messages
    assert "The replay failed for alpha, bravo" in messages
