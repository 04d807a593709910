"""All algorithms on one metric: each pair's test, the test of them all, and their ranks."""

import itertools
from dataclasses import replace
from math import isnan, nan

import numpy as np
import pandas as pd

from hopbench.errors import HopbenchError
from hopbench.stats.design.grid import Grid
from hopbench.stats.design.scale import Scale
from hopbench.stats.design.settings import Settings, check_choice, instances_for_problem
from hopbench.stats.methods import anova, rank_tests
from hopbench.stats.methods.equivalence import USUAL_DEVIATIONS, Margin
from hopbench.stats.methods.outcome import Outcome
from hopbench.stats.pairs import MetricRuns, PairwiseTest
from hopbench.stats.ranking import mean_ranks, mostly_complete, nemenyi
from hopbench.stats.results import Comparison, Omnibus, Pair, RankSummary, Scope
from hopbench.stats.verdicts import grid_warnings, judge

# Up to this ratio of sizes, a test that pools the spreads keeps close to its level.
_BALANCED = 1.25


def compare_paired(
    table: pd.DataFrame,
    alpha: float = 0.05,
    margin: float | None = None,
    maximize: bool = False,
    *,
    test: str = "auto",
    scope: str = "instances",
    scale: str = "linear",
    within: str | float | None = None,
    baseline: str | None = None,
    shared_seeds: bool = True,
) -> Comparison:
    """Compare algorithms whose runs are paired on (instance, run).

    Args:
        table: A tidy table. A Boolean column `failed` marks runs that rank worst.
        alpha, maximize, test, scope, scale, within, baseline: As for `compare`.
        margin: The margin of equivalence in within-instance SDs; a half, unless `within` is given.
        shared_seeds: Whether runs of one name on different instances may share a seed.

    Returns:
        The comparison for these instances, whose `other_scope` is that for the problem. With one
        run on each instance there is only the second.

    >>> rows = [(name, i, r, 100 * i + r * step % 7 + extra) for i in range(5) for r in range(30)
    ...         for name, step, extra in [("a", 1, 0), ("b", 2, 3)]]
    >>> table = pd.DataFrame(rows, columns=["algorithm", "instance", "run", "value"])
    >>> pair = compare_paired(table, shared_seeds=False).pair("a", "b")
    >>> pair.verdict, round(pair.effect.value, 1)
    ('better', -1.5)
    """
    margin = USUAL_DEVIATIONS if margin is None and within is None else margin
    settings = Settings(
        alpha, margin, maximize, test, scope, scale=scale, within=within, baseline=baseline
    )
    return analyse(Grid.of(table, True, shared_seeds), settings)


def rank_summary(
    table: pd.DataFrame, maximize: bool = False, alpha: float = 0.05, posthoc: str = "wilcoxon"
) -> RankSummary:
    """Rank the algorithms' means on each instance, as Demšar (2006) does.

    Args:
        table: A tidy table.
        maximize: Whether larger values are better.
        alpha: The level of the tests.
        posthoc: "wilcoxon", with Holm's correction, or "nemenyi". Wilcoxon's test weighs an
            instance by its difference, so choose Nemenyi's where their scales are unrelated.

    Returns:
        The mean ranks, and the groups that a critical-difference diagram joins.

    >>> table = pd.DataFrame({"algorithm": list("abab"), "instance": [0, 0, 1, 1]})
    >>> rank_summary(table.assign(value=[1, 2, 5, 7])).ranks
    {'a': 1.0, 'b': 2.0}
    """
    check_choice("posthoc", posthoc, "wilcoxon", "nemenyi")
    means = Grid.of(table, paired=False).failures_worst(maximize).instance_means
    by_ranks = posthoc == "nemenyi"
    settings = Settings(alpha, maximize=maximize, test="friedman", scale="linear", skip_blanks=True)
    found = analyse(means, replace(settings, posthoc="nemenyi") if by_ranks else settings)
    warnings, critical = tuple(found.all_warnings), found.critical_difference
    return RankSummary(found.ranks, found.groups, found.omnibus, posthoc, critical, warnings)


