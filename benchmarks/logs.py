"""Whether `replay` scales with the length of a log, sorted or not: `python -m benchmarks.logs [EVENTS]`."""

import hashlib
import json
import os
import random
import subprocess
import sys
import tempfile
from array import array
from pathlib import Path
from typing import NamedTuple

from schemas.values import instant, iso

PLANT = Path(__file__).parent.parent / "examples" / "logs" / "plant.yaml"
EVENTS = 1_000_000
MAX_RATIO = 11
MAX_MEGABYTES = 500

_START, _GAP_SECONDS = 1_735_689_600, 30
_TAGS = ("GD-11", "GD-12", "GD-21", "FP-1", "FP-2", "DV-1")


class Run(NamedTuple):
    seconds: float
    megabytes: float
    output: str


def _event(number: int) -> dict[str, object]:
    """Rounds of ten: a permit, an inhibit and a fault that overlap and end, and three wind readings."""
    job, place = divmod(number, 10)
    permit = {"kind": "permit", "permit": f"WP-{job}", "area": ("wellhead", "process")[job % 2]}
    permit["activity"] = ("hot_work", "opening", "scaffolding")[job % 3]
    inhibit = {"kind": "inhibit", "inhibit": f"INH-{job}", "tag": _TAGS[job % 5]}
    fault = {"kind": "barrier", "tag": _TAGS[job // 7 % 6]}
    wind = {"kind": "condition", "condition": "wind", "value": number % 23}
    events = (
        *(permit | {"status": "approved"}, wind, permit | {"status": "active"}, inhibit | {"status": "active"}),
        *(fault | {"state": ("failed", "degraded")[job % 2]}, wind, inhibit | {"status": "removed"}),
        *(fault | {"state": "ok"}, permit | {"status": "closed"}, wind),
    )
    return {"installation": "bravo", "time": iso(instant(_START + number * _GAP_SECONDS)), **events[place]}


def _replay(folder: Path, events: int, shuffled: bool) -> Run:
    """The whole command, with its report, in a process of its own."""
    numbers = array("l", range(events))
    if shuffled:
        random.Random(0).shuffle(numbers)
    with (log := folder / "log.jsonl").open("w") as file:
        file.writelines(json.dumps(_event(number)) + "\n" for number in numbers)
    command = [sys.executable, "-m", "barrierwatch", "replay", str(PLANT), str(log), "--report", f"{folder}/log.html"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout and process.stderr
        output = hashlib.sha256()
        while block := process.stdout.read(2**20):
            output.update(block)
        summary = process.stderr.read().decode()
        _, status, usage = os.wait4(process.pid, 0)
    if status or f"{events} applied" not in summary:
        sys.exit(f"The replay failed: {summary}")
    unit = 1 if sys.platform == "darwin" else 1024
    return Run(usage.ru_utime + usage.ru_stime, usage.ru_maxrss * unit / 1e6, output.hexdigest())


def main() -> None:
    events = int(sys.argv[1]) if len(sys.argv) > 1 else EVENTS
    outputs = set()
    print("| Work | Ours | Peer | Ratio | Target | |\n|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for order in ("shuffled", "sorted"):
            short, long = (_replay(Path(folder), count, order == "shuffled") for count in (events // 10, events))
            outputs.add((short.output, long.output))
            work, peer, ratio = f"{events:,} {order} events", f"{events // 10:,} events", long.seconds / short.seconds
            print(
                f"| Replay and report of {work}, CPU time | {long.seconds:.1f} s | {peer}, {short.seconds:.1f} s "
                f"| {ratio:.1f} | at most {MAX_RATIO} | {'met' if ratio <= MAX_RATIO else 'MISSED'} |\n"
                f"| Its peak memory | {long.megabytes:.0f} MB | {peer}, {short.megabytes:.0f} MB "
                f"| {long.megabytes / short.megabytes:.1f} | under {MAX_MEGABYTES} MB "
                f"| {'met' if long.megabytes < MAX_MEGABYTES else 'MISSED'} |",
                flush=True,
            )
    if len(outputs) != 1:
        sys.exit("The shuffled logs gave other results than the sorted ones.")


if __name__ == "__main__":
    main()
