"""An event's factor from audit findings (Vinnem et al. 2006, section 3.4)."""

import unicodedata
from collections.abc import Iterable

from risk_models.bora.scale import Scale
from schemas.study import Finding, Relevance

RELEVANCE: dict[Relevance, int] = {"high": 9, "medium": 4, "low": 1}


def audit_factor(findings: Iterable[Finding], coverage: float, scale: Scale) -> float:
    """The findings speak for the share `coverage` of the event; the rest is average.

    Findings on one topic count once, as the most relevant of them; of equally relevant ones, the worst.
    """
    by_topic: dict[str | int, tuple[int, float]] = {}
    for position, finding in enumerate(findings):
        topic = _spelling_aside(finding.topic) if finding.topic else position
        rated = (RELEVANCE[finding.relevance], scale.of(finding.grade))
        by_topic[topic] = max(rated, by_topic.get(topic, rated))
    total = sum(relevance for relevance, _ in by_topic.values())
    return coverage * sum(relevance * factor for relevance, factor in by_topic.values()) / total + 1 - coverage


def _spelling_aside(topic: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", topic).casefold().rstrip(".").split())