def analyse(grid: Grid, settings: Settings) -> Comparison:
    """Compare in each scope that the design allows."""
    runs = MetricRuns(grid, settings)
    scopes, why = _scopes(runs.ranked, settings)
    columns = list(itertools.combinations(range(len(grid.algorithms)), 2))
    if settings.baseline is not None:
        columns = [pair for pair in columns if grid.column(settings.baseline) in pair]
    scales, measured = [], {}
    for pair in columns:
        test = PairwiseTest(runs, *pair)
        scales.append(test.scale)
        measured[pair] = [test.measure(scope) for scope in scopes]
    scale = _common_scale(scales, Scale.of(runs.extents, settings))
    leading, *others = (
        _in_scope(runs, scale, scope, {pair: each[at] for pair, each in measured.items()})
        for at, scope in enumerate(scopes)
    )
    return replace(leading, scope_reason=why, other_scope=others[0] if others else None)


def _common_scale(of_pairs: list[Scale], of_all: Scale) -> Scale:
    """The scale of ranks and summaries. Each pair's test has its own."""
    if all(each.sign == of_all.sign for each in of_pairs):
        return of_all
    return Scale("not every pair calls for ratios; those that do have one")


def _scopes(grid: Grid, settings: Settings) -> tuple[list[Scope], str]:
    """The scopes that the design allows, the leading one first; and why, if instances are few."""
    instances, by_ranks = grid.used_instances, settings.posthoc == "nemenyi"
    if instances < 2:
        if settings.scope == "problem" or by_ranks:
            asked = "Nemenyi's test" if by_ranks else "a verdict on the problem"
            raise HopbenchError(f"{asked} needs two or more instances")
        return ["instances"], ""
    if not grid.runs_repeat and settings.noise is None:
        return ["problem"], ""
    if settings.scope == "instances":
        return ["instances", "problem"], ""
    fewest = instances_for_problem(settings.alpha)
    if settings.scope == "problem" or by_ranks or instances >= fewest:
        return ["problem", "instances"], ""
    why = f"A verdict for the problem takes {fewest} instances, and there are {instances}."
    return ["instances", "problem"], why


def _in_scope(
    runs: MetricRuns, scale: Scale, scope: Scope, pairs: dict[tuple[int, int], Pair]
) -> Comparison:
    grid, settings = scale.of_grid(runs.grid).failures_worst(runs.settings.maximize), runs.settings
    units = grid.instance_means if scope == "problem" else grid
    joint, adjustment, critical = _asked_for(units, scope, settings)
    for place in joint.keys() & pairs.keys():
        test, adjusted = joint[place]
        pairs[place] = _with_test(pairs[place], test, adjusted, settings)
    complete = units.paired and (mostly_complete(units) or critical > 0)
    ranks = mean_ranks(units, settings.maximize, complete)
    margin = Margin.of(settings, scale.binary and not (grid.reported or settings.overlap))
    comparison = Comparison(
        scope=scope,
        paired=grid.paired,
        alpha=settings.alpha,
        margin=margin.deviations if margin.decides or grid.runs_repeat else nan,
        maximize=settings.maximize,
        instances=grid.used_instances,
        omnibus=_omnibus(units, scope, settings, complete) or _least_p(list(pairs.values()), units),
        reason=_design(grid, scope, settings),
        ranks=ranks,
        pairs=tuple(pairs.values()),
        adjustment=adjustment,
        warnings=(*grid_warnings(runs.grid), *_of_ranks(units, ranks, complete)),
        scale="log" if scale.sign else "linear",
        scale_reason=scale.reason,
        margin_share=margin.share,
        margin_amount=margin.amount,
        margin_decides=margin.decides,
        overlap=settings.overlap,
        baseline=settings.baseline,
        critical_difference=critical,
    )
    return judge([comparison])[0]


