"""The stronger analysis: blocked tests, effects within instances, equivalence and a verdict."""

from dataclasses import replace
from math import isnan

import numpy as np
import pandas as pd

from hopbench.stats.design.evidence import USUAL_DEVIATIONS, Evidence
from hopbench.stats.design.grid import Grid
from hopbench.stats.design.plan import choose_pairs, choose_scopes, plan_tests
from hopbench.stats.design.settings import Settings
from hopbench.stats.methods.bootstrap import affordable
from hopbench.stats.pairs import PairwiseTest
from hopbench.stats.ranking import mean_ranks, mostly_complete
from hopbench.stats.results import Comparison, Omnibus, Pair, Scope
from hopbench.stats.verdicts import grid_warnings, judge, reconciled


def compare_paired(
    table: pd.DataFrame,
    alpha: float = 0.05,
    margin: float | None = None,
    maximize: bool = False,
    seed: int = 0,
    resamples: int = 2000,
    test: str = "auto",
    *,
    scope: str = "instances",
    scale: str = "linear",
    within: str | float | None = None,
    baseline: str | None = None,
    shared_seeds: bool = True,
) -> Comparison:
    """Compare algorithms whose runs are paired on (instance, run).

    The result is about these instances, and its `other_scope` about the problem (None with one
    instance). With one run on each instance, instances are the only units, and the result
    itself has the scope "problem". Every pair is listed, even if an algorithm has no valid run.
    Holm's family is the pairs of this table; `adjust_family` widens it. A Boolean column
    `failed` marks runs that rank worst. The keywords are those of `compare`, but that with neither
    `margin` nor `within` the margin is half a within-instance standard deviation. Runs of one name
    are checked for luck that they share across instances, unless `shared_seeds` is False.

    >>> rows = [(name, i, r, 100 * i + r % 7 + extra) for name, extra in [("a", 0), ("b", 3)]
    ...         for i in range(5) for r in range(30)]
    >>> table = pd.DataFrame(rows, columns=["algorithm", "instance", "run", "value"])
    >>> pair = compare_paired(table).pair("a", "b")
    >>> pair.verdict, round(pair.effect.value, 1)
    ('better', -1.4)
    """
    margin = USUAL_DEVIATIONS if margin is None and within is None else margin
    settings = Settings(
        alpha, margin, maximize, test, scope, seed, resamples, scale, within, baseline
    )
    return analyse(Evidence.of(Grid.of(table, True, shared_seeds), settings), settings)


def analyse(evidence: Evidence, settings: Settings) -> Comparison:
    """Compare in each scope that the data allow."""
    scopes, why = choose_scopes(evidence.ranked, settings)
    leading, *others = (in_scope(evidence, scope, settings) for scope in scopes)
    return reconciled(replace(leading, scope_reason=why, other_scope=others[0] if others else None))


def in_scope(evidence: Evidence, scope: Scope, settings: Settings) -> Comparison:
    grid, margin = evidence.ranked, evidence.margin
    units = grid.instance_means if scope == "problem" else grid
    settings = replace(settings, resamples=affordable(settings.resamples, len(units.values)))
    plan = plan_tests(evidence, scope, settings)
    columns = choose_pairs(grid, settings)
    pairs = tuple(PairwiseTest(evidence, a, b, scope, settings).measure(plan) for a, b in columns)
    count = len(units.complete_blocks()) if units.paired else int(units.valid.sum())
    patchy = units.paired and not mostly_complete(units) and isnan(plan.critical_difference)
    if patchy:
        count = int(units.valid.any(axis=1).sum())
    omnibus = plan.omnibus.as_omnibus() if plan.omnibus and not patchy else _least_p(pairs, count)
    ranked = grid.instance_blocks if scope == "problem" and plan.joint else units
    ranked = replace(grid, paired=False) if plan.takes_runs else ranked
    ranks = mean_ranks(ranked, settings.maximize, pairwise=patchy)
    if not any(np.ptp(units.sample(column).values) for column in units.usable) and not any(
        pair.p >= 0 for pair in pairs
    ):
        omnibus = Omnibus(omnibus.test, units=omnibus.units)
    warnings = grid_warnings(evidence.raw) + ([plan.warning] if plan.warning else [])
    if unranked := [grid.algorithms[x] for x in grid.usable if grid.algorithms[x] not in ranks]:
        few = f"Too few results to be ranked: {', '.join(unranked)}."
        warnings.append(few if ranks else "There are no ranks, since some algorithms never meet.")
    if patchy:
        warnings.append(
            "Many blocks are incomplete, so each pair is tested and ranked on those that it shares."
        )
    elif units.paired and (dropped := len(units.values) - count) > 0:
        warnings.append(
            f"{dropped} of {len(units.values)} blocks are incomplete, and are left out of the "
            "omnibus test and the ranks. Each pair uses all the blocks that it has."
        )
    comparison = Comparison(
        scope=scope,
        paired=grid.paired,
        alpha=settings.alpha,
        margin=margin.deviations,
        maximize=settings.maximize,
        instances=grid.used_instances,
        resamples=settings.resamples,
        omnibus=omnibus,
        reason=plan.reason,
        ranks=ranks,
        pairs=pairs,
        adjustment=plan.adjustment,
        warnings=tuple(warnings),
        scale="log" if evidence.log_sign else "linear",
        scale_reason=evidence.scale_reason,
        margin_share=margin.share,
        margin_amount=margin.amount,
        margin_decides=margin.decides,
        overlap=settings.overlap,
        baseline=settings.baseline,
        critical_difference=plan.critical_difference,
    )
    return judge([comparison])[0]


def _least_p(pairs: tuple[Pair, ...], units: int) -> Omnibus:
    """Bonferroni's global test, which holds wherever the pairs' own tests do."""
    name, tested = "Bonferroni global", [pair for pair in pairs if not np.isnan(pair.p)]
    if not tested:
        return Omnibus(name, units=units)
    least = min(tested, key=lambda pair: pair.p)
    name = name if len(tested) > 1 else least.test
    return Omnibus(name, least.statistic, min(1.0, least.p * len(tested)), units)
