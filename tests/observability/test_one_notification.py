"""One cause, one notification: from monitors of the example through Prometheus and Alertmanager as shipped."""

import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from streams.metrics.exposition import CONTENT_TYPE
from streams.metrics.observation import observe
from streams.metrics.service import ServiceMetrics
from tests.observability.servers import alertmanager, prometheus, serving
from tests.observability.situations import example, metrics_of
from tests.surroundings import eventually

pytestmark = pytest.mark.services

STOP, CAUTION = "hot-work-without-gas-detection", "hot-work-with-degraded-gas-detection"
LOST = "function-unavailable"
DEAD = "dead"
SCRAPE_SECONDS = 4
"""Keeps a flush a second away from any evaluation, so that a busy machine does not run them together."""
AN_EVALUATION_AND_A_FLUSH = 2 * SCRAPE_SECONDS


def barrier(clock, tag, state):
    return {"time": clock, "kind": "barrier", "tag": tag, "state": state}


def permit(clock, name, status):
    return {"time": clock, "kind": "permit", "permit": name, "status": status}


def stories():
    """For each installation and round: the monitor, and what the control room is then sent."""
    pumps = [permit("06:01", "WP-4105", "completed"), *(barrier("06:02", tag, "failed") for tag in ("FWP-A", "FWP-B"))]
    repaired = [*pumps, barrier("06:10", "FWP-A", "ok")]
    detector = barrier("11:36", "GD-2002", "ok")
    ended = [detector, permit("11:38", "WP-4110", "completed")]
    pair = ("GD-2301", "GD-2302")
    blind = [barrier(clock, tag, state) for tag in pair for clock, state in (("16:22", "failed"), ("16:26", "ok"))]
    blind += [barrier("16:00", "FWP-B", "ok"), barrier("16:00", "BLAST-23", "D")]
    five = example("11:35").status().alerts
    assert len(five) == 5
    shelve = {"time": "11:36", "kind": "operator", "action": "shelve", "alert": five[0].id, "by": "control room"}
    shelve |= {"reason": "In hand", "until": "2026-03-02T13:00:00Z"}
    return {
        # At 11:43 the detection is still lost and red is in its off-delay. At 12:16 only orange's off-delay is left.
        "alpha": [
            (example("11:35"), [f"firing {STOP}"]),
            (example("11:43"), [f"firing {LOST}", f"resolved {STOP}"]),
            (example("12:16"), [f"resolved {LOST}"]),
            (example("12:21"), []),
        ],
        "both fire pumps": [
            (example("06:03", *pumps), [f"firing {LOST}"]),
            (example("06:11", *repaired), [f"resolved {LOST}"]),
            (example("06:20", *repaired), []),
        ],
        "sent, superseded, ended": [
            (example("11:10"), [f"firing {CAUTION}"]),
            (example("11:35"), [f"firing {STOP}"]),
            (example("11:43"), [f"firing {LOST}", f"resolved {CAUTION}", f"resolved {STOP}"]),
        ],
        "sent, superseded, leading again": [
            (example("11:10"), [f"firing {CAUTION}"]),
            (example("11:35"), [f"firing {STOP}"]),
            (example("11:37", detector), [f"resolved {STOP}"]),
            (example("11:50", *ended), [f"resolved {CAUTION}"]),
        ],
        "orange stands under a red in its off-delay": [
            (example("16:23", *blind), [f"firing {STOP}"]),
            (example("16:27", *blind), ["firing barrier-condition", "firing risk-orange", f"resolved {STOP}"]),
        ],
        "shelved leader": [
            (example("11:35"), [f"firing {STOP}"]),
            (example("11:37", shelve), []),
            (example("11:43", shelve), [f"firing {LOST}", f"resolved {STOP}"]),
        ],
        "leader too brief to be scraped": [
            (example("11:00"), []),
            (example("11:39", *ended), ["firing risk-orange", "firing risk-red"]),
            (example("11:50", *ended), ["resolved risk-orange", "resolved risk-red"]),
        ],
        "stalled": [
            (example("11:35"), [f"firing {STOP}"]),
            (None, []),
            (None, []),
            (example("12:21"), [f"resolved {STOP}"]),
        ],
    }


class Exporter(BaseHTTPRequestHandler):
    def do_GET(self):
        seen = self.server.seen
        self.send_response(500 if seen is DEAD else 200)
        self.send_header("Content-Type", CONTENT_TYPE)
        self.end_headers()
        self.wfile.write(b"" if seen is DEAD else metrics_of(seen, ServiceMetrics()))
        self.server.scraped = seen

    def log_message(self, *arguments):
        pass


def sent(told, receiver):
    """By installation, each notification of a plant alert."""
    found = {}
    for name, body in list(told.calls):
        labels = body["commonLabels"]
        if name == receiver and labels.get("category") != "service":
            found.setdefault(labels["installation"], []).append(f"{body['status']} {labels.get('rule')}")
    return {installation: sorted(words) for installation, words in found.items()}


def test_only_leading_alerts_are_sent_and_each_is_resolved(tmp_path):
    exporter = ThreadingHTTPServer(("127.0.0.1", 0), Exporter)
    exporter.seen = exporter.scraped = {}
    expected, every = {}, stories()

    def as_expected():
        assert sent(told, "control-room") == expected
        return True

    def show(seen):
        exporter.seen = seen
        eventually(lambda: exporter.scraped is seen)
        eventually(as_expected, 10 * SCRAPE_SECONDS)
        time.sleep(AN_EVALUATION_AND_A_FLUSH)
        assert as_expected()

    with (
        serving(exporter) as address,
        alertmanager(tmp_path / "alertmanager", SCRAPE_SECONDS) as told,
        prometheus(tmp_path / "prometheus", address, told.alertmanager, seconds=SCRAPE_SECONDS),
    ):
        eventually(lambda: told.alerts("heartbeat", "firing"))
        seen = {}
        for number in range(4):
            for name, story in every.items():
                for monitor, words in story[number : number + 1]:
                    seen = seen | {name: monitor and observe(monitor)}
                    if words:
                        expected[name] = sorted([*expected.get(name, []), *words])
            show(seen)
            if number == 0:
                show(DEAD)
                eventually(lambda: told.alerts("control-room", "firing", alertname="BarrierwatchMonitorDown"))

        assert sent(told, "separation-supervisor") == {"alpha": expected["alpha"]}
        subjects = [mail["Subject"] for mail in told.mails if "MonitorDown" not in mail["Subject"]]
        assert subjects == [f"[{status}] alpha: {STOP} WP-4110" for status in ("FIRING", "RESOLVED")]
