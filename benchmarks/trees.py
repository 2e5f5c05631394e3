"""The tree engine beside SCRAM on the Aralia fault trees, with the cache off. Every time is CPU time.

python -m benchmarks.trees [TREE...]
"""

import json
import math
import os
import random
import resource
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from risk_models.formats.open_psa.exchange import export_tree
from risk_models.formats.open_psa.reader import read_open_psa
from risk_models.trees.cache import Cache
from risk_models.trees.diagram import Diagram, compile_diagram

FILES = Path(os.environ.get("BARRIERWATCH_TEST_FILES", Path(__file__).parents[2] / "shared" / "public"))
SCRAM = ["scram", "--bdd", "--probability", "true", "-l", "1"]
COMMAND = [sys.executable, "-m", "barrierwatch", "tree", "--no-cache"]
CAP = 60
UNSOLVED_CAP = 15
CHANGES = 200


class Run(NamedTuple):
    seconds: float
    megabytes: float
    status: int


class Row(NamedTuple):
    right: bool
    nodes: int
    solve: float
    command: float
    scram: float
    scram_finished: bool
    one_change: float
    full_pass: float


def run(command: list[str], path: Path, cap: int) -> Run:
    def limit() -> None:
        resource.setrlimit(resource.RLIMIT_CPU, (cap, cap))

    quiet = subprocess.DEVNULL
    process = subprocess.Popen([*command, str(path)], stdout=quiet, stderr=quiet, preexec_fn=limit)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    return Run(min(cap, usage.ru_utime + usage.ru_stime), usage.ru_maxrss / 1024, process.returncode)


def mean_evaluation(diagram: Diagram, p: list[float], changes_at_once: int) -> float:
    """Each step gives randomly chosen events a probability that they have never had."""
    rng = random.Random(0)
    states = []
    for _ in range(CHANGES):
        p = list(p)
        for event in rng.sample(range(len(p)), changes_at_once):
            p[event] = rng.uniform(0.001, 0.1)
        states.append(p)
    start = time.process_time()
    for state in states:
        diagram.evaluate(state)
    return (time.process_time() - start) / CHANGES


def measure(path: Path, expected: float) -> Row:
    start = time.process_time()
    model = read_open_psa(path)
    diagram = compile_diagram(model.gates, model.top_events, cache=Cache(None))
    p = [model.probabilities[event] for event in diagram.events]
    [answer] = diagram.evaluate(p)
    solve = time.process_time() - start
    command, scram = run(COMMAND, path, 10 * CAP), run(SCRAM, path, CAP)
    if scram.status > 0:
        sys.exit(f"SCRAM failed on {path}")
    right = math.isclose(answer, expected, rel_tol=1e-5) and command.status == 0
    one_change, full_pass = mean_evaluation(diagram, p, 1), mean_evaluation(diagram, p, len(p))
    return Row(right, diagram.size, solve, command.seconds, scram.seconds, scram.status == 0, one_change, full_pass)


def print_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_header(*cells: str) -> None:
    print()
    print_row(*cells)
    print_row(*["---"] * len(cells))


def print_targets(rows: list[Row]) -> None:
    def verdict(met: bool) -> str:
        return "met" if met else "MISSED"

    right, scram = sum(row.right for row in rows), sum(row.scram for row in rows)
    print_header("Work", "Ours", "Peer", "Ratio", "Target", "Result")
    print_row("Aralia answers to 1e-5", right, f"published: {len(rows)}", "", "all", verdict(right == len(rows)))
    for work, ours in [
        ("Load and solve, summed", sum(row.solve for row in rows)),
        ("The same as commands, with Python's start", sum(row.command for row in rows)),
    ]:
        print_row(work, f"{ours:.1f} s", f"SCRAM: {scram:.1f} s", f"{scram / ours:.2f}x", "1x", verdict(ours <= scram))
    one, again, full = (
        statistics.geometric_mean(getattr(row, field) for row in rows) for field in ("one_change", "scram", "full_pass")
    )
    work, ours_text = "One basic event changes, geometric mean", f"{one * 1e6:.0f} us"
    print_row(
        work, ours_text, f"SCRAM: {again * 1e3:.0f} ms", f"{again / one:.0f}x", "100x", verdict(again >= 100 * one)
    )
    print_row(work, ours_text, f"our full pass: {full * 1e6:.0f} us", f"{full / one:.2f}x", "none", "")


def describe(result: Run) -> str:
    outcome = "solved in" if result.status == 0 else "refused after" if result.status > 0 else "stopped unfinished at"
    return f"{outcome} {result.seconds:.1f} s, {result.megabytes:.0f} MB"


def print_unsolved() -> None:
    """SCRAM refuses nus9601 for naming an argument twice in one gate, so it gets the same logic without the repeats."""
    tree, event_tree = FILES / "aralia" / "nus9601.xml", FILES / "mef" / "pwr_ISL-RHR-CL.xml"
    print_header("Model with no published answer", "Ours", "SCRAM")
    with tempfile.TemporaryDirectory() as folder:
        export_tree(tree, copy := Path(folder, tree.name), top=read_open_psa(tree).top_events)
        for ours, theirs in [(tree, copy), (event_tree, event_tree)]:
            print_row(ours.stem, describe(run(COMMAND, ours, 10 * CAP)), describe(run(SCRAM, theirs, UNSOLVED_CAP)))


def main(names: list[str]) -> None:
    if not (FILES / "aralia").is_dir() or not shutil.which("scram"):
        print("Not run: it needs scram, and the Aralia trees in the folder that BARRIERWATCH_TEST_FILES names.")
        return
    expected = json.loads((FILES / "aralia" / "expected.json").read_text())
    # First, while this process is small: a child's peak memory starts from its parent's.
    if not names:
        print_unsolved()
    rows = []
    print_header("Tree", "Right", "Nodes", "Solve, s", "Command, s", "SCRAM, s", "One change, us", "Full pass, us")
    for name in names or expected:
        rows.append(row := measure(FILES / "aralia" / f"{name}.xml", expected[name]))
        seconds = [f"{each:.3f}" for each in (row.solve, row.command, row.scram)]
        seconds[-1] += "" if row.scram_finished else " (stopped unfinished)"
        microseconds = (f"{each * 1e6:.0f}" for each in (row.one_change, row.full_pass))
        print_row(name, "yes" if row.right else "NO", f"{row.nodes:,}", *seconds, *microseconds)
    print_targets(rows)


if __name__ == "__main__":
    main(sys.argv[1:])
