"""The analysis as the paper states it, weaknesses included; `strong` is the one to rely on."""

import itertools
from math import nan

import numpy as np
import pandas as pd

from hopbench.stats.design.grid import Grid, Sample
from hopbench.stats.design.rounding import tied_differences
from hopbench.stats.design.settings import Settings, check_choice
from hopbench.stats.methods import anova, rank_tests
from hopbench.stats.methods.outcome import Outcome, holm
from hopbench.stats.results import Normality, PaperPair, PaperScheme
from hopbench.stats.verdicts import grid_warnings

# The usual lower ends of a small, a medium and a large effect: Cohen's, and Vargha and Delaney's.
_MAGNITUDES = ("negligible", "small", "medium", "large")
_D_STEPS, _A12_STEPS = (0.2, 0.5, 0.8), (0.56, 0.64, 0.71)


def paper_scheme(table: pd.DataFrame, alpha: float = 0.05, blocks: str = "runs") -> PaperScheme:
    """Apply the paper's scheme: test each (algorithm, instance) for normality, and branch on that.

    If all pass: one-way ANOVA, Tukey's HSD and Cohen's d. Otherwise: Friedman, Wilcoxon with
    Holm's correction, and A12.

    Args:
        table: A tidy table of paired runs.
        alpha: The level of every test.
        blocks: Whether the units are "runs", or the means of "instances".

    Returns:
        Each step's result, and the branch that was taken.

    >>> table = pd.DataFrame({"algorithm": list("aaabbb"), "run": [0, 1, 2] * 2, "instance": 0})
    >>> paper_scheme(table.assign(value=[1, 2, 3, 7, 8, 9])).pairs[0].test
    'Tukey HSD'
    """
    check_choice("blocks", blocks, "runs", "instances")
    alpha = Settings(alpha=alpha).alpha
    grid = Grid.of(table.drop(columns="failed", errors="ignore"))
    normality = _normality(grid, alpha)
    units = grid if blocks == "runs" else grid.instance_means
    warnings = grid_warnings(grid)
    if normality and all(group.passed for group in normality):
        branch = "parametric"
        omnibus, pairs = _parametric(units, alpha)
    else:
        branch = "non-parametric"
        omnibus, pairs, floor = _non_parametric(units, alpha)
        warnings += _unreachable(floor, sum(not np.isnan(x.p) for x in pairs), alpha)
    summary = omnibus.as_omnibus()
    reason = _reason(normality, alpha)
    return PaperScheme(blocks, alpha, normality, branch, reason, summary, pairs, tuple(warnings))


def _normality(grid: Grid, alpha: float) -> tuple[Normality, ...]:
    groups = []
    for column in grid.usable:
        instances = grid.instances[grid.counts[:, column] > 0]
        for instance, values in zip(instances, grid.sample(column).split(), strict=True):
            statistic, p = anova.shapiro(values)
            name = grid.algorithms[column]
            groups.append(Normality(name, str(instance), len(values), statistic, p, p > alpha))
    return tuple(groups)


def _reason(groups: tuple[Normality, ...], alpha: float) -> str:
    if not groups:
        return "There is no valid run."
    rejected = sum(group.p <= alpha for group in groups)
    untestable = sum(np.isnan(group.p) for group in groups)
    among = f"{len(groups)} (algorithm, instance) groups at alpha = {alpha:g}"
    if not rejected and not untestable:
        return f"Shapiro-Wilk passes all {among}."
    others = f"; {untestable} are constant or too small to test" if untestable else ""
    return f"Shapiro-Wilk rejects {rejected} of {among}{others}."


def _parametric(grid: Grid, alpha: float) -> tuple[Outcome, tuple[PaperPair, ...]]:
    from pingouin import compute_effsize

    groups = [grid.sample(column).values for column in grid.usable]
    pairs = []
    for (a, b), (outcome, adjusted) in anova.tukey(groups).items():
        x, y = anova.normalised_groups([groups[a], groups[b]])
        defined = min(len(x), len(y)) > 1 and (np.ptp(x) or np.ptp(y))
        d = float(compute_effsize(x, y, eftype="cohen")) if defined else nan
        names = grid.algorithms[grid.usable[a]], grid.algorithms[grid.usable[b]]
        pairs.append(_pair(names, outcome, adjusted, alpha, "Cohen's d", d))
    return anova.one_way(groups), tuple(pairs)


def _non_parametric(grid: Grid, alpha: float) -> tuple[Outcome, tuple[PaperPair, ...], float]:
    columns = list(itertools.combinations(grid.usable, 2))
    outcomes = [
        rank_tests.signed_rank(
            tied_differences(*(x.values for x in grid.samples(a, b, paired=True)))
        )
        for a, b in columns
    ]
    pairs = []
    for (a, b), outcome, adjusted in zip(
        columns, outcomes, holm(x.p for x in outcomes), strict=True
    ):
        x, y = rank_tests.ranks_within(*(Sample.whole(grid.sample(at).values) for at in (a, b)))
        a12 = round(0.5 + x.means.item() - y.means.item(), 14)
        names = grid.algorithms[a], grid.algorithms[b]
        pairs.append(_pair(names, outcome, adjusted, alpha, "A12", a12))
    floor = min((outcome.floor for outcome in outcomes), default=0.0)
    return rank_tests.friedman(grid.complete_blocks()), tuple(pairs), floor


def _pair(
    names: tuple[str, str], test: Outcome, adjusted: float, alpha: float, kind: str, effect: float
) -> PaperPair:
    size, steps = (
        (max(effect, 1 - effect), _A12_STEPS) if kind == "A12" else (abs(effect), _D_STEPS)
    )
    magnitude = "" if np.isnan(effect) else _MAGNITUDES[sum(size >= step for step in steps)]
    return PaperPair(
        *names,
        test=test.test,
        statistic=test.statistic,
        p=test.p,
        p_adjusted=adjusted,
        units=test.units,
        significant=adjusted <= alpha,
        effect_name=kind,
        effect=effect,
        magnitude=magnitude,
    )


def _unreachable(floor: float, family: int, alpha: float) -> list[str]:
    """Warn if even the most lopsided result would not be significant."""
    least = min(1.0, floor * max(family, 1))
    if least <= alpha:
        return []
    corrected = f" ({least:.3g} after Holm's correction)" if family > 1 else ""
    return [
        f"This design cannot reach alpha = {alpha:g}: there are too few blocks or runs. Whatever "
        f"the results, the smallest possible p of a pair is {floor:.3g}{corrected}."
    ]