def _asked_for(
    units: Grid, scope: Scope, settings: Settings
) -> tuple[dict[tuple[int, int], tuple[Outcome, float]], str, float]:
    """Tests of all pairs at once, with the name of their correction and any critical difference."""
    if scope == "problem" and settings.posthoc == "nemenyi":
        against_one = settings.baseline is not None
        joint, critical = nemenyi(units, settings.alpha, against_one)
        return joint, "Bonferroni" if against_one else "Nemenyi", critical
    groups = [units.sample(column).values for column in units.usable]
    sizes = [len(group) for group in groups] or [0]
    # Pooled spreads mislead where a small group is the wider, and know nothing of missing results.
    even = max(sizes) <= _BALANCED * min(sizes) and (settings.skip_blanks or not units.blanks.any())
    plain = _is_one_setting(units) and not (units.failed.any() or units.reported)
    if settings.test == "anova" and plain and even and settings.baseline is None:
        found = anova.tukey(groups)
        return {(units.usable[a], units.usable[b]): x for (a, b), x in found.items()}, "Tukey", nan
    return {}, "Holm", nan


def _with_test(pair: Pair, test: Outcome, adjusted: float, settings: Settings) -> Pair:
    on_ranks = settings.posthoc == "nemenyi"
    tested = replace(
        pair,
        test=test.test,
        statistic=test.statistic,
        statistic_is_signed=False,
        p=test.p,
        p_adjusted=adjusted,
        units=test.units,
        direction=int(np.sign(test.direction)),
        on_ranks=on_ranks,
    )
    # Welch's interval may be the wider, where Tukey's test borrows the spread of other groups.
    at_odds = adjusted <= settings.alpha < pair.p
    return tested.without_limits() if on_ranks or at_odds else tested


def _is_one_setting(units: Grid) -> bool:
    return not units.paired and units.used_instances == 1


def _omnibus(units: Grid, scope: Scope, settings: Settings, complete: bool) -> Omnibus | None:
    """No verdict waits on this test. None where the design has no usual one."""
    test = None
    if scope == "instances" and (settings.overlap or units.reported):
        return None
    if complete:
        blocked = anova.repeated_measures if settings.test == "anova" else rank_tests.friedman
        test = blocked(units.complete_blocks())
    elif _is_one_setting(units):
        groups = [units.sample(column).values for column in units.usable]
        if settings.test == "friedman" or units.failed.any():
            test = rank_tests.kruskal(groups)
        else:
            test = anova.one_way(groups) if settings.test == "anova" else anova.welch(groups)
    return test.as_omnibus() if test else None


def _least_p(pairs: list[Pair], units: Grid) -> Omnibus:
    """Bonferroni's global test, which holds wherever the pairs' own tests do."""
    name, tested = "Bonferroni global", [pair for pair in pairs if not isnan(pair.p)]
    count = int((units.valid.any(axis=1) if units.paired else units.valid).sum())
    if not tested:
        return Omnibus(name, units=count)
    least = min(tested, key=lambda pair: pair.p)
    name = name if len(tested) > 1 else least.test
    return Omnibus(name, least.statistic, min(1.0, least.p * len(tested)), count)


def _design(grid: Grid, scope: Scope, settings: Settings) -> str:
    if scope == "problem" or settings.noise is not None:
        mean = ", between the means of its runs" if grid.runs_repeat else ""
        return f"Each instance gives one difference{mean}."
    if grid.reported:
        return "Runs are known by their mean, SD and number, without which there is no test."
    if settings.overlap:
        return (
            "The runs are folds of cross-validation, whose training sets overlap, so their "
            "variance is corrected as by Nadeau and Bengio."
        )
    where = ", and are compared within each instance" if grid.used_instances > 1 else ""
    return f"Runs are {'paired' if grid.paired else 'independent'}{where}."


def _of_ranks(units: Grid, ranks: dict[str, float], complete: bool) -> list[str]:
    warnings = []
    if unranked := [units.algorithms[x] for x in units.usable if units.algorithms[x] not in ranks]:
        warnings.append(f"Too few results to be ranked: {', '.join(unranked)}.")
    if complete and (dropped := len(units.values) - len(units.complete_blocks())):
        warnings.append(
            f"{dropped} of {len(units.values)} blocks are incomplete, and are left out of the "
            "omnibus test and the ranks. Each pair uses all the blocks that it has."
        )
    elif units.paired and not complete:
        warnings.append("Many blocks are incomplete, so ranks are taken among those in each.")
    return warnings
