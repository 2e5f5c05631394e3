"""Permits and inhibits as they stand now, read from their ledgers."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from risk_models.area.indicators import indicator_score
from risk_models.area.model import PlantModel
from risk_models.networks.scores import score_of
from streams.monitor.ledger import Ledger, Rank
from streams.monitor.lifecycle import PERMIT_STAGES
from streams.monitor.situation import OWN_FIELD, OWN_SCORE, reported_score


class OwnScore(NamedTuple):
    score: float
    variance: float | None
    time: float


class Permit(NamedTuple):
    id: str
    status: str
    counts: bool
    """It is active, or suspended with the plant left as the work made it."""
    area: str | None
    activity: str | None
    title: str | None
    start: float | None
    end: float | None
    since: float
    isolates: tuple[str, ...]
    scores: Mapping[str, OwnScore]
    unusable: tuple[str, ...]
    """RIFs it scores that the plant lacks, or measures in a way that the plant cannot score."""

    def describe(self, model: PlantModel) -> str:
        activity = model.activities.get(self.activity or "")
        area = model.areas.get(self.area or "")
        title = f' "{self.title}"' if self.title else ""
        paused = "; suspended, with the plant not put back" if PERMIT_STAGES[self.status].paused else ""
        what = f"{activity.label if activity else self.activity}, {area.label if area else self.area}"
        return f"{self.id}{title} ({what}{paused})"


class Inhibit(NamedTuple):
    id: str
    since: float
    status: str
    tag: str
    start: float | None
    until: float | None
    compensation: float
    reason: str | None


def read_inhibit(ledger: Ledger, name: str) -> Inhibit | None:
    report = ledger.latest(name)
    return Inhibit(name, report.time, **report.fields) if report else None


def read_permit(ledger: Ledger, name: str, model: PlantModel) -> Permit | None:
    """None if it has ended, or if only scores for it have come so far."""
    fields = ledger.fields(name)
    if "status" not in fields:
        return None
    value = {field: given for field, (_, given) in fields.items()}
    scores, unusable = _own_scores(fields, model)
    stage = PERMIT_STAGES[value["status"]]
    return Permit(
        name,
        value["status"],
        stage.counts or (stage.paused and model.outlasts_suspension(value.get("activity"))),
        value.get("area"),
        value.get("activity"),
        value.get("title"),
        value.get("start"),
        value.get("end"),
        fields["status"][0][0],
        tuple(value.get("isolates", ())),
        scores,
        unusable,
    )


def _own_scores(fields: dict[str, tuple[Rank, Any]], model: PlantModel) -> tuple[dict[str, OwnScore], tuple[str, ...]]:
    """A stated score beats one worked out from the permit's own fields; of two stated ones the later wins."""
    found: dict[str, tuple[Rank, float | None, float | None]] = {}
    if "scores" in fields:
        rank, given = fields["scores"]
        found = {rif: (rank, score_of(score), None) for rif, score in given.items()}
    for field, (rank, given) in fields.items():
        if field.startswith(OWN_SCORE):
            rif = field.removeprefix(OWN_SCORE)
            if rif not in found or rank > found[rif][0]:
                found[rif] = rank, reported_score(model, rif, given), given["variance"]
    for rif, field in model.rifs_from_fields.items():
        if rif not in found and (measured := fields.get(OWN_FIELD + field)):
            found[rif] = measured[0], indicator_score(model.rifs[rif].indicator, measured[1]), None

    scores, unusable = {}, []
    for rif, (rank, score, variance) in found.items():
        if score is None or rif not in model.rifs:
            unusable.append(rif)
        elif rif not in model.shared_rifs:
            scores[rif] = OwnScore(score, variance, rank[0])
    return scores, tuple(sorted(unusable))
