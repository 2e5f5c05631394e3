"""How long a scrape of a fleet keeps the event loop from applying events: `python -m benchmarks.scrape`."""

import asyncio
import gc
import time
from statistics import median

from barrierwatch.cli.main import COLLECT_AFTER_OBJECTS
from barrierwatch.example import EXAMPLE_PLANT, EXAMPLE_SHIFT
from risk_models.area.model import PlantModel
from risk_models.plant_file.reader import read_plant
from schemas.events import decode_event
from streams.metrics.exposition import scrape
from streams.metrics.service import ServiceMetrics
from streams.monitor.monitor import Monitor

INSTALLATIONS = 50
ROUNDS = 9
TARGET = 0.1


def _in_mid_shift() -> Monitor:
    monitor = Monitor(PlantModel(read_plant(EXAMPLE_PLANT)))
    shift = sorted(map(decode_event, EXAMPLE_SHIFT.read_bytes().splitlines()), key=lambda event: event.time)
    for event in shift[: len(shift) // 2]:
        monitor.apply(event)
    return monitor


async def _timed(fleet: dict[str, Monitor]) -> tuple[float, float, int]:
    """The longest stretch in which nothing else could run, the whole scrape, and its number of series."""
    task = asyncio.create_task(scrape(fleet, fleet.get, ServiceMetrics(), {}))
    stretches = []
    while not task.done():
        before = time.process_time()
        await asyncio.sleep(0)
        stretches.append(time.process_time() - before)
    return max(stretches), sum(stretches), task.result().count(b"\nbarrierwatch_")


def main() -> None:
    gc.set_threshold(COLLECT_AFTER_OBJECTS)  # As the services have it.
    monitor = _in_mid_shift()
    fleet = {f"installation-{number}": monitor.fork() for number in range(INSTALLATIONS)}
    longest, whole, series = map(median, zip(*(asyncio.run(_timed(fleet)) for _ in range(ROUNDS)), strict=True))
    ratio = longest / whole
    print("| Work | Ours | Peer | Ratio | Target | |\n|---|---|---|---|---|---|")
    print(
        f"| Longest hold on the event loop in a scrape of {INSTALLATIONS} installations ({series:,} series) "
        f"| {longest * 1000:.1f} ms | the whole scrape, {whole * 1000:.0f} ms | {ratio:.3f} | at most {TARGET} "
        f"| {'met' if ratio <= TARGET else 'MISSED'} |"
    )


if __name__ == "__main__":
    main()
