"""What a cactus plot and a performance profile draw."""

import numpy as np
import pandas as pd

from hopbench.stats.design.grid import Grid
from hopbench.stats.design.rounding import Floats


def finished_runs(grid: Grid) -> dict[str, Floats]:
    """The values of each algorithm's finished runs, from the least."""
    return {name: np.sort(grid.sample(at).values) for at, name in enumerate(grid.algorithms)}


def performance_ratios(grid: Grid, maximize: bool) -> dict[str, Floats]:
    """Each algorithm's factors from the best on each instance, sorted (Dolan and Moré 2002).

    An instance counts by the median of its runs, which is infinitely bad if half or more failed.
    There are none unless all algorithms share two instances and no value is negative.
    """
    if (grid.values < 0).any():
        return {}
    with np.errstate(divide="ignore", invalid="ignore"):
        # A time of 0 is one below the clock's resolution, and not infinitely fast.
        values = np.maximum(grid.values, grid.values[grid.values > 0].min(initial=np.inf) / 2)
        values = np.where(np.isinf(values), 1, values)
        costs = 1 / values if maximize else values
        costs = np.where(grid.failed, np.inf, costs)
        table = pd.DataFrame(costs, columns=grid.algorithms).dropna(axis="columns", how="all")
        medians = table.groupby(grid.instance).median().dropna().to_numpy()
        if len(medians) < 2:
            return {}
        best = medians.min(axis=1, keepdims=True)
        ratios = np.where(np.isinf(medians), np.inf, np.where(medians == best, 1, medians / best))
    return dict(zip(table.columns, np.sort(ratios, axis=0).T, strict=True))
