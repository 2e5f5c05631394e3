"""The example plant with a shift playing."""

import argparse
import sys

from barrierwatch.cli.listening import add_listening_arguments, announce, listening_from, log_to_stderr
from barrierwatch.demo import SPEED, demo


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--speed", type=float, default=SPEED, help="simulated seconds a second; 0 stops the clock; default: %(default)g"
    )
    parser.add_argument("--start-at", metavar="TIME", help="skip to this plant time, such as 10:30")
    parser.add_argument("--hold", action="store_true", help="stop the clock when the shift ends, and do not loop")
    add_listening_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    log_to_stderr()
    demo(
        listening_from(arguments), speed=arguments.speed, start_at=arguments.start_at, hold=arguments.hold, ready=_ready
    )
    return 0


def _ready(url: str) -> None:
    announce(url)
    print("The plant is invented and its figures are illustrative. Nothing is stored. Ctrl-C stops.", file=sys.stderr)
