"""Tables of what was measured on one problem."""

import math
from collections.abc import Callable, Iterator, Mapping
from itertools import product

from hopbench.analysis import wording
from hopbench.analysis.model import Analysis, Measurements, ProblemFindings, Scenario
from hopbench.analysis.wording import form_of
from hopbench.metrics import COSTS, SECONDS, Metric
from hopbench.report.study.lookups import scenario_at, scenarios_of
from hopbench.report.study.names import dynamics_name, engine_name, level
from hopbench.report.tables import Cell, Table
from hopbench.stats.results import Interval, Quadratic

BOLD = "A mean of ours is bold where the tests show it better than each of the others."

_COUNTS = [name for name, cost in COSTS.items() if cost.unit != SECONDS]

Form = Callable[[float], str]
_Placed = tuple[list[Cell], Measurements]


def cell(value: float, form: Form = wording.number, bold: bool = False) -> Cell:
    return Cell(form(value), value, bold)


def count(value: float) -> Cell:
    return cell(value, lambda whole: wording.fixed(whole, 0))


def size_cell(problem: ProblemFindings, neurons: int) -> Cell:
    return Cell(problem.size_name(neurons)) if problem.files else count(neurons)


def with_interval(estimate: Interval, form: Form = wording.number) -> list[Cell]:
    """Three cells, so that each end is a number of its own in CSV."""
    return [cell(value, form) for value in (estimate.value, estimate.low, estimate.high)]


def _each_cell(analysis: Analysis, problem: ProblemFindings) -> Iterator[_Placed]:
    for engine, scenario in scenarios_of(problem):
        for dynamics, result in scenario.cells.items():
            name = Cell(dynamics_name(analysis, dynamics))
            yield [Cell(engine), size_cell(problem, scenario.neurons), name], result


def _without_empty_columns(header: list[str], rows: list[list[Cell]], caption: str) -> Table:
    columns = {title: [row[at] for row in rows] for at, title in enumerate(header)}
    return Table.of_columns(columns, caption, left=2, grouped=True)


def places(analysis: Analysis, problem: ProblemFindings) -> dict[tuple[int, str], Scenario]:
    """Each size and dynamics in order, with its scenario on the first engine that ran it."""
    first: dict[tuple[int, str], Scenario] = {}
    for _, scenario in scenarios_of(problem):
        first = {(scenario.neurons, dynamics): scenario for dynamics in scenario.cells} | first
    wanted = product(problem.sizes(), analysis.dynamics)
    return {place: first[place] for place in wanted if place in first}


def means(analysis: Analysis, problem: ProblemFindings) -> Table:
    """The table to read first: one row for each size and dynamics."""
    header = ["neurons", "dynamics", *(metric.label for metric in problem.metrics.values())]
    header += ["random tour", "best known", "mean gap", "best gap"]
    header += [*(f"time, {engine_name(engine)}" for engine in problem.engines), "valid runs"]
    rows = [
        _means_row(analysis, problem, scenario, dynamics)
        for (_, dynamics), scenario in places(analysis, problem).items()
    ]
    caption = (
        f"{problem.title}: means over valid runs, and the share of those with its "
        f"{level(analysis)} interval. {BOLD}"
    )
    if len(problem.engines) > 1:
        caption += f" All but the times are from the {engine_name(next(iter(problem.engines)))}."
    return _without_empty_columns(header, rows, caption)


def _means_row(
    analysis: Analysis, problem: ProblemFindings, scenario: Scenario, dynamics: str
) -> list[Cell]:
    result = scenario.cells[dynamics]
    row = [size_cell(problem, scenario.neurons), Cell(dynamics_name(analysis, dynamics))]
    row += [_mean(scenario, dynamics, metric) for metric in problem.metrics.values()]
    # A mean over files of their best values would say nothing.
    best_known = math.nan if problem.files else scenario.best_known
    row += [cell(math.nan if problem.files else scenario.random_tour_length), cell(best_known)]
    race = None if math.isnan(best_known) else result.race
    gaps = (race.mean_gap.value, race.best_gap) if race else (math.nan, math.nan)
    row += [cell(gap, gap_form(problem)) for gap in gaps]
    for same in (scenario_at(problem, scenario.neurons, engine) for engine in problem.engines):
        row.append(_mean(same, dynamics, COSTS["time"]) if same else cell(math.nan))
    share = wording.interval(result.valid_share, lambda x: wording.percent(x, 0))
    return [*row, Cell(share, result.valid_share.value)]


def gap_form(problem: ProblemFindings) -> Form:
    return (lambda gap: wording.percent(gap, 2)) if problem.relative_gap else wording.number


