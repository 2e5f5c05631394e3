"""Inflicting a seeded sequence of faults on the Kafka service, with every check after each."""

import os
import random
import sys
import tempfile
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from chaos import connector_faults, faults
from chaos.rig import Rig, running_rig

Fault = Callable[[Rig, random.Random], None]


@dataclass(frozen=True)
class Stage:
    """Faults that can follow one another on one rig."""

    kinds: tuple[Fault, ...]
    brokers: int = 1
    released: bool = False
    """The workers start as the release, so each fault needs a new rig."""


STAGES = (
    Stage(
        (
            faults.kill_a_worker,
            faults.remove_and_add_a_worker,
            faults.freeze_a_worker,
            faults.hang_an_event_loop,
            faults.cut_a_link,
            faults.restart_the_broker,
            faults.fail_a_send,
            faults.recover_from_a_compacted_changelog,
            faults.delete_local_state,
            faults.delete_the_changelog,
            faults.leave_a_transaction_open,
        )
    ),
    # With a trimmed journal the changelog can no longer be spared.
    Stage(
        (
            faults.trim_the_journal,
            faults.expire_the_offsets,
            connector_faults.kill_a_connector,
            connector_faults.cut_off_a_connector,
        )
    ),
    Stage((faults.lose_one_broker_of_three,), brokers=3),
    Stage((faults.upgrade_from_the_release,), released=True),
)
FAULTS = [fault for stage in STAGES for fault in stage.kinds]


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


def _by_rig(planned: Sequence[Fault]) -> Iterator[tuple[Stage, list[Fault]]]:
    for stage in STAGES:
        if here := [fault for fault in planned if fault in stage.kinds]:
            yield from ((stage, run) for run in ([[fault] for fault in here] if stage.released else [here]))


def campaign(seed: int, planned: Sequence[Fault]) -> Outcome:
    """A failed check raises AssertionError."""
    outcome, draw = Outcome(), random.Random(seed)
    for stage, here in _by_rig(planned):
        with (
            tempfile.TemporaryDirectory() as folder,
            running_rig(Path(folder), stage.brokers, seed, stage.released) as rig,
        ):
            for fault in here:
                time.sleep(draw.uniform(1, 3))
                name, began = fault.__name__.replace("_", " "), time.monotonic()
                print(f"{outcome.faults.total() + 1}/{len(planned)} {name}", end="", file=sys.stderr, flush=True)
                fault(rig, draw)
                rig.recovered()
                rig.check()
                print(f": passed in {time.monotonic() - began:.0f} s", file=sys.stderr)
                outcome.faults[name] += 1
                outcome.loads.append(os.getloadavg()[0])
            outcome.add(rig)
    return outcome
