"""barrierwatch study FILE"""

import argparse
import sys
from pathlib import Path

from barrierwatch.cli.output import add_format, plain, print_json, print_table
from barrierwatch.study_report.blocks import Table, shown
from barrierwatch.study_report.outline import outline
from barrierwatch.study_report.page import study_page
from risk_models.studies.run import run_study
from schemas.errors import BarrierwatchError
from schemas.study_results import StudyResult


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a YAML study")
    add_format(parser)
    parser.add_argument("--report", type=Path, metavar="HTML", help="also write a report with trees and plots")


def run(arguments: argparse.Namespace) -> int:
    if arguments.report and arguments.report.suffix.lower() not in (".html", ".htm"):
        raise BarrierwatchError(f"{arguments.report}: the name of a report should end in .html")
    result = run_study(arguments.file)
    if arguments.report:
        arguments.report.write_text(study_page(result), encoding="utf-8")
    if arguments.format == "json":
        print_json(result)
    else:
        _print_tables(result)
    for warning in result.warnings:
        print(f"warning: {plain(warning)}", file=sys.stderr)
    for failure in result.failed_checks:
        print(plain(failure), file=sys.stderr)
    return 1 if result.failed_checks else 0


def _print_tables(result: StudyResult) -> None:
    for line in filter(None, (result.name, result.reference, result.note)):
        print(plain(line))
    for chapter in outline(result):
        print(f"\n{plain(chapter.title)}\n{'=' * len(chapter.title)}")
        for block in chapter.blocks:
            if isinstance(block, str):
                print(f"\n{plain(block)}")
            elif isinstance(block, Table) and block.rows:
                print(f"\n{plain(block.title)}")
                print_table(
                    [plain(title) for title in block.header], [list(map(shown, row)) for row in block.rows], "  "
                )
