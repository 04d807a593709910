"""What analysis.json holds: every number that the report shows. An unknown number is NaN."""

import math
from collections.abc import Iterator, Sequence
from os import PathLike
from typing import Any, Literal, Self

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator

from hopbench.errors import InputError
from hopbench.formats.text import read_text
from hopbench.study.config import AnalysisConfig

Outcome = Literal["holds", "fails", "undecided"]
Verdict = Literal["reproduced", "partly", "not reproduced", "not tested"]


class Record(BaseModel):
    """Stored as strict JSON, with "NaN" and "Infinity" as strings."""

    model_config = ConfigDict(frozen=True, ser_json_inf_nan="strings", from_attributes=True)


class Estimate(Record):
    """A value with its interval at 1 - alpha."""

    value: float = math.nan
    low: float = math.nan
    high: float = math.nan

    def negated(self) -> "Estimate":
        return Estimate(value=-self.value, low=-self.high, high=-self.low)

    def inverted(self) -> "Estimate":
        value, low, high = (1 / x if x else math.inf for x in (self.value, self.high, self.low))
        return Estimate(value=value, low=low, high=high)


class Summary(Record):
    """One metric over the valid runs of a cell. `box` is the minimum, quartiles and maximum."""

    mean: Estimate
    std: float
    box: list[float]

    def statistic(self, name: str) -> float:
        values = {"mean": self.mean.value, "min": self.box[0], "max": self.box[-1], "std": self.std}
        return values[name]


class Fit(Record):
    """a n² + b n + c; `exact` where three points leave it no freedom."""

    a: float
    b: float
    c: float
    r2: float
    exact: bool


class Growth(Record):
    """How one dynamics' costs grow with the number of neurons."""

    dynamics: str
    sizes: list[int]
    fit: Fit | None
    exponents: dict[str, Estimate]
    mixed_hardware: bool


class Race(Record):
    """What restarts achieve. `gaps` against `times` is the typical best so far."""

    time_to_target: Estimate
    hits: int
    instances_reached: int
    mean_gap: Estimate
    best_gap: float
    times: list[float]
    gaps: list[float]


class Cell(Record):
    """One dynamics at one size. `results` cover its valid runs and `effort` all of them."""

    instances: int
    runs: int
    converged: int
    valid: int
    valid_share: Estimate
    results: dict[str, Summary]
    effort: dict[str, float]
    centred_energy: list[float]
    race: Race | None


class SchemePair(Record):
    """A post-hoc test of the paper's scheme. `lower` is whichever the effect puts lower."""

    a: str
    b: str
    test: str
    p_adjusted: float
    effect_name: str
    effect: float
    magnitude: str
    lower: str


class Normality(Record):
    algorithm: str
    instance: str
    statistic: float
    p: float


class Scheme(Record):
    """The paper's own statistical scheme, for one metric at one size."""

    branch: str
    reason: str
    test: str
    statistic: float
    p: float
    normality: list[Normality]
    pairs: list[SchemePair]
    warnings: list[str]

    def pair(self, a: str, b: str) -> SchemePair | None:
        return next((pair for pair in self.pairs if {pair.a, pair.b} == {a, b}), None)


class Pair(Record):
    """`a` against `b`, paired. `effect` is a - b in within-instance standard deviations.

    `differs` is a significant difference, which may yet lie inside the margin. `verdict` holds for
    the instances that were run, and `problem_verdict`, if any, for others drawn like them.
    """

    a: str
    b: str
    p: float
    p_adjusted: float
    effect: Estimate
    ratio: Estimate
    verdict: str
    problem_verdict: str
    differs: bool
    note: str
    mixed_hardware: bool

    def swapped(self) -> Self:
        opposite = {"better": "worse", "worse": "better"}
        turned = {
            "a": self.b,
            "b": self.a,
            "effect": self.effect.negated(),
            "ratio": self.ratio.inverted(),
            "verdict": opposite.get(self.verdict, self.verdict),
            "problem_verdict": opposite.get(self.problem_verdict, self.problem_verdict),
        }
        return self.model_copy(update=turned)


