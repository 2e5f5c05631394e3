"""The dashboard of barrier health: tests, repeat faults and deviations."""

from grafana_foundation_sdk.models.dashboard import Dashboard

from grafana.appearance import TRUST_WORDS
from grafana.layout import Row, board, marker
from grafana.notices import or_none, or_unmonitored
from grafana.panels import Column, figure, graph, listing, tiles
from grafana.queries import INSTALLATION
from streams.metrics import catalogue as m


def barrier_health() -> Dashboard:
    scope = INSTALLATION
    counts = {
        "Overdue tests": (m.TESTS_OVERDUE, "yellow"),
        "Of them deferred": (m.TESTS_DEFERRED, "blue"),
        "Failed their test": (m.TESTS_FAILED, "orange"),
        "Keep failing": (m.REPEAT_FAULTS, "yellow"),
        "Bypassed": (m.TAGS_BYPASSED, "yellow"),
        "No test on record": (m.TESTS_UNRECORDED, "blue"),
    }
    summary = [
        (6, tiles("Data quality", scope.trust, "{{installation}}", TRUST_WORDS)),
        *(
            (3, figure(title, f"sum({scope.live(metric)})", "none", (1, colour)))
            for title, (metric, colour) in counts.items()
        ),
    ]
    queries = {title: scope.live(metric) for title, (metric, _) in counts.items()}
    queries["Overdue tests"] = or_unmonitored(scope, queries["Overdue tests"], "function")
    columns = [Column(title, query=query) for title, query in queries.items()]
    functions = listing("By function", [Column("Function", "function"), *columns], first="Overdue tests")
    overdue = listing(
        "Longest overdue",
        [
            Column("Tag", "tag"),
            Column("Function", "function"),
            Column("Deferred", "deferred"),
            Column(
                "Overdue by", query=or_none(scope, scope.listed(m.TEST_OVERDUE_BY), "tag", "overdue tests"), unit="s"
            ),
        ],
        first="Overdue by",
    )
    deviations = listing(
        "Open deviations",
        [
            *(Column(label.capitalize(), label) for label in ("deviation", "type", "title", "owner", "overdue")),
            Column(
                "Open for", query=or_none(scope, scope.listed(m.DEVIATION_AGE), "deviation", "deviations"), unit="s"
            ),
        ],
        first="Open for",
    )
    trends = [
        (12, graph("Overdue tests over time", "none", {"{{function}}": scope.highest(m.TESTS_OVERDUE)})),
        (12, graph("Deviations over time", "none", {"overdue: {{overdue}}": scope.highest(m.OPEN_DEVIATIONS)})),
    ]
    outage = marker("Not monitored", scope.down("1h"), "purple", "installation")
    rows: list[Row] = [(4, summary), (10, [(14, functions), (10, overdue)]), (8, [(24, deviations)]), (8, trends)]
    return board("barrier-health", "barrier health", scope, rows, [outage])
