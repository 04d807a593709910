"""Tables of what the tests found on one problem."""

from collections.abc import Iterator

from hopbench.analysis import wording
from hopbench.analysis.model import Analysis, Comparison, Pair, Problem
from hopbench.report.study.names import dynamics_name, level
from hopbench.report.study.result_tables import cell, count, with_interval
from hopbench.report.tables import Cell, Table

_PLACE = ["engine", "neurons", "metric"]
_TONES = {"better": "good", "worse": "bad", "equivalent": "muted", "inconclusive": "mixed"}


def _each_comparison(problem: Problem) -> Iterator[tuple[list[Cell], str, Comparison]]:
    """With the cells that say where it belongs."""
    for engine, series in problem.engines.items():
        for scenario in series.scenarios:
            for metric, comparison in scenario.comparisons.items():
                place = [Cell(engine), count(scenario.neurons), Cell(wording.metric_name(metric))]
                yield place, metric, comparison


def _names(analysis: Analysis, *labels: str) -> list[Cell]:
    return [Cell(dynamics_name(analysis, label)) for label in labels]


def pairs(analysis: Analysis, problem: Problem) -> Table:
    rows = []
    for place, metric, comparison in _each_comparison(problem):
        for stored in comparison.pairs:
            pair = stored.swapped() if stored.b == analysis.focus else stored
            ratio = wording.interval(pair.ratio, wording.factor) if metric == "time" else ""
            rows.append(
                [
                    *place,
                    *_names(analysis, pair.a, pair.b),
                    *with_interval(pair.effect, wording.signed),
                    Cell(ratio, pair.ratio.value),
                    cell(pair.p_adjusted, wording.p_value),
                    _verdict(pair),
                    Cell(pair.problem_verdict or wording.UNKNOWN),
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


def _verdict(pair: Pair) -> Cell:
    note = pair.note + " Timed on different hardware." * pair.mixed_hardware
    return Cell(pair.verdict, tone=_TONES[pair.verdict], note=note.strip())


def global_tests(analysis: Analysis, problem: Problem) -> Table:
    rows = [
        [*place, Cell(c.test), cell(c.statistic), cell(c.p, wording.p_value), Cell(c.scope)]
        for place, _, c in _each_comparison(problem)
    ]
    header = [*_PLACE, "test", "statistic", "p", "holds for"]
    return Table(
        header, rows, f"{problem.title}: blocked tests over all dynamics.", "lrllrrl", True
    )


def scheme_branches(analysis: Analysis, problem: Problem) -> Table:
    rows = [
        [
            *place,
            Cell(s.branch),
            Cell(s.reason),
            Cell(s.test),
            cell(s.statistic),
            cell(s.p, wording.p_value),
        ]
        for place, _, comparison in _each_comparison(problem)
        if (s := comparison.scheme)
    ]
    caption = (
        f"{problem.title}: the branch that the paper's scheme takes, and its global test, with "
        f"{analysis.settings.blocks} as blocks."
    )
    return Table(
        [*_PLACE, "branch", "why", "test", "statistic", "p"], rows, caption, "lrllllrr", True
    )


def scheme_pairs(analysis: Analysis, problem: Problem) -> Table:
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
        for place, _, comparison in _each_comparison(problem)
        for pair in comparison.scheme.pairs
    ]
    header = [*_PLACE, "a", "b", "test", "adjusted p", "effect", "value", "size"]
    caption = f"{problem.title}: the post-hoc tests of the paper's scheme, significant p in bold."
    return Table(header, rows, caption, "lrllllrlrl", grouped=True)


def normality(analysis: Analysis, problem: Problem) -> Table:
    rows = [
        [
            *place,
            *_names(analysis, group.algorithm),
            Cell(group.instance),
            cell(group.statistic),
            cell(group.p, wording.p_value),
        ]
        for place, _, comparison in _each_comparison(problem)
        for group in comparison.scheme.normality
    ]
    caption = f"{problem.title}: Shapiro-Wilk for each dynamics and instance."
    return Table([*_PLACE, "dynamics", "instance", "W", "p"], rows, caption, "lrllrrr", True)


def warnings(problem: Problem, of_scheme: bool) -> Table:
    """A row for each warning at each size, however many metrics share it."""
    metrics: dict[tuple[Cell, Cell, str], list[str]] = {}
    for (engine, neurons, metric), _, comparison in _each_comparison(problem):
        for warning in comparison.scheme.warnings if of_scheme else comparison.warnings:
            metrics.setdefault((engine, neurons, warning), []).append(metric.text)
    rows: list[list[Cell | str]] = [
        [engine, neurons, ", ".join(names), warning]
        for (engine, neurons, warning), names in metrics.items()
    ]
    return Table([*_PLACE, "warning"], rows, align="lrll", grouped=True)
