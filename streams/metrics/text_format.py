"""The lines that Prometheus's text format and OpenMetrics share.

prometheus_client writes a whole registry in one call and gives a series one sample. A scrape must pause between
installations and a backfill has many samples a series, so gauges are written here.
"""

import math
from collections.abc import Iterable, Iterator
from functools import lru_cache

from streams.metrics.catalogue import Metric
from streams.metrics.samples import Sample

MAX_LABEL_CHARACTERS = 4000
"""Above any name or title that an event may carry, so only very long lists and messages are cut."""


def header(metric: Metric) -> str:
    return f"# HELP {metric.name} {metric.help}\n# TYPE {metric.name} {metric.kind}\n"


def written(installation: str, samples: Iterable[Sample]) -> Iterator[tuple[Metric, str, str]]:
    """Each sample's metric, series and value as text. A value that is not a number is no sample at all."""
    for metric, values, number in samples:
        if not math.isnan(number):
            text = str(float(number)).removesuffix(".0").replace("inf", "Inf")
            yield metric, _template(metric) % tuple(map(_escaped, (installation, *values))), text


@lru_cache
def _template(metric: Metric) -> str:
    return metric.name + "{" + ",".join(f'{label}="%s"' for label in metric.labels) + "}"


@lru_cache(maxsize=4096)
def _escaped(text: str) -> str:
    if len(text) > MAX_LABEL_CHARACTERS:
        text = text[: MAX_LABEL_CHARACTERS - 1] + "…"
    # Half a surrogate pair cannot be encoded, and a NUL ends Prometheus's parse: either would lose the whole scrape.
    text = text.encode(errors="replace").decode().replace("\0", "\N{REPLACEMENT CHARACTER}")
    return text.replace("\\", "\\\\").replace("\n", "\\n").replace('"', '\\"')
