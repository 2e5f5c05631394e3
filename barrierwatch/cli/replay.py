"""`barrierwatch replay`: the whole history of some logs. It writes to no topic and alerts nobody."""

import argparse
import io
import sys
from datetime import datetime, timedelta
from pathlib import Path

from barrierwatch.cli.log_options import add_log_arguments, open_logs, parse_time, report
from barrierwatch.cli.output import add_format
from barrierwatch.cli.replay_fleet import replay_fleet
from barrierwatch.cli.replay_tables import print_comparison, print_timeline, print_totals
from barrierwatch.replay_report.page import render_report
from risk_models.area.definition import PlantDefinition
from risk_models.area.model import PlantModel
from risk_models.plant_file.reader import read_plant
from schemas.errors import BarrierwatchError
from schemas.results import Alert, AlertResult, Result
from schemas.values import iso
from streams.hindsight.comparison import Comparison, compare, write_comparison_csv
from streams.hindsight.figures import Hindsight
from streams.hindsight.tally import Tally, look_back
from streams.logs.sources import Logs
from streams.monitor.monitor import Monitor
from streams.records.zones import zone_named
from streams.replay.backfill import write_openmetrics
from streams.replay.driver import play
from streams.replay.result_formats import write_csv, write_jsonl
from streams.replay.seen import Seen, with_seen

Span = tuple[datetime | None, datetime | None]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("plant", type=Path, metavar="PLANT")
    add_format(parser, "jsonl", "csv", "openmetrics")
    add("--report", type=Path, metavar="FILE.html", help="also write a self-contained report")
    add("--compare", type=Path, metavar="OTHER_PLANT", help="show how this plant file would alter the history")
    add("--since", metavar="TIME", help="start here, with what was then in force; default: the first event")
    add("--until", metavar="TIME", help="stop here, or let time run on to here; default: the last event")
    add("--transients", action="store_true", help="also write a line for each transient that ends")
    add("--alert-updates", action="store_true", help="also write every change to an open alert")
    add("--step", type=int, default=60, metavar="SECONDS", help="between OpenMetrics samples; default: %(default)s")
    fleet = parser.add_argument_group("a fleet").add_argument
    fleet("--also", type=Path, nargs="+", action="extend", metavar="PLANT", help="replay these installations too")
    fleet("--processes", type=int, metavar="N", help="how many are replayed at once; default: one for each core")
    add_log_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    _check(arguments)
    return replay_fleet(arguments, _replay) if arguments.also else _replay(arguments, read_plant(arguments.plant))


def _replay(arguments: argparse.Namespace, definition: PlantDefinition) -> int:
    model = PlantModel(definition)
    other = PlantModel(read_plant(arguments.compare)) if arguments.compare else None
    since, until = (
        parse_time(text, model.plant.timezone) if text else None for text in (arguments.since, arguments.until)
    )
    logs = open_logs(arguments, model.plant)
    if arguments.format != "table" and isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", newline="")  # The formats fix both, whatever the platform's are.
    figures: Hindsight | Comparison | None
    if other:
        figures = _write_comparison(arguments, model, compare(model, other, logs, since, until))
    elif arguments.format == "openmetrics":
        write_openmetrics(model, logs, sys.stdout, since, until, timedelta(seconds=min(max(arguments.step, 0), 86400)))
        figures = look_back(model, logs, since, until) if arguments.report else None
    else:
        figures = _write_results(arguments, model, logs, (since, until))
    if arguments.report and figures:
        arguments.report.write_text(render_report(model, logs, figures), encoding="utf-8", errors="replace")
    if arguments.also and not until and (last := logs.summary.last):
        print(f"Note: it ends with its last event, at {iso(last)}; --until shows a later silence", file=sys.stderr)
    return report(logs)


def _check(arguments: argparse.Namespace) -> None:
    """What would otherwise go wrong only after a long run."""
    if arguments.compare and arguments.format == "openmetrics":
        raise BarrierwatchError("--compare has no OpenMetrics form; replay each plant file by itself")
    if arguments.processes is not None and arguments.processes < 1:
        raise BarrierwatchError(f"--processes takes a number from 1 up, not {arguments.processes}")
    if (path := arguments.report) is None:
        return
    if path.suffix.lower() not in (".html", ".htm") or path.is_dir():
        raise BarrierwatchError(f"--report takes the name of a file ending in .html, not {path}")
    if not path.parent.is_dir():
        raise BarrierwatchError(f"--report: there is no directory {path.parent}")


def _write_results(arguments: argparse.Namespace, model: PlantModel, logs: Logs, span: Span) -> Hindsight | None:
    tally = Tally(model, logs, *span) if arguments.report or arguments.format == "table" else None
    wanted = {"risk": True, "alert": True, "transient": arguments.transients, "alert-update": arguments.alert_updates}
    told: dict[str, object] = {}

    def is_news(result: Result) -> bool:
        """An alert's new level, areas or action is shown unasked, except in JSON Lines, which programs read."""
        if arguments.format == "jsonl" or not isinstance(result, Alert):
            return False
        before, now = told.pop(result.id, None), (result.level, result.areas, result.acknowledged, result.shelved)
        if not isinstance(result, AlertResult) or result.state == "raised":
            told[result.id] = now
        return now != before

    played = tally or (result for _, results in with_seen(play(Monitor(model), logs, *span)) for result in results)
    results = (each for each in played if is_news(each) or (wanted[each.type] and not isinstance(each, Seen)))
    zone = zone_named(model.plant.timezone)
    if arguments.format != "table":
        (write_csv if arguments.format == "csv" else write_jsonl)(results, sys.stdout)
    elif not arguments.report:
        print_timeline(results, model.areas, zone)
    figures = tally.figures() if tally else None
    if figures and arguments.format == "table":
        print_totals(figures, zone)
    return figures


def _write_comparison(arguments: argparse.Namespace, model: PlantModel, comparison: Comparison) -> Comparison:
    if arguments.format == "table":
        print_comparison(comparison, zone_named(model.plant.timezone))
    elif arguments.format == "csv":
        write_comparison_csv(comparison, sys.stdout)
    else:
        print(comparison.model_dump_json())
    return comparison
