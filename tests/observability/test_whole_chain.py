"""From a permit on Kafka to a subscriber's webhook, through a worker, Prometheus and Alertmanager."""

import signal
import time
from datetime import UTC, datetime
from functools import partial

import pytest

from tests.kafka.worker import produce, worker
from tests.observability.servers import alertmanager, prometheus
from tests.surroundings import ACCEPTANCE, eventually

pytestmark = pytest.mark.services

TITLE = '<b>Weld</b> & "grind" in Område Øst, {{ .Labels }} C:\\new'
TOKEN = "a-token-for-reading-only"
CONFLICT = {"rule": "hot-work-near-open-system", "installation": "alpha", "severity": "critical"}
WATCHDOG = {"alertname": "BarrierwatchMonitorDown", "installation": "alpha"}


def permit(name, status, **fields):
    now = datetime.now(UTC).isoformat()
    return {"kind": "permit", "installation": "alpha", "time": now, "permit": name, "status": status, **fields}


def test_a_conflict_fires_outlives_the_worker_and_resolves_when_the_permit_closes(kafka, prefix, tmp_path):
    environment = {"BARRIERWATCH_READ_TOKEN": TOKEN, "BARRIERWATCH_TOKEN": "a-token-for-writing-too"}
    with (
        worker([ACCEPTANCE / "plant.yaml"], kafka, prefix, environment=environment) as running,
        alertmanager(tmp_path / "alertmanager") as told,
        prometheus(tmp_path / "prometheus", running.url.removeprefix("http://"), told.alertmanager, TOKEN) as server,
    ):
        running.wait_until_ready()
        hot_work = permit("WP-1", "active", area="separation", activity="hot_work_a", title=TITLE)
        opening = permit("WP-2", "active", area="compression", activity="hc_preparation")
        produce(kafka, f"{prefix}.permits", [hot_work, opening])

        for area in ("separation", "compression"):
            alert = eventually(partial(told.alerts, "control-room", "firing", area=area, **CONFLICT))[0]
            assert alert["labels"]["subjects"] == "WP-1,WP-2"
            assert TITLE in alert["annotations"]["summary"]
            assert alert["annotations"]["advice"]
        eventually(lambda: told.alerts("separation-supervisor", "firing", **CONFLICT))
        assert not told.alerts("separation-supervisor", "firing", area="compression")
        eventually(lambda: any(TITLE in mail.get_body(["plain"]).get_content() for mail in told.mails))
        eventually(lambda: told.alerts("heartbeat", "firing"))

        # A slow start may have woken the watchdog already.
        eventually(lambda: not server.query('ALERTS{alertname="BarrierwatchMonitorDown"}'))
        told.calls.clear()
        running.stop(signal.SIGKILL)
        for receiver in ("control-room", "service-on-call"):
            eventually(partial(told.alerts, receiver, "firing", **WATCHDOG))
        assert server.query("barrierwatch_area_risk_ratio") == []

        told.calls[:] = [call for call in told.calls if call[1]["groupLabels"]["alertname"] != WATCHDOG["alertname"]]
        running.start()
        running.wait_until_ready()
        eventually(lambda: told.alerts("control-room", "resolved", **WATCHDOG))
        time.sleep(2)  # A false "resolved" from the restart would be on its way.
        assert not told.alerts("control-room", "resolved", alertname="BarrierwatchAlert")

        produce(kafka, f"{prefix}.permits", [permit("WP-1", "closed")])
        resolved = eventually(lambda: told.alerts("control-room", "resolved", **CONFLICT))
        assert TITLE in resolved[0]["annotations"]["summary"]

        forecast = eventually(lambda: server.query('barrierwatch_area_forecast_ratio{hours_ahead="01"}'))
        assert {series["metric"]["area"] for series in forecast} == {"separation", "compression"}
