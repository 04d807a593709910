"""What analysis.json holds: every number that the report shows. An unknown number is NaN."""

from collections.abc import Collection, Iterator, Sequence
from os import PathLike
from typing import Any, Self

from pydantic import ValidationError, model_validator

from hopbench.analysis.stored import Stored
from hopbench.analysis.time_ratio import TimeRatio, TimeRatios
from hopbench.analysis.tuned import Tuning
from hopbench.errors import InputError
from hopbench.formats.text.decoding import read_text
from hopbench.metrics import GAP, RANK, Metric, built_in
from hopbench.stats.results import Comparison, Interval, Pair, PaperScheme, Quadratic
from hopbench.study.definition.config import AnalysisConfig

SCOPES = {"instances": "these instances", "problem": "the problem"}


class Summary(Stored):
    """One metric over the valid runs of a cell. `box` is the minimum, quartiles and maximum.

    `mean` is the mean of the instances' means, so an instance with more valid runs weighs no more.
    """

    mean: Interval
    std: float
    box: list[float]

    def statistic(self, name: str) -> float:
        values = {"mean": self.mean.value, "min": self.box[0], "max": self.box[-1], "std": self.std}
        return values[name]


class Growth(Stored):
    """How one dynamics' costs grow with the number of neurons."""

    dynamics: str
    sizes: list[int]
    fit: Quadratic | None
    #: The fit's coefficient of x².
    curvature: Interval = Interval()
    exponents: dict[str, Interval]
    mixed_hardware: bool


class Race(Stored):
    """What restarts achieve. `gaps` against `times` is the typical best so far."""

    time_to_solution: Interval
    hits: int
    instances_reached: int
    mean_gap: Interval
    best_gap: float
    times: list[float]
    gaps: list[float]


class Scaling(Stored):
    """One dynamics' time to solution at each size, and its growth over the `fitted` ones."""

    dynamics: str
    times: dict[int, Interval]
    fitted: list[int]
    #: The k of a time that grows as n^k, and the r of one that grows as exp(r n).
    exponent: Interval = Interval()
    rate: Interval = Interval()
    fewest_instances: int


class FileResult(Stored):
    """An instance file. `gaps` has each dynamics' mean gap to the best."""

    name: str
    neurons: int
    best_known: float
    best_found: float
    gaps: dict[str, float]
    #: The dynamics that found `best_found`, and whether that beats (1) or misses (-1) the known.
    finders: list[str]
    outcome: int


class Measurements(Stored):
    """One dynamics at one size. `results` cover its valid runs and `effort` all of them."""

    instances: int
    runs: int
    converged: int
    valid: int
    valid_share: Interval
    timed_out: int = 0
    crashed: int = 0
    #: Further runs that were planned, and are not among `runs`.
    not_run: int = 0
    results: dict[str, Summary]
    effort: dict[str, float]
    centred_energy: list[float]
    race: Race | None
    hardware: list[str]


class MetricTests(Stored):
    """Both analyses of one metric."""

    strong: Comparison
    scheme: PaperScheme

    def warnings(self) -> list[str]:
        """A report shows verdicts in both scopes, so it owes the warnings of both."""
        texts = list(self.strong.warnings)
        if other := self.strong.other_scope:
            further = [text for text in other.warnings if text not in texts]
            texts += [f"On {SCOPES[other.scope]}: {t[0].lower()}{t[1:]}" for t in further]
        return texts


class Scenario(Stored):
    """One problem at one size on one engine, with any external competitors alongside."""

    neurons: int
    cells: dict[str, Measurements]
    comparisons: dict[str, MetricTests]
    time_ratios: TimeRatios
    random_tour_length: float
    best_known: float

    def mean(self, dynamics: str, metric: str) -> Interval:
        cell = self.cells.get(dynamics)
        return cell.results[metric].mean if cell and metric in cell.results else Interval()

    def pair(self, metric: str, a: str, b: str) -> Pair | None:
        """None unless the two were compared."""
        tests = self.comparisons.get(metric)
        if not (tests and any({each.a, each.b} == {a, b} for each in tests.strong.pairs)):
            return None
        return tests.strong.pair(a, b)

    def leaders(self, metric: str, among: Collection[str] | None = None) -> set[str]:
        """The fewest dynamics of which each is shown better than all the rest, if any are."""
        ran = [name for name, cell in self.cells.items() if metric in cell.results]
        ran = [name for name in ran if among is None or name in among]
        beaten = {
            a: {b for b in ran if (pair := self.pair(metric, a, b)) and pair.verdict == "better"}
            for a in ran
        }
        order = sorted(ran, key=lambda a: -len(beaten[a]))
        for count in range(1, len(order)):
            if all(beaten[a].issuperset(order[count:]) for a in order[:count]):
                return set(order[:count])
        return set()

    def time_ratio(self, a: str, b: str) -> TimeRatio | None:
        """The time of a over that of b; None unless the two were compared."""
        if a in self.time_ratios.get(b, {}):
            return self.time_ratios[b][a].inverted()
        return self.time_ratios.get(a, {}).get(b)

    def sooner(self, a: str, b: str) -> int | None:
        """1 or -1 if a's time to solution is shown shorter or longer; None if there is none."""
        ours, theirs = self.cells[a].race, self.cells[b].race
        if not (ours and theirs) or self.mixed_hardware(a, b):
            return None
        x, y = ours.time_to_solution, theirs.time_to_solution
        return (x.high < y.low) - (y.high < x.low)

    def mixed_hardware(self, a: str, b: str) -> bool:
        return len({*self.cells[a].hardware, *self.cells[b].hardware}) > 1


