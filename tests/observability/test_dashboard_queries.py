"""Every query of every dashboard on a real Prometheus: live, on backfilled history, and with the monitor gone."""

import json
import re
import subprocess
import time
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from prometheus_client.openmetrics.parser import text_string_to_metric_families

from grafana.generate import DASHBOARDS
from grafana.queries import IN_DOUBT, NO_DATA, NO_DATA_TEXT
from schemas.events import decode_event
from schemas.journal import Accepted, Tick
from streams.metrics.backfill import write_backfill
from streams.metrics.exposition import CONTENT_TYPE
from streams.metrics.observation import Observation, observe
from streams.metrics.service import ServiceMetrics
from streams.monitor.urgency import gravity
from tests.observability.servers import prometheus, serving
from tests.observability.situations import AREA, INSTALLATION, NOON, TITLE, example, metrics_of, observation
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
WITHOUT_URGENCY = PAST - timedelta(days=4)
SHIFT = PAST - timedelta(days=6)
ALARM = {"time": "06:01", "kind": "condition", "condition": "general_alarm", "value": True}
MOMENTS = {"06:02": [ALARM], "10:02": [], "11:35": [], "11:43": [], "14:05": []}
ANY = pytest.approx(0, abs=float("inf"))

THRESHOLDS = ("band", {"yellow": 2, "orange": 10, "red": 50})
HERE = ("installation", {INSTALLATION: 1})
ALERTS = ("message", {f"Hot work: {TITLE}": 1, "Silent.": 1})
STOP_MARK = ("subjects", {"WP-1,WP-2": 1})
WELLS = ("well", {"W-1": 1})
HEALTH_TILES = {
    "Overdue tests": 6,
    "Of them deferred": 5,
    "Failed their test": 4,
    "Keep failing": 3,
    "Bypassed": 2,
    "No test on record": 1,
}


def one(value):
    return [("", {"": value})]


def by_area(*values):
    return "area", dict(zip((AREA, "utilities"), values, strict=False))


