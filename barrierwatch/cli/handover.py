"""What one shift must tell the next: from logs, or from a running service, where it can also be signed off."""

import argparse
import json
import urllib.error
import urllib.request
from datetime import datetime
from http.client import HTTPException
from pathlib import Path
from typing import Any
from urllib.parse import quote, urlencode
from zoneinfo import ZoneInfo

from barrierwatch.cli.listening import secret
from barrierwatch.cli.log_options import add_log_arguments, open_logs, parse_time, report
from barrierwatch.cli.output import add_format, plain, print_json
from barrierwatch.cli.situation import print_list, times, urgency
from risk_models.area.model import PlantModel
from risk_models.plant_file.reader import read_plant
from schemas.errors import BarrierwatchError
from schemas.results import Alert, leading_alerts
from schemas.trail import Handover
from streams.hindsight.trail import replayed_trail
from streams.history.handover import handover, shift_of, troubles_of
from streams.replay.driver import monitor_at

ANSWER_SECONDS = 120


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("plant", metavar="PLANT|URL", help="the plant file, or the address of a service")
    parser.add_argument("--at", metavar="TIME", help="default: the service's present, or the time of the last event")
    parser.add_argument("--since", metavar="TIME", help="for what changed; default: the last sign-off, or 12 hours")
    add_format(parser)
    group = parser.add_argument_group("a service")
    group.add_argument("--token-file", type=Path, metavar="FILE", help="its token (or set BARRIERWATCH_TOKEN)")
    group.add_argument("--sign-off", metavar="NAME", help="journal that this person hands over what is shown")
    group.add_argument("--handed-to", metavar="NAME", help="and to whom")
    group.add_argument("--note", metavar="TEXT")
    add_log_arguments(parser, needed=False)


def run(arguments: argparse.Namespace) -> int:
    from_service = arguments.plant.startswith(("http://", "https://"))
    if from_service == bool(arguments.logs):
        raise BarrierwatchError("give either a plant file and its logs, or a service's address alone")
    if bool(arguments.sign_off) != bool(arguments.handed_to) or (
        arguments.sign_off and (arguments.at or not from_service)
    ):
        raise BarrierwatchError(
            "a sign-off needs --sign-off, --handed-to and a service's address, and is of the present"
        )
    if from_service:
        _from_service(arguments)
        return 0
    model = PlantModel(read_plant(arguments.plant))
    at, since = (parse_time(text, model.plant.timezone) if text else None for text in (arguments.at, arguments.since))
    logs = open_logs(arguments, model.plant)
    search = shift_of(monitor := monitor_at(model, logs, at), since)._replace(until=monitor.status().time)
    changes = search.among(replayed_trail(model, logs, search.until), model.installation, logs.summary.first)
    first = logs.summary.first
    before = monitor_at(model, logs, search.since).status() if first and first <= search.since else None
    _show(arguments, handover(monitor, changes, before), model.plant.timezone)
    return report(logs)


def _from_service(arguments: argparse.Namespace) -> None:
    names = [each["id"] for each in _ask(arguments, "")["installations"]]
    if not (name := arguments.installation or (names[0] if len(names) == 1 else None)):
        raise BarrierwatchError(f"say which with --installation: {', '.join(names)}")
    route = f"/{quote(name, safe='')}/"
    zone = _ask(arguments, f"{route}plant")["timezone"]
    query = {key: parse_time(text, zone).isoformat() for key in ("at", "since") if (text := getattr(arguments, key))}
    found = Handover.model_validate(_ask(arguments, f"{route}handover?{urlencode(query)}"))
    _show(arguments, found, zone)
    if arguments.sign_off:
        fields = {"by": arguments.sign_off, "to": arguments.handed_to, "note": arguments.note, "saw": found.saw}
        signed = _ask(arguments, f"{route}handover", fields)
        if arguments.format == "table":
            print(plain(f"\nSigned off by {signed['by']} to {signed['to']}."))


def _ask(arguments: argparse.Namespace, route: str, fields: dict[str, Any] | None = None) -> Any:
    if "@" in arguments.plant:
        raise BarrierwatchError("give the token by --token-file, and not in the address")
    try:
        request = urllib.request.Request(f"{arguments.plant.rstrip('/')}/api/v1/installations{route}")
        if token := secret(arguments.token_file, "BARRIERWATCH_TOKEN"):
            request.add_unredirected_header("Authorization", f"Bearer {token}")
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        try:
            with opener.open(request, json.dumps(fields).encode() if fields else None, ANSWER_SECONDS) as answer:
                return json.load(answer)
        except urllib.error.HTTPError as refusal:
            raise BarrierwatchError(f"{arguments.plant}: {json.load(refusal)['error']}") from None
    except (OSError, HTTPException) as error:
        raise BarrierwatchError(f"{arguments.plant}: {getattr(error, 'reason', error)}") from None
    except (ValueError, KeyError, TypeError):
        raise BarrierwatchError(
            f"{arguments.plant}: no answer of Barrierwatch's; check the address and the token"
        ) from None


