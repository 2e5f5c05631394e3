"""`barrierwatch simulate`: a seeded log of routine operation, or what such a log averages to."""

import argparse
import math
import sys
from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta
from pathlib import Path
from typing import BinaryIO

from barrierwatch.cli.log_options import parse_time
from barrierwatch.cli.output import add_format, print_json, print_table
from barrierwatch.cli.progress import watcher
from risk_models.area.model import PlantModel
from risk_models.plant_file.reader import read_plant
from schemas.errors import BarrierwatchError
from schemas.events import Event, encode_event
from schemas.values import BANDS, iso
from streams.logs.options import Progress
from streams.simulation.fleet import write_fleet
from streams.simulation.routine import RoutineAverage, routine_average
from streams.simulation.simulator import DEFAULT_START, simulate


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("plant", type=Path, metavar="PLANT")
    parser.add_argument("--days", type=float, default=1.0, help="length of the log; 0.5 is a shift (default: 1)")
    parser.add_argument("--start", default=iso(DEFAULT_START), metavar="TIME", help="default: %(default)s")
    parser.add_argument("--seed", type=int, default=0, help="the same seed gives the same log (default: 0)")
    parser.add_argument("--workload", type=float, default=1.0, help="multiplies jobs, faults and inhibits (default: 1)")
    parser.add_argument("--fleet", type=int, metavar="N", help="N installations, named ID-001 and so on")
    parser.add_argument("--write-plants", type=Path, metavar="DIR", help="also write the fleet's plant files there")
    parser.add_argument("--output", type=Path, metavar="FILE", help="a new file; default: standard output")
    parser.add_argument(
        "--average", action="store_true", help="print each area's average risk and the alert rate, and no log"
    )
    add_format(parser)


def run(arguments: argparse.Namespace) -> int:
    if arguments.write_plants and arguments.fleet is None:
        raise BarrierwatchError("--write-plants needs --fleet")
    if arguments.average and (arguments.fleet is not None or arguments.output):
        raise BarrierwatchError("--average is of one installation and writes no log; leave out --fleet and --output")
    model = PlantModel(read_plant(arguments.plant))
    start = parse_time(arguments.start, model.plant.timezone)
    events = simulate(
        model, arguments.days, start=start, seed=arguments.seed, fleet=arguments.fleet, workload=arguments.workload
    )
    if progress := watcher.get():
        events = _watched(events, start, arguments.days, progress)
    if arguments.write_plants:
        write_fleet(arguments.plant, model.installation, arguments.fleet, arguments.write_plants)
    if arguments.average:
        (print_json if arguments.format == "json" else _print_average)(routine_average(model, events))
    elif arguments.output:
        # A real log under that name could not be made again.
        with arguments.output.open("xb") as stream:
            _write(events, stream)
    else:
        _write(events, sys.stdout.buffer)
    return 0


def _watched(events: Iterable[Event], start: datetime, days: float, progress: Progress) -> Iterator[Event]:
    for event in events:
        progress("Hours simulated", (event.time - start) // timedelta(hours=1), math.ceil(24 * days))
        yield event


def _write(events: Iterable[Event], stream: BinaryIO) -> None:
    stream.writelines(encode_event(event) + b"\n" for event in events)


def _print_average(routine: RoutineAverage) -> None:
    print(f"Major accidents a year, and time in each band, over {routine.days:.3g} simulated days")
    rows = [
        [name, *(f"{frequency:.2e}" for frequency in (area.average, area.baseline, area.nominal))]
        + [f"{area.time_in_band[band]:.1%}" for band in BANDS]
        for name, area in routine.areas.items()
    ]
    print_table(["area", "average", "baseline", "nominal", *BANDS], rows)
    if routine.leaks_from_work is not None:
        print(f"\nWork causes {routine.leaks_from_work:.0%} of the leaks")
    every, leading = routine.alerts_per_ten_minutes, routine.leading_alerts_per_ten_minutes
    print(f"\n{every:.3f} alerts per ten minutes, of which {leading:.3f} lead")
    print_table(["rule", "alerts"], routine.alerts.items())