class Series(Stored):
    """One problem on one engine, over all its sizes."""

    scenarios: list[Scenario]
    growth: list[Growth]
    scalings: list[Scaling]


class StoredTrace(Stored):
    steps: list[float]
    energies: list[float]

    @model_validator(mode="after")
    def _check_lengths(self) -> Self:
        if not 0 < len(self.steps) == len(self.energies):
            raise ValueError("a trace needs one energy for each step")
        return self


class Example(Stored):
    """One run's energy trace, and a picture of the best solution, on the first instance."""

    problem: str
    neurons: int
    dynamics: str
    engine: str
    trace: StoredTrace | None = None
    picture: dict[str, Any] | None = None


class ProblemFindings(Stored):
    """`paper` is the paper's name for it where it has the paper's parameters, and else empty.

    `objective` is the metric on which targets and gaps are set. Gaps are shares of the best value
    if `relative_gap`, and differences from it where that is zero.
    """

    label: str
    title: str
    paper: str
    #: Those of its solutions, by name.
    metrics: dict[str, Metric]
    objective: str
    relative_gap: bool
    engines: dict[str, Series]
    examples: list[Example]
    #: A set of files is one scenario, whose `neurons` are those of its middle file.
    files: list[FileResult]
    #: The instances that have a best known value, in a set or not.
    known: list[FileResult]
    #: For each dynamics, its valid runs that have no objective.
    unscored: dict[str, int]
    tunings: list[Tuning]

    @property
    def quality(self) -> Metric:
        """What says whose solutions are better."""
        on_set = (metric for metric in (GAP, RANK) if self.files and metric.name in self.metrics)
        return next(on_set, self.metric(self.objective))

    def size_name(self, neurons: int) -> str:
        """The size of a scenario, which for a set of files may be a range."""
        sizes = sorted(file.neurons for file in self.files) or [neurons]
        return "–".join(dict.fromkeys(map(str, (sizes[0], sizes[-1]))))

    @property
    def scores(self) -> list[str]:
        return [name for name in self.metrics if name != "energy"]

    def metric(self, name: str) -> Metric:
        return self.metrics.get(name) or built_in(name)

    def main_scenarios(self) -> list[Scenario]:
        return next(iter(self.engines.values())).scenarios

    def sizes(self) -> list[int]:
        return sorted({s.neurons for series in self.engines.values() for s in series.scenarios})


class DynamicsInfo(Stored):
    base: str | None = None
    origin: str
    options: dict[str, Any] = {}
    #: Why its first run to crash did.
    failure: str = ""

    def code(self, engine: str) -> str:
        """How it runs beside an engine. Only equals make a fair race."""
        codes = {"plugin": "reference", "sampler": "fast", "command": "command"}
        return codes.get(self.origin, engine)

    def at_home(self, engine: str, engines: Collection[str]) -> bool:
        """Whether this is the engine that it is like, or else the first of those that ran."""
        code = self.code(engine)
        return engine == (code if code in engines else next(iter(engines)))


class Ranking(Stored):
    """Mean ranks over the instances that every dynamics ran, and the groups not told apart."""

    metric: str
    engine: str
    instances: int
    ranks: dict[str, float]
    groups: list[list[str]]
    warnings: list[str]


class Analysis(Stored):
    """`engines` starts with the one that stands for all in questions of quality.

    `focus` is the dynamics against which figures and summaries set the others.
    """

    name: str
    settings: AnalysisConfig
    runs: int
    engines: list[str]
    focus: str
    dynamics: dict[str, DynamicsInfo]
    problems: list[ProblemFindings]
    rankings: list[Ranking]
    commit: str | None
    versions: dict[str, str | None]
    hardware: dict[str, str]
    #: Where the stored tables contradict each other.
    cautions: list[str] = []

    def metric(self, name: str) -> Metric:
        """As the first problem that has it declares it."""
        return next((p.metrics[name] for p in self.problems if name in p.metrics), built_in(name))

    def alike(self, engine: str, a: str, b: str) -> bool:
        """Whether the times of two, beside this engine, speak of their rules and not their code."""
        first, second = self.dynamics[a], self.dynamics[b]
        return first.code(engine) == second.code(engine) and first.at_home(engine, self.engines)

    def dynamics_in(self, scenarios: Sequence[Scenario]) -> list[str]:
        return [d for d in self.dynamics if any(d in scenario.cells for scenario in scenarios)]

    def scenarios(self, engine: str) -> Iterator[tuple[ProblemFindings, Scenario]]:
        for problem in self.problems:
            if engine in problem.engines:
                yield from ((problem, scenario) for scenario in problem.engines[engine].scenarios)


def read_findings(path: str | PathLike[str]) -> ProblemFindings:
    try:
        return ProblemFindings.model_validate_json(read_text(path))
    except ValidationError:
        raise InputError(path, "damaged; delete it, and it is made again from the runs") from None
