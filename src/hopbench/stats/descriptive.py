"""Descriptive statistics."""

from dataclasses import dataclass
from math import nan

import numpy as np
import pandas as pd

from hopbench.stats.grid import Grid, Sample


@dataclass(frozen=True)
class Description:
    """One algorithm's valid runs, pooled over instances. `runs` counts the invalid ones too."""

    runs: int
    valid: int
    mean: float = nan
    std: float = nan
    minimum: float = nan
    q1: float = nan
    median: float = nan
    q3: float = nan
    maximum: float = nan


def describe(table: pd.DataFrame) -> dict[str, Description]:
    """Describe each algorithm of a tidy table.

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
        runs = len(values) + int(grid.invalid[column])
        descriptions[name] = Description(runs, len(values), *numbers)
    return descriptions


def describe_cells(grid: Grid) -> pd.DataFrame:
    """One row for each instance and algorithm with a valid run."""
    parts = []
    for column in grid.usable:
        sample = grid.sample(column)
        medians = pd.Series(sample.values).groupby(sample.strata).median().to_numpy()
        part = {
            "instance": grid.instances[grid.counts[:, column] > 0],
            "algorithm": grid.algorithms[column],
            "runs": sample.counts,
            "mean": sample.means,
            "std": sample.deviations,
            "median": medians,
        }
        parts.append(pd.DataFrame(part))
    return pd.concat(parts).sort_values("instance", kind="stable", ignore_index=True)
