"""Which score a RIF has: the permit's, the area's, the installation's, the plant file's default, or none."""

from collections.abc import Callable
from typing import Literal, NamedTuple

from risk_models.area.indicators import aged, indicator_score
from risk_models.area.model import PlantModel
from risk_models.networks.scores import score_of
from streams.monitor.entities import OwnScore
from streams.monitor.ledger import Report
from streams.monitor.reports import EVERYWHERE, reported_score, scoped
from streams.monitor.situation import Situation

Origin = Literal["permit", "area", "installation", "default", "live"]
Readings = Callable[[str, str], Report | None]
"""The reading that stands, given an area and a condition."""


class Scored(NamedTuple):
    score: float
    variance: float
    origin: Origin
    fades_at: float | None = None
    """When its variance next grows."""


def scored(model: PlantModel, rif: str, given: OwnScore, origin: Origin, now: float) -> Scored:
    spec = model.rifs[rif]
    variance = given.variance or spec.variance or model.plant.settings.score_variance
    if spec.ageing_days is None or origin in ("default", "live"):
        return Scored(given.score, variance, origin)
    variance, next_age = aged(given.score, variance, spec.ageing_days, now - given.time)
    return Scored(given.score, variance, origin, None if next_age is None else given.time + next_age)


class Scorer:
    """For one instant. Areas with no score or reading of their own all have the same, which is worked out once."""

    def __init__(self, model: PlantModel, situation: Situation, report_on: Readings, now: float) -> None:
        self._model, self._situation, self._report_on, self._now = model, situation, report_on, now
        self._known: dict[str, tuple[Report | None, Scored | None]] = {}

    def score(self, area: str, rif: str) -> Scored | None:
        model, situation = self._model, self._situation
        condition = model.rifs_from_conditions.get(rif)
        measured = self._report_on(area, condition) if condition else None
        if scoped(area, rif) in situation.scores.open:
            return _area_score(model, situation, area, rif, measured, self._now)
        known = self._known.get(rif)
        if known is None or known[0] is not measured:
            known = self._known[rif] = measured, _area_score(model, situation, area, rif, measured, self._now)
        return known[1]


def _area_score(
    model: PlantModel, situation: Situation, area: str, rif: str, measured: Report | None, now: float
) -> Scored | None:
    spec, condition = model.rifs[rif], model.rifs_from_conditions.get(rif)
    scopes: tuple[tuple[str, Origin], ...] = ((area, "area"), (EVERYWHERE, "installation"))
    for scope, origin in scopes:
        key = scoped(scope, rif)
        says = situation.heard(model, "rif", key).says if key in situation.scores.open else ()
        report = max(says, key=lambda say: say.rank[2], default=None)
        # A score typed in last month must not hide today's gale.
        if report and not (measured and measured.time > report.time):
            score = reported_score(model, rif, report.fields)
            if score is not None:
                return scored(model, rif, OwnScore(score, report.fields["variance"], report.time), origin, now)
    if condition:
        declared = model.conditions.get(condition)
        reading = measured.fields["value"] if measured else declared.default if declared else None
        if reading is not None and (score := indicator_score(spec.indicator, reading)) is not None:
            time = measured.time if measured else now
            return scored(model, rif, OwnScore(score, None, time), "installation" if measured else "default", now)
    if spec.default is None:
        return None
    return scored(model, rif, OwnScore(score_of(spec.default), None, now), "default", now)
