"""Mean ranks, and Nemenyi's test of them."""

import itertools

import numpy as np
import pandas as pd
from scipy import special, stats

from hopbench.errors import HopbenchError
from hopbench.stats.design.grid import Grid
from hopbench.stats.methods.outcome import Outcome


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
