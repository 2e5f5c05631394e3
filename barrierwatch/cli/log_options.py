"""The arguments and messages of every command that reads logs."""

import argparse
import sys
from datetime import UTC, datetime

from barrierwatch.cli.kafka_options import add_kafka_arguments, connection_from
from barrierwatch.cli.output import plain
from barrierwatch.cli.progress import watcher
from schemas.errors import BarrierwatchError, EventError
from schemas.plant import Plant
from schemas.values import iso
from streams.kafka.journal_reader import journal_doubts, read_journal
from streams.logs.options import LogOptions
from streams.logs.sources import JournalSource, Logs
from streams.records.times import TimeReader
from streams.records.zones import zone_named

PROBLEMS_SHOWN = 20


def add_log_arguments(parser: argparse.ArgumentParser, kafka_required: bool = False, needed: bool = True) -> None:
    """Add LOG..., the flags that say how to read them, and Kafka's."""
    parser.add_argument(
        "logs",
        nargs="+" if needed else "*",
        metavar="LOG",
        help="JSON Lines, JSON, CSV, TSV or Excel, plain or gzip; - for standard input; "
        "a data directory or its SQLite journal; or kafka:[PREFIX] for the journal on --kafka",
    )
    group = add_reading_arguments(parser)
    group.add_argument("--as-seen", action="store_true", help="in the order of arrival, as the control room saw it")
    group.add_argument("--journal-from", metavar="TIME", help="read journals from this time of arrival")
    group.add_argument("--journal-to", metavar="TIME", help="and up to this one")
    add_kafka_arguments(parser, required=kafka_required)


def add_reading_arguments(parser: argparse.ArgumentParser) -> argparse._ArgumentGroup:
    group = parser.add_argument_group("reading logs")
    add = group.add_argument
    add("--mapping", action="append", default=[], metavar="FILE", help="how a site's own columns become events")
    add("--timezone", metavar="ZONE", help="of times in the log that have none; default: the plant's")
    add("--date-order", choices=["dmy", "mdy", "ymd"], help="for dates like 02/03/2026 that the file cannot settle")
    add("--clock-change", choices=["earlier", "later"], help="for a time in the repeated or missing hour")
    add("--decimal", choices=["point", "comma"], help="the decimal mark, for numbers like 1,234")
    add("--encoding", metavar="NAME", help="of text that is not Unicode; default for tables: cp1252")
    add("--sheet", action="append", default=[], metavar="NAME", help="read only this sheet; may be repeated")
    add("--installation", metavar="ID", help="for rows that name none; default: the plant's")
    add("--skip-other-installations", action="store_true", help="count their rows instead of rejecting them")
    add("--rejects", metavar="FILE", help="write every rejected row, with its reason, as CSV")
    return group


def log_options(arguments: argparse.Namespace, plant: Plant | None) -> LogOptions:
    zone = plant.timezone if plant else arguments.timezone
    journal_from, journal_to = (getattr(arguments, name, None) for name in ("journal_from", "journal_to"))
    return LogOptions(
        plant=plant,
        mappings=arguments.mapping,
        installation=arguments.installation,
        skip_other_installations=arguments.skip_other_installations,
        sister_installations=getattr(arguments, "sister_installations", ()),
        timezone=arguments.timezone,
        date_order=arguments.date_order,
        clock_change=arguments.clock_change,
        decimal=arguments.decimal,
        encoding=arguments.encoding,
        sheets=arguments.sheet,
        as_seen=getattr(arguments, "as_seen", False),
        journal_from=parse_time(journal_from, zone) if journal_from else None,
        journal_to=parse_time(journal_to, zone) if journal_to else None,
        rejects=arguments.rejects,
        progress=watcher.get(),
    )


def open_logs(arguments: argparse.Namespace, plant: Plant | None) -> Logs:
    """Read the logs. With no plant, events of every installation are taken."""
    options = log_options(arguments, plant)
    sources = [
        _kafka_journal(log, arguments, options) if str(log).startswith("kafka:") else log for log in arguments.logs
    ]
    return Logs(sources, options)


def _kafka_journal(log: str, arguments: argparse.Namespace, options: LogOptions) -> JournalSource:
    if not arguments.kafka or log.startswith("kafka://"):
        raise BarrierwatchError("to read the Kafka journal, give kafka: or kafka:PREFIX as LOG, and --kafka HOST:PORT")
    prefix = log.removeprefix("kafka:") or arguments.topic_prefix
    connection = connection_from(arguments)
    records = read_journal(connection, prefix, options.journal_from, options.journal_to)
    return JournalSource(f"kafka:{prefix}", records, journal_doubts(connection, prefix))


def parse_time(text: str, timezone: str | None) -> datetime:
    """A time from the command line, or `now`. One with no zone is in `timezone`."""
    if text == "now":
        return datetime.now(UTC)
    try:
        return TimeReader(zone_named(timezone) if timezone else None).read(text)
    except EventError as error:
        cause = str(error).partition("; give --")[0]
        raise BarrierwatchError(f"{cause}; write it in full, as in 2026-03-02T06:00+01:00") from None


def report(logs: Logs) -> int:
    """Print the rejected rows, the assumptions and the counts to standard error. Returns the exit status."""
    summary = logs.summary
    lines = [str(problem) for problem in summary.problems[:PROBLEMS_SHOWN]]
    if summary.rejected > PROBLEMS_SHOWN:
        where = f"all are in {logs.options.rejects}" if logs.options.rejects else "--rejects FILE lists them all"
        lines.append(f"... and {summary.rejected - PROBLEMS_SHOWN} more; {where}")
    lines += [f"{source.name}: note: {note}" for source in summary.sources for note in source.notes]
    lines += [f"{source.name}: DOUBT: {doubt}" for source in summary.sources for doubt in source.doubts]
    if summary.refused:
        lines.append(f"The monitor rejected {summary.refused} of the events; its `events-rejected` alert says why")
    if summary.runs_out:
        lines.append(f"Note: no row starts after {iso(summary.runs_out)}; from then on intervals only end")
    if len(summary.sources) > 1:
        lines += [f"{source.name}: {source}" for source in summary.sources]
    if summary.title > len(summary.sources):
        lines.append(f"Not rows: {summary.title} lines of headers, titles, units, totals or sheets left out")
    print(*map(plain, [*lines, summary]), sep="\n", file=sys.stderr)
    return 1 if summary.rejected or summary.refused else 0
