"""The study file. docs/reference/studies.md explains each section."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from schemas.plant import Confidence, Gate
from schemas.section import Names, Section
from schemas.values import Grade, Name, NonNegative, Number, Positive, Probability, Text

MAX_CONSEQUENCE_BARRIERS = 8
MAX_BARRIERS = 50

WeightingMethod = Literal["geometric-mean", "column-mean", "eigenvector", "fuzzy"]
Relevance = Literal["high", "medium", "low"]
NodeState = Literal["risky", "consistent"]

Table = Annotated[Any, Field(description="Written in place, or a CSV or Excel file: its name, or `file` and `sheet`")]


def _lower(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


def _upper(value: Any) -> Any:
    return value.strip().upper() if isinstance(value, str) else value


def _name_as_link(value: Any) -> Any:
    return {"same_as": value} if isinstance(value, str) else value


class TableFile(Section):
    file: str
    sheet: Name | None = None
    encoding: Name | None = None


class Weights(Section):
    """Relative weights, from exactly one of `given`, `ratings`, `judgements`, `matrix` and `same_as`."""

    same_as: Name | None = Field(None, description="An entry of the study's `weights`; a bare name means this")
    given: Table = None
    ratings: Table = None
    judgements: Table = None
    matrix: Table = None
    panel: Name | None = None
    method: WeightingMethod = "geometric-mean"
    normalise: bool = Field(True, description="False keeps `given` weights that miss a sum of 1 by rounding")
    groups: dict[Name, "WeightsOrName"] = Field({}, description="Items that divide further")
    reference: Text | None = None


WeightsOrName = Annotated[Weights, BeforeValidator(_name_as_link)]

_IndexScore = Annotated[Number, Field(ge=1, le=5)]
_Years = Annotated[Number, Field(ge=0, le=120)]


class Expert(Section):
    """A row of `experts`: a profile, a weight, or nothing where all count alike."""

    position: Name | _IndexScore | None = None
    education: Name | _IndexScore | None = None
    service: _Years | None = None
    age: _Years | None = None
    weight: Annotated[Number, Field(ge=1e-6, le=1e6)] | None = None


class Panel(Section):
    experts: Table
    profile_scale: Literal["kasaeyan-2015", "zhen-2018"] = "kasaeyan-2015"
    index_weights: WeightsOrName | None = Field(None, description="Of position, education, service and age")
    relaxation: Probability = Field(0.5, description="In similarity aggregation: 1 weight alone, 0 agreement alone")
    reference: Text | None = None


class BoraEvent(Section):
    """A row of BORA's `events`."""

    name: Text | None = None
    probability: Probability = Field(description="The industry average")
    low: Probability | None = None
    high: Probability | None = None
    confidence: Annotated[Confidence, BeforeValidator(_lower)] | None = None
    reference: Text | None = None


class Finding(Section):
    """A row of an audit's `findings`."""

    event: Name
    topic: Name | None = Field(None, description="Findings on one topic count once")
    relevance: Annotated[Relevance, BeforeValidator(_lower)]
    grade: Annotated[Grade, BeforeValidator(_upper)]
    text: Text | None = None


class ScoringSource(Section):
    """A survey, an audit, a panel or investigations: what it says about the RIFs."""

    scores: Table = None
    event_scores: Table = None
    findings: Table = None
    coverage: Table = None
    panel: Name | None = None
    pooling: Literal["mean", "fuzzy"] = "mean"
    weight: Annotated[Number, Field(ge=1e-6, le=1e6)] = 1.0
    reference: Text | None = None


class Scenario(Section):
    """A barrier block diagram: a leak needs the initiating event and the failure of every barrier."""

    name: Text | None = None
    initiating_event: Name
    jobs_per_year: Annotated[Positive, Field(le=1e9)] = 1.0
    barriers: Annotated[Names, Field(max_length=MAX_BARRIERS)] = Field([])
    consequence_barriers: Annotated[Names, Field(max_length=MAX_CONSEQUENCE_BARRIERS)] = Field([])


