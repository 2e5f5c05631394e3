"""`barrierwatch inspect`: how logs are understood, with drafts of their mapping and of a plant."""

import argparse
import json
import sys
from pathlib import Path

from barrierwatch.cli.log_options import add_reading_arguments, log_options, report
from barrierwatch.cli.output import add_format, plain, print_json, print_table
from risk_models.plant_file.reader import read_plant
from schemas.errors import BarrierwatchError
from schemas.values import iso
from streams.drafting.inspection import Inspection, inspect_logs
from streams.drafting.plant_draft import plant_text


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("logs", nargs="+", metavar="FILE", help="JSON, CSV, TSV or Excel, plain or gzip; - for standard input")
    add("--plant", type=Path, metavar="FILE", help="read the logs for this plant, with its zone and names")
    add("--draft-mapping", type=Path, metavar="FILE", help="write the drafted mapping to this new file")
    add(
        "--draft-plant",
        type=Path,
        metavar="FILE",
        help="write a placeholder plant with the logs' tags to this new file",
    )
    add_format(parser)
    add_reading_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    for path in filter(None, (arguments.draft_mapping, arguments.draft_plant)):
        if path.exists():
            raise BarrierwatchError(f"{path} exists, and a draft never replaces a file; give another name")
    plant = read_plant(arguments.plant).plant if arguments.plant else None
    found = inspect_logs(arguments.logs, log_options(arguments, plant))
    (_print_json if arguments.format == "json" else _print_findings)(found)
    if arguments.draft_mapping and found.mapping:
        _write(arguments.draft_mapping, found.mapping)
    elif arguments.draft_mapping:
        print(f"No mapping is needed, so {arguments.draft_mapping} was not written.", file=sys.stderr)
    if found.logs is None:
        print(*map(plain, str(found.error).splitlines()), sep="\n", file=sys.stderr)
        return 1
    if arguments.draft_plant:
        zone = plant.timezone if plant else arguments.timezone or "UTC"
        _write(arguments.draft_plant, plant_text(found.logs, zone))
    if not plant and not arguments.timezone and found.logs.options.timezone and found.mapping:
        print("With no --plant or --timezone, this trial took times that have no zone as UTC.", file=sys.stderr)
    return report(found.logs)


def _write(path: Path, text: str) -> None:
    with path.open("x", encoding="utf-8") as file:
        file.write(text)
    print(f"Wrote {path}", file=sys.stderr)


def _print_json(found: Inspection) -> None:
    summary = found.logs.summary if found.logs else None
    counts = ("read", "applied", "duplicate", "rejected", "skipped", "title")
    print_json(
        {
            "tables": [table.model_dump() for table in found.tables],
            "mapping": found.mapping,
            "events": found.first_events(),
            "rows": {name: getattr(summary, name) for name in counts} if summary else None,
            "first": iso(summary.first) if summary and summary.first else None,
            "last": iso(summary.last) if summary and summary.last else None,
            "doubts": summary.doubts if summary else [],
            "error": found.error,
        }
    )


def _print_findings(found: Inspection) -> None:
    for table in found.tables:
        print(plain(f"{table.name}: {table.form}"))
        rows = (
            [column.name, column.holds, column.filled, column.role or "–", f"{' | '.join(column.examples):.62}"]
            for column in table.columns
        )
        print_table(["Column", "Holds", "Filled", "Read as", "Examples"], rows, indent="  ")
        print()
    if found.mapping:
        print(f"Drafted mapping (--draft-mapping FILE saves it):\n\n{found.mapping}")
    if found.logs and (summary := found.logs.summary).first and summary.last:
        print(f"Events from {iso(summary.first)} to {iso(summary.last)}. The first:")
        for event in found.first_events():
            print(" ", plain(json.dumps(event, ensure_ascii=False)))
