"""Finds the command, fills its flags from the environment, and runs it.

A command is a module of this package with `add_arguments(parser)` and `run(arguments) -> int`. Only the one that is
asked for is imported, so that `status` does not wait for Faust or pgmpy.
"""

import argparse
import gc
import importlib
import io
import os
import sys
from collections.abc import Callable, Sequence

from barrierwatch.cli.failures import exit_status
from barrierwatch.cli.pipes import outlasting_readers
from barrierwatch.cli.progress import shown_on_a_terminal
from barrierwatch.version import __version__

COMMANDS = {
    "demo": "serve the example plant with a shift playing",
    "init": "start a plant file for a new site",
    "check": "validate a plant file",
    "status": "the situation at an instant",
    "replay": "the whole history of a log",
    "handover": "what one shift must tell the next, and its sign-off",
    "health": "tests, repeat faults and deviations, and failure rates from them",
    "inspect": "show how a log is understood, and draft a mapping",
    "simulate": "write a seeded, realistic log",
    "explain": "what contributes to the risk, and what to restore or protect",
    "whatif": "try a change before making it",
    "forecast": "risk and conflicts over the coming shifts",
    "schedule": "propose start times with the least risk",
    "tree": "solve or export an Open-PSA model",
    "network": "query or convert a Bayesian network",
    "study": "run a BORA, FMECA, fuzzy-tree or options study",
    "serve": "the embedded service: HTTP in, SQLite journal",
    "worker": "the Kafka service",
    "topics": "print and check the topics and rights that the Kafka service needs",
    "connect": "read a plant's OPC UA servers, databases and exports, and feed a service",
    "publish": "send logs to the input topics",
}


COLLECT_AFTER_OBJECTS = 20_000
"""Models and logs make many objects and little garbage, so a command looks for it less often than Python would."""


def _parser(command: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="barrierwatch",
        description="Operational risk monitor for oil and gas plants. Advisory: not a safety system.",
        epilog="Any --some-flag can be set as BARRIERWATCH_SOME_FLAG. Exit status: 0 done; "
        "1 done, but input was rejected or a check failed; 2 could not run.",
    )
    parser.add_argument("--version", action="version", version=f"barrierwatch {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        subparser = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if name == command:
            module = importlib.import_module(f"barrierwatch.cli.{name}")
            module.add_arguments(subparser)
            subparser.set_defaults(run=module.run)
            _defaults_from_environment(subparser)
    return parser


def _defaults_from_environment(parser: argparse.ArgumentParser) -> None:
    for action in parser._actions:
        flag = next((f for f in action.option_strings if f.startswith("--") and f != "--help"), None)
        variable = f"BARRIERWATCH_{flag[2:].upper().replace('-', '_')}" if flag else ""
        if not (text := os.environ.get(variable)):
            continue
        action.required = False
        if action.nargs == 0:
            if text.lower() not in ("1", "true", "yes", "on", "0", "false", "no", "off"):
                parser.error(f"{variable} must be true or false")
            if text.lower() in ("1", "true", "yes", "on"):
                action.default = action.const
        elif action.choices is not None and text not in map(str, action.choices):
            parser.error(f"{variable} must be one of {', '.join(map(str, action.choices))}")
        elif isinstance(action, argparse._AppendAction) or action.nargs in ("+", "*"):
            action.default = [parser._get_value(action, text)]
        else:
            action.default = text


def main(argv: Sequence[str] | None = None, loaded: Callable[[], None] = lambda: None) -> int:
    """Run one command and return its exit status. `loaded` is called between importing the command and running it."""
    gc.set_threshold(COLLECT_AFTER_OBJECTS)
    words = list(sys.argv[1:] if argv is None else argv)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Names come from users' files and are not all ASCII, whatever the locale claims.
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")

    def command() -> int:
        arguments = _parser(words[0] if words else None).parse_args(words or ["--help"])
        loaded()
        status: int = arguments.run(arguments)
        return status

    with outlasting_readers(), shown_on_a_terminal():
        return exit_status(command)
