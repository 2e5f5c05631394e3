"""RIF scores and measurements: on permits, and from the site's surveys."""

from typing import Any

from risk_models.networks.scores import score_of
from schemas.events import PermitEvent
from schemas.plant import Indicator, Rif
from schemas.values import GRADES, Grade, Reading
from streams.simulation.site import DAY, Process, Site

_GRADE_SHARES = (6, 30, 46, 14, 3, 1)
_SCORED_BY_HAND = 0.85


def permit_scores(site: Site, activity: str, start: int) -> dict[str, Any]:
    """The permit's own fields that indicators read, and scores for the RIFs that nothing else speaks for."""
    model, fields, scores = site.model, {}, {}
    for name in sorted(model.activities[activity].rifs - model.shared_rifs):
        rif = model.rifs[name]
        if rif.indicator and rif.indicator.field:
            by_clock = {"day", "night"} == set(rif.indicator.values or ())
            shift = "night" if site.is_night(start) else "day"
            fields[rif.indicator.field] = shift if by_clock else _reading(site, rif.indicator, _grade(site))
        elif rif.default is None and not _is_surveyed(rif) and not (rif.indicator or rif.follows):
            scores[name] = _grade(site)
    # A field that the event format defines, such as `activity`, already has its value.
    own = {field: value for field, value in fields.items() if field not in PermitEvent.model_fields}
    return own | ({"scores": scores} if scores and site.random.random() < _SCORED_BY_HAND else {})


def begin_surveys(site: Site) -> None:
    for name, rif in site.model.rifs.items():
        live = rif.follows or (rif.indicator and (rif.indicator.field or rif.indicator.condition))
        if not live and (_is_surveyed(rif) or name in site.model.shared_rifs):
            site.begin(_survey(site, name, rif))


def _is_surveyed(rif: Rif) -> bool:
    return rif.ageing_days is not None or rif.indicator is not None


def _survey(site: Site, name: str, rif: Rif) -> Process:
    while True:
        grade = _grade(site)
        found = {"value": _reading(site, rif.indicator, grade)} if rif.indicator else {"score": grade}
        site.report("rif", rif=name, **found)
        yield site.about(7 * DAY if rif.indicator else 30 * DAY, 0.3)


def _grade(site: Site) -> Grade:
    return site.random.choices(GRADES, _GRADE_SHARES)[0]


def _reading(site: Site, indicator: Indicator, grade: Grade) -> Reading:
    """A measurement that scores this grade, or as near as the indicator's words allow."""
    if not indicator.thresholds:
        words = indicator.values or {}
        return min(words, key=lambda word: abs(score_of(words[word]) - score_of(grade)))
    first, second, *_, fourth, fifth = edges = indicator.thresholds
    ends = [first - (second - first) / 2, *edges, fifth + (fifth - fourth) / 2]
    index = GRADES.index(grade)
    value = float(f"{site.random.uniform(ends[index], ends[index + 1]):.3g}")
    return max(0.0, value) if min(edges) >= 0 else value
