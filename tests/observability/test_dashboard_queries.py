"""Every query of every dashboard on a real Prometheus: live, on backfilled history, and with the monitor gone."""

import json
import re
import subprocess
import time
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from prometheus_client.openmetrics.parser import text_string_to_metric_families

from grafana.generate import DASHBOARDS
from grafana.queries import NO_DATA, NO_DATA_TEXT
from schemas.events import decode_event
from schemas.journal import Accepted, Tick
from streams.metrics.backfill import write_backfill
from streams.metrics.exposition import CONTENT_TYPE, render_metrics
from streams.metrics.observation import Observation
from streams.metrics.service import ServiceMetrics
from tests.observability.servers import prometheus, serving
from tests.observability.situations import AREA, INSTALLATION, NOON, TITLE, observation
from tests.surroundings import eventually, program

pytestmark = pytest.mark.services

BOARDS = {
    path.stem.removeprefix("barrierwatch-"): json.loads(path.read_text(encoding="utf-8"))
    for path in DASHBOARDS.glob("*.json")
}
VARIABLES = {"${installation:raw}": INSTALLATION, "${area:raw}": AREA, "$__interval": "2s", "$__rate_interval": "1m"}
STEP = timedelta(minutes=5)
PAST = (datetime.now(UTC) - timedelta(days=3)).replace(minute=0, second=0, microsecond=0)
LONG_AGO = PAST - timedelta(days=2)
ANY = pytest.approx(0, abs=float("inf"))

THRESHOLDS = ("band", {"yellow": 2, "orange": 10, "red": 50})
HERE = ("installation", {INSTALLATION: 1})
ALERTS = ("message", {f"Hot work: {TITLE}": 1, "Silent.": 1, "Overdue.": 1})
STOP_MARK = ("subjects", {"WP-1,WP-2": 1})
WELLS = ("well", {"W-1": 1})


def one(value):
    return [("", {"": value})]


def by_area(*values):
    return "area", dict(zip((AREA, "utilities"), values, strict=False))


# For each query of a panel: a label, and the value of each series by that label.
AREA_TABLE = [by_area(*values) for values in ((2, 4), (16, 1), (8,), (40,), (1, 0), (1, 0))]
FROM_THE_MONITOR = {
    ("fleet", "Not being monitored"): one(0),
    ("fleet", "Stop alerts"): one(1),
    ("fleet", "Caution alerts"): one(2),
    ("fleet", "Worst band"): [("installation", {INSTALLATION: 6})],
    ("fleet", "Areas, worst first"): AREA_TABLE,
    ("fleet", "Open alerts"): [ALERTS],
    ("fleet", "Worst ratio"): [("installation", {INSTALLATION: 60})],
    ("fleet", "Stop alert"): [STOP_MARK],
    ("control-room", "Data quality"): [HERE],
    ("control-room", "Worst area"): [by_area(16)],
    ("control-room", "Stop alerts"): one(1),
    ("control-room", "Caution alerts"): one(2),
    ("control-room", "Permits not assessed"): one(0),
    ("control-room", "Areas"): [by_area(2, 4)],
    ("control-room", "Open alerts"): [ALERTS],
    ("control-room", "Risk over baseline"): [by_area(60, 1), THRESHOLDS],
    ("control-room", "Barrier functions"): [by_area(2, 0)],
    ("control-room", "Areas, worst first"): AREA_TABLE,
    ("control-room", "Band history"): [by_area(3, 4)],
    ("control-room", "Impaired tags"): [("tag", {"FWP-A": 1})],
    ("control-room", "Well barriers"): [WELLS],
    ("control-room", "Stop alert"): [STOP_MARK],
    ("area", "Data quality"): [HERE],
    ("area", "Band"): [by_area(2)],
    ("area", "Ratio"): one(16),
    ("area", "Major accidents a year"): one(16 / 1024),
    ("area", "Risk budget used"): one(0.25),
    ("area", "Well barriers"): [WELLS],
    ("area", "Risk over baseline"): [by_area(60), by_area(8), by_area(40), THRESHOLDS],
    ("area", "Open alerts"): [("id", {"a1": 1, "a2": 1})],
    ("area", "Behind the risk"): [("name", {"WP-1": 1, "INH-1": 1, "FWP-A": 1, "fatigue": 1})],
    ("area", "Active permits"): [("title", {TITLE: 1})],
    ("area", "Active inhibits"): [("reason", {"Test run": 1})],
    ("area", "Barrier functions"): [("function", {"deluge": 2})],
    ("area", "Barrier condition, A (best) to F"): [
        ("grade", {"A": 0.05, "B": 0.15, "C": 0.4, "D": 0.2, "E": 0.125, "F": 0.075})
    ],
    ("area", "Failure on demand"): [("function", {"deluge": 1})],
    ("area", "Outcomes a year"): [("outcome", {"leak": 0.05, "major_accident": 16 / 1024})],
    ("area", "Stop alert"): [STOP_MARK],
    ("area", "Permit"): [("title", {TITLE: 1})],
    ("area", "Inhibit"): [("tag", {"FWP-A": 1})],
    ("service", "Rejected events"): one(2),
    ("service", "Left out of the metrics"): one(0),
    ("service", "Data quality"): [HERE],
    ("service", "Who monitors what"): [("model", {"0123abcd": 1})],
    ("service", "Sources"): [("source", {"sas": 1}), ("source", {"sas": 1200})],
    ("service", "Age of the last event"): [("installation", {INSTALLATION: 30})],
    ("service", "Not monitored"): [("installation", {})],
}
PEAK_BEGINS = (NOON + timedelta(minutes=130)).timestamp() * 1000
PLANNED_AREAS = [*AREA_TABLE, by_area(55), by_area(3), by_area(PEAK_BEGINS)]
FROM_THE_FORECAST = {
    ("fleet", "Areas, worst first"): PLANNED_AREAS,
    ("control-room", "Areas, worst first"): PLANNED_AREAS,
    ("control-room", "Conflicts in planned work"): [("subjects", {"WP-2,WP-3": PEAK_BEGINS})],
    ("area", "Planned ratio, by hours ahead"): [("hours_ahead", {"01": 16, "02": 1, "03": 55})],
}
FROM_THE_PROCESS = {
    ("service", "Workers"): one(1),
    ("service", "Oldest tick"): one(pytest.approx(0, abs=1)),
    ("service", "Events"): [("kind", {"heartbeat": ANY}), *one(0)],
    ("service", "Latency"): one(pytest.approx(0.375)) + one(pytest.approx(0.4975)),
    ("service", "Alerts raised in ten minutes"): [("level", {"stop": 0, "caution": 0})],
    ("service", "Memory"): one(ANY),
    ("service", "Processor"): one(ANY),
}


