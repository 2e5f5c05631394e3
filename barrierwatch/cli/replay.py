"""`barrierwatch replay`: the whole history of some logs."""

import argparse
import sys
from pathlib import Path

from barrierwatch.cli.log_options import add_log_arguments, open_logs, parse_time, report
from barrierwatch.cli.output import add_format
from risk_models.area.model import PlantModel
from risk_models.formats.plant_file.reader import read_plant
from streams.logs.replay import replay
from streams.logs.result_formats import write_csv, write_jsonl


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("plant", type=Path, metavar="PLANT")
    add_format(parser, "jsonl", "csv")
    parser.add_argument("--since", metavar="TIME", help="start here, with what was then in force; default: first event")
    parser.add_argument("--until", metavar="TIME", help="stop here, or let time run on to here; default: last event")
    parser.add_argument("--transients", action="store_true", help="also write a line for each transient that ends")
    parser.add_argument("--alert-updates", action="store_true", help="also write acknowledgements and other changes")
    add_log_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    model = PlantModel(read_plant(arguments.plant))
    since, until = (
        parse_time(text, model.plant.timezone) if text else None for text in (arguments.since, arguments.until)
    )
    logs = open_logs(arguments, model.plant)
    wanted = {"risk": True, "alert": True, "transient": arguments.transients, "alert-update": arguments.alert_updates}
    results = (result for result in replay(model, logs, since, until) if wanted[result.type])
    (write_csv if arguments.format == "csv" else write_jsonl)(results, sys.stdout)
    return report(logs)
