"""Playing a log on a monitor."""

from itertools import groupby

from schemas.events import decode_event
from streams.monitor.monitor import Monitor


def events_in(path):
    return [decode_event(line) for line in path.read_text().splitlines()]


def play(model, events):
    """The monitor at the end, and every result on the way."""
    monitor = Monitor(model)
    results = [result for _, step in groupby(events, lambda event: event.time) for result in monitor.apply(*step)]
    return monitor, results


def raised(results):
    return [result for result in results if result.type == "alert" and result.state == "raised"]


def clock(moment):
    return f"{moment.time:%H:%M}"
