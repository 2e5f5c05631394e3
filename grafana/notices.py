"""Rows that say why a list is empty or short.

Grafana shows a panel's one "no value" text for an empty answer and for a failed query alike. That text is therefore
always NO DATA, and "none" is a row that only a live monitor can give.
"""

from grafana.queries import NO_DATA_TEXT, Scope
from streams.metrics import catalogue as m

NONE_TEXT = "none"
INCOMPLETE_TEXT = "INCOMPLETE: more than the metrics carry"
NO_FORECAST_TEXT = "NO DATA: no forecast"
FORECAST_DOUBT_TEXT = "IN DOUBT: the forecast may miss work"


def filled(series: str, label: str, text: str) -> str:
    """Gives the label this text wherever it is empty."""
    return f'label_replace({series}, "{label}", "{text}", "{label}", "")'


def notice(series: str, column: str, text: str, value: int | str = "NaN") -> str:
    """A row for each installation among the series. NaN keeps its value from reading as a count, an age or a date."""
    return filled(f"{value} * group by (installation) ({series})", column, text)


def or_unmonitored(scope: Scope, rows: str, column: str, value: int | str = "NaN") -> str:
    """Adds a row for each installation that has no monitor and no row, since its absence would read as all well."""
    gone = f"{scope.down()} or on () absent({scope.heard})"
    return f"({rows}) or on (installation) {notice(gone, column, NO_DATA_TEXT, value)}"


def or_none(scope: Scope, rows: str, column: str, *kinds: str) -> str:
    """As `or_unmonitored`, for a list of things of these kinds. It reads "none" only if none of them is left out."""
    of_kinds = scope.live(m.LEFT_OUT, f'kind=~"{"|".join(kinds)}"')
    left_out = f"({of_kinds} and on (installation) {scope.heard})"
    listed = or_unmonitored(scope, f"({rows}) or {notice(f'{left_out} > 0', column, INCOMPLETE_TEXT)}", column)
    return f"{listed} or on () {filled(f'NaN * group({left_out})', column, NONE_TEXT)}"