def _show(arguments: argparse.Namespace, found: Handover, zone: str) -> None:
    if arguments.format == "json":
        print_json(found)
        return

    def clock(time: datetime | None) -> str:
        return time.astimezone(ZoneInfo(zone)).strftime("%a %d %b %H:%M") if time else "no end"

    def alert(each: Alert) -> str:
        note = each.shelved or each.acknowledged
        seen = f"{'shelved' if each.shelved else 'acknowledged'} by {note.by}" if note else "NOT ACKNOWLEDGED"
        seen += f" until {clock(note.until)}: {note.reason}" if note and each.shelved else ""
        gone = f", cause gone, clears {clock(each.clears_at)}" if each.clears_at else ""
        waiting = "".join(f" NOT CONFIRMED: {measure.text}" for measure in each.measures if not measure.confirmed)
        return f"{each.level.upper()} since {clock(each.since)}{gone}: {each.message} ({seen}){waiting}"

    def permits(wanted: str) -> list[str]:
        return [
            f"{name}: {' + '.join(f'{task.activity} in {task.area}' for task in each.tasks)}, until {clock(each.end)}"
            + " OVERDUE" * each.overdue
            + f"; {each.title}" * bool(each.title)
            + f"; isolates {', '.join(each.isolates)}" * bool(each.isolates)
            for name, each in status.permits.items()
            if each.status == wanted
        ]

    status, last, changes = found.status, found.last_sign_off, found.changes
    leading = leading_alerts(status.alerts)
    print(plain(f"Handover of {status.name}, {clock(status.time)} ({zone}){', IN THE PAST' * bool(status.past)}"))
    note = status.note or ""
    print(plain(note if "not a safety system" in note else f"{note} Advisory: not a safety system.".strip()))
    print(
        plain(
            f"Last signed off {clock(last.time)}, by {last.by} to {last.to}. {last.note or ''}"
            if last
            else "Never signed off."
        )
    )
    print(f"Urgency: {urgency(status.urgency)}")
    print_list(
        "DATA QUALITY IS REDUCED",
        status.data_quality.doubts + ["No event has come."] * (not status.data_quality.last_event),
    )
    sections = {
        "Areas that are not normal": [
            f"{each.name}: {urgency(each.urgency)}, {times(each.worst_relative)} x baseline"
            for each in status.areas.values()
            if each.urgency != "normal"
        ],
        "Open alerts": [alert(each) for each in leading if not each.shelved],
        "Shelved, and still open": [alert(each) for each in leading if each.shelved],
        "Stops that cleared unseen": [alert(each) for each in status.unseen_stops],
        "Work in force": permits("active"),
        "Suspended permits": permits("suspended"),
        "Inhibits": [
            f"{name} ({each.status}) on {', '.join(each.tags)}, until {clock(each.until)}" + " OVERDUE" * each.overdue
            for name, each in status.inhibits.items()
        ],
        "Failed and impaired tags": [
            f"{tag}: {troubles_of(each)}" + (f"; entered by {hand.by}: {hand.reason}" if hand else "")
            for tag, each in status.tags.items()
            for hand in [status.by_hand.get(tag)]
        ],
        "Deviations": [
            f"{name}: {each.title or each.type} ({', '.join(each.tags or each.areas)})" + " OVERDUE" * each.overdue
            for name, each in status.deviations.items()
        ],
        f"Foreseen by {clock(found.until)}": [
            f"{each.level.upper()} from {clock(each.start)}: {each.message}" for each in found.conflicts
        ]
        + [f"DOUBT: {doubt}" for doubt in found.forecast_doubts],
        f"Falls due by {clock(found.until)}": [f"{clock(each.time)}  {each.what}" for each in found.falls_due],
        f"New, changed or ended since {clock(changes.since)}": [
            f"{each.kind} {each.name}: {each.what}" for each in found.differences
        ],
        f"What changed since {clock(max(changes.since, changes.kept_since or changes.since))}": [
            f"{clock(each.time)}  {each.what}{f' by {each.by}' if each.by else ''}: {each.message} {each.reason or ''}"
            for each in changes.entries
            if each.by or not each.superseded
        ]
        + [f"and {changes.found - len(changes.entries)} earlier"] * (changes.found > len(changes.entries)),
    }
    for title, lines in sections.items():
        print_list(title, [line.strip() for line in lines] or ["none"])
