"""Read a plant's own systems, and feed a service."""

import argparse
import json
from pathlib import Path

from barrierwatch.cli.kafka_options import add_kafka_arguments, connection_from
from barrierwatch.cli.listening import log_to_stderr, secret
from barrierwatch.cli.output import add_format, plain, print_json
from schemas.errors import BarrierwatchError
from streams.connectors.check import ConnectorCheck, check_site
from streams.connectors.receivers import HttpReceiver, KafkaReceiver, Receiver
from streams.connectors.running import run_connectors
from streams.connectors.site import read_site

MOST_SHOWN = 10


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="names the sources")
    parser.add_argument("--check", action="store_true", help="read each source once, and show what it would send")
    parser.add_argument("--plant", type=Path, metavar="FILE", help="in place of the file's `plant`")
    parser.add_argument("--state", type=Path, metavar="FILE", help="keeps what is not yet sent; default: FILE.state")
    add_format(parser)
    group = parser.add_argument_group("HTTP")
    group.add_argument("--to", metavar="URL", help="of `serve` or a worker")
    group.add_argument("--token-file", type=Path, metavar="FILE", help="its write token (or set BARRIERWATCH_TOKEN)")
    group.add_argument("--to-ca", type=Path, metavar="FILE", help="trust this PEM file, and not the system's")
    add_kafka_arguments(parser, required=False)


def run(arguments: argparse.Namespace) -> int:
    log_to_stderr()
    if not arguments.check and bool(arguments.to) == bool(arguments.kafka):
        raise BarrierwatchError("give either --to URL or --kafka HOST:PORT, or else --check")
    site = read_site(arguments.file, arguments.plant)
    if arguments.check:
        found = check_site(site)
        print_json(found) if arguments.format == "json" else _print(found)
        return int(not found.is_sound)
    receiver: Receiver
    if arguments.to:
        receiver = HttpReceiver(arguments.to, secret(arguments.token_file, "BARRIERWATCH_TOKEN"), arguments.to_ca)
    else:
        receiver = KafkaReceiver(connection_from(arguments), arguments.topic_prefix, site.installation)
    run_connectors(site, receiver, arguments.state or Path(f"{arguments.file}.state"))
    return 0


def _print(found: ConnectorCheck) -> None:
    for name, source in found.sources.items():
        counts = ", ".join(f"{count} {what}" for what, count in sorted(source.counts.items())) or "no events"
        print(plain(f"{name}: {counts}"))
        print(f"  What it leaves out ends: {', '.join(source.ends)}" if source.ends else "  What it leaves out stands")
        worst_first = sorted(
            source.events, key=lambda event: event.get("state", event.get("status")) in ("ok", "removed")
        )
        lines = [json.dumps(event, ensure_ascii=False) for event in worst_first]
        for label, texts in (("Read ", source.read), ("", lines), ("PROBLEM ", source.problems)):
            for text in texts[:MOST_SHOWN]:
                print(plain(f"  {label}{text}"))
            if texts[MOST_SHOWN:]:
                print(f"  {label}and {len(texts) - MOST_SHOWN} more")
        _print_tags("  UNKNOWN: bad quality, no such node, or covered and left out", source.unknown)
        _print_tags("  NOT IN THE PLANT", source.not_in_plant)
    if found.not_in_sources is None:
        print("Tags were not compared with the plant's; give --plant.")
    else:
        _print_tags("In the plant, and named by no source now", found.not_in_sources)


def _print_tags(label: str, tags: list[str]) -> None:
    if tags:
        rest = " and more; --format json lists all" if tags[3 * MOST_SHOWN :] else ""
        print(plain(f"{label} ({len(tags)}): {', '.join(tags[: 3 * MOST_SHOWN])}{rest}"))
