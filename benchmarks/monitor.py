"""The monitor on the example installation: memory, replay speed, growth with the number of areas, and whole commands.

`python -m benchmarks.monitor [SCALE]`; a scale such as 0.02 shortens every log, to see that it all runs.

Replay is timed from the file to the last result, on a simulated routine year, and on logs in which nearly every event
changes a risk and raises or clears an alert. In the second kind, scores and compensations are random real numbers, so
no result cache can serve them. The peer decodes and validates the same lines, from memory. Times are CPU time, medians
of interleaved rounds, with garbage collected as the commands have it. `benchmarks.commands` gives its own method.
"""

import gc
import json
import random
import statistics
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

import psutil

from barrierwatch.cli.main import COLLECT_AFTER_OBJECTS
from barrierwatch.example import EXAMPLE_PLANT
from benchmarks.commands import fleet_row, release_row, row, start_up_row
from risk_models.area.definition import PlantDefinition
from risk_models.area.model import PlantModel
from risk_models.plant_file.reader import read_plant
from schemas.events import decode_event, encode_event
from schemas.plant import Plant
from streams.logs.options import LogOptions
from streams.logs.sources import Logs
from streams.monitor.monitor import Monitor
from streams.replay.driver import replay
from streams.simulation.simulator import simulate

EVENTS = 10_000
ROUNDS = 3
START_UP_ROUNDS = 15
ROUTINE_DAYS = 365
COMMAND_DAYS = 180
MAX_ROUTINE, MAX_TROUBLE = 7, 25
"""Times the time of decoding alone."""
MEMORY_STEP = 50_000
OPEN_PER_AREA = 2
"""How many permits, inhibits and faults stand at once."""
START = datetime(2026, 3, 2, tzinfo=UTC)


def changing_log(model: PlantModel, count: int, seed: int) -> Iterator[dict[str, Any]]:
    """Permits, inhibits and faults in equal shares, each undone once enough newer ones stand."""
    rng, areas = random.Random(seed), list(model.areas)
    activities = [name for name, activity in model.activities.items() if activity.conditions]
    standing: dict[str, dict[str, Any]] = {}
    for number in range(count):
        area = model.areas[rng.choice(areas)]
        tag = rng.choice([tag for tag in area.major.place if tag in area.tags])
        if len(standing) >= OPEN_PER_AREA * len(areas):
            event = standing.pop(rng.choice(list(standing)))
        elif (kind := rng.choice(["permit", "inhibit", "barrier"])) == "barrier":
            event = {"kind": kind, "tag": tag, "state": rng.choice(["failed", "degraded"])}
            standing[tag] = event | {"state": "ok"}
        elif kind == "inhibit":
            event = {"kind": kind, kind: f"I{number}", "tag": tag, "status": "active", "compensation": rng.random()}
            standing[event[kind]] = event | {"status": "removed"}
        else:
            activity = rng.choice(activities)
            own = sorted(model.activities[activity].rifs - model.shared_rifs)
            scores = {rif: rng.uniform(0.1, 0.7) for rif in rng.sample(own, min(4, len(own)))}
            event = {"kind": kind, kind: f"P{number}", "area": area.name, "activity": activity, "status": "active"}
            standing[event[kind]] = event | {"status": "closed"}
            event["scores"] = scores
        yield event | {"installation": model.installation, "time": (START + timedelta(minutes=number)).isoformat()}


def repeated(definition: PlantDefinition, copies: int) -> PlantDefinition:
    """A plant of so many copies of every area, each with equipment of its own."""
    plant = definition.plant.model_dump(exclude_none=True)
    local = {*plant["elements"], *plant["gates"], *plant["areas"], *plant["common_cause"]}

    def renamed(value: Any, copy: int) -> Any:
        if isinstance(value, dict):
            return {key: inner if key == "name" else renamed(inner, copy) for key, inner in value.items()}
        if isinstance(value, list | tuple):
            return [renamed(inner, copy) for inner in value]
        return f"{value}/{copy}" if copy and isinstance(value, str) and value in local else value

    for section in ("elements", "gates", "common_cause", "areas"):
        entries = plant[section].items()
        plant[section] = {renamed(name, n): renamed(entry, n) for n in range(copies) for name, entry in entries}
    return replace(definition, plant=Plant.model_validate(plant))


