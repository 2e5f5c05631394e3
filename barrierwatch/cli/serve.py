"""The embedded service: events by POST, a SQLite journal, no broker."""

import argparse
from pathlib import Path

from barrierwatch.cli.listening import add_listening_arguments, announce, listening_from, log_to_stderr
from barrierwatch.serving import serve
from streams.embedded.service import STALL_SECONDS, TICK_SECONDS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("plants", nargs="+", type=Path, metavar="PLANT", help="a plant file for each installation")
    parser.add_argument("--data", required=True, type=Path, metavar="DIR", help="where the journal is kept")
    parser.add_argument(
        "--mapping",
        action="append",
        type=Path,
        metavar="FILE",
        help="also accept JSON records in this layout",
    )
    parser.add_argument(
        "--tick-seconds", type=float, default=TICK_SECONDS, metavar="S", help="how often time moves on; default: 1"
    )
    parser.add_argument(
        "--stall-seconds",
        type=float,
        default=STALL_SECONDS,
        metavar="S",
        help="a monitor that processes nothing for so long is stalled; default: %(default)g",
    )
    add_listening_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    log_to_stderr()
    serve(
        arguments.plants,
        arguments.data,
        listening_from(arguments),
        mappings=arguments.mapping or (),
        tick_seconds=arguments.tick_seconds,
        stall_seconds=arguments.stall_seconds,
        ready=announce,
    )
    return 0
