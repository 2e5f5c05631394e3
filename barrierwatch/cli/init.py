"""`barrierwatch init`: a plant file to start from."""

import argparse
import shlex
from pathlib import Path

from barrierwatch.new_site import init_site


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("directory", type=Path, nargs="?", default=Path(), metavar="DIR", help="default: here")
    content = parser.add_mutually_exclusive_group()
    content.add_argument("--installation", metavar="ID", help="as events will name it (default: the directory's name)")
    content.add_argument("--example", action="store_true", help="copy the whole example installation and its logs")


def run(arguments: argparse.Namespace) -> int:
    path = init_site(arguments.directory, arguments.installation, example=arguments.example)
    plant, log = shlex.quote(str(path)), shlex.quote(str(path.with_name("day.jsonl")))
    print(f"Wrote {path} and the library that it includes. Its figures are illustrative: put in your own. Then:")
    print(f"  barrierwatch check {plant}")
    print(f"  barrierwatch simulate {plant} --output {log}")
    print(f"  barrierwatch status {plant} {log}")
    return 0