class Comparison(Record):
    """Both analyses of one metric. `other_scheme` is the paper's with the other kind of block."""

    scheme: Scheme
    other_scheme: Scheme | None
    test: str
    statistic: float
    p: float
    scope: str
    pairs: list[Pair]
    warnings: list[str]


class Scenario(Record):
    """One problem at one size on one engine, with any external competitors alongside."""

    neurons: int
    cells: dict[str, Cell]
    comparisons: dict[str, Comparison]
    random_tour_length: float
    best_known: float

    def mean(self, dynamics: str, metric: str) -> Estimate:
        cell = self.cells.get(dynamics)
        return cell.results[metric].mean if cell and metric in cell.results else Estimate()

    def pair(self, metric: str, a: str, b: str) -> Pair | None:
        for pair in self.comparisons[metric].pairs if metric in self.comparisons else []:
            if {pair.a, pair.b} == {a, b}:
                return pair if pair.a == a else pair.swapped()
        return None


class Series(Record):
    """One problem on one engine, over all its sizes."""

    scenarios: list[Scenario]
    growth: list[Growth]


class Trace(Record):
    steps: list[float]
    energies: list[float]

    @model_validator(mode="after")
    def _check_lengths(self) -> Self:
        if not 0 < len(self.steps) == len(self.energies):
            raise ValueError("a trace needs one energy for each step")
        return self


class Example(Record):
    """One run's energy trace, and a picture of the best solution, on the first instance."""

    problem: str
    neurons: int
    dynamics: str
    engine: str
    trace: Trace | None = None
    picture: dict[str, Any] | None = None


class Problem(Record):
    """`paper` is the paper's name for it where it has the paper's parameters, and else empty.

    `objective` is the metric on which targets and gaps are set; gaps are shares of the best value
    if `relative_gap`, and differences from it where that is zero.
    """

    label: str
    title: str
    paper: str
    scores: list[str]
    maximize: list[str]
    objective: str
    relative_gap: bool
    engines: dict[str, Series]
    examples: list[Example]

    def main_scenarios(self) -> list[Scenario]:
        return next(iter(self.engines.values())).scenarios

    def sizes(self) -> list[int]:
        return sorted({s.neurons for series in self.engines.values() for s in series.scenarios})


class Dynamics(Record):
    base: str | None = None
    origin: str
    options: dict[str, Any] = {}


class Ranking(Record):
    """Mean ranks over the instances that every dynamics ran, and the groups not told apart."""

    metric: str
    engine: str
    instances: int
    ranks: dict[str, float]
    groups: list[list[str]]
    warnings: list[str]


class Check(Record):
    """One case of a claim. `margin` orders the cases of a claim: the lowest is the weakest."""

    case: str
    paper: str
    ours: str
    outcome: Outcome
    margin: float


class Claim(Record):
    key: str
    topic: str
    statement: str
    engine: str
    rule: str
    verdict: Verdict
    checks: list[Check]
    note: str = ""


class Analysis(Record):
    """`engines` starts with the one that stands for all in questions of quality.

    `focus` is the dynamics against which figures and summaries set the others.
    """

    name: str
    settings: AnalysisConfig
    runs: int
    engines: list[str]
    focus: str
    dynamics: dict[str, Dynamics]
    problems: list[Problem]
    rankings: list[Ranking]
    commit: str | None
    versions: dict[str, str | None]
    hardware: dict[str, str]
    claims: list[Claim] = []

    def dynamics_in(self, scenarios: Sequence[Scenario]) -> list[str]:
        return [d for d in self.dynamics if any(d in scenario.cells for scenario in scenarios)]

    def scenarios(self, engine: str) -> Iterator[tuple[Problem, Scenario]]:
        for problem in self.problems:
            if engine in problem.engines:
                yield from ((problem, scenario) for scenario in problem.engines[engine].scenarios)


def read_analysis(path: str | PathLike[str]) -> Analysis:
    try:
        return Analysis.model_validate_json(read_text(path))
    except ValidationError as error:
        cause = f"damaged, or from another version of hopbench ({error.errors()[0]['msg']})"
        raise InputError(path, f"{cause}; delete it, and it is made again from the runs") from None
