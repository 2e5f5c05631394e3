"""The Prometheus rules, written in terms of the metric catalogue."""

from typing import Any

from streams.metrics import catalogue as m

Rule = dict[str, Any]

MONITOR_UP = "barrierwatch:monitor_up"
RETIRED = "barrierwatch:installation_retired"
HELD_ALERT = "barrierwatch:alert"
HELD_TEXT = "barrierwatch:alert_text"
HELD_SHELVED = "barrierwatch:alert_shelved"
HELD_SUPERSEDED = "barrierwatch:alert_superseded"

# Backfilled history has no `instance`, so it never reaches a rule.
_SCRAPED = '{instance!=""}'
_TARGET = "job, instance, installation"
_LIVE = f"({m.VALID_UNTIL}{_SCRAPED} > time())"
_ALERTS_LEFT_OUT = f'{m.LEFT_OUT}{{kind="alerts"}}'


def _live(selector: object) -> str:
    return f"({selector} and on ({_TARGET}) {_LIVE})"


_ALL_ALERTS_SEEN = _live(f"{_ALERTS_LEFT_OUT} == 0")


def superseded_by(alerts: str, superseded: str) -> str:
    """The series of `superseded` whose `by` is one of `alerts`."""
    return f'({superseded} and on (installation, by) label_replace({alerts}, "by", "$1", "id", "(.*)"))'


def _held(name: str, labels: str, current: str, live: str = _ALL_ALERTS_SEEN) -> Rule:
    """Records `current`, and repeats the last record for as long as no monitor says that the alert has ended.

    Whether a monitor is live is read from the scrape and not from a recorded series: a failed scrape can land between
    two rules, and the alerts would then seem to have ended under a live monitor.
    """
    return {
        "record": name,
        "expr": f"max by (installation, id{labels}) (\n  {current}\n)\n"
        f"or on (installation, id) (\n  {name}\n"
        f"  unless on (installation) {live}\n"
        f"  unless on (installation) {RETIRED}\n)\n",
    }


def _words(label: str) -> str:
    """A template for an open alert's words. As labels, any change to them would resolve the alert and fire another."""
    series = f"{HELD_TEXT}{{installation=%[1]q,id=%[2]q}}"
    query = f"{series} or on () last_over_time({series}[5m])"
    return (
        f'{{{{ with printf "{query}" $labels.installation $labels.id | query }}}}'
        f'{{{{ . | first | label "{label}" }}}}{{{{ end }}}}'
    )


def _watchdog(name: str, expr: str, wait: str, severity: str, summary: str, advice: str) -> Rule:
    return {
        "alert": name,
        "expr": expr,
        "for": wait,
        "labels": {"severity": severity, "category": "service"},
        "annotations": {"summary": summary, "advice": advice},
    }


def _plant_alerts() -> list[Rule]:
    identity = "rule, level, category, subjects"
    by_area = f"{m.ALERT_AREA} * on ({_TARGET}, id) group_left ({identity})\n  {_live(m.ALERT_ACTIVE)}"
    # An alert in its off-delay outlasts its leader. If that was too brief to be scraped, nobody has been told anything.
    superseded = _live(m.ALERT_SUPERSEDED)
    told = f"{superseded_by(HELD_ALERT, superseded)}\n  or {superseded} and on (installation, id) {HELD_SUPERSEDED}"
    return [
        _held(HELD_ALERT, f", area, {identity}", by_area),
        _held(HELD_TEXT, ", message, advice", _live(m.ALERT_INFO)),
        _held(HELD_SHELVED, "", _live(m.ALERT_SHELVED)),
        # One that a flood pushes out of the metrics is released, since its leader may end unseen.
        _held(HELD_SUPERSEDED, "", told, live=_LIVE),
        {
            "alert": "BarrierwatchAlert",
            "expr": HELD_ALERT,
            "labels": {"severity": '{{ if eq $labels.level "stop" }}critical{{ else }}warning{{ end }}'},
            "annotations": {"summary": _words("message"), "advice": _words("advice")},
        },
        # Last, so that they do not end before what they hold back. At its start, `group_wait` waits for them.
        {"alert": "BarrierwatchShelved", "expr": HELD_SHELVED, "labels": {"severity": "none"}},
        {"alert": "BarrierwatchSuperseded", "expr": HELD_SUPERSEDED, "labels": {"severity": "none"}},
    ]


