"""Descriptive statistics."""

from dataclasses import replace
from math import nan

import numpy as np
import pandas as pd
from scipy.stats import trim_mean

from hopbench.stats.design.grid import Grid, Sample
from hopbench.stats.design.settings import Settings
from hopbench.stats.results import Description, Interval

# Percentiles settle after a few hundred resamples, so a huge table need not pay for more.
_BUDGET_VALUES, _ENOUGH_RESAMPLES, _BATCH_VALUES = 4_000_000, 200, 1 << 17


def interquartile_mean(runs: Sample, settings: Settings) -> Interval:
    """The mean of the middle half of all runs; infinite if a failure lies among those."""
    if not (size := len(runs.values)):
        return Interval()
    value = float(trim_mean(runs.values, 0.25))
    # Single runs cannot be resampled, and folds are not independent.
    if settings.overlap or runs.counts.max() == 1:
        return Interval(value)
    resamples = min(settings.resamples, max(_ENOUGH_RESAMPLES, _BUDGET_VALUES // size))
    rng, batch, drawn = np.random.default_rng(settings.seed), 1 + _BATCH_VALUES // size, []
    starts, counts = runs.starts[runs.strata], runs.counts[runs.strata]
    for done in range(0, resamples, batch):
        places = starts + (rng.random((min(batch, resamples - done), size)) * counts).astype(int)
        drawn.append(trim_mean(runs.values[places], 0.25, axis=1))
    tails = [settings.alpha / 2, 1 - settings.alpha / 2]
    return Interval(value, *np.quantile(np.hstack(drawn), tails, method="inverted_cdf").tolist())


def describe(table: pd.DataFrame) -> dict[str, Description]:
    """Describe each algorithm of a tidy table.

    Returns:
        By name, the counts of its runs, and the mean, deviation and quartiles of the valid ones.

    >>> table = pd.DataFrame({"algorithm": "a", "instance": 0, "value": [1, 2, 6, None]})
    >>> result = describe(table)["a"]
    >>> result.runs, result.valid, result.mean, result.median
    (4, 3, 3.0, 2.0)
    """
    return describe_grid(Grid.of(table, paired=False))


def describe_grid(grid: Grid) -> dict[str, Description]:
    descriptions = {}
    for column, name in enumerate(grid.algorithms):
        values = grid.sample(column).values
        numbers = []
        if len(values):
            pooled = Sample.whole(values)
            quartiles = np.quantile(values, [0, 0.25, 0.5, 0.75, 1])
            numbers = np.concatenate([pooled.means, pooled.deviations, quartiles]).tolist()
        failed = int(grid.failures[column])
        known = len(values) + failed
        own = Description(known + int(grid.invalid[:, column].sum()), len(values), *numbers)
        descriptions[name] = replace(own, failed=failed, solved=len(values) / (known or nan))
    return descriptions


def describe_cells(grid: Grid) -> pd.DataFrame:
    """One row for each instance and algorithm with a valid or failed run.

    `runs` counts the valid ones. There is a column `failed` if any run did.
    """
    parts = []
    for column, name in enumerate(grid.algorithms):
        sample = grid.sample(column)
        spreads, sizes = sample.moments
        medians = pd.Series(sample.values).groupby(sample.strata).median().to_numpy()
        part = pd.DataFrame(
            {
                "runs": pd.array(sizes, "Int64") if grid.reported else sizes,
                "mean": sample.means,
                "std": spreads,
                "median": nan if grid.reported else medians,
            },
            index=np.flatnonzero(grid.counts[:, column]),
        )
        if grid.failures.any():
            failed = np.bincount(grid.instance[grid.failed[:, column]], minlength=len(grid.counts))
            part = part.reindex(np.flatnonzero(grid.counts[:, column] + failed))
            part["runs"] = part["runs"].where(part["mean"].notna(), 0).astype("Int64")
            part["failed"] = failed[part.index]
        part.insert(0, "instance", grid.instances[part.index])
        part.insert(1, "algorithm", name)
        parts += [part] if len(part) else []
    return pd.concat(parts).sort_values("instance", kind="stable", ignore_index=True)
