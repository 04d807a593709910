"""The stronger analysis: blocked tests, effects within instances, equivalence and a verdict."""

import itertools
from dataclasses import replace

import numpy as np
import pandas as pd

from hopbench.stats.bootstrap import affordable
from hopbench.stats.grid import Grid
from hopbench.stats.pairs import measure_pair
from hopbench.stats.plan import choose_scopes, plan_tests
from hopbench.stats.ranking import mean_ranks
from hopbench.stats.results import Comparison, Omnibus, Scope
from hopbench.stats.settings import Settings
from hopbench.stats.verdicts import grid_warnings, judge


def compare_paired(
    table: pd.DataFrame,
    alpha: float = 0.05,
    margin: float = 0.5,
    maximize: bool = False,
    seed: int = 0,
    resamples: int = 2000,
    test: str = "auto",
) -> Comparison:
    """Compare algorithms whose runs are paired on (instance, run).

    The result is about these instances, and its `other_scope` about the problem (None with one
    instance). With one run on each instance, instances are the only units, and the result
    itself has the scope "problem". Every pair is listed, even if an algorithm has no valid run.
    Holm's family is the pairs of this table; `adjust_family` widens it. `margin` is in
    within-instance standard deviations, and `test` is "auto", "friedman" or "anova".

    >>> rows = [(name, i, r, 100 * i + r % 7 + extra) for name, extra in [("a", 0), ("b", 3)]
    ...         for i in range(5) for r in range(30)]
    >>> table = pd.DataFrame(rows, columns=["algorithm", "instance", "run", "value"])
    >>> pair = compare_paired(table).pair("a", "b")
    >>> pair.verdict, round(pair.effect.value, 1)
    ('better', -1.4)
    """
    settings = Settings(alpha, margin, maximize, test, "instances", seed, resamples)
    return analyse(Grid.of(table), settings)


def analyse(grid: Grid, settings: Settings) -> Comparison:
    """Compare in each scope that the data allow."""
    leading, *others = (in_scope(grid, scope, settings) for scope in choose_scopes(grid, settings))
    return replace(leading, other_scope=others[0] if others else None)


def in_scope(grid: Grid, scope: Scope, settings: Settings) -> Comparison:
    units = grid.instance_means if scope == "problem" else grid
    settings = replace(settings, resamples=affordable(settings.resamples, len(units.values)))
    plan = plan_tests(grid, scope, settings)
    warnings = grid_warnings(grid) + ([plan.warning] if plan.warning else [])
    if units.paired and (dropped := len(units.values) - plan.omnibus.units) > 0:
        warnings.append(
            f"{dropped} of {len(units.values)} blocks are incomplete, and are left out of the "
            "omnibus test and the ranks. Each pair uses all the blocks that it has."
        )
    omnibus = plan.omnibus.as_omnibus()
    if not any(np.ptp(units.sample(column).values) for column in units.usable):
        omnibus = Omnibus(omnibus.test, units=omnibus.units)
    columns = itertools.combinations(range(len(grid.algorithms)), 2)
    comparison = Comparison(
        scope=scope,
        paired=grid.paired,
        alpha=settings.alpha,
        margin=settings.margin,
        maximize=settings.maximize,
        instances=grid.used_instances,
        resamples=settings.resamples,
        omnibus=omnibus,
        reason=plan.reason,
        ranks=mean_ranks(units, settings.maximize),
        pairs=tuple(measure_pair(grid, a, b, scope, plan, settings) for a, b in columns),
        adjustment="Tukey" if plan.tukey else "Holm",
        warnings=tuple(warnings),
    )
    return judge([comparison])[0]
