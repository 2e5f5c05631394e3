"""PromQL that shows a figure only while a monitor stands behind it.

No figure needs `up` or a recording rule, so backfilled history reads like live data.
"""

from dataclasses import dataclass

from deploy import rules
from streams.metrics import catalogue as m
from streams.metrics.catalogue import Metric

IN_DOUBT = 4
"""Added to the code of a band, well or function while the data is in doubt."""

NO_DATA = 9
"""The code of an urgency, band, function or well that no monitor is reporting."""

NOT_APPLICABLE = -1
"""The code of a figure that a live monitor does not have, such as the budget of an area with none."""

NO_DATA_TEXT = "NO DATA: not being monitored"


def is_variable(label: str) -> str:
    """Matches a label to the dashboard variable of its name.

    In a raw string, quotes, backslashes and pattern characters are plain text, however this Grafana escapes them.
    """
    return f"{label}=`${{{label}:raw}}`"


@dataclass(frozen=True)
class Scope:
    """The fleet, or the installation, or the area that the dashboard's variables choose."""

    variables: tuple[str, ...] = ()

    def select(self, metric: Metric, *matchers: str) -> str:
        chosen = [*(is_variable(label) for label in self.variables if label in metric.labels), *matchers]
        return f"{metric}{{{', '.join(chosen)}}}" if chosen else metric.name

    @property
    def monitored(self) -> str:
        return f"({self.select(m.VALID_UNTIL)} > time())"

    @property
    def heard(self) -> str:
        """Has series while a live monitor reports on what is chosen. The chosen area may be one that it lacks."""
        return self.live(m.BAND) if "area" in self.variables else self.monitored

    def live(self, metric: Metric, *matchers: str) -> str:
        """The metric as a live monitor reports it, whichever worker that is."""
        current = f"{self.select(metric, *matchers)} and on (instance, installation) {self.monitored}"
        return f"max by ({', '.join(metric.labels)}) ({current})"

    def listed(self, metric: Metric, *matchers: str) -> str:
        """The open things that a metric lists. A backfill ends each with a 0."""
        return f"({self.live(metric, *matchers)} > 0)"

    def highest(self, metric: Metric) -> str:
        """Its highest value in each step of a graph, so that zooming out loses no transient."""
        in_step = f"max by ({', '.join(metric.labels)}) (max_over_time({self.select(metric)}[$__interval]))"
        return f"({in_step} or {self.live(metric)})"

    def unmonitored(self, metric: Metric, memory: str = "1d") -> str:
        """NO_DATA for each series of the metric that was seen lately, and whose monitor is gone and not retired."""
        seen = f"group by ({', '.join(metric.labels)}) (last_over_time({self.select(metric)}[{memory}]))"
        retired = f"last_over_time({rules.RETIRED}[{memory}])"
        return f"({NO_DATA} * {seen} unless on (installation) ({self.monitored} or {retired}))"

    def down(self, memory: str = "1d") -> str:
        """NO_DATA for each installation with no monitor. The watchdog, where it runs, remembers for longer."""
        chosen = f"{{{is_variable('installation')}}}" if self.variables else ""
        remembered = f"{NO_DATA} * group by (installation) ({rules.MONITOR_UP}{chosen})"
        return f"({self.unmonitored(m.MONITOR_UP, memory)} or ({remembered} unless on (installation) {self.monitored}))"

    def coded(self, metric: Metric, memory: str = "1d") -> str:
        """A status code that turns to NO_DATA, where it would otherwise vanish or linger."""
        return f"({self.live(metric)} or {self.unmonitored(metric, memory)})"

    def colour(self, metric: Metric, memory: str = "1d") -> str:
        """As `coded`, for a band, a well or a function, which is not plainly sound while its area is in doubt."""
        doubt = f"on (installation, area) group_left () {IN_DOUBT} * {self.live(m.AREA_QUALITY_REDUCED)}"
        return f"(({self.live(metric)} + {doubt}) or {self.unmonitored(metric, memory)})"

    @property
    def urgency(self) -> str:
        """For each installation. One whose worker or stored history has no such metric is NO_DATA, and not missing."""
        return f"({self.live(m.URGENCY)} or {NO_DATA} * group by (installation) {self.monitored} or {self.down()})"

    @property
    def area_urgency(self) -> str:
        """As `urgency`, for each area."""
        return f"({self.live(m.AREA_URGENCY)} or {NO_DATA} + 0 * {self.coded(m.BAND)})"

    @property
    def band_history(self) -> str:
        doubt = f"{IN_DOUBT} * {self.highest(m.AREA_QUALITY_REDUCED)}"
        return f"(({self.highest(m.PEAK_BAND)} + {doubt}) or {self.unmonitored(m.BAND, '1h')})"

    @property
    def trust(self) -> str:
        """For each installation: 0 good, 1 in doubt, or NO_DATA."""
        return f"({self.live(m.QUALITY_REDUCED)} or {self.down()})"

    def overall(self, figure: str, least: int = 1) -> str:
        """A figure over all installations. Below `least` it reassures, so there it needs every one to be monitored."""
        return f"{figure} >= {least} or ({figure} unless on () {self.down()})"

    @property
    def not_applicable(self) -> str:
        return f"{NOT_APPLICABLE} * group({self.heard})"


FLEET = Scope()
INSTALLATION = Scope(("installation",))
AREA = Scope(("installation", "area"))