# For each query of a panel: a label, and the value of each series by that label.
AREA_TABLE = [by_area(*values) for values in ((4, 2), (2, 4), (16, 1), (8,), (40,), (1, 0), (1, 0))]
FROM_THE_MONITOR = {
    ("fleet", "Not being monitored"): one(0),
    ("fleet", "Stop alerts"): one(1),
    ("fleet", "Caution alerts"): one(1),
    ("fleet", "Installations"): [("installation", {INSTALLATION: 4})],
    ("fleet", "Areas, most urgent first"): AREA_TABLE,
    ("fleet", "Leading alerts"): [ALERTS],
    ("fleet", "Worst ratio"): [("installation", {INSTALLATION: 60})],
    ("fleet", "Stop alert"): [STOP_MARK],
    ("control-room", "Data quality"): [HERE],
    ("control-room", "Worst area"): [by_area(4)],
    ("control-room", "Stop alerts"): one(1),
    ("control-room", "Caution alerts"): one(1),
    ("control-room", "Permits not assessed"): one(0),
    ("control-room", "Areas"): [by_area(4, 2)],
    ("control-room", "Leading alerts"): [ALERTS],
    ("control-room", "Risk over baseline"): [by_area(60, 1), THRESHOLDS],
    ("control-room", "Barrier functions"): [by_area(2, IN_DOUBT)],
    ("control-room", "Areas, most urgent first"): AREA_TABLE,
    ("control-room", "Band history"): [by_area(3, 4)],
    ("control-room", "Impaired tags"): [("tag", {"FWP-A": 1})],
    ("control-room", "Well barriers"): [WELLS],
    ("control-room", "Stop alert"): [STOP_MARK],
    ("area", "Data quality"): [HERE],
    ("area", "Urgency"): [by_area(4)],
    ("area", "Band"): [by_area(2)],
    ("area", "Ratio"): one(16),
    ("area", "Major accidents a year"): one(16 / 1024),
    ("area", "Risk budget used"): one(0.25),
    ("area", "Well barriers"): [WELLS],
    ("area", "Risk over baseline"): [by_area(60), by_area(8), by_area(40), THRESHOLDS],
    ("area", "Leading alerts"): [("id", {"a1": 1, "a2": 1})],
    ("area", "Behind the risk"): [("name", {"WP-1": 1, "INH-1": 1, "FWP-A": 1, "fatigue": 1})],
    ("area", "Active permits"): [("title", {TITLE: 1})],
    ("area", "Active inhibits"): [("reason", {"Test run": 1})],
    ("area", "Barrier functions"): [("function", {"deluge": 2})],
    ("area", "Barrier condition, A (best) to F"): [
        ("grade", {"A": 0.05, "B": 0.15, "C": 0.4, "D": 0.2, "E": 0.125, "F": 0.075})
    ],
    ("area", "Ratio by hazard"): [("hazard", {"leak": 16})],
    ("area", "Failure on demand"): [("function", {"deluge": 1})],
    ("area", "Outcomes a year"): [("outcome", {"leak": 0.05, "major_accident": 16 / 1024})],
    ("area", "Stop alert"): [STOP_MARK],
    ("area", "Permit"): [("title", {TITLE: 1})],
    ("area", "Inhibit"): [("tag", {"FWP-A": 1})],
    ("barrier-health", "Data quality"): [HERE],
    **{("barrier-health", title): one(count) for title, count in HEALTH_TILES.items()},
    ("barrier-health", "By function"): [("function", {"deluge": count}) for count in HEALTH_TILES.values()],
    ("barrier-health", "Longest overdue"): [("tag", {"FWP-A": 2 * 86400})],
    ("barrier-health", "Open deviations"): [("title", {TITLE: 3 * 86400})],
    ("barrier-health", "Overdue tests over time"): [("function", {"deluge": 6})],
    ("barrier-health", "Deviations over time"): [("overdue", {"yes": 1, "no": 0})],
    ("barrier-health", "Not monitored"): [("installation", {})],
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
    ("fleet", "Areas, most urgent first"): PLANNED_AREAS,
    ("control-room", "Areas, most urgent first"): PLANNED_AREAS,
    ("control-room", "Conflicts in planned work"): [("subjects", {"WP-2,WP-3": PEAK_BEGINS})],
    ("area", "Planned ratio, by hours ahead"): [("hours_ahead", {"01": 16, "02": 1, "03": 55})],
}
FROM_THE_PROCESS = {
    **{(uid, "As of"): [("when", {"now": ANY})] for uid in BOARDS},
    ("service", "Workers"): one(1),
    ("service", "Oldest tick"): one(pytest.approx(0, abs=1)),
    ("service", "Events"): [("kind", {"heartbeat": ANY}), *one(0)],
    ("service", "Latency"): one(pytest.approx(0.375)) + one(pytest.approx(0.4975)),
    ("service", "Alerts raised in ten minutes"): [("level", {"stop": 0, "caution": 0})],
    ("service", "Memory"): one(ANY),
    ("service", "Processor"): one(ANY),
}
URGENCY_PANELS = [
    ("fleet", "Installations"),
    ("fleet", "Areas, most urgent first"),
    ("control-room", "Worst area"),
    ("control-room", "Areas"),
    ("control-room", "Areas, most urgent first"),
    ("area", "Urgency"),
]


def panels():
    """Each panel and annotation with its queries."""
    for uid, board in BOARDS.items():
        for panel in board["panels"]:
            yield (uid, panel["title"]), panel, [target["expr"] for target in panel["targets"]]
        for annotation in board["annotations"]["list"]:
            yield (uid, annotation["name"]), annotation, [annotation["expr"]]


def filled(expr, variables=VARIABLES):
    for variable, value in variables.items():
        expr = expr.replace(variable, value)
    return expr


def answers(server, at, variables=VARIABLES):
    return {key: [server.query(filled(expr, variables), time=at) for expr in queries] for key, _, queries in panels()}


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
        self.wfile.write(metrics_of({INSTALLATION: observation() if state == "live" else None}, service))

    def log_message(self, *arguments):
        pass


def history():
    """Two steps of the situation, then one with everything closed."""
    for step in range(3):
        seen = observation(PAST + step * STEP, **({"alerts": [], "permits": {}} if step == 2 else {}))
        yield Observation(seen.status, seen.bands, seen.peaks)


