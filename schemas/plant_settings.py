"""The sections of a plant file that hold for all of it."""

from typing import Annotated, Literal

from pydantic import Field

from schemas.events import Variance
from schemas.section import Names, Section
from schemas.units import Hours
from schemas.values import FunctionState, Grade, Level, NonNegative, Number, Positive, Probability


class Source(Section):
    """A system that must be heard from: by events that name it as `source`, or that name none and are of its kinds."""

    silent_after_minutes: Positive
    kinds: list[Literal["permit", "barrier", "inhibit", "rif", "condition", "test", "deviation"]] = []


class Bands(Section):
    """The ratio to the baseline at which each band begins."""

    yellow: Positive = 2.0
    orange: Positive = 10.0
    red: Positive = 50.0


class AlertSettings(Section):
    from_band: Literal["yellow", "orange", "red"] = Field("orange", description="The lowest band that alerts")
    hysteresis: Annotated[Number, Field(ge=0, lt=1)] = Field(0.1, description="A band alert holds this far below")
    off_delay_seconds: NonNegative = Field(300.0, description="And for so long after that")
    chatter_seconds: NonNegative = Field(120.0, description="A tag that recovers sooner must stay well for so long")
    poor_condition: Probability = Field(0.4, description="P(E) + P(F) above which a scored job alerts")
    on_unavailable: Names = Field([], description="Functions whose loss alerts even with no work going on")
    stop_on_unavailable: Names = Field([], description="Functions whose loss is a stop, and not a caution")
    max_shelve_hours: Positive = 24.0

    def level_of_loss(self, function: str) -> Level | None:
        return (
            "stop" if function in self.stop_on_unavailable else "caution" if function in self.on_unavailable else None
        )


class Lifetimes(Section):
    """How long each thing may stand before it alerts. None of them ends anything."""

    permit: Hours = Field(336.0, description="From when it was first active or suspended, whatever its `end`")
    inhibit: Hours = Field(168.0, description="From when it was first set, whatever its `until`")
    deviation: Hours = Field(8760.0, description="From when it was opened, whatever its dates")
    deferral: Hours = Field(4380.0, description="From when a test was deferred, whatever its `until`")
    open_ended: Hours = Field(24.0, description="A permit, inhibit or deviation that states no end")
    measurement: Hours = Field(6.0, description="A reading that is a number")
    state: Hours = Field(168.0, description="Any other reading, unless it is the condition's `default`")


class RepeatFaults(Section):
    """A tag with so many faults within so long is flagged, until a passed test or a recorded repair."""

    faults: Annotated[int, Field(ge=2, le=12, strict=True)] = 3
    within: Hours = 2160.0
    degrade: bool = Field(False, description="Whether it counts as degraded meanwhile")


class Measures(Section):
    """What is required while a function is impaired. Those for `degraded` hold while it is unavailable too."""

    degraded: Annotated[Names, Field(max_length=20)] = []
    unavailable: Annotated[Names, Field(max_length=20)] = []

    def during(self, state: FunctionState) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self.unavailable * (state == "unavailable") + self.degraded))


class Settings(Section):
    grade_factors: dict[Grade, Positive] = {"A": 0.1, "B": 0.55, "C": 1.0, "D": 2.5, "E": 5.5, "F": 10.0}
    degraded_factor: Annotated[Number, Field(ge=1)] = 5.5
    score_variance: Variance = 0.0025
    interval_alpha: Annotated[Number, Field(gt=0, le=1)] = Field(
        0.05, description="The membership level at which the low-high interval is cut"
    )
    ageing: Literal["overdue", "always"] = Field(
        "overdue", description="When a test's age replaces the mean over its interval"
    )
    deviation_types: Names = Field([], description="The site's own, beside the three that every plant has")
    max_compensation: Probability = Field(0.9, description="The most that an inhibit's `compensation` is credited with")
    own_fields: Names = Field([], description="Senders' own fields that only look like a slip for an event's")
    max_skew_seconds: NonNegative = Field(300.0, description="How far in the future a live event may be dated")
    snapshot_ends_freely: Annotated[int, Field(ge=0)] = Field(
        3, description="So many of one kind may vanish from a source's snapshot, whatever share they are"
    )
    snapshot_share: Probability = Field(0.5, description="If more vanish, and more than this share, they are held")
    remembered_closures: Annotated[int, Field(ge=1, le=100_000)] = Field(
        5000, description="How many ended permits and inhibits are remembered, against late duplicates"
    )
