"""Mean ranks, and the groups of algorithms that a critical-difference diagram joins."""

import itertools
from dataclasses import dataclass
from math import nan

import numpy as np
import pandas as pd
from scipy import special, stats

from hopbench.errors import HopbenchError
from hopbench.stats.design.evidence import ranked_worst
from hopbench.stats.design.grid import Grid
from hopbench.stats.design.rounding import differences
from hopbench.stats.design.settings import Settings, check_choice
from hopbench.stats.methods import rank_tests
from hopbench.stats.methods.effects import a12_by_instance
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

    `posthoc` is "wilcoxon", with Holm's correction, or "nemenyi". Wilcoxon's test weighs an
    instance by the size of its difference, so choose Nemenyi's where their scales are unrelated.
    """
    check_choice("posthoc", posthoc, "wilcoxon", "nemenyi")
    alpha = Settings(alpha=alpha).alpha
    grid = ranked_worst(Grid.of(table, paired=False), maximize).instance_means
    blocks, ranks = grid.complete_blocks(), mean_ranks(grid, maximize)
    names = [grid.algorithms[column] for column in grid.usable]
    pairs = list(itertools.combinations(range(len(names)), 2))
    warnings, critical = [], nan
    if dropped := len(grid.values) - len(blocks):
        warnings.append(f"Instances left out because an algorithm has no value there: {dropped}.")
    if posthoc == "nemenyi" and pairs and len(blocks):
        joint, critical = nemenyi(grid, alpha)
        p_values = [p for _, p in joint.values()]
    else:
        tests = [rank_tests.signed_rank(differences(*blocks.T[[a, b]])) for a, b in pairs]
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


def mean_ranks(grid: Grid, maximize: bool, pairwise: bool = False) -> dict[str, float]:
    """Mean ranks over the complete blocks, best first.

    If `pairwise`, and for independent runs, it is one plus the chance of losing to each rival, on
    what the two share. That leaves out an algorithm with under half the usual number of instances.
    """
    columns = grid.usable
    if grid.paired and not pairwise:
        blocks = grid.complete_blocks()
        if not len(blocks):
            return {}
        ranks = stats.rankdata(blocks, axis=1).mean(axis=0)
    else:
        covered = (grid.counts > 0).sum(axis=0)
        columns = [x for x in columns if 2 * covered[x] >= np.median(covered[grid.usable])]
        larger = np.full((len(columns), len(columns)), nan)
        for a, b in itertools.combinations(range(len(columns)), 2):
            x, y = grid.samples(columns[a], columns[b], grid.paired)
            if len(x.values):
                signs = np.sign(x.values - y.values) / 2 + 0.5 if grid.paired else None
                larger[a, b] = (a12_by_instance(x, y) if signs is None else signs).mean()
                larger[b, a] = 1 - larger[a, b]
        # Ranks mean nothing where some never meet; among many, a few such pairs count as ties.
        if np.isnan(larger).sum() - len(columns) > 0.2 * len(columns) * (len(columns) - 1):
            return {}
        ranks = 0.5 + np.nan_to_num(larger, nan=0.5).sum(axis=1)
    ranks = len(columns) + 1 - ranks if maximize else ranks
    order = np.argsort(ranks, kind="stable")
    return {grid.algorithms[columns[place]]: float(ranks[place]) for place in order}
