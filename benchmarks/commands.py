"""Whole commands, as rows of `benchmarks.monitor`: start-up, replay against the first release, and a fleet's replay.

Times are wall times, medians of interleaved rounds. An installed product has bytecode, as its peers do, so every
process here keeps its bytecode in a temporary folder, whatever the environment says, and runs once before it is timed.
"""

import os
import statistics
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

from barrierwatch.cli.processes import usable_cores
from barrierwatch.example import EXAMPLE_PLANT, EXAMPLE_SHIFT
from tools.released import unpack_release

ROOT = Path(__file__).parent.parent
MAX_START_UP = 2.5
MIN_GAIN_ON_RELEASE = 2.0
MIN_GAIN_ON_TWO_CORES = 1.7
FLEET = 2

Words = tuple[object, ...]
_COMMAND = "-m", "barrierwatch"


@dataclass(frozen=True)
class Python:
    tree: Path
    """Whose Barrierwatch it imports."""
    folder: Path

    def seconds(self, *words: object) -> float:
        environment = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
        environment |= {"PYTHONPATH": str(self.tree), "PYTHONPYCACHEPREFIX": str(self.folder / "bytecode")}
        command, began = [sys.executable, *map(str, words)], time.perf_counter()
        done = subprocess.run(
            command, cwd=self.tree, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE
        )
        if done.returncode:
            sys.exit(f"{' '.join(command)} failed: {done.stderr.decode()}")
        return time.perf_counter() - began


def medians(rounds: int, *runs: tuple[Python, Words]) -> list[float]:
    times = [[python.seconds(*words) for python, words in runs] for _ in range(rounds)]
    return [statistics.median(column) for column in zip(*times, strict=True)]


def start_up_row(folder: Path, rounds: int) -> str:
    python = Python(ROOT, folder)
    status = python, (*_COMMAND, "status", EXAMPLE_PLANT, EXAMPLE_SHIFT)
    imports = python, ("-c", "import numpy, yaml; from pydantic import BaseModel")
    medians(1, status, imports)
    ours, peer = medians(rounds, status, imports)
    work, against = "`status` on the example, with bytecode", f"{peer:.2f} s to import numpy, pydantic and PyYAML"
    ratio, target = f"{ours / peer:.1f}x the time", f"at most {MAX_START_UP:g}x"
    return row(f"{work}, wall time", f"{ours:.2f} s", against, ratio, target, ours <= MAX_START_UP * peer)


def release_row(folder: Path, days: float, rounds: int) -> str:
    """On the release's own example, and a log that the release simulated."""
    release, log = Python(unpack_release(folder), folder), folder / "release.jsonl"
    plant, both = release.tree / EXAMPLE_PLANT.relative_to(ROOT), (Python(ROOT, folder), release)
    release.seconds(*_COMMAND, "simulate", plant, "--days", days, "--output", log)
    medians(1, *((python, (*_COMMAND, "replay", plant, plant.with_name(EXAMPLE_SHIFT.name))) for python in both))
    ours, peer = medians(rounds, *((python, (*_COMMAND, "replay", plant, log)) for python in both))
    work, ratio = f"`replay` of {days:g} days of the release's example, wall time", f"{peer / ours:.1f}x the speed"
    target, met = f"at least {MIN_GAIN_ON_RELEASE:g}x", peer >= MIN_GAIN_ON_RELEASE * ours
    return row(work, f"{ours:.1f} s", f"the release, {peer:.1f} s", ratio, target, met)


def fleet_row(folder: Path, days: float, rounds: int) -> str:
    work = f"`replay` of {days:g} days of {FLEET} installations in two processes, wall time"
    target = f"at least {MIN_GAIN_ON_TWO_CORES:g}x"
    if usable_cores() < 2:
        return f"| {work} | | | | {target} | not run: it needs two cores |"
    python, log, plants = Python(ROOT, folder), folder / "fleet.jsonl", folder / "fleet"
    simulate = *_COMMAND, "simulate", EXAMPLE_PLANT, "--fleet", FLEET, "--write-plants", plants
    python.seconds(*simulate, "--days", days, "--output", log)
    python.seconds(*_COMMAND, "replay", EXAMPLE_PLANT, EXAMPLE_SHIFT)
    first, *others = sorted(plants.iterdir())
    replay = *_COMMAND, "replay", first, log, "--also", *others, "--processes"
    ours, peer = medians(rounds, (python, (*replay, 2)), (python, (*replay, 1)))
    ratio, met = f"{peer / ours:.2f}x the speed", peer >= MIN_GAIN_ON_TWO_CORES * ours
    return row(work, f"{ours:.1f} s", f"one at a time, {peer:.1f} s", ratio, target, met)


def row(work: str, ours: str, peer: str, ratio: str, target: str, met: bool) -> str:
    return f"| {work} | {ours} | {peer} | {ratio} | {target} | {'met' if met else 'MISSED'} |"
