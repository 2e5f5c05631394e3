"""Confidence levels carried through a scenario's trees as alpha cuts."""

from risk_models.bora.model import BoraModel, Event
from risk_models.bora.scenario import LiveScenario
from risk_models.judgement.confidence import Bell
from schemas.study import ConfidenceSettings
from schemas.study_results import Cut, FuzzyFrequency


def fuzzy_frequency(
    model: BoraModel, leak: LiveScenario, jobs_per_year: float, settings: ConfidenceSettings
) -> FuzzyFrequency | None:
    """None where no event of the scenario has a confidence level."""
    events = [model.events[name] for name in leak.diagram.events]
    if not any(event.stated.confidence for event in events):
        return None

    def cut(alpha: float) -> Cut:
        lows, highs = zip(*(_event_cut(event, model.used, model.bell, alpha) for event in events), strict=True)
        low, high = leak.diagram.bounds(lows, highs)[0]
        return Cut(alpha=alpha, low=low * jobs_per_year, high=high * jobs_per_year)

    slices = [(cut(alpha), weight) for alpha, weight in model.bell.quadrature()]
    left = sum(piece.low * weight for piece, weight in slices)
    right = sum(piece.high * weight for piece, weight in slices)
    return FuzzyFrequency(
        cuts=[cut(alpha) for alpha in sorted(set(settings.alphas), reverse=True)],
        optimism=settings.optimism,
        crisp=settings.optimism * left + (1 - settings.optimism) * right,
        optimistic=left,
        pessimistic=right,
    )


def _event_cut(event: Event, case: str, bell: Bell, alpha: float) -> tuple[float, float]:
    """The RIFs revise an event's lowest and highest probability by the same factor as its average."""
    stated, peak, factor = event.stated, event.probability(case), event.factor(case)
    if stated.confidence is None or stated.low is None or stated.high is None:
        return peak, peak
    reach = bell.reach(stated.confidence, alpha)
    low, high = min(1.0, stated.low * factor), min(1.0, stated.high * factor)
    return max(0.0, peak - reach * (peak - low)), min(1.0, peak + reach * (high - peak))
