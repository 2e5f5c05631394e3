"""The tile that says which moment a dashboard shows: the end of its time range, which need not be now."""

from grafana_foundation_sdk.builders import stat
from grafana_foundation_sdk.models import dashboard as model

from grafana.appearance import MISSING, QUIET, thresholds
from grafana.notices import filled
from grafana.panels import figure

NOW, PAST, UNKNOWN = "now", "THE PAST, NOT NOW", "MAY NOT BE NOW"

# PromQL has no wall clock: `time()` is the end of the range. But scrapes go on, failed ones too, so the range ends in
# the past if one came after it. The 30 s allow for a slow query, and for a browser's clock that is a little behind.
_SCRAPES = 'up{job="barrierwatch"}'
_SCRAPED_LATER = f"present_over_time({_SCRAPES}[1y] offset -1y30s)"
_SCRAPED_LATELY = f"present_over_time({_SCRAPES}[90s])"


def as_of() -> stat.Panel:
    moment = "vector(1000 * time())"
    verdicts = [
        filled(f"{moment} and on () {_SCRAPED_LATER}", "when", PAST),
        filled(f"{moment} and on () {_SCRAPED_LATELY}", "when", NOW),
        filled(moment, "when", UNKNOWN),
    ]
    quiet = model.DynamicConfigValue("color", {"mode": "fixed", "fixedColor": QUIET})
    return (
        figure("As of", " or on () ".join(verdicts), "dateTimeAsIso", legend="{{when}}")
        .description("Every tile and table shows this moment, the end of the time range.")
        .thresholds(thresholds(MISSING))
        .override_by_name(NOW, [quiet])
    )
