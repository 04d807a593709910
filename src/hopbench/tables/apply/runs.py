"""What counts as one run: the end of a curve, the mean of repeats, or one trial of many."""

import numpy as np
import pandas as pd

from hopbench.tables.cells import CRASH
from hopbench.tables.mapping import KEYS, ColumnMapping
from hopbench.tables.source import UserTable

_MOST_TRIALS = 2_000_000


def ends_of_curves(source: UserTable, mapping: ColumnMapping, long: pd.DataFrame) -> pd.DataFrame:
    """Keep each run's last result, or its last at or before the step that was asked for."""
    at, name = mapping.at, (mapping.step or ["step"])[0]
    if at is not None:
        if not (early := long["step"] <= at).any():
            raise source.error(f"--at {at:g} is before the first {name}, {long['step'].min():g}")
        long = long[early]
    has_result = long["value"].notna() | (long["failure"] > 0)
    series = long.groupby(list(KEYS), observed=True).ngroup()
    last = long["order"].where(has_result).groupby(series).transform("max")
    final = long["order"] == long["order"].groupby(series).transform("max")
    if not {"algorithm", "step"} & set(mapping.columns):
        # A run that goes on without a value, where most others have one, has diverged.
        usual = has_result.groupby([long["metric"], long["order"]], observed=True).transform("mean")
        lost = final & (long["order"] > last) & (usual >= 0.5)
        long = long.assign(failure=long["failure"].mask(lost, CRASH))
        has_result |= lost
        last = long["order"].where(has_result).groupby(series).transform("max")
    ends = long[(has_result & (long["order"] == last)) | (last.isna() & ~series.duplicated())]
    steps = ends.loc[ends["value"].notna(), ["by", "metric", "instance", "step"]]
    reach = steps.groupby(["by", "metric", "instance"], observed=True)["step"].agg(["min", "max"])
    if at is not None:
        source.note(f"Each run is judged at its last {name} up to {at:g}")
    else:
        source.note(f"Each run is judged at its last {name}; --at chooses another")
    if len(uneven := reach[reach["min"] < reach["max"]]):
        low, high = uneven["min"].min(), uneven["max"].max()
        cause = f"The runs end at different points, from {name} {low:g} to {high:g}"
        source.warn(f"{cause}; --at {low:.15g} judges all at one")
    return ends


def means_of_repeats(runs: pd.DataFrame) -> pd.DataFrame:
    """One row for each run: the mean of its repeats, or a failure if any of them failed."""
    keys = ["algorithm", "instance", "run"]
    rules = {"value": "mean", "failure": "max", "position": "first"}
    means = runs.groupby(keys, observed=True).agg(rules).reset_index()
    return means.assign(value=means["value"].mask(means["failure"] > 0))


def as_trials(source: UserTable, runs: pd.DataFrame, about: str) -> pd.DataFrame:
    """Give successes out of `trials` a row for each trial or, failing that, make them shares."""
    counted = runs["value"].notna()
    value, trials = runs["value"], runs["trials"]
    if (
        wrong := counted & ~((value >= 0) & (value <= trials) & (value % 1 == 0) & (trials > 0))
    ).any():
        cause = f"{about} is read as successes out of a number of trials, but this is not one"
        raise source.error(cause, runs["position"][wrong])
    totals = trials.groupby(runs["instance"], observed=True).nunique()
    if (
        len(totals) > 2
        and (totals > 1).mean() > 0.5
        and 2 * trials.nunique() > len(runs)
        and "n" not in runs
    ):
        cause = f"{about} has two numbers in each cell, which do not look like successes out of n"
        raise source.error(f"{cause}; give each its own column", runs["position"][counted])
    # Trials of one run, or of one fold, are not independent of each other.
    if runs.duplicated(["algorithm", "instance"]).any() or trials.sum() > _MOST_TRIALS:
        source.note(f"{about} is compared as a share of its trials")
        return runs.assign(value=value / trials)
    source.note(f"{about} is read as successes out of independent trials")
    sizes = trials.where(counted, 1).to_numpy(np.intp)
    each = runs.iloc[np.repeat(np.arange(len(runs)), sizes)].reset_index(drop=True)
    number = np.arange(len(each)) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    outcome = (number < each["value"]).astype(float).where(each["value"].notna())
    return each.assign(run=pd.Categorical(number), value=outcome)
