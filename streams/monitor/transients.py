"""An area's risk over time: the curve, and the transients in which it was above its baseline."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

from risk_models.area.baselines import Figures
from schemas.results import Causes, Quality, Transient
from schemas.values import Urgency, instant
from streams.monitor.area_picture import NO_CAUSES, AreaCauses

SECONDS_A_YEAR = 8760 * 3600
ROUNDING = 1e-9
"""A ratio this close to 1 is the baseline."""
LAST_BITS = 1e-13
MAX_CAUSES = 30
MAX_POINTS = 300
MAX_TRANSIENTS = 10
CURVE_SECONDS = 48 * 3600


class Episode(NamedTuple):
    start: float
    peak_time: float
    peak: float
    accumulated: float
    """Up to the track's `changed_at`, or to `end`."""
    causes: AreaCauses
    end: float | None = None

    def shown(self, area: str) -> Transient:
        return Transient(
            area=area,
            start=instant(self.start),
            end=None if self.end is None else instant(self.end),
            peak_time=instant(self.peak_time),
            peak_relative=self.peak,
            accumulated=self.accumulated,
            causes=shown_causes(self.causes),
        )


def shown_causes(causes: AreaCauses) -> Causes:
    return Causes.model_validate(causes._asdict())


@dataclass
class Track:
    frequency: float = -1.0
    baseline: float = 1.0
    quality: Quality = "good"
    changed_at: float = 0.0
    episode: Episode | None = None
    past: tuple[Episode, ...] = ()
    curve: list[tuple[float, float, float]] = field(default_factory=list)
    """Time, worst ratio, and the highest ratio in that point's minute."""
    urgency: Urgency = "doubt"
    hazards: dict[str, float] = field(default_factory=dict)
    """Their ratios, if the area lists any. It is replaced and never changed in place."""
    above: float | None = None
    """If it lists any, the frequency above the baselines."""

    def copy(self) -> Self:
        return replace(self, curve=list(self.curve))

    @property
    def figures(self) -> tuple[float, float, dict[str, float], float | None]:
        return self.frequency, self.baseline, self.hazards, self.above

    @property
    def worst_relative(self) -> float:
        return max([self.frequency / self.baseline, *self.hazards.values()])

    @property
    def excess_a_year(self) -> float:
        return max(0.0, self.frequency - self.baseline) if self.above is None else self.above

    @property
    def excess(self) -> float:
        """Accumulated risk per second."""
        return self.excess_a_year / SECONDS_A_YEAR

    def episode_at(self, now: float) -> Episode | None:
        episode = self.episode
        return episode and episode._replace(accumulated=episode.accumulated + self.excess * (now - self.changed_at))

    def budget_used_at(self, budget: float | None) -> float | None:
        """When the open transient used, or at this rate will use, the budget."""
        if budget is None or self.episode is None:
            return None
        return self.changed_at + max(0.0, budget - self.episode.accumulated) / self.excess

    def follow(
        self, now: float, figures: Figures, baseline: float, by_hazard: bool, causes: AreaCauses
    ) -> Episode | None:
        """Take the area's new figures, and return the transient that they end, if any."""
        relative = figures.worst_relative
        start, peak_time, peak, accumulated, earlier, _ = self.episode or (now, now, relative, 0.0, NO_CAUSES, None)
        new = (
            figures.frequency,
            baseline,
            dict(figures.ratios) if by_hazard else {},
            figures.excess if by_hazard else None,
        )
        if new != self.figures:
            if self.episode:
                accumulated += self.excess * (now - self.changed_at)
            (self.frequency, self.baseline, self.hazards, self.above), self.changed_at = new, now
            self._plot(now, relative)
        if relative > peak * (1 + LAST_BITS):
            peak_time, peak = now, relative
        if relative > 1 + ROUNDING:
            earlier = AreaCauses(*map(_joined, earlier, causes))
            self.episode = Episode(start, peak_time, peak, accumulated, earlier)
        elif self.episode:
            self.episode = None
            self.past = (*self.past[1 - MAX_TRANSIENTS :], Episode(start, peak_time, peak, accumulated, earlier, now))
            return self.past[-1]
        return None

    def _plot(self, now: float, relative: float) -> None:
        curve = self.curve
        # State saved by another Python or processor can differ from ours in the last bit, which is no change.
        if curve and abs(relative - curve[-1][1]) <= LAST_BITS * relative:
            return
        if curve and curve[-1][0] // 60 == now // 60:
            curve[-1] = now, relative, max(relative, curve[-1][2])
            return
        curve.append((now, relative, relative))
        while len(curve) > MAX_POINTS or (len(curve) > 1 and curve[1][0] < now - CURVE_SECONDS):
            del curve[0]


def _joined(earlier: tuple[str, ...], current: tuple[str, ...]) -> tuple[str, ...]:
    """The causes so far. A transient that lasts for weeks keeps the latest."""
    if not current or current == earlier or not (new := [name for name in current if name not in earlier]):
        return earlier
    if len(earlier) + len(new) <= MAX_CAUSES:
        return (*earlier, *new)
    return (*(name for name in earlier if name not in current), *current)[-MAX_CAUSES:]
