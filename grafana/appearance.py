"""Words and colours for the metrics' codes: grey when normal, and never a colour without its word."""

from collections.abc import Mapping
from typing import Any

from grafana_foundation_sdk.builders.dashboard import ThresholdsConfig
from grafana_foundation_sdk.models import dashboard as model

from grafana.notices import FORECAST_DOUBT_TEXT, INCOMPLETE_TEXT, NO_FORECAST_TEXT
from grafana.queries import IN_DOUBT, NO_DATA, NO_DATA_TEXT, NOT_APPLICABLE
from schemas.values import BANDS, URGENCIES

QUIET, DOUBT, MISSING, PLAIN = "#6e7378", "blue", "purple", "transparent"

Words = Mapping[Any, tuple[str, str]]
"""The text and colour of a code, or of a label's value."""

_NO_DATA: Words = {NO_DATA: ("NO DATA", MISSING)}
_BANDS = {code: (band.upper(), band) if code else (band, QUIET) for code, band in enumerate(BANDS)}
_URGENCIES = {
    "normal": ("normal", QUIET),
    "caution": ("CAUTION", "yellow"),
    "doubt": ("IN DOUBT", DOUBT),
    "high": ("HIGH RISK", "orange"),
    "stop": ("STOP", "red"),
}


def _or_in_doubt(words: Words) -> Words:
    """For the codes of `Scope.colour`. The first is the one that reassures."""
    doubted = {
        code + IN_DOUBT: (f"{text}, in doubt", colour) if code else ("IN DOUBT", DOUBT)
        for code, (text, colour) in words.items()
    }
    return {**words, **doubted, **_NO_DATA}


URGENCY_WORDS: Words = {**{code: _URGENCIES[urgency] for code, urgency in enumerate(URGENCIES)}, **_NO_DATA}
BAND_WORDS = _or_in_doubt(_BANDS)
WELL_WORDS: Words = {**BAND_WORDS, NOT_APPLICABLE: ("none", QUIET)}
BUDGET_WORDS: Words = {NOT_APPLICABLE: ("no budget", QUIET)}
BLANK_WORDS: Words = {"NaN": ("-", PLAIN)}
"""For the value of a row that is only a notice."""
TRUST_WORDS: Words = {0: ("good", QUIET), 1: ("IN DOUBT", DOUBT), **_NO_DATA}
FUNCTION_WORDS = _or_in_doubt({0: ("available", QUIET), 1: ("DEGRADED", "orange"), 2: ("UNAVAILABLE", "red")})
OUT_WORDS: Words = {"yes": ("OUT", "red")}
SOURCE_WORDS: Words = {0: ("heard", QUIET), 1: ("SILENT", DOUBT), **_NO_DATA, **BLANK_WORDS}
LEVEL_WORDS: Words = {"stop": ("STOP", "red"), "caution": ("caution", "yellow")}
NOTICE_WORDS: Words = {
    NO_DATA_TEXT: (NO_DATA_TEXT, MISSING),
    NO_FORECAST_TEXT: (NO_FORECAST_TEXT, MISSING),
    INCOMPLETE_TEXT: (INCOMPLETE_TEXT, MISSING),
    FORECAST_DOUBT_TEXT: (FORECAST_DOUBT_TEXT, DOUBT),
}


def mappings(words: Words) -> list[model.ValueMapping]:
    options = {str(value): model.ValueMappingResult(text=text, color=colour) for value, (text, colour) in words.items()}
    return [model.ValueMap(options=options)]


def thresholds(base: str, *steps: tuple[float, str]) -> ThresholdsConfig:
    """Always set, because Grafana's default paints everything green, an empty panel included."""
    levels = [model.Threshold(value=value, color=colour) for value, colour in ((None, base), *steps)]
    return ThresholdsConfig().mode(model.ThresholdsMode.ABSOLUTE).steps(levels)
