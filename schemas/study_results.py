"""What a study gives: the JSON of `barrierwatch study`, and the value that the Python API returns."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

from schemas.values import Grade

Trapezoid = tuple[float, float, float, float]


class Result(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False, from_attributes=True, defer_build=True)


class GateShape(Result):
    kind: str
    inputs: tuple[str, ...]
    k: int


class PanelResult(Result):
    weights: dict[str, float]
    scores: dict[str, dict[str, float]] = Field(description="By expert and index, where profiles are given")
    totals: dict[str, float]


class Revisit(Result):
    pair: tuple[str, str]
    judged: float
    implied: float = Field(description="By the other judgements")
    ratio_after: float


class WeightsResult(Result):
    weights: dict[str, float] = Field(description="Groups are multiplied out")
    basis: str
    matrix: dict[str, list[float]] | None
    consistency_ratio: float | None
    revisit: Revisit | None


class RifResult(Result):
    weight: float
    factors: dict[str, float] = Field(description="Q by source; absent where a source leaves it unscored")


class BoraEventResult(Result):
    name: str | None
    rifs: dict[str, RifResult]
    factors: dict[str, float] = Field(description="By case: average, each source, combined")
    probabilities: dict[str, float]


class Sensitivity(Result):
    event: str
    frequency: float = Field(description="With the event's probability divided by 10")
    falls_by: float | None = Field(description="A factor; absent where the frequency is 0")


class Cut(Result):
    alpha: float
    low: float
    high: float


class FuzzyFrequency(Result):
    cuts: list[Cut]
    optimism: float
    crisp: float
    optimistic: float
    pessimistic: float


class EndState(Result):
    leak: bool
    failed: tuple[str, ...]
    worked: tuple[str, ...]
    frequencies: dict[str, float] = Field(description="Per year, by case")


class ScenarioResult(Result):
    name: str | None
    initiating_event: str
    barriers: tuple[str, ...]
    consequence_barriers: tuple[str, ...]
    jobs_per_year: float
    leak_probability: float = Field(description="Per job")
    frequency: float = Field(description="Leaks a year")
    frequencies: dict[str, float] = Field(description="By case")
    end_states: list[EndState]
    sensitivity: list[Sensitivity]
    by_grade: dict[str, dict[Grade, float]] = Field(description="The leak probability with one RIF at each grade")
    confidence: FuzzyFrequency | None


class BoraResult(Result):
    scale: str
    used: str = Field(description="The case behind each scenario's own figures")
    events: dict[str, BoraEventResult]
    logic: dict[str, GateShape]
    gates: dict[str, dict[str, float]] = Field(description="Probability by case")
    scenarios: dict[str, ScenarioResult]


class FailureMode(Result):
    likelihood: Trapezoid
    severity: Trapezoid
    detection: Trapezoid
    fuzzy_risk: Trapezoid
    risk: float
    weight: float = Field(description="The product of the weights on the way to the top")
    contribution: float


class FmecaResult(Result):
    modes: dict[str, FailureMode]
    groups: dict[str, float] = Field(description="The rolled-up risk of each parent")
    hierarchy: dict[str, dict[str, float]]
    by_risk: list[str]
    by_contribution: list[str]


class EstimateResult(Result):
    name: str | None
    probability: float
    basis: str
    opinion: Trapezoid | None
    possibility: float | None


class CutSet(Result):
    events: tuple[str, ...]
    probability: float
    fussell_vesely: float | None
    risk_reduction: float | None = Field(description="The fall in the top probability without this set")


class EventImportance(Result):
    event: str
    fussell_vesely: float | None
    risk_reduction: float


class TopResult(Result):
    probability: float
    low: float = Field(description="With every pooled opinion at its lowest vertex")
    high: float
    cut_sets: list[CutSet]
    all_cut_sets: bool = Field(description="False where there are too many to list; some importances are then absent")
    importance: list[EventImportance]


class FaultTreeResult(Result):
    period: str | None
    events: dict[str, EstimateResult]
    logic: dict[str, GateShape]
    gates: dict[str, float]
    tops: dict[str, TopResult]


class NetworkCase(Result):
    evidence: dict[str, str]
    risky: dict[str, float]


class BeliefNetworkResult(Result):
    roots: dict[str, EstimateResult]
    parents: dict[str, dict[str, float]]
    risky: dict[str, float] = Field(description="A degradation index, not a failure probability")
    influence: dict[str, dict[str, float]] = Field(description="By last node and root: its rise per unit of prior")
    cases: dict[str, NetworkCase]


class OptionResult(Result):
    ratings: dict[str, float]
    weighted: dict[str, float]
    to_ideal: float
    to_anti_ideal: float
    closeness: float
    yager: dict[str, float] = Field(description="By P; `limit` is for large P")


class PlantEffect(Result):
    criterion: str
    areas: list[str]
    before: float = Field(description="Major accidents a year")
    after: dict[str, float]


class OptionsResult(Result):
    criteria: dict[str, str]
    weights: dict[str, float]
    options: dict[str, OptionResult]
    ranking: list[str]
    other_weights: dict[str, dict[str, float]] = Field(description="Closeness under each other set of weights")
    plant: PlantEffect | None


class StudyResult(Result):
    format: Literal[1] = 1
    name: str
    note: str | None
    reference: str | None
    failed_checks: list[str] = Field(description="Inconsistent comparisons")
    warnings: list[str]
    panels: dict[str, PanelResult]
    weights: dict[str, WeightsResult]
    bora: BoraResult | None
    fmeca: FmecaResult | None
    fault_tree: FaultTreeResult | None
    belief_network: BeliefNetworkResult | None
    options: OptionsResult | None