def replay_row(what: str, definition: PlantDefinition, logs: list[list[str]], target: int, folder: Path) -> str:
    def decoding(lines: list[str]) -> float:
        began = time.process_time()
        for line in lines:
            decode_event(line)
        return time.process_time() - began

    rounds = []
    for lines in logs:
        (path := folder / "log.jsonl").write_text("\n".join(lines), encoding="utf-8")
        model = PlantModel(definition)  # A new one remembers no result of the round before.
        before, began = decoding(lines), time.process_time()
        for _ in replay(model, Logs(path, LogOptions(plant=model.plant))):
            pass
        ours, peer = time.process_time() - began, (before + decoding(lines)) / 2
        rounds.append((len(lines) / ours, len(lines) / peer, ours / peer))
    rate, decoded, ratio = (statistics.median(column) for column in zip(*rounds, strict=True))
    figures = f"{rate:,.0f} events/s", f"decoding alone, {decoded:,.0f}/s", f"{ratio:.1f}x the time"
    return row(f"Replay, {what}", *figures, f"at most {target}x", ratio <= target)


def growth_row(model: PlantModel, count: int) -> str:
    models, times = [model, PlantModel(repeated(model.definition, 10))], [list[float](), list[float]()]
    for seed in range(ROUNDS):
        for each, found in zip(models, times, strict=True):
            monitor = Monitor(each)
            events = [decode_event(event) for event in changing_log(each, count + 1000, seed)]
            for event in events[:1000]:
                monitor.apply(event)
            began = time.process_time()
            for event in events[1000:]:
                monitor.apply(event)
            found.append((time.process_time() - began) / count * 1e6)
    small, large = map(statistics.median, times)
    work = f"An event in a plant of {len(models[1].areas)} areas"
    return row(
        work, f"{large:.0f} us", f"{small:.0f} us in the example", f"{large / small:.2f}x", "1.5x", large <= 1.5 * small
    )


def memory_row(step: int) -> str:
    """What one installation adds to a process as its caches, curves and remembered closures fill."""
    process = psutil.Process()
    began = process.memory_info().rss
    monitor, sizes = Monitor(PlantModel(read_plant(EXAMPLE_PLANT))), []
    for number, event in enumerate(changing_log(monitor.model, 3 * step, 0), 1):
        monitor.apply(decode_event(event))
        if number % step == 0:
            sizes.append(f"{(process.memory_info().rss - began) / 1e6:.1f}")
    return f"| An installation's memory after each {step:,} events | {', '.join(sizes)} MB | | | none | |"


def main() -> None:
    scale = float(sys.argv[1]) if len(sys.argv) > 1 else 1.0
    gc.set_threshold(COLLECT_AFTER_OBJECTS)
    print("| Work | Ours | Peer | Ratio | Target | |\n|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for line in rows(scale, Path(folder)):
            print(line, flush=True)


def rows(scale: float, folder: Path) -> Iterator[str]:
    model = PlantModel(definition := read_plant(EXAMPLE_PLANT))
    events, days = round(EVENTS * scale), ROUTINE_DAYS * scale
    yield memory_row(round(MEMORY_STEP * scale))
    routine = [encode_event(event).decode() for event in simulate(model, days)]
    yield replay_row(f"{days:g} days of routine operation", definition, [routine] * ROUNDS, MAX_ROUTINE, folder)
    trouble = [[json.dumps(event) for event in changing_log(model, events, seed)] for seed in range(ROUNDS)]
    yield replay_row("a plant in constant trouble", definition, trouble, MAX_TROUBLE, folder)
    yield growth_row(model, events // 2)
    yield release_row(folder, COMMAND_DAYS * scale, ROUNDS)
    yield fleet_row(folder, COMMAND_DAYS * scale, ROUNDS)
    yield start_up_row(folder, START_UP_ROUNDS)


if __name__ == "__main__":
    main()
