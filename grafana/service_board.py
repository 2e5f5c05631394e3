"""The dashboard for whoever runs the service."""

from grafana_foundation_sdk.models.dashboard import Dashboard

from grafana.appearance import SOURCE_WORDS, TRUST_WORDS
from grafana.layout import Row, board, link, marker
from grafana.notices import NONE_TEXT, notice, or_unmonitored
from grafana.panels import Column, figure, graph, listing, timeline
from grafana.queries import FLEET, NO_DATA
from streams.metrics import catalogue as m


def _of_workers(expr: str) -> str:
    return f"{expr} and on (job, instance) {m.BUILD_INFO}"


def _latency(quantile: float) -> str:
    return f"histogram_quantile({quantile}, sum by (le) (rate({m.LATENCY}_bucket[$__rate_interval])))"


def service() -> Dashboard:
    control_room = link("control-room", "Control room", installation="__data.fields.Installation")
    owners = listing(
        "Who monitors what",
        [
            Column("Installation", "installation", link=control_room),
            Column("Worker", "instance"),
            Column("Model", "model"),
            Column("Note", "note"),
        ],
        or_unmonitored(FLEET, f"({m.INSTALLATION_INFO} and on (instance, installation) {FLEET.monitored})", "instance"),
    )
    states = f"{FLEET.coded(m.SOURCE_SILENT)} or on (installation) {notice(FLEET.monitored, 'source', NONE_TEXT)}"
    sources = listing(
        "Sources",
        [
            Column("Installation", "installation"),
            Column("Source", "source"),
            Column("State", query=or_unmonitored(FLEET, states, "source", NO_DATA), words=SOURCE_WORDS),
            Column("Last heard", query=FLEET.live(m.SOURCE_AGE), unit="s"),
        ],
        first="State",
    )
    summary = [
        (6, figure("Workers", f"count({m.BUILD_INFO})", "none")),
        (6, figure("Oldest tick", FLEET.overall(f"max({m.TICK_AGE})", 10), "s", (10, "yellow"), (30, "red"))),
        (6, figure("Rejected events", FLEET.overall(f"sum({FLEET.live(m.REJECTS)})"), "none", (1, "blue"))),
        (6, figure("Left out of the metrics", FLEET.overall(f"sum({FLEET.live(m.LEFT_OUT)})"), "none", (1, "orange"))),
    ]
    trust = f"{FLEET.highest(m.QUALITY_REDUCED)} or {FLEET.down('1h')}"
    throughput = {
        "{{kind}}": f"sum by (kind) (rate({m.EVENTS}[$__rate_interval]))",
        "rejected": f"sum(rate({m.REJECTED}[$__rate_interval]))",
    }
    raised = {"{{level}}": f"sum by (level) (increase({m.ALERTS_RAISED}[10m]))"}
    processor = {"{{instance}}": _of_workers("rate(process_cpu_seconds_total[$__rate_interval])")}
    flow = [
        (8, graph("Events", "ops", throughput)),
        (8, graph("Latency", "s", {"median": _latency(0.5), "99th percentile": _latency(0.99)})),
        (8, graph("Alerts raised in ten minutes", "none", raised)),
    ]
    load = [
        (8, graph("Age of the last event", "s", {"{{installation}}": FLEET.live(m.EVENT_AGE)})),
        (8, graph("Memory", "bytes", {"{{instance}}": _of_workers("process_resident_memory_bytes")})),
        (8, graph("Processor", "percentunit", processor)),
    ]
    rows: list[Row] = [
        (4, summary),
        (8, [(24, timeline("Data quality", trust, "{{installation}}", TRUST_WORDS))]),
        (8, [(12, owners), (12, sources)]),
        (8, flow),
        (8, load),
    ]
    outage = marker("Not monitored", FLEET.down("1h"), "purple", "installation")
    return board("service", "service health", FLEET, rows, [outage])
