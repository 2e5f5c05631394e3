"""The acknowledgement of a stop that had already cleared. The monitor has no result for it, since no alert changes."""

from collections.abc import Iterable, Iterator

from schemas.events import OperatorEvent
from schemas.results import AlertResult, AlertUpdate, Result
from streams.replay.driver import Move, events_of, time_of


class Seen(AlertUpdate):
    """For people, in a table or CSV. No subscriber is sent one."""


def with_seen(played: Iterable[tuple[Move, list[Result]]]) -> Iterator[tuple[Move, list[Result]]]:
    unseen: dict[str, AlertResult] = {}
    for move, results in played:
        for alert in (result for result in results if isinstance(result, AlertResult)):
            unseen.pop(alert.id, None)
            if alert.state == "cleared" and alert.level == "stop" and not alert.acknowledged:
                unseen[alert.id] = alert
        for event in events_of(move) if unseen else ():
            if isinstance(event, OperatorEvent) and event.action == "acknowledge" and event.alert in unseen:
                fields = unseen.pop(event.alert).model_dump(exclude={"type", "state"})
                note = {"by": event.by, "time": event.time, "reason": event.reason}
                results = [*results, Seen.model_validate(fields | {"time": time_of(move), "acknowledged": note})]
        yield move, results
