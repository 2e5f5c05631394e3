"""The dashboards of plant risk: fleet overview, control room and area detail."""

from grafana_foundation_sdk.builders import dashboard, stat, table, timeseries
from grafana_foundation_sdk.models.dashboard import Dashboard

from deploy import rules
from grafana import appearance, notices, panels
from grafana.appearance import BAND_WORDS, FUNCTION_WORDS, LEVEL_WORDS, QUIET, TRUST_WORDS, URGENCY_WORDS
from grafana.layout import Row, board, link, marker
from grafana.notices import filled, notice, or_none, or_unmonitored
from grafana.panels import Column, figure, graph, listing, matrix, tiles, timeline
from grafana.queries import AREA, FLEET, IN_DOUBT, INSTALLATION, NO_DATA, Scope
from schemas.values import BANDS
from streams.metrics import catalogue as m

TIMES = "suffix:×"
_STOP = 'level="stop"'
_LEVEL = Column("Level", "level", words=LEVEL_WORDS, width=90)


def _trust(scope: Scope) -> stat.Panel:
    return tiles("Data quality", scope.trust, "{{installation}}", TRUST_WORDS)


def _alert_count(scope: Scope, level: str, colour: str) -> stat.Panel:
    """A worker or stored history with no count of leading alerts has all its open ones counted."""
    count = " or ".join(scope.live(metric, f'level="{level}"') for metric in (m.LEADING_ALERTS, m.OPEN_ALERTS))
    return figure(f"{level.capitalize()} alerts", scope.overall(f"sum({count})"), "none", (1, colour))


def _alerts_of(scope: Scope, metric: m.Metric, *matchers: str) -> str:
    """An area's alerts include those of the whole installation."""
    alerts = scope.listed(metric, *matchers)
    if scope is not AREA:
        return alerts
    everywhere = INSTALLATION.listed(m.ALERT_AREA, 'area=""')
    return f"({alerts} and on (installation, id) ({AREA.listed(m.ALERT_AREA)} or {everywhere}))"


def _alert_list(scope: Scope) -> table.Panel:
    columns = [
        *([Column("Installation", "installation")] if scope is FLEET else []),
        _LEVEL,
        Column("What is wrong", "message"),
        Column("What to do", "advice"),
        Column("Areas", "areas", width=160),
        Column("State", "state", width=140),
    ]
    superseded = rules.superseded_by(_alerts_of(scope, m.ALERT_ACTIVE), scope.listed(m.ALERT_SUPERSEDED))
    leading = f"{_alerts_of(scope, m.ALERT_INFO)} unless on (installation, id) {superseded}"
    rows = or_none(scope, filled(leading, "areas", "whole installation"), "message", "alerts")
    return listing("Leading alerts", columns, rows, first="Level")


def _area_list(scope: Scope) -> table.Panel:
    installation = "__data.fields.Installation" if scope is FLEET else "installation"
    detail = link("area", "Area detail", installation=installation, area="__data.fields.Area")
    columns = [
        *([Column("Installation", "installation")] if scope is FLEET else []),
        Column("Area", "area", link=detail),
        Column("Urgency", query=or_unmonitored(scope, scope.area_urgency, "area", NO_DATA), words=URGENCY_WORDS),
        Column("Band", query=scope.colour(m.BAND), words=BAND_WORDS),
        Column("Ratio", query=scope.live(m.RISK_RATIO), unit=TIMES),
        Column("Low", query=scope.live(m.LOW_RATIO), unit=TIMES),
        Column("High", query=scope.live(m.HIGH_RATIO), unit=TIMES),
        Column("Permits", query=scope.live(m.PERMITS)),
        Column("Inhibits", query=scope.live(m.INHIBITS)),
        Column("Planned peak", query=scope.live(m.FORECAST_PEAK), unit=TIMES),
        Column("Planned band", query=_planned_band(scope), words=BAND_WORDS),
        Column("Peak begins", query=f"1000 * {scope.live(m.FORECAST_PEAK_TIME)}", unit="dateTimeFromNow"),
    ]
    return listing("Areas, most urgent first", columns, first="Urgency", then="Ratio")


def _planned_band(scope: Scope) -> str:
    doubt = f"{IN_DOUBT} * ({scope.live(m.FORECAST_DOUBTS)} > bool 0)"
    return f"{scope.live(m.FORECAST_BAND)} + on (installation) group_left () {doubt}"


