"""20,000 OPC UA tags, from node-opcua through `connect` to `serve`, on the plant of benchmarks/register.py.

"In step" is wall time from starting the connector until the service shows every failed tag, and no doubt about the
source. A snapshot's size is that of its records in the journal, and its cost the CPU time to decode and take them.
"""

import csv
import json
import subprocess
import sys
import tempfile
import time
from datetime import timedelta
from pathlib import Path

from benchmarks.register import write_site
from risk_models.area.model import PlantModel
from risk_models.plant_file.reader import read_plant
from schemas.journal import Accepted, decode_record, encode_record
from streams.logs.sqlite_journal import read_journal
from streams.monitor.monitor import Monitor
from tests.service.client import Process
from tools.opcua_server import OpcUaServer

EVERY_SECONDS = 5
STATE = {"column": "value", "values": {"true": "ok", "false": "failed"}}
MAPPING = {"format": 1, "tables": [{"kind": "barrier", "fields": {"time": "read_at", "tag": "tag", "state": STATE}}]}


def seconds_until(service: Process, failed: set[str]) -> float:
    began = time.monotonic()
    while time.monotonic() - began < 120:
        status = service.status("large")
        quality = status["data_quality"]
        if status["tags"].keys() == failed and quality["sources"] and "panel" not in str(quality["doubts"]):
            break
        time.sleep(0.2)
    return time.monotonic() - began


def cost(monitor: Monitor, lines: list[bytes]) -> float:
    began = time.process_time()
    for line in lines:
        monitor.process(decode_record(line))
    return time.process_time() - began


def main() -> int:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        model = PlantModel(read_plant(plant := write_site(folder)[1]))
        tags = list(model.plant.elements)
        failed = set(tags[::200])
        with open(folder / "tags.csv", "w", newline="") as file:
            csv.writer(file).writerows([("tag", "node"), *((tag, f"ns=1;s={tag}") for tag in tags)])
        (folder / "mapping.yaml").write_text(json.dumps(MAPPING))
        with (
            OpcUaServer({tag: tag not in failed for tag in tags}) as server,
            Process("serve", plant, "--data", folder / "data") as service,
        ):
            route = {"url": server.url, "security": "none", "tags": "tags.csv"}
            panel = {"opcua": route, "mapping": "mapping.yaml", "covers": "*", "every_seconds": EVERY_SECONDS}
            site = {"format": 1, "installation": "large", "sources": {"panel": panel}}
            (folder / "connect.yaml").write_text(json.dumps(site))
            command = [
                sys.executable,
                "-m",
                "barrierwatch",
                "connect",
                str(folder / "connect.yaml"),
                "--to",
                service.url,
            ]
            with subprocess.Popen(command, stderr=subprocess.DEVNULL) as connector:
                try:
                    in_step = seconds_until(service, failed)
                    server.set(tags[1], False)
                    change = seconds_until(service, failed | {tags[1]})
                    time.sleep(3 * EVERY_SECONDS)
                finally:
                    connector.terminate()
        records = [record for record in read_journal(folder / "data") if isinstance(record, Accepted)]
    whole = [record for record in records if record.event.kind == "snapshot" and not record.event.follows]
    beat = max(place for place, record in enumerate(records) if record.event.kind == "heartbeat")
    full, unchanged = ([encode_record(record) for record in each] for each in (whole, records[beat - 1 : beat + 1]))
    monitor = Monitor(model)
    cost(monitor, [encode_record(record) for record in records[: beat - 1]])
    seconds, share = cost(monitor, unchanged), sum(map(len, unchanged)) / sum(map(len, full))
    later = {"time": records[-1].at + timedelta(seconds=1)}
    again = [record.model_copy(update={"event": record.event.model_copy(update=later)}) for record in whole]
    print(f"{len(tags):,} tags; in full, a snapshot is {sum(map(len, full)):,} bytes in {len(full)} parts")
    print(f"one changed value is shown after {change:.1f} s")
    print(f"the snapshot, sent in full again, costs {cost(monitor, list(map(encode_record, again))):.2f} s")
    met = in_step <= 30, seconds < 1, share < 0.01
    lines = (
        f"in step after {in_step:.1f} s (target 30)",
        f"an unchanged snapshot costs the monitor {seconds:.3f} s (target 1)",
        f"with its heartbeat it adds {sum(map(len, unchanged))} bytes: {100 * share:.3f} % of its size (target 1)",
    )
    for line, good in zip(lines, met, strict=True):
        print(f"{line}: {'met' if good else 'MISSED'}")
    return not all(met)


if __name__ == "__main__":
    sys.exit(main())
