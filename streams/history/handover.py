"""What one shift must tell the next."""

import hashlib
import json
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any

from schemas.status import Status, TagStatus
from schemas.trail import Difference, Due, Handover, Trail
from streams.history.trail import Search
from streams.monitor.monitor import Monitor
from streams.planning.falling_due import falls_due
from streams.planning.forecast import forecast

SHIFT = timedelta(hours=12)
MAX_CHANGES = 5000
_FIELDS = {
    "permit": ("status", "tasks", "start", "end", "isolates"),
    "inhibit": ("status", "tags", "start", "until", "compensation"),
    "deviation": ("tags", "areas", "raises", "expiry"),
}
"""What makes a thing another thing to whoever takes over. Worked-out figures and wording drift, and are left out."""


def shift_of(monitor: Monitor, since: datetime | None = None) -> Search:
    """What the handover tells of: by default, all since the last sign-off."""
    now, last = monitor.status().time, monitor.last_sign_off
    return Search(since or (last.time if last else now - SHIFT), now + timedelta(minutes=1), limit=MAX_CHANGES)


def handover(monitor: Monitor, changes: Trail, before: Status | None) -> Handover:
    """`before` is the status at the start of `changes`. Without one, all that is open is new."""
    status, ahead = monitor.status(), forecast(monitor, SHIFT / timedelta(hours=1))
    coming = [each for each in ahead.conflicts + ahead.warnings if each.start > ahead.time and not each.superseded]
    until = status.time + SHIFT
    due = [(each.time, each.what) for each in falls_due(monitor.assessment, status.time, until)]
    for kind, name, stage, start, end in (
        *(("permit", name, each.status, each.start, each.end) for name, each in status.permits.items()),
        *(("inhibit", name, each.status, each.start, each.until) for name, each in status.inhibits.items()),
    ):
        due += [(start, f"The start of {kind} {name} ({stage})")] if start and stage != "active" else []
        due += [(end, f"The end of {kind} {name}")] if end else []
    due += [
        (a.shelved.until, f"The end of a shelving: {a.message}") for a in status.alerts if a.shelved and a.shelved.until
    ]
    return Handover(
        status=status,
        changes=changes,
        differences=list(_differences(_things(before) if before else {}, _things(status))),
        until=until,
        conflicts=sorted(coming, key=lambda each: each.start),
        forecast_doubts=[doubt for doubt in ahead.doubts if doubt not in status.data_quality.doubts],
        falls_due=[Due(time=time, what=what) for time, what in sorted(due) if status.time <= time < until],
        last_sign_off=monitor.last_sign_off,
        saw=what_is_open(status),
    )


def what_is_open(status: Status) -> str:
    alerts = sorted((alert.id, alert.level, bool(alert.shelved)) for alert in [*status.alerts, *status.unseen_stops])
    text = json.dumps([alerts, sorted(_things(status).items())], default=str)
    return hashlib.blake2b(text.encode(), digest_size=8).hexdigest()


def troubles_of(tag: TagStatus) -> str:
    """A tag that is inhibited or taken out still reports `ok`."""
    causes = {"inhibited by": tag.inhibits, "affected by": tag.permits, "under": tag.deviations}
    flags = {tag.state: tag.state != "ok", "test overdue": tag.test_overdue, "keeps failing": tag.repeat_faults}
    words = [word for word, stands in flags.items() if stands]
    return "; ".join(words + [f"{word} {', '.join(names)}" for word, names in causes.items() if names]) or tag.state


def _things(status: Status) -> dict[tuple[str, str], dict[str, Any]]:
    things = {
        (kind, name): {field: getattr(each, field) for field in fields}
        for kind, fields in _FIELDS.items()
        for name, each in getattr(status, f"{kind}s").items()
    }
    things |= {("tag", name): {"state": troubles_of(tag), "out": tag.out} for name, tag in status.tags.items()}
    things |= {
        ("area", name): {"urgency": area.urgency, "band": area.band, "poor scores": area.causes.rifs}
        for name, area in status.areas.items()
        if area.urgency != "normal" or area.causes.rifs
    }
    # A measured value never rests. One that matters raises an alert, or moves a band.
    return things | {
        ("condition", name): {"value": value}
        for name, value in status.conditions.items()
        if isinstance(value, str | bool)
    }


def _differences(
    before: dict[tuple[str, str], dict[str, Any]], now: dict[tuple[str, str], dict[str, Any]]
) -> Iterator[Difference]:
    for key in sorted(before.keys() | now.keys()):
        old, new = before.get(key), now.get(key)
        if old == new:
            continue
        if new is None:
            what = "normal again" if key[0] == "area" else "ended"
        else:
            word = next((new[field] for field in ("status", "state", "urgency", "value") if field in new), None)
            changed = f"changed ({', '.join(field for field in new if new[field] != old[field])})" if old else "new"
            word = str(word).lower() if isinstance(word, bool) else word
            what = changed if word is None else f"{changed}: {word}"
        yield Difference(kind=key[0], name=key[1], what=what)
