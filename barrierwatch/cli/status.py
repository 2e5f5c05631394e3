"""`barrierwatch status`: the situation at an instant."""

import argparse

from barrierwatch.cli.log_options import report
from barrierwatch.cli.output import plain, print_json, print_table
from barrierwatch.cli.situation import add_situation_arguments, clock, open_situation, print_heading, times
from schemas.status import AreaStatus, Status
from streams.monitor.monitor import Monitor

add_arguments = add_situation_arguments


def run(arguments: argparse.Namespace) -> int:
    monitor, logs = open_situation(arguments)
    status = monitor.status()
    if arguments.format == "json":
        print_json(status)
    else:
        _print(monitor, status)
    return report(logs)


def _print(monitor: Monitor, status: Status) -> None:
    print_heading(monitor, "Status", status.data_quality.doubts)
    if status.data_quality.last_event is None:
        print("\nNO EVENT UP TO THIS TIME: these are the plant file's own figures.")
    print()
    areas = sorted(status.areas.items(), key=lambda item: -item[1].relative)
    print_table(["Area", "Band", "x baseline", "Per year", "Low to high", "Impaired"], (_row(*area) for area in areas))
    print(f"\nAlerts: {len(status.alerts) or 'none'}")
    for alert in status.alerts:
        marks = [mark for mark in ("acknowledged", "shelved") if getattr(alert, mark)] + ["clearing"] * bool(
            alert.clears_at
        )
        since = ", ".join([f"since {clock(monitor, alert.since)}", *marks])
        print(plain(f"  {alert.level.upper():8}{alert.rule} ({since})"))
        print(f"{'':10}{plain(alert.message)}\n{'':10}{plain(alert.advice)}")

    work = [
        [name, permit.activity, permit.area, clock(monitor, permit.end, "no end") + " OVERDUE" * permit.overdue]
        for name, permit in status.permits.items()
        if permit.counted or permit.status == "active"
    ]
    work += [
        [
            name,
            f"inhibits {each.tag}",
            ", ".join(each.areas),
            clock(monitor, each.until, "no end") + " OVERDUE" * each.overdue,
        ]
        for name, each in status.inhibits.items()
        if each.status == "active"
    ]
    if work:
        print()
        print_table(["Active", "What", "Where", "Until"], work)


def _row(name: str, area: AreaStatus) -> list[str]:
    band = (area.band if area.band == "green" else area.band.upper()) + (
        " (in doubt)" if area.quality != "good" else ""
    )
    interval = f"{area.interval.low:.1e} to {area.interval.high:.1e}" if area.interval else ""
    impaired = [
        f"{function} {found.status}" for function, found in area.functions.items() if found.status != "available"
    ]
    impaired += [f"well {well} {found.colour}" for well, found in area.wells.items() if found.colour != "green"]
    return [name, band, times(area.relative), f"{area.frequency:.2e}", interval, ", ".join(impaired)]