def _watchdogs() -> list[Rule]:
    latency = f"histogram_quantile(0.99, sum by (instance, le) (rate({m.LATENCY}_bucket[5m])))"
    return [
        {
            "record": MONITOR_UP,
            "expr": f"(\n  max by (installation) {_live(m.MONITOR_UP)}\n"
            f"  or 0 * max by (installation) ({m.MONITOR_UP}{_SCRAPED})\n"
            f"  or 0 * last_over_time({MONITOR_UP}[1h])\n)\n"
            f"unless on (installation) {RETIRED}\n",
        },
        _watchdog(
            "BarrierwatchMonitorDown",
            f"{MONITOR_UP} == 0",
            "30s",
            "critical",
            "{{ $labels.installation }} is not being monitored. Its risk is unknown and new conflicts go unseen.",
            "Check permits and barriers without the monitor until it is back. Open alerts stay as they last were.",
        ),
        _watchdog(
            "BarrierwatchAbsent",
            f"absent({MONITOR_UP})",
            "1m",
            "critical",
            "Prometheus sees no Barrierwatch installation at all.",
            "Start the service, and check the scrape address and token.",
        ),
        _watchdog(
            "BarrierwatchWorkerDown",
            'up{job="barrierwatch"} == 0',
            "1m",
            "warning",
            "{{ $labels.instance }} does not answer scrapes.",
            "Read its log and restart it. Any other workers take over its installations.",
        ),
        _watchdog(
            "BarrierwatchMonitoredTwice",
            f"count by (installation) {_LIVE} > 1",
            "2m",
            "warning",
            "{{ $labels.installation }} is exported by more than one service, and they may disagree.",
            "Stop the extra service, or scrape each one only once.",
        ),
        _watchdog(
            "BarrierwatchRetiredButLive",
            f"group by (installation) {_LIVE} and on (installation) {RETIRED}",
            "5m",
            "warning",
            "{{ $labels.installation }} is monitored but listed as retired, so it would not be missed.",
            "Take it out of retired.yml, or stop its service.",
        ),
        _watchdog(
            "BarrierwatchAlertsLeftOut",
            f"max by (installation) {_live(_ALERTS_LEFT_OUT)} > 0",
            "0s",
            "critical",
            "{{ $labels.installation }} has {{ $value }} more open alerts than the metrics can carry.",
            "Read the full list on the Barrierwatch page. Nothing is sent as resolved until the list fits again.",
        ),
        _watchdog(
            "BarrierwatchNoEvents",
            f"max by (installation) ({_LIVE} unless on ({_TARGET}) {m.EVENT_AGE})",
            "15m",
            "critical",
            "{{ $labels.installation }} has never had an event, so its figures say nothing about the plant.",
            "Check the senders' address, token and topic prefix, and have each of them send its full state.",
        ),
        _watchdog(
            "BarrierwatchFallingBehind",
            f"{latency} > 5",
            "5m",
            "warning",
            "{{ $labels.instance }} takes more than 5 s to apply some events.",
            "Check its processor and the broker, or add a worker.",
        ),
        {
            "alert": "BarrierwatchHeartbeat",
            "expr": "vector(1)",
            "labels": {"severity": "none"},
            "annotations": {"summary": "Always fires. If it stops arriving, Prometheus or Alertmanager is down."},
        },
    ]


def rule_file() -> dict[str, Any]:
    return {
        "groups": [
            {"name": "barrierwatch-alerts", "rules": _plant_alerts()},
            {"name": "barrierwatch-watchdog", "rules": _watchdogs()},
        ]
    }
