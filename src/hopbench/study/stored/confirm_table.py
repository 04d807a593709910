"""confirm.csv: one row for each instance and dynamics, which sums up its runs."""

from typing import TYPE_CHECKING

from hopbench.study.stored.columns import PAPER_SCORES

if TYPE_CHECKING:
    import pandas as pd

CONFIRM_KEY = ("problem", "neurons", "instance", "dynamics")
#: For each metric, the column of its mean.
MEANS = {metric: f"mean_{metric}" for metric in ("energy", *PAPER_SCORES)}
REQUIRED_COLUMNS = (*CONFIRM_KEY, "runs", "valid_runs", "sd_energy", *MEANS.values())
#: Likewise for what a run costs.
COSTS = {cost: f"mean_{cost}" for cost in ("steps", "work")}
#: Only some rows have it, and it is measured on the reference engine.
TIME = "mean_time"
CONFIRM_COLUMNS = (*REQUIRED_COLUMNS, *COSTS.values(), TIME)
HEADER = ",".join(CONFIRM_COLUMNS) + "\n"


def as_lines(rows: "pd.DataFrame") -> str:
    """Return the text of some rows, to follow HEADER."""
    return rows.to_csv(index=False, header=False, float_format="%.10g", lineterminator="\n")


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