def shift():
    """Moments of the example, one step apart."""
    for step, (clock, more) in enumerate(MOMENTS.items()):
        seen = observe(example(clock, *more))
        yield replace(seen, status=seen.status.model_copy(update={"time": SHIFT + step * STEP}))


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
    moments, older = folder / "shift.txt", folder / "older.txt"
    for path, observations in ((moments, shift()), (older, [observation(WITHOUT_URGENCY)])):
        with path.open("w", encoding="utf-8") as file:
            write_backfill(observations, STEP, file)
    text = re.sub(r".*_(urgency|alert_superseded|leading_alerts)\b.*\n", "", older.read_text(encoding="utf-8"))
    older.write_text(text, encoding="utf-8")
    for path in (backfill, watchdog, moments, older):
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
    for title in ("Stop alert", "Permit"):
        assert found["area", title] == [[]]
    for title, labels in {
        "Leading alerts": {"message": "none"},
        "Active permits": {"permit": "none"},
        "Barrier condition, A (best) to F": {"work": "none", "grade": "-"},
    }.items():
        assert [[series["metric"] for series in result] for result in found["area", title]] == [[labels]]


def in_the_shift(server, clock):
    chosen = VARIABLES | {"${installation:raw}": "example", "${area:raw}": "separation"}
    return answers(server, (SHIFT + (list(MOMENTS).index(clock) + 0.5) * STEP).timestamp(), chosen)


def test_a_general_alarm_is_a_stop_though_every_band_is_green(server):
    found = in_the_shift(server, "06:02")
    assert {series["value"][1] for series in found["fleet", "Areas, most urgent first"][1]} == {"0"}
    for key in URGENCY_PANELS:
        assert {series["value"][1] for series in found[key][0]} == {"4"}, key


@pytest.mark.parametrize("clock", ["10:02", "11:35", "14:05"])
def test_the_worst_area_is_the_most_urgent_and_then_the_highest(server, clock):
    areas = example(clock).status().areas
    [[worst]] = in_the_shift(server, clock)["control-room", "Worst area"]
    assert worst["metric"]["area"] == max(areas, key=lambda name: gravity(areas[name]))


@pytest.mark.parametrize(
    ("clock", "rules", "stops", "cautions"),
    [("11:35", ["hot-work-without-gas-detection"], 1, 0), ("11:43", ["function-unavailable", "risk-red"], 1, 1)],
    ids=["one-of-five", "one-outlasts-its-leader"],
)
def test_lists_and_counts_show_the_leading_alerts(server, clock, rules, stops, cautions):
    found = in_the_shift(server, clock)
    for uid in ("fleet", "control-room", "area"):
        assert sorted(series["metric"]["rule"] for series in found[uid, "Leading alerts"][0]) == rules
    for uid in ("fleet", "control-room"):
        check(found, {(uid, "Stop alerts"): one(stops), (uid, "Caution alerts"): one(cautions)})


def test_series_with_no_urgency_read_as_no_data_and_keep_all_their_alerts(server):
    found = answers(server, (WITHOUT_URGENCY + STEP / 2).timestamp())
    for key in URGENCY_PANELS:
        assert {series["value"][1] for series in found[key][0]} == {str(NO_DATA)}, key
    alerts = [("id", {"a1": 1, "a2": 1, "a3": 1})]
    check(found, {("fleet", "Caution alerts"): one(2), ("fleet", "Leading alerts"): alerts})


@pytest.mark.parametrize("state", ["stalled", "dead"])
def test_with_no_monitor_every_panel_is_empty_or_says_no_data(exporter, server, state):
    scraped_as(state, exporter, server)
    time.sleep(2)  # Graphs show the highest value of the last $__interval.
    found = answers(server, time.time())
    assert float(found.pop(("fleet", "Not being monitored"))[0][0]["value"][1]) == 1
    for key in found.keys() - FROM_THE_PROCESS.keys():
        assert {series["value"][1] for result in found[key] for series in result} <= {str(NO_DATA), "NaN"}, key
    for key in (*URGENCY_PANELS, ("area", "Band"), ("area", "Well barriers")):
        assert found[key][0], key
    for uid in ("fleet", "control-room", "area"):
        assert [series["metric"]["message"] for series in found[uid, "Leading alerts"][0]] == [NO_DATA_TEXT]


def test_an_installation_that_was_never_seen_does_not_show_an_empty_alert_list(server):
    [[notice]] = answers(server, (PAST - STEP).timestamp())["control-room", "Leading alerts"]
    assert notice["metric"]["message"] == NO_DATA_TEXT


def test_an_installation_that_only_the_watchdog_remembers_stays_in_the_fleet_overview(server):
    check(
        answers(server, LONG_AGO.timestamp()),
        {
            ("fleet", "Installations"): [("installation", {"long gone": NO_DATA})],
            ("fleet", "Not being monitored"): one(1),
        },
    )
