"""Inflicting a seeded sequence of faults on the Kafka service, with every check after each."""

import os
import random
import sys
import tempfile
import time
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from chaos.faults import FAULTS_BY_BROKERS, Fault
from chaos.rig import Rig, running_rig

FAULTS = [fault for faults in FAULTS_BY_BROKERS.values() for fault in faults]


@dataclass
class Outcome:
    faults: Counter[str] = field(default_factory=Counter)
    counts: Counter[str] = field(default_factory=Counter)
    seconds: dict[str, list[float]] = field(default_factory=lambda: defaultdict(list))
    oldest_live: float = 0.0
    loads: list[float] = field(default_factory=list)

    def add(self, rig: Rig) -> None:
        self.counts.update(
            {
                "events acknowledged, all in the journal": len(rig.traffic.acknowledged),
                "events journalled again after a fault": rig.audit.repeated_events,
                "rubbish sent, all dead-lettered and counted once": len(rig.traffic.rubbish),
                "alerts raised or cleared in a replay, all on the topic": len(rig.audit.expected),
                "alert messages on the topic, with repeats": rig.audit.alert_messages,
                "statuses equal to a replay": rig.audit.comparisons,
                "scrapes, none with an area on two workers": rig.onlooker.scrapes,
                "live statuses seen during the run, none frozen": rig.onlooker.looks,
                "workers that ended by themselves, other than on a failed send": len(rig.unplanned_exits),
            }
        )
        self.oldest_live = max(self.oldest_live, rig.onlooker.oldest)
        for name, times in rig.seconds.items():
            self.seconds[name] += times
        for log in rig.unplanned_exits:
            print(f"A worker ended by itself:\n{log}", file=sys.stderr)


def plan(seed: int, count: int, kinds: Sequence[Fault] = FAULTS) -> list[Fault]:
    """Each kind equally often, in a seeded order."""
    order = [kinds[number % len(kinds)] for number in range(count)]
    random.Random(seed).shuffle(order)
    return order


def campaign(seed: int, faults: Sequence[Fault]) -> Outcome:
    """A failed check raises AssertionError."""
    outcome, draw = Outcome(), random.Random(seed)
    for brokers, kinds in FAULTS_BY_BROKERS.items():
        if not (here := [fault for fault in faults if fault in kinds]):
            continue
        with tempfile.TemporaryDirectory() as folder, running_rig(Path(folder), brokers, seed) as rig:
            for fault in here:
                time.sleep(draw.uniform(1, 3))
                name, began = fault.__name__.replace("_", " "), time.monotonic()
                print(f"{outcome.faults.total() + 1}/{len(faults)} {name}", end="", file=sys.stderr, flush=True)
                fault(rig, draw)
                rig.recovered()
                rig.check()
                print(f": passed in {time.monotonic() - began:.0f} s", file=sys.stderr)
                outcome.faults[name] += 1
                outcome.loads.append(os.getloadavg()[0])
            outcome.add(rig)
    return outcome