def panels():
    """Each panel and annotation with its queries."""
    for uid, board in BOARDS.items():
        for panel in board["panels"]:
            yield (uid, panel["title"]), panel, [target["expr"] for target in panel["targets"]]
        for annotation in board["annotations"]["list"]:
            yield (uid, annotation["name"]), annotation, [annotation["expr"]]


def filled(expr):
    for variable, value in VARIABLES.items():
        expr = expr.replace(variable, value)
    return expr


def answers(server, at):
    return {key: [server.query(filled(expr), time=at) for expr in queries] for key, _, queries in panels()}


def check(found, expected):
    for key, wanted in expected.items():
        for result, (label, values) in zip(found[key], wanted, strict=False):
            got = [(series["metric"].get(label, ""), float(series["value"][1])) for series in result]
            assert (len(got), dict(got)) == (len(values), values), key


class Exporter(BaseHTTPRequestHandler):
    def do_GET(self):
        service, state = self.server.service, self.server.state
        beat = decode_event({"kind": "heartbeat", "installation": INSTALLATION, "time": NOON, "source": "sas"})
        service.processed(Accepted(installation=INSTALLATION, at=NOON, event=beat))
        service.processed(Tick(installation=INSTALLATION, at=NOON))
        self.send_response(500 if state == "dead" else 200)
        self.send_header("Content-Type", CONTENT_TYPE)
        self.end_headers()
        self.wfile.write(render_metrics({INSTALLATION: observation() if state == "live" else None}, service))

    def log_message(self, *arguments):
        pass


def history():
    """Two steps of the situation, then one with everything closed."""
    for step in range(3):
        seen = observation(PAST + step * STEP, **({"alerts": [], "permits": {}} if step == 2 else {}))
        yield Observation(seen.status, seen.bands, seen.peaks)


@pytest.fixture(scope="module")
def exporter():
    server = ThreadingHTTPServer(("127.0.0.1", 0), Exporter)
    server.service, server.state = ServiceMetrics(clock=lambda: NOON.timestamp() + 0.3), "live"
    with serving(server) as server.address:
        yield server


