"""Plays the example shift into Kafka, again and again: `python deploy/demo_feed.py HOST:PORT`.

A worker runs on real time, so the shift is moved to the present. As recorded, every permit would be long overdue.
"""

import argparse
import sys
from collections.abc import Sequence
from datetime import UTC, datetime

from barrierwatch.example import EXAMPLE_SHIFT
from schemas.errors import BarrierwatchError
from schemas.events import Event, decode_event
from streams.kafka.connection import Connection
from streams.kafka.publish import publish_events

SPEED = 20


def retimed(shift: Sequence[Event], start: datetime, speed: float) -> list[Event]:
    """The shift in time order, begun at `start` and `speed` times as fast, planned starts and ends included."""
    ordered = sorted(shift, key=lambda event: event.time)
    first = ordered[0].time
    return [
        event.model_copy(update={name: start + (at - first) / speed for name, at in event if isinstance(at, datetime)})
        for event in ordered
    ]


def play(broker: str) -> str:
    """Returns only when sending fails, with the reason."""
    shift = [decode_event(line) for line in EXAMPLE_SHIFT.read_bytes().splitlines()]
    try:
        while True:
            if error := publish_events(retimed(shift, datetime.now(UTC), SPEED), Connection(broker), speed=1).error:
                return error
    except BarrierwatchError as failure:
        return str(failure)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Play the example shift into Kafka.")
    parser.add_argument("broker", metavar="HOST:PORT")
    sys.exit(play(parser.parse_args().broker))