def _risk_curve(scope: Scope, curves: dict[str, str]) -> timeseries.Panel:
    """The lines between bands are series too, since each plant sets its own."""
    panel = graph("Risk over baseline", TIMES, {**curves, "{{band}} from": scope.live(m.BAND_THRESHOLD)})
    for band in BANDS[1:]:
        panels.dashed(panel, f"{band} from", band)
    return panels.logarithmic(panel).description("The highest ratio in each step, so that short transients show.")


def _planned_conflicts() -> table.Panel:
    starts = f"1000 * {INSTALLATION.live(m.PLANNED_CONFLICT)}"
    columns = [
        _LEVEL,
        Column("Conflict", "rule"),
        Column("Between", "subjects"),
        Column("Areas", "areas"),
        Column("Begins", unit="dateTimeFromNow"),
    ]
    doubts = INSTALLATION.live(m.FORECAST_DOUBTS)
    unplanned = notice(f"{INSTALLATION.monitored} unless on (installation) {doubts}", "rule", notices.NO_FORECAST_TEXT)
    doubted = notice(f"{doubts} > 0", "rule", notices.FORECAST_DOUBT_TEXT)
    rows = or_none(INSTALLATION, f"{starts} or {unplanned} or {doubted}", "rule", "planned conflicts")
    return listing("Conflicts in planned work", columns, rows, first="Level")


def _stop_marker(scope: Scope) -> dashboard.AnnotationQuery:
    return marker("Stop alert", _alerts_of(scope, m.ALERT_ACTIVE, _STOP), "red", "installation", "rule", "subjects")


def _wells(scope: Scope) -> stat.Panel:
    wells = f"{scope.colour(m.WELL_COLOUR)} or on () {filled(scope.not_applicable, 'well', 'Wells')}"
    return tiles("Well barriers", wells, "{{well}}", appearance.WELL_WORDS)


def _budget() -> stat.Panel:
    used = f"{AREA.live(m.BUDGET_USED)} or on () {AREA.not_applicable}"
    budget = figure("Risk budget used", used, "percentunit", (0.75, "yellow"), (1, "red"))
    return budget.mappings(appearance.mappings(appearance.BUDGET_WORDS))


def fleet() -> Dashboard:
    installations = tiles("Installations", FLEET.urgency, "{{installation}}", URGENCY_WORDS)
    installations.data_links([link("control-room", "Control room", installation="__field.labels.installation")])
    unmonitored = f"count({FLEET.down()}) or 0 * count({FLEET.monitored})"
    curve = graph("Worst ratio", TIMES, {"{{installation}}": f"max by (installation) {FLEET.highest(m.PEAK_RATIO)}"})
    counts = [
        (8, figure("Not being monitored", unmonitored, "none", (1, "purple"))),
        (8, _alert_count(FLEET, "stop", "red")),
        (8, _alert_count(FLEET, "caution", "yellow")),
    ]
    rows: list[Row] = [
        (3, counts),
        (7, [(24, installations)]),
        (9, [(24, _area_list(FLEET))]),
        (9, [(24, _alert_list(FLEET))]),
        (9, [(24, panels.logarithmic(curve))]),
    ]
    return board("fleet", "fleet overview", FLEET, rows, [_stop_marker(FLEET)])


