"""The paper's tables: in its layout for any study, and with its numbers beside ours."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from hopbench.analysis import wording
from hopbench.analysis.model import Analysis, ProblemFindings, Scenario
from hopbench.dynamics.registry import PAPER_DYNAMICS
from hopbench.metrics import Metric
from hopbench.paper import published
from hopbench.report.study.lookups import PROPOSED, reference_first
from hopbench.report.study.names import dynamics_name, engine_name
from hopbench.report.study.result_tables import BOLD, Form, cell, count, size_cell
from hopbench.report.tables import Cell, Table

Measure = tuple[Metric, str]
_VALID = Metric("valid")


def number(problem: ProblemFindings) -> int:
    """Of both the table and the figure that the paper has for it. Its first are of theory."""
    return 2 + published.PROBLEMS.index(problem.paper)


def layout(analysis: Analysis, problem: ProblemFindings, engine: str) -> Table:
    """Our results as the paper lays them out: each dynamics, then the variations of the focus."""
    scenarios = problem.engines[engine].scenarios
    ran = analysis.dynamics_in(scenarios)
    header = ["neurons", "measure", *(dynamics_name(analysis, d) for d in ran)]
    header += _variation_names(ran, analysis.focus)
    rows = []
    for scenario in scenarios:
        for measure in _measures(problem):
            ours = _ours(scenario, ran, measure)
            place = [size_cell(problem, scenario.neurons), _name(measure)]
            rows.append([*place, *ours, *_variations(ours, ran, analysis.focus)])
    caption = f"{problem.title}, {engine_name(engine)}. {BOLD}"
    return Table(header, rows, caption, "ll" + "r" * (len(header) - 2), grouped=True)


def beside_in_full(analysis: Analysis, problem: ProblemFindings) -> Table:
    """Every entry of the paper's table, in its order, and ours to the right."""
    ran, theirs = published.unaltered(analysis), PAPER_DYNAMICS
    rows = []
    for scenario in _shared(problem):
        size = Cell(wording.counted(scenario.neurons, "neuron"), scenario.neurons)
        for measure in _measures(problem):
            left, right = _theirs(problem, scenario, measure), _ours(scenario, ran, measure)
            left += _variations(left, theirs, PROPOSED)
            right += _variations(right, ran, PROPOSED)
            rows.append([size, _name(measure), *left, *right])
    left_names, right_names = (
        [*map(wording.name, each), *_variation_names(each, PROPOSED)] for each in (theirs, ran)
    )
    return _beside(problem, ["neurons", "measure"], left_names, right_names, rows)


def beside_in_brief(analysis: Analysis, problem: ProblemFindings) -> Table:
    """The means alone, a measure at a time."""
    ran = published.unaltered(analysis)
    rows = [
        [
            Cell(f"mean {metric.label}"),
            count(scenario.neurons),
            *_theirs(problem, scenario, (metric, "mean"), brief=True),
            *_ours(scenario, ran, (metric, "mean"), brief=True),
        ]
        for metric in _metrics(problem)
        for scenario in _shared(problem)
    ]
    left, right = (list(map(wording.name, each)) for each in (PAPER_DYNAMICS, ran))
    table = _beside(problem, ["measure", "neurons"], left, right, rows)
    caption = f"{problem.title}: the means of the paper's table, and ours."
    return replace(table, caption=caption, label=f"Table {number(problem)}.")


def _beside(
    problem: ProblemFindings,
    place: list[str],
    left: list[str],
    right: list[str],
    rows: list[list[Cell]],
) -> Table:
    ours = f"Ours, {engine_name(_engine(problem))}"
    spans = [""] * len(place) + ["The paper"] * len(left) + [ours] * len(right)
    caption = f"{problem.title}: the paper's Table {number(problem)}, and ours. {BOLD}"
    align = "ll" + "r" * len(left + right)
    return Table([*place, *left, *right], rows, caption, align, grouped=True, spans=spans)


def _engine(problem: ProblemFindings) -> str:
    return reference_first(problem.engines)[0]


def _shared(problem: ProblemFindings) -> list[Scenario]:
    scenarios = problem.engines[_engine(problem)].scenarios
    return [each for each in scenarios if each.neurons in published.sizes(problem.paper)]


def _metrics(problem: ProblemFindings) -> list[Metric]:
    first, *rest = problem.metrics.values()
    return [first, problem.metric("time"), *rest]


def _measures(problem: ProblemFindings) -> Iterator[Measure]:
    for metric in _metrics(problem):
        extreme = "max" if metric.maximize else "min"
        yield from ((metric, statistic) for statistic in ("mean", extreme, "std"))
    yield _VALID, "count"


def _name(measure: Measure) -> Cell:
    metric, statistic = measure
    return Cell("valid cases" if metric == _VALID else f"{metric.label} ({statistic})")


def _form(metric: Metric, brief: bool) -> Form:
    if metric == _VALID:
        return lambda value: wording.fixed(value, 0)
    if metric.name == "energy" and not brief:
        return lambda value: wording.fixed(value) if abs(value) >= 10 else wording.number(value)
    return wording.form_of(metric)


def _theirs(
    problem: ProblemFindings, scenario: Scenario, measure: Measure, brief: bool = False
) -> list[Cell]:
    (metric, statistic), place = measure, (problem.paper, scenario.neurons)
    values = (published.value(*place, d, metric.name, statistic) for d in PAPER_DYNAMICS)
    return [cell(value, _form(metric, brief)) for value in values]


def _ours(
    scenario: Scenario, ran: Iterable[str], measure: Measure, brief: bool = False
) -> list[Cell]:
    metric, statistic = measure
    leaders = scenario.leaders(metric.name) if statistic == "mean" else set()
    form = _form(metric, brief)
    return [cell(_statistic(scenario, d, metric.name, statistic), form, d in leaders) for d in ran]


def _statistic(scenario: Scenario, dynamics: str, metric: str, statistic: str) -> float:
    result = scenario.cells.get(dynamics)
    if result and metric == "valid":
        return result.valid
    known = result and result.results.get(metric)
    return known.statistic(statistic) if known else math.nan


def _variation_names(ran: Sequence[str], focus: str) -> list[str]:
    rivals = [d for d in ran if d != focus and focus in ran]
    return [f"{wording.name(focus)} / {wording.name(rival)} − 1" for rival in rivals]


def _variations(cells: Sequence[Cell], ran: Sequence[str], focus: str) -> list[Cell]:
    values = {d: each.value for d, each in zip(ran, cells, strict=True) if each.value is not None}
    if (own := values.pop(focus, None)) is None:
        return []
    shares = (own / rival - 1 if rival else math.nan for rival in values.values())
    return [cell(share, lambda x: wording.fixed(x, 4)) for share in shares]