@pytest.fixture(scope="module")
def server(exporter, tmp_path_factory):
    folder = tmp_path_factory.mktemp("prometheus")
    backfill = folder / "history.txt"
    with backfill.open("w", encoding="utf-8") as file:
        count = write_backfill(history(), STEP, file)
    families = text_string_to_metric_families(backfill.read_text(encoding="utf-8"))
    assert sum(len(family.samples) for family in families) == count
    watchdog = folder / "watchdog.txt"
    watchdog.write_text(f'barrierwatch:monitor_up{{installation="long gone"}} 0 {LONG_AGO.timestamp()}\n# EOF\n')
    for path in (backfill, watchdog):
        command = [program("promtool"), "tsdb", "create-blocks-from", "openmetrics", path, folder / "data"]
        subprocess.run(command, check=True, capture_output=True)
    with prometheus(folder, exporter.address) as running:
        eventually(lambda: running.query("count_over_time(barrierwatch_area_band[1m]) > 2"))
        yield running


def scraped_as(state, exporter, server):
    exporter.state = state
    sign = {"live": "barrierwatch_monitor_up == 1", "stalled": "barrierwatch_monitor_up == 0", "dead": "up == 0"}
    eventually(lambda: server.query(sign[state]))


def test_every_query_returns_the_expected_series(exporter, server):
    scraped_as("live", exporter, server)
    found = answers(server, time.time())
    expected = FROM_THE_MONITOR | FROM_THE_FORECAST | FROM_THE_PROCESS
    assert {key: len(results) for key, results in found.items()} == {key: len(q) for key, q in expected.items()}
    check(found, expected)


def test_the_labels_that_panels_show_are_in_their_series(exporter, server):
    scraped_as("live", exporter, server)
    found = answers(server, time.time())
    for key, panel, _ in panels():
        shown = set(re.findall(r"\{\{(\w+)}}|__field\.labels\.(\w+)", json.dumps(panel)))
        shown = {"".join(groups) for groups in shown} | set(panel.get("tagKeys", "Value").split(","))
        for options in (step["options"] for step in panel.get("transformations", [])):
            shown |= {*options.get("renameByName", ()), *(options.get(f, "Value") for f in ("rowField", "columnField"))}
        present = {label for result in found[key] for series in result for label in series["metric"]}
        assert not present or {name for name in shown if not name.startswith("Value")} <= present, key


@pytest.mark.parametrize("at", [PAST + 2 * STEP, datetime.now(UTC) + timedelta(minutes=30)], ids=["past", "live"])
def test_variables_offer_the_installations_and_their_areas(server, at):
    for variable in (v for board in BOARDS.values() for v in board["templating"]["list"] if v["type"] == "query"):
        selector, label = re.fullmatch(r"label_values\((.*), (\w+)\)", filled(variable["query"])).groups()
        window = {"start": at.timestamp() - 3600, "end": at.timestamp(), "match[]": selector}
        values = server.ask(f"label/{label}/values", **window)
        assert values == {"installation": [INSTALLATION], "area": [AREA, "utilities"]}[label]


def test_backfilled_history_reads_like_live_data(server):
    check(answers(server, (PAST + 1.9 * STEP).timestamp()), FROM_THE_MONITOR)


def test_what_closed_in_backfilled_history_leaves_at_once(server):
    found = answers(server, (PAST + 2.1 * STEP).timestamp())
    for title in ("Open alerts", "Active permits", "Stop alert", "Permit", "Barrier condition, A (best) to F"):
        assert found["area", title] == [[]]


@pytest.mark.parametrize("state", ["stalled", "dead"])
def test_with_no_monitor_every_panel_is_empty_or_says_no_data(exporter, server, state):
    scraped_as(state, exporter, server)
    time.sleep(2)  # Graphs show the highest value of the last $__interval.
    found = answers(server, time.time())
    assert float(found.pop(("fleet", "Not being monitored"))[0][0]["value"][1]) == 1
    for key in found.keys() - FROM_THE_PROCESS.keys():
        assert {series["value"][1] for result in found[key] for series in result} <= {str(NO_DATA), "NaN"}, key
    for uid, title in (("fleet", "Worst band"), ("control-room", "Areas"), ("area", "Band"), ("area", "Well barriers")):
        assert found[uid, title][0], title
    for uid in ("fleet", "control-room", "area"):
        assert [series["metric"]["message"] for series in found[uid, "Open alerts"][0]] == [NO_DATA_TEXT]


def test_an_installation_that_was_never_seen_does_not_show_an_empty_alert_list(server):
    [[notice]] = answers(server, (PAST - STEP).timestamp())["control-room", "Open alerts"]
    assert notice["metric"]["message"] == NO_DATA_TEXT


def test_an_installation_that_only_the_watchdog_remembers_stays_in_the_fleet_overview(server):
    check(
        answers(server, LONG_AGO.timestamp()),
        {("fleet", "Worst band"): [("installation", {"long gone": NO_DATA})], ("fleet", "Not being monitored"): one(1)},
    )
