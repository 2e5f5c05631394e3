"""`barrierwatch replay --also`: several installations from the same logs, each in a process of its own."""

import argparse
import shutil
import signal
import sys
import tempfile
from collections.abc import Callable
from contextlib import ExitStack, closing
from functools import partial
from os.path import realpath
from pathlib import Path
from urllib.parse import quote

from barrierwatch.cli.failures import COULD_NOT_RUN
from barrierwatch.cli.output import plain
from barrierwatch.cli.processes import Outcome, handling, side_by_side, usable_cores
from risk_models.area.definition import PlantDefinition
from risk_models.files.tables.unpack import PlainFile, unpacked
from risk_models.plant_file.reader import read_plant
from schemas.errors import BarrierwatchError, InputError, Problem

Replay = Callable[[argparse.Namespace, PlantDefinition], int]
"""One installation's."""


def replay_fleet(arguments: argparse.Namespace, replay: Replay) -> int:
    if arguments.compare or arguments.format == "openmetrics":
        what = "--compare" if arguments.compare else "--format openmetrics"
        raise BarrierwatchError(f"{what} is for one installation; leave out --also, and replay each by itself")
    plants = _read_plants([arguments.plant, *arguments.also])
    statuses: dict[str, int | None] = {}
    with ExitStack() as cleanup:
        cleanup.enter_context(handling(signal.SIGTERM, lambda number, _: sys.exit(128 + number)))
        logs = [_for_many_readers(log, cleanup) for log in arguments.logs]
        folder = Path(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="barrierwatch-")))
        commands = {
            name: partial(replay, _own_arguments(arguments, name, list(plants), logs), plant)
            for name, plant in plants.items()
        }
        outcomes = side_by_side(commands, arguments.processes or usable_cores(), folder)
        for outcome in cleanup.enter_context(closing(outcomes)):
            _print(outcome, arguments.format, first=set(statuses.values()) <= {COULD_NOT_RUN})
            shutil.rmtree(outcome.folder)
            statuses[outcome.name] = outcome.status
    if failed := [name for name, status in statuses.items() if status not in (0, 1)]:
        raise BarrierwatchError(f"The replay failed for {', '.join(failed)}, of which the output has nothing")
    return int(any(statuses.values()))


def _read_plants(paths: list[Path]) -> dict[str, PlantDefinition]:
    """By installation. A file that is named twice, as a wildcard may, counts once."""
    plants: dict[str, PlantDefinition] = {}
    homes: dict[str, Path] = {}
    for path in {realpath(path): path for path in paths}.values():
        name = (definition := read_plant(path)).plant.installation
        # Tables may spell an installation in any letter case.
        if (home := homes.setdefault(name.casefold(), path)) != path:
            raise InputError(Problem(str(path), None, f"installation {name!r} already has a plant file, {home}"))
        plants[name] = definition
    return plants


def _for_many_readers(log: str, cleanup: ExitStack) -> str | PlainFile:
    """Standard input and pipes can be read only once, and a packed file need be unpacked only once."""
    is_journal = log.startswith("kafka:") or (log != "-" and Path(log).is_dir())
    return log if is_journal else cleanup.enter_context(unpacked(log))


def _own_arguments(
    arguments: argparse.Namespace, name: str, fleet: list[str], logs: list[str | PlainFile]
) -> argparse.Namespace:
    own = argparse.Namespace(**vars(arguments))
    own.logs, own.sister_installations = logs, [other for other in fleet if other != name]
    for flag in ("report", "rejects"):
        if given := getattr(arguments, flag):
            path = Path(given)
            setattr(own, flag, path.parent / f"{path.stem}-{quote(name, safe='')}{path.suffix}")
    return own


def _print(outcome: Outcome, form: str, first: bool) -> None:
    """Half a history would look like a calm ending, so an installation that failed gives only its messages."""
    if outcome.status in (0, 1):
        if form == "table":
            print("\n" * (not first) + plain(f"Installation {outcome.name}"), flush=True)
        with outcome.output.open("rb") as output:
            if form == "csv" and not first:
                output.readline()
            shutil.copyfileobj(output, sys.stdout.buffer)
        sys.stdout.flush()
    for message in outcome.messages.read_text(encoding="utf-8", errors="replace").splitlines():
        print(plain(f"{outcome.name}: {message}"), file=sys.stderr)
