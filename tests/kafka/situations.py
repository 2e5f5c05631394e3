"""The acceptance plant's events, and comparing a worker with the `status` command."""

import json
from datetime import UTC, datetime, timedelta

import pytest

from schemas.values import iso
from tests.surroundings import ACCEPTANCE, barrierwatch, eventually

PLANT = ACCEPTANCE / "plant.yaml"
LINES = (ACCEPTANCE / "events.jsonl").read_bytes().splitlines()
AT_NOON = LINES[:10]
"""Three permits, three inhibits and four conflicts."""


def event(kind, ahead=0, **fields):
    time = iso(datetime.now(UTC) + timedelta(seconds=ahead))
    return {"kind": kind, "installation": "alpha", "time": time, **fields}


def status_now(lines, plant=PLANT):
    done = barrierwatch("status", plant, "-", "--at", "now", "--format", "json", input=b"\n".join(lines).decode())
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def alerts_in(status):
    return {alert["rule"]: alert for alert in status["alerts"]} if status else {}


def agrees(running, expected):
    """Wait until the status route and /metrics both give the areas, alerts, permits and inhibits of a status."""

    def check():
        status = running.status("alpha")
        assert status
        for key in ("permits", "inhibits", "tags"):
            assert status[key].keys() == expected[key].keys()
        ratios = {name: area["relative"] for name, area in expected["areas"].items()}
        assert {name: area["relative"] for name, area in status["areas"].items()} == pytest.approx(ratios, rel=1e-12)
        exported = {labels["area"]: value for labels, value in running.series("barrierwatch_area_risk_ratio")}
        assert exported == pytest.approx(ratios, rel=1e-12)
        ids = {alert["id"] for alert in expected["alerts"]}
        assert {alert["id"] for alert in status["alerts"]} == ids
        assert {labels["id"] for labels, _ in running.series("barrierwatch_alert_active")} == ids
        return status

    return eventually(check, 90)
