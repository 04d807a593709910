"""Mean ranks, and the groups of algorithms that a critical-difference diagram joins."""

import itertools
from dataclasses import dataclass
from math import nan

import numpy as np
import pandas as pd
from scipy import special, stats

from hopbench.errors import HopbenchError
from hopbench.stats.design.grid import Grid
from hopbench.stats.design.rounding import tied_differences
from hopbench.stats.design.settings import Settings, check_choice
from hopbench.stats.methods import rank_tests
from hopbench.stats.methods.outcome import Outcome, holm
from hopbench.stats.results import Omnibus
from hopbench.stats.verdicts import rank_groups, unreachable_warning


@dataclass(frozen=True)
class RankSummary:
    """Mean ranks, best (1) first, and the groups of two or more that `posthoc` cannot tell apart.

    `omnibus.units` counts the instances. Only Nemenyi's test has a `critical_difference`.
    """

    ranks: dict[str, float]
    groups: tuple[tuple[str, ...], ...]
    omnibus: Omnibus
    posthoc: str
    critical_difference: float
    warnings: tuple[str, ...]


def rank_summary(
    table: pd.DataFrame, maximize: bool = False, alpha: float = 0.05, posthoc: str = "wilcoxon"
) -> RankSummary:
    """Rank the algorithms' means on each instance where all have one, as Demšar (2006) does.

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
    alpha = Settings(alpha=alpha).alpha
    grid = Grid.of(table, paired=False).failures_worst(maximize).instance_means
    blocks, ranks = grid.complete_blocks(), mean_ranks(grid, maximize, complete=True)
    names = [grid.algorithms[column] for column in grid.usable]
    pairs = list(itertools.combinations(range(len(names)), 2))
    warnings, critical = [], nan
    if dropped := len(grid.values) - len(blocks):
        warnings.append(f"Instances left out because an algorithm has no value there: {dropped}.")
    if posthoc == "nemenyi" and pairs and len(blocks):
        joint, critical = nemenyi(grid, alpha)
        p_values = [p for _, p in joint.values()]
    else:
        tests = [rank_tests.signed_rank(tied_differences(*blocks.T[[a, b]])) for a, b in pairs]
        p_values = holm(test.p for test in tests)
        warnings += unreachable_warning(tests[0].floor, len(tests), alpha) if tests else []
    differing = {
        frozenset((names[a], names[b]))
        for (a, b), p in zip(pairs, p_values, strict=True)
        if p <= alpha
    }
    omnibus = rank_tests.friedman(blocks).as_omnibus()
    groups = rank_groups(list(ranks), differing)
    return RankSummary(ranks, groups, omnibus, posthoc, critical, tuple(warnings))


def nemenyi(
    grid: Grid, alpha: float, against_one: bool = False
) -> tuple[dict[tuple[int, int], tuple[Outcome, float]], float]:
    """Each pair's test of mean ranks with its adjusted p, and the critical difference.

    Against one baseline the smaller family makes it Bonferroni and Dunn's test.
    """
    from scikit_posthocs import posthoc_nemenyi_friedman

    blocks = grid.complete_blocks()
    count, width = blocks.shape
    if not count or width < 2:
        raise HopbenchError("Nemenyi's test needs instances on which every algorithm has a value")
    ranks = stats.rankdata(blocks, axis=1).mean(axis=0)
    error = np.sqrt(width * (width + 1) / (6 * count))
    z = np.subtract.outer(ranks, ranks) / error
    p = 2 * special.ndtr(-np.abs(z))
    if against_one:
        name, adjusted = "Bonferroni-Dunn", np.minimum(p * (width - 1), 1)
        quantile = -special.ndtri(alpha / (2 * (width - 1)))
    else:
        # The studentised range is integrated numerically, and its far tail is noise.
        ranged = posthoc_nemenyi_friedman(blocks).to_numpy()
        name, adjusted = "Nemenyi", np.clip(ranged, p, p * width * (width - 1) / 2)
        quantile = stats.studentized_range.isf(alpha, width, np.inf) / np.sqrt(2)
    joint = {}
    for a, b in itertools.combinations(range(width), 2):
        test = Outcome(name, abs(z[a, b]), p[a, b], count, z[a, b])
        joint[grid.usable[a], grid.usable[b]] = test, max(test.p, float(adjusted[a, b]))
    return joint, float(quantile * error)


def mostly_complete(grid: Grid) -> bool:
    """Whether the blocks in which every algorithm has a value can stand for all."""
    return 3 * len(grid.complete_blocks()) >= 2 * int(grid.valid.any(axis=1).sum())


def mean_ranks(grid: Grid, maximize: bool, complete: bool) -> dict[str, float]:
    """Mean ranks, best first, within each row if runs are paired and else within each instance.

    Only `complete` rows may be asked for. Otherwise a rank is stretched as if all algorithms were
    there, and one with under half the usual number of instances has none.
    """
    covered = (grid.counts > 0).sum(axis=0)
    usual = np.median(covered[grid.usable]) if grid.usable else 0
    ranked = [x for x in grid.usable if complete or 2 * covered[x] >= usual]
    present = grid.valid[:, ranked]
    rows, columns = np.nonzero(
        present & present.all(axis=1, keepdims=True) if complete else present
    )
    values = pd.Series(grid.values[:, ranked][rows, columns] * (-1 if maximize else 1))
    blocks = rows if grid.paired else grid.instance[rows]
    within = values.groupby(blocks)
    ranks = (within.rank() - 0.5) * (len(ranked) / within.transform("size")) + 0.5
    means = ranks.groupby([columns, blocks]).mean().groupby(level=0).mean().round(12)
    return {grid.algorithms[ranked[at]]: x for at, x in means.sort_values(kind="stable").items()}
