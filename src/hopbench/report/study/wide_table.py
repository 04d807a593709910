"""A problem's results with a column for each dynamics, as the paper lays its tables out."""

import math
from collections.abc import Iterable, Iterator, Sequence

from hopbench.analysis import wording
from hopbench.analysis.model import Analysis, ProblemFindings, Scenario
from hopbench.metrics import Metric
from hopbench.report.study.names import dynamics_name, engine_name
from hopbench.report.study.result_tables import BOLD, Form, cell, size_cell
from hopbench.report.tables import Cell, Table

#: A metric, and one of its statistics.
Measure = tuple[Metric, str]
VALID = Metric("valid")
ONE_RATIO = (
    "Our times are each job's own, and drift with the machine. So the variation of mean time is "
    "not their quotient, but the measured ratio that stands everywhere else in this report."
)


def layout(analysis: Analysis, problem: ProblemFindings, engine: str) -> Table:
    """Each dynamics, and then how the focus varies from each of the others."""
    scenarios = problem.engines[engine].scenarios
    ran = analysis.dynamics_in(scenarios)
    header = ["neurons", "measure", *(dynamics_name(analysis, d) for d in ran)]
    header += variation_names(ran, analysis.focus)
    rows = [
        [
            size_cell(problem, scenario.neurons),
            measure_name(measure),
            *row(scenario, ran, analysis.focus, measure),
        ]
        for scenario in scenarios
        for measure in measures(problem)
    ]
    caption = f"{problem.title}, {engine_name(engine)}. {BOLD} {ONE_RATIO}"
    return Table(header, rows, caption, "ll" + "r" * (len(header) - 2), grouped=True)


def measures(problem: ProblemFindings) -> Iterator[Measure]:
    first, *rest = problem.metrics.values()
    for metric in (first, problem.metric("time"), *rest):
        extreme = "max" if metric.maximize else "min"
        yield from ((metric, statistic) for statistic in ("mean", extreme, "std"))
    yield VALID, "count"


def measure_name(measure: Measure) -> Cell:
    metric, statistic = measure
    return Cell("valid cases" if metric == VALID else f"{metric.label} ({statistic})")


def form(metric: Metric) -> Form:
    if metric == VALID:
        return lambda value: wording.fixed(value, 0)
    if metric.name == "energy":
        return lambda value: wording.fixed(value) if abs(value) >= 10 else wording.number(value)
    return wording.form_of(metric)


def row(scenario: Scenario, ran: Sequence[str], focus: str, measure: Measure) -> list[Cell]:
    """A measure for each dynamics, and then its variations."""
    own, (metric, statistic) = cells(scenario, ran, measure), measure
    if (metric.name, statistic) != ("time", "mean") or focus not in ran:
        return [*own, *variations(own, ran, focus)]
    ratios = (scenario.time_ratio(focus, rival) for rival in ran if rival != focus)
    return [*own, *(variation(ratio.value if ratio else math.nan) for ratio in ratios)]


def cells(scenario: Scenario, ran: Iterable[str], measure: Measure) -> list[Cell]:
    metric, statistic = measure
    return [
        cell(
            _statistic(scenario, dynamics, metric.name, statistic),
            form(metric),
            bold=statistic == "mean" and scenario.leads(metric.name, dynamics),
        )
        for dynamics in ran
    ]


def _statistic(scenario: Scenario, dynamics: str, metric: str, statistic: str) -> float:
    result = scenario.cells.get(dynamics)
    if result and metric == "valid":
        return result.valid
    if not (result and (own := result.results.get(metric))):
        return math.nan
    mean = result.means[metric].value
    return {"mean": mean, "min": own.minimum, "max": own.maximum, "std": own.std}[statistic]


def variation_names(ran: Sequence[str], focus: str) -> list[str]:
    rivals = [d for d in ran if d != focus and focus in ran]
    return [f"{wording.name(focus)} / {wording.name(rival)} − 1" for rival in rivals]


def variations(values_shown: Sequence[Cell], ran: Sequence[str], focus: str) -> list[Cell]:
    values = {
        d: each.value for d, each in zip(ran, values_shown, strict=True) if each.value is not None
    }
    if (own := values.pop(focus, None)) is None:
        return []
    return [variation(own / rival if rival else math.nan) for rival in values.values()]


def variation(ratio: float) -> Cell:
    return cell(ratio - 1, lambda share: wording.fixed(share, 4))