class ConfidenceSettings(Section):
    level: Confidence | None = Field(None, description="For every event that has a range and no level of its own")
    optimism: Probability = Field(0.5, description="1 gives the lowest risk")
    steepness: Annotated[Number, Field(ge=-50, le=-0.1)] | None = None
    exponents: dict[Confidence, Annotated[Number, Field(ge=0.05, le=10)]] = Field({})
    alphas: list[Annotated[Number, Field(gt=0, le=1)]] = Field(
        [1.0, 0.8, 0.6, 0.4, 0.2, 0.1, 0.05, 0.01, 0.001], min_length=1, max_length=101
    )


class Bora(Section):
    scale: Literal["fixed", "anchored"] = "fixed"
    grade_factors: dict[Grade, Annotated[Positive, Field(le=1e6)]] = Field({}, description="Changes to the fixed scale")
    events: Table
    gates: dict[Name, Gate] = Field({})
    rifs: dict[Name, WeightsOrName] = Field({}, description="By event")
    sources: dict[Name, ScoringSource] = Field({})
    use: Name = Field("combined", description="The source that gives the study's result, `combined` or `average`")
    scenarios: dict[Name, Scenario] = Field({})
    confidence: ConfidenceSettings = ConfidenceSettings()


class Fmeca(Section):
    panel: Name | None = None
    opinions: Table
    hierarchy: dict[Name, WeightsOrName] = Field({}, description="By parent: the weights of its children")


class EstimatedEvent(Section):
    """A row of `events`: a `probability`, a `failure_rate` with `hours` or `test_interval`, or neither."""

    name: Text | None = None
    probability: Probability | None = None
    failure_rate: NonNegative | None = Field(None, description="Per hour")
    hours: Positive | None = None
    test_interval: Positive | None = Field(None, description="Hours")
    reference: Text | None = None


class Estimates(Section):
    """Basic events whose probabilities come from data or from opinions."""

    events: Table = None
    opinions: Table = None
    panel: Name | None = None
    period: Text | None = Field(None, description="What a probability from opinions refers to, such as 'per well'")


class FaultTree(Estimates):
    gates: dict[Name, Gate] = Field({})
    tops: Names = Field([], description="Default: the gates that feed no other")


class BeliefNetwork(Estimates):
    nodes: dict[Name, WeightsOrName] = Field(min_length=1, description="By child: the weights of its parents")
    cases: dict[Name, dict[Name, NodeState]] = Field({}, description="Evidence to try")


class ElementChange(Section):
    """Exactly one of these."""

    probability: Probability | None = None
    factor: Annotated[NonNegative, Field(le=1e6)] | None = None
    test_interval: Positive | None = None


class PlantChange(Section):
    elements: dict[Name, ElementChange] = Field({})
    leak_factors: dict[Name, Annotated[Number, Field(ge=1e-6, le=1e6)]] = Field({}, description="By area")


class RiskReduction(Section):
    """A criterion that the plant model rates: the fall in major accidents a year that each option brings."""

    criterion: Name
    plant: str
    areas: Names = Field([], description="Default: all")
    changes: dict[Name, PlantChange] = Field(min_length=1, description="By option")


class Options(Section):
    criteria: dict[Name, Literal["benefit", "cost"]] = Field(min_length=1)
    weights: WeightsOrName
    other_weights: Names = Field([], description="Entries of `weights` under which the ranking is checked too")
    panel: Name | None = None
    ratings: Table = None
    barrier_ratings: Table = None
    risk_reduction: RiskReduction | None = None
    yager: list[Annotated[Number, Field(ge=1, le=1e6)]] = Field([2.0], max_length=10, description="Values of P")


class Study(Section):
    format: Literal[1]
    name: Text | None = None
    note: Text | None = None
    reference: Text | None = None
    include: Names = Field([], description="Studies whose panels and weights this one uses")
    terms: dict[Literal["VL", "L", "ML", "M", "MH", "H", "VH"], list[Probability]] = Field(
        {}, description="Changes to the seven-term scale"
    )
    panels: dict[Name, Panel] = Field({})
    weights: dict[Name, Weights] = Field({})
    bora: Bora | None = None
    fmeca: Fmeca | None = None
    fault_tree: FaultTree | None = None
    belief_network: BeliefNetwork | None = None
    options: Options | None = None
