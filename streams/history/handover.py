"""What one shift must tell the next."""

import hashlib
import json
from datetime import datetime, timedelta

from schemas.status import Status
from schemas.trail import Due, Handover, Trail
from streams.history.trail import Search
from streams.monitor.monitor import Monitor
from streams.planning.falling_due import falls_due

SHIFT = timedelta(hours=12)
MAX_CHANGES = 5000


def shift_of(monitor: Monitor, since: datetime | None = None) -> Search:
    """What the handover tells of: by default, all since the last sign-off."""
    now, last = monitor.status().time, monitor.last_sign_off
    return Search(since or (last.time if last else now - SHIFT), now + timedelta(minutes=1), limit=MAX_CHANGES)


def handover(monitor: Monitor, changes: Trail) -> Handover:
    status = monitor.status()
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
        until=until,
        falls_due=[Due(time=time, what=what) for time, what in sorted(due) if status.time <= time < until],
        last_sign_off=monitor.last_sign_off,
        saw=what_is_open(status),
    )


def what_is_open(status: Status) -> str:
    """Figures and wording drift, and are left out."""
    things = [
        sorted((alert.id, alert.level) for alert in [*status.alerts, *status.unseen_stops]),
        {name: (each.status, [dict(task) for task in each.tasks]) for name, each in status.permits.items()},
        {name: (each.status, each.tags) for name, each in status.inhibits.items()},
        {name: (each.state, each.out) for name, each in status.tags.items()},
        {name: each.tags for name, each in status.deviations.items()},
    ]
    return hashlib.blake2b(json.dumps(things, sort_keys=True).encode(), digest_size=8).hexdigest()
