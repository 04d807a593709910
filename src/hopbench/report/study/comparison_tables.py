"""Tables of what the tests found on one problem."""

from collections.abc import Iterator
from dataclasses import replace

from hopbench.analysis import wording
from hopbench.analysis.model import SCOPES, Analysis, MetricTests, ProblemFindings, Scenario
from hopbench.report.study.lookups import scenarios_of
from hopbench.report.study.names import dynamics_name, level
from hopbench.report.study.result_tables import cell, count, size_cell, with_interval
from hopbench.report.tables import Cell, Table
from hopbench.report.verdicts import badge
from hopbench.stats.results import Comparison, Normality, Omnibus, Pair, PaperScheme

_PLACE = ["engine", "neurons", "metric"]


def _each_comparison(
    problem: ProblemFindings,
) -> Iterator[tuple[list[Cell], Scenario, str, MetricTests]]:
    """With the cells that say where it belongs."""
    for engine, scenario in scenarios_of(problem):
        for metric, tests in scenario.comparisons.items():
            size = size_cell(problem, scenario.neurons)
            place = [Cell(engine), size, Cell(problem.metric(metric).label)]
            yield place, scenario, metric, tests


def _names(analysis: Analysis, *labels: str) -> list[Cell]:
    return [Cell(dynamics_name(analysis, label)) for label in labels]


def _towards_focus(analysis: Analysis, tests: MetricTests) -> Iterator[Pair]:
    return (pair.reversed() if pair.a == analysis.focus else pair for pair in tests.strong.pairs)


def _on_these_instances(tests: MetricTests, pair: Pair) -> Cell:
    if not (narrower := tests.strong.in_scope("instances")):
        return Cell(wording.UNKNOWN)
    found = narrower.pair(pair.a, pair.b)
    return badge(found.verdict, found.note)


def _on_the_problem(tests: MetricTests, pair: Pair) -> list[Cell]:
    """The verdict with instances as the units, and how many would settle it."""
    if not (wider := tests.strong.in_scope("problem")):
        return [Cell(wording.UNKNOWN), Cell("")]
    found = wider.pair(pair.a, pair.b)
    return [Cell(found.verdict), count(found.needed) if found.needed else Cell("")]


def pairs(analysis: Analysis, problem: ProblemFindings) -> Table:
    """Every pair on energy and on each score."""
    rows = []
    for place, _, metric, tests in _each_comparison(problem):
        rows += [
            [
                *place,
                *_names(analysis, pair.a, pair.b),
                *with_interval(pair.effect, wording.signed),
                cell(pair.p_adjusted, wording.p_value),
                _on_these_instances(tests, pair),
                *_on_the_problem(tests, pair),
            ]
            for pair in _towards_focus(analysis, tests)
            if metric != "time"
        ]
    header = [*_PLACE, "a", "b", "effect", "low", "high", "Holm p"]
    header += ["a, on these instances", "a, on the problem", "instances to settle it"]
    caption = (
        f"{problem.title}: the effect is a − b in standard deviations of the runs on one instance, "
        f"bounded at {level(analysis)}. Holm's family is every pair at every size, for one metric "
        f"and engine. The margin is {analysis.settings.margin:g}. The effect is of valid runs, "
        "while the tests rank an invalid one last. It has no bounds where runs are too few or too "
        "skewed for them."
    )
    return Table(header, rows, caption, "lrlllrrrrllr", grouped=True)


def _with_focus(analysis: Analysis, table: Table) -> Table:
    """Only the pairs whose b is the focus."""
    focus, b = dynamics_name(analysis, analysis.focus), table.header.index("b")
    rows = [row for row in table.rows if row[b] == Cell(focus)]
    return replace(table, rows=rows, caption=f"{table.caption} Here b is {focus}.").without("b")


def pairs_in_brief(analysis: Analysis, problem: ProblemFindings) -> Table:
    """On the one engine that stands for all in questions of quality."""
    whole, main = pairs(analysis, problem), Cell(next(iter(problem.engines)))
    own = replace(whole, rows=[row for row in whole.rows if row[0] == main])
    return _with_focus(analysis, own).without("engine")


def _unlike(analysis: Analysis, engine: str, pair: Pair) -> str:
    codes = {analysis.dynamics[name].code(engine) for name in (pair.a, pair.b)}
    if len(codes) == 1:
        return ""
    return "One includes starting a program." if "command" in codes else "Only one is compiled."


def time_ratios_in_brief(analysis: Analysis, problem: ProblemFindings) -> Table:
    return _with_focus(analysis, time_ratios(analysis, problem))


def time_ratios(analysis: Analysis, problem: ProblemFindings) -> Table:
    rows = [
        [
            *place[:2],
            *_names(analysis, pair.a, pair.b),
            *with_interval(ratio, wording.factor),
            Cell(wording.noise(ratio.floor), ratio.floor - 1),
            Cell(ratio.method),
            badge(pair.verdict, f"{pair.note} {_unlike(analysis, place[0].text, pair)}"),
        ]
        for place, scenario, metric, tests in _each_comparison(problem)
        for pair in _towards_focus(analysis, tests)
        if metric == "time" and (ratio := scenario.time_ratio(pair.a, pair.b))
    ]
    header = [*_PLACE[:2], "a", "b", "time a / b", "low", "high", "noise floor", "timed by", "a is"]
    caption = (
        f"{problem.title}: ratios of times, bounded at {level(analysis)}. The noise floor is how "
        "far a dynamics can seem to differ from itself; no difference under it is a verdict."
    )
    return Table(header, rows, caption, "lrllrrrrll", grouped=True)


def _omnibus(result: Comparison | PaperScheme) -> list[Cell]:
    return [Cell(result.omnibus.test), *_outcome(result.omnibus)]


def _outcome(test: Omnibus | Normality) -> list[Cell]:
    return [cell(test.statistic), cell(test.p, wording.p_value)]


def global_tests(analysis: Analysis, problem: ProblemFindings) -> Table:
    rows = [
        [*place, *_omnibus(tests.strong), Cell(SCOPES[tests.strong.scope])]
        for place, _, metric, tests in _each_comparison(problem)
        if metric != "time"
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


def scheme_outcome(tests: MetricTests | None) -> list[Cell]:
    if tests is None:
        return [Cell(wording.UNKNOWN)] * 3
    test, _, p = _omnibus(tests.scheme)
    differing = sum(pair.significant for pair in tests.scheme.pairs)
    return [test, p, Cell(f"{differing} of {len(tests.scheme.pairs)}")]


def warnings(problem: ProblemFindings) -> list[str]:
    """Each warning of the tests once, with the sizes at which it applies."""
    sizes: dict[str, dict[str, None]] = {}
    for (engine, neurons, _), *_, tests in _each_comparison(problem):
        which = f"({engine.text} engine) " * (len(problem.engines) > 1)
        for warning in tests.warnings():
            sizes.setdefault(which + warning, {})[neurons.text] = None
    return [f"With {wording.listing(where)} neurons: {text}" for text, where in sizes.items()]
