"""confirm.csv: one row for each instance and dynamics, which sums up its runs."""

from typing import TYPE_CHECKING

import numpy as np

from hopbench.paper import programs as readings
from hopbench.study.stored.columns import PAPER_SCORES

if TYPE_CHECKING:
    import pandas as pd

CONFIRM_KEY = ("problem", "neurons", "instance", "dynamics")
#: For each metric, the column of its mean.
MEANS = {metric: f"mean_{metric}" for metric in ("energy", *PAPER_SCORES)}
REQUIRED_COLUMNS = (*CONFIRM_KEY, "runs", "valid_runs", "sd_energy", *MEANS.values())
#: Likewise for what a run costs. A table of one reading has no need of these.
COSTS = {cost: f"mean_{cost}" for cost in ("steps", "work")}
CONFIRM_COLUMNS = (*REQUIRED_COLUMNS, *COSTS.values())
HEADER = ",".join(CONFIRM_COLUMNS) + "\n"
_WORST_OF = 3


def as_lines(rows: "pd.DataFrame") -> str:
    """Return the text of some rows, to follow HEADER."""
    return rows.to_csv(index=False, header=False, float_format="%.10g", lineterminator="\n")


def with_worse(runs: "pd.DataFrame") -> "pd.DataFrame":
    """Add each dynamics' slightly worse twin, whose run is the worst of three in a row.

    On normal energies that is 0.85 standard deviations higher. An invalid run is the worst.
    """
    runs = runs.sort_values(list(CONFIRM_KEY), kind="stable", ignore_index=True)
    jobs = runs.groupby(list(CONFIRM_KEY), sort=False, observed=True)["energy"]
    place, count = jobs.cumcount().to_numpy(), jobs.transform("size").to_numpy()
    rivals = np.arange(len(runs)) - place + (place + np.arange(_WORST_OF)[:, None]) % count
    energies = runs["energy"].where(runs["valid"], np.inf).to_numpy()
    worst = rivals[energies[rivals].argmax(axis=0), np.arange(len(runs))]
    both = runs.iloc[np.concatenate([runs.index, worst])].reset_index(drop=True)
    return both.assign(dynamics=[*runs["dynamics"], *map(readings.worse, runs["dynamics"])])


def by_instance(runs: "pd.DataFrame") -> "pd.DataFrame":
    """Sum up a run table. Means and deviations are those of the valid runs."""
    measured = runs.reindex(columns=[*MEANS, *COSTS]).where(runs["valid"], axis="index")
    table = runs[[*CONFIRM_KEY, "valid"]].join(measured)
    return table.groupby(list(CONFIRM_KEY), as_index=False, sort=False, observed=True).agg(
        runs=("valid", "size"),
        valid_runs=("valid", "sum"),
        sd_energy=("energy", "std"),
        **{column: (metric, "mean") for metric, column in (MEANS | COSTS).items()},
    )