def _mean(scenario: Scenario, dynamics: str, metric: Metric) -> Cell:
    value = scenario.mean(dynamics, metric.name).value
    return cell(value, form_of(metric), scenario.leads(metric.name, dynamics))


def descriptives(analysis: Analysis, problem: ProblemFindings) -> Table:
    rows = [
        [
            *place,
            Cell(metric.label),
            *with_interval(result.means[name], form_of(metric)),
            *(cell(value, form_of(metric)) for value in (summary.std, *summary.box)),
        ]
        for place, result in _each_cell(analysis, problem)
        for name, summary in result.results.items()
        for metric in [problem.metric(name)]
    ]
    header = ["engine", "neurons", "dynamics", "metric", "mean", "low", "high", "std"]
    header += ["min", "first quartile", "median", "third quartile", "max"]
    caption = f"{problem.title}: valid runs. Low and high bound the mean at {level(analysis)}."
    return Table(header, rows, caption, "lrll" + "r" * 9, grouped=True)


def effort(analysis: Analysis, problem: ProblemFindings) -> Table:
    cells = list(_each_cell(analysis, problem))
    kinds = ("timed_out", "crashed", "not_run")
    failures = [kind for kind in kinds if any(getattr(each, kind) for _, each in cells)]
    counts = ["runs", *failures, "converged", "valid"]
    rows = [
        [
            *place,
            *(cell(result.effort[name], form_of(cost)) for name, cost in COSTS.items()),
            *(count(getattr(result, name)) for name in counts),
            *with_interval(result.valid_share, wording.percent),
        ]
        for place, result in cells
    ]
    header = ["engine", "neurons", "dynamics", *(cost.label for cost in COSTS.values())]
    header += [*(name.replace("_", " ") for name in counts), "valid share", "low", "high"]
    caption = (
        f"{problem.title}: mean cost of a run, valid or not. Any bounds are at {level(analysis)}."
    )
    return Table(header, rows, caption, "lrl" + "r" * (len(header) - 3), grouped=True)


def growth(
    analysis: Analysis, problem: ProblemFindings, papers_fits: Mapping[str, Quadratic] | None = None
) -> Table:
    rows = []
    for engine, series in problem.engines.items():
        for each in series.growth:
            exponents = with_interval(each.exponents.get("time", Interval()), wording.fixed)
            for count_name in _COUNTS:
                exponent = each.exponents.get(count_name, Interval())
                exponents.append(Cell(wording.interval(exponent, wording.fixed), exponent.value))
            names = [Cell(engine), Cell(dynamics_name(analysis, each.dynamics))]
            rows.append([*names, *_fit(each.fit, each.mixed_hardware), *exponents])
    for dynamics, fit in (papers_fits or {}).items() if rows else ():
        names = [Cell("paper"), Cell(wording.name(dynamics))]
        rows.append([*names, *_fit(fit, False), *[cell(math.nan)] * (3 + len(_COUNTS))])
    header = ["source", "dynamics", "a", "b", "c", "R²", "caveat"]
    header += ["time exponent", "low", "high", *(f"{name} exponent" for name in _COUNTS)]
    caption = (
        f"{problem.title}: mean seconds fitted as a n² + b n + c for n neurons, and log-log "
        f"exponents with {level(analysis)} intervals. A parabola passes through any three points."
    )
    return _without_empty_columns(header, rows, caption)


def _fit(fit: Quadratic | None, mixed_hardware: bool) -> list[Cell]:
    caveats = (["three points"] if fit and fit.exact else []) + (
        ["mixed hardware"] if mixed_hardware else []
    )
    a, b, c, r2 = (fit.a, fit.b, fit.c, fit.r2) if fit else [math.nan] * 4
    return [
        *(cell(value, lambda x: wording.number(x, 3)) for value in (a, b, c)),
        cell(r2, lambda x: wording.fixed(x, 4)),
        Cell(", ".join(caveats)),
    ]


def files(analysis: Analysis, problem: ProblemFindings) -> Table:
    ran = analysis.dynamics_in(problem.main_scenarios())
    rows = [
        [
            *(Cell(file.name), count(file.neurons)),
            *(cell(value, _exactly) for value in (file.best_known, file.best_found)),
            *(cell(file.gaps.get(name, math.nan), gap_form(problem)) for name in ran),
        ]
        for file in problem.files
    ]
    header = ["file", "neurons", "best known", "best found"]
    caption = (
        f"{problem.title}: each dynamics' mean gap to the best value of each file, known or found."
    )
    return Table([*header, *(dynamics_name(analysis, name) for name in ran)], rows, caption)


def _exactly(value: float) -> str:
    return wording.fixed(value, 0) if value.is_integer() else wording.number(value, 8)
