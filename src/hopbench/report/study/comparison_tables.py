"""Tables of what the tests found on one problem."""

from collections.abc import Iterator

from hopbench.analysis import wording
from hopbench.analysis.model import SCOPES, Analysis, MetricTests, ProblemFindings, Scenario
from hopbench.report.study.names import dynamics_name, level, scenarios_of
from hopbench.report.study.result_tables import cell, count, with_interval
from hopbench.report.tables import Cell, Table
from hopbench.report.verdicts import badge
from hopbench.stats.results import Comparison, Normality, Omnibus, PaperScheme

_PLACE = ["engine", "neurons", "metric"]


def _each_comparison(
    problem: ProblemFindings,
) -> Iterator[tuple[list[Cell], Scenario, str, MetricTests]]:
    """With the cells that say where it belongs."""
    for engine, scenario in scenarios_of(problem):
        for metric, tests in scenario.comparisons.items():
            place = [Cell(engine), count(scenario.neurons), Cell(wording.metric_name(metric))]
            yield place, scenario, metric, tests


def _names(analysis: Analysis, *labels: str) -> list[Cell]:
    return [Cell(dynamics_name(analysis, label)) for label in labels]


def pairs(analysis: Analysis, problem: ProblemFindings) -> Table:
    rows = []
    for place, scenario, metric, tests in _each_comparison(problem):
        wider = tests.strong.in_scope("problem")
        for stored in tests.strong.pairs:
            pair = stored.reversed() if stored.b == analysis.focus else stored
            ratio = scenario.time_ratio(pair.a, pair.b) if metric == "time" else None
            mixed = bool(ratio) and scenario.mixed_hardware(pair.a, pair.b)
            rows.append(
                [
                    *place,
                    *_names(analysis, pair.a, pair.b),
                    *with_interval(pair.effect, wording.signed),
                    Cell(wording.interval(ratio, wording.factor), ratio.value)
                    if ratio
                    else Cell(""),
                    cell(pair.p_adjusted, wording.p_value),
                    badge(pair.verdict, pair.note + " Timed on different hardware." * mixed),
                    Cell(wider.pair(pair.a, pair.b).verdict if wider else wording.UNKNOWN),
                ]
            )
    header = [*_PLACE, "a", "b", "effect", "low", "high", "time a / b", "Holm p"]
    header += ["a, on these instances", "a, on the problem"]
    caption = (
        f"{problem.title}: the effect is a − b in within-instance standard deviations (of the "
        f"logarithm, for time), bounded at {level(analysis)}. Holm's family is every pair at every "
        f"size, for one metric and engine. The margin is {analysis.settings.margin:g}."
    )
    return Table(header, rows, caption, "lrlllrrrrrll", grouped=True)


def _omnibus(result: Comparison | PaperScheme) -> list[Cell]:
    return [Cell(result.omnibus.test), *_outcome(result.omnibus)]


def _outcome(test: Omnibus | Normality) -> list[Cell]:
    return [cell(test.statistic), cell(test.p, wording.p_value)]


def global_tests(analysis: Analysis, problem: ProblemFindings) -> Table:
    rows = [
        [*place, *_omnibus(tests.strong), Cell(SCOPES[tests.strong.scope])]
        for place, *_, tests in _each_comparison(problem)
    ]
    header = [*_PLACE, "test", "statistic", "p", "holds for"]
    caption = f"{problem.title}: blocked tests over all dynamics."
    return Table(header, rows, caption, "lrllrrl", True)


def scheme_branches(analysis: Analysis, problem: ProblemFindings) -> Table:
    rows = [
        [*place, *map(Cell, (tests.scheme.branch, tests.scheme.reason)), *_omnibus(tests.scheme)]
        for place, *_, tests in _each_comparison(problem)
    ]
    caption = (
        f"{problem.title}: the branch that the paper's scheme takes, and its global test, with "
        f"{analysis.settings.blocks} as blocks."
    )
    header = [*_PLACE, "branch", "why", "test", "statistic", "p"]
    return Table(header, rows, caption, "lrllllrr", True)


def scheme_pairs(analysis: Analysis, problem: ProblemFindings) -> Table:
    rows = [
        [
            *place,
            *_names(analysis, pair.a, pair.b),
            Cell(pair.test),
            cell(pair.p_adjusted, wording.p_value, pair.p_adjusted < analysis.settings.alpha),
            Cell(pair.effect_name),
            cell(pair.effect, wording.fixed),
            Cell(pair.magnitude),
        ]
        for place, *_, comparison in _each_comparison(problem)
        for pair in comparison.scheme.pairs
    ]
    header = [*_PLACE, "a", "b", "test", "adjusted p", "effect", "value", "size"]
    caption = f"{problem.title}: the post-hoc tests of the paper's scheme, significant p in bold."
    return Table(header, rows, caption, "lrllllrlrl", grouped=True)


def normality(analysis: Analysis, problem: ProblemFindings) -> Table:
    rows = [
        [*place, *_names(analysis, group.algorithm), Cell(group.instance), *_outcome(group)]
        for place, *_, comparison in _each_comparison(problem)
        for group in comparison.scheme.normality
    ]
    caption = f"{problem.title}: Shapiro-Wilk for each dynamics and instance."
    return Table([*_PLACE, "dynamics", "instance", "W", "p"], rows, caption, "lrllrrr", True)


def warnings(problem: ProblemFindings, of_scheme: bool) -> Table:
    """A row for each warning at each size, however many metrics share it."""
    metrics: dict[tuple[Cell, Cell, str], list[str]] = {}
    for (engine, neurons, metric), *_, comparison in _each_comparison(problem):
        for warning in comparison.scheme.warnings if of_scheme else comparison.warnings():
            metrics.setdefault((engine, neurons, warning), []).append(metric.text)
    rows: list[list[Cell | str]] = [
        [engine, neurons, ", ".join(names), warning]
        for (engine, neurons, warning), names in metrics.items()
    ]
    return Table([*_PLACE, "warning"], rows, align="lrll", grouped=True)