def control_room() -> Dashboard:
    scope = INSTALLATION
    detail = link("area", "Area detail", installation="installation", area="__field.labels.area")
    # The ratio takes off less than 1, so it decides only between areas of one urgency.
    gravity = f"{scope.area_urgency} - 1 / (2 + {scope.live(m.RISK_RATIO)}) or {scope.area_urgency}"
    worst = f"{scope.area_urgency} and topk(1, {gravity})"
    functions = matrix("Barrier functions", scope.colour(m.FUNCTION_STATUS), "area", "function", words=FUNCTION_WORDS)
    impaired = listing(
        "Impaired tags",
        [Column("Tag", "tag"), Column("State", "state"), Column("Out", "out", words=appearance.OUT_WORDS)],
        or_none(scope, scope.listed(m.TAG_IMPAIRED), "tag", "tags"),
        first="Out",
    )
    summary = [
        (6, _trust(scope)),
        (6, tiles("Worst area", worst, "{{area}}", URGENCY_WORDS).data_links([detail])),
        (4, _alert_count(scope, "stop", "red")),
        (4, _alert_count(scope, "caution", "yellow")),
        (4, figure("Permits not assessed", scope.live(m.NOT_ASSESSED), "none", (1, "blue"))),
    ]
    rows: list[Row] = [
        (4, summary),
        (4, [(24, tiles("Areas", scope.area_urgency, "{{area}}", URGENCY_WORDS).data_links([detail]))]),
        (8, [(24, _alert_list(scope))]),
        (10, [(12, _risk_curve(scope, {"{{area}}": scope.highest(m.PEAK_RATIO)})), (12, functions)]),
        (10, [(24, _area_list(scope))]),
        (8, [(24, timeline("Band history", scope.band_history, "{{area}}", BAND_WORDS))]),
        (8, [(12, _planned_conflicts()), (7, impaired), (5, _wells(scope))]),
    ]
    return board("control-room", "control room", scope, rows, [_stop_marker(scope)])


def _area_work() -> list[tuple[int, table.Panel]]:
    def work(title: str, metric: m.Metric, kinds: list[str], *labels: str) -> table.Panel:
        columns = [Column(label.capitalize(), label) for label in labels]
        return listing(title, columns, or_none(AREA, AREA.listed(metric), labels[0], *kinds))

    return [
        (6, work("Behind the risk", m.CAUSE, ["permits", "inhibits", "tags", "deviations"], "name", "kind")),
        (9, work("Active permits", m.PERMIT_ACTIVE, ["permits"], "permit", "activity", "title", "overdue")),
        (9, work("Active inhibits", m.INHIBIT_ACTIVE, ["inhibits"], "inhibit", "tag", "reason", "overdue")),
    ]


def area() -> Dashboard:
    scope = AREA
    curve = _risk_curve(
        scope, {"ratio": scope.highest(m.PEAK_RATIO), "low": scope.live(m.LOW_RATIO), "high": scope.live(m.HIGH_RATIO)}
    )
    for end in ("low", "high"):
        panels.dashed(curve, end, QUIET)
    forecast = panels.bars("Planned ratio, by hours ahead", scope.live(m.FORECAST_RATIO), "hours_ahead", TIMES)
    jobs = f'label_join({scope.listed(m.CONDITION)}, "work", ": ", "permit", "condition")'
    grades = filled(or_none(scope, jobs, "work", "permits"), "grade", "-")
    conditions = matrix("Barrier condition, A (best) to F", grades, "work", "grade", unit="percentunit")
    summary = [
        (5, tiles("Urgency", scope.area_urgency, "{{area}}", URGENCY_WORDS)),
        (3, _trust(scope)),
        (3, tiles("Band", scope.colour(m.BAND), "", BAND_WORDS)),
        (3, figure("Ratio", scope.live(m.RISK_RATIO), TIMES)),
        (3, figure("Major accidents a year", scope.live(m.FREQUENCY), "sci").decimals(2)),
        (3, _budget()),
        (4, _wells(scope)),
    ]
    failure = graph("Failure on demand", "sci", {"{{function}}": scope.highest(m.FUNCTION_PROBABILITY)})
    hazards = graph("Ratio by hazard", TIMES, {"{{hazard}}": scope.highest(m.HAZARD_RATIO)})
    outcomes = graph("Outcomes a year", "sci", {"{{outcome}}": scope.highest(m.OUTCOME)})
    functions = timeline("Barrier functions", scope.colour(m.FUNCTION_STATUS, "1h"), "{{function}}", FUNCTION_WORDS)
    rows: list[Row] = [
        (4, summary),
        (10, [(14, curve), (10, forecast)]),
        (7, [(16, _alert_list(scope)), (8, panels.logarithmic(hazards))]),
        (7, _area_work()),
        (8, [(14, functions), (10, conditions)]),
        (8, [(12, panels.logarithmic(failure)), (12, panels.logarithmic(outcomes))]),
    ]
    markers = [
        _stop_marker(scope),
        marker("Permit", scope.listed(m.PERMIT_ACTIVE), "blue", "permit", "activity", "title"),
        marker("Inhibit", scope.listed(m.INHIBIT_ACTIVE), "orange", "inhibit", "tag"),
    ]
    return board("area", "area detail", scope, rows, markers)
