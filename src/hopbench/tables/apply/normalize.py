"""Scores on one footing for all instances."""

import numpy as np
import pandas as pd

from hopbench.tables.cells import read_results
from hopbench.tables.mapping import ColumnMapping
from hopbench.tables.source import UserTable, match_names


def normalize(
    source: UserTable, mapping: ColumnMapping, runs: pd.DataFrame, maximize: bool | None
) -> tuple[pd.DataFrame, bool | None, bool]:
    """Return the runs with new values, whether higher is now better, and whether they are ratios.

    `range` maps each instance's values onto 0 to 1, and `best` divides them by its best. One
    algorithm or column divides them by its mean there, and two map those onto 0 and 1.
    """
    values = runs["value"].groupby(runs["instance"], observed=True)
    zero: pd.Series | float = 0.0
    if ratios := mapping.normalize == ("best",):
        if maximize is None:
            raise source.error("--normalize best needs --maximize or --minimize")
        one = values.transform("max" if maximize else "min")
    elif mapping.normalize == ("range",):
        zero, one = values.transform("min"), values.transform("max")
        one = one.mask(one == zero, zero + 1)
    else:
        choices = [*runs["algorithm"].unique(), *source.frame.columns]
        names = match_names("--normalize", mapping.normalize, list(dict.fromkeys(choices)), source)
        if len(names) > 2:
            raise source.error("--normalize takes range, best, or one or two algorithms or columns")
        *lower, one = (_reference(source, mapping, runs, name) for name in names)
        if lower and maximize is not None and ((one > lower[0]) != maximize).mean() > 0.5:
            cause = f"{names[0]} is mostly better than {names[1]}, so it would become 0 and the"
            raise source.error(f"--normalize: {cause} ranking would turn; name the worse first")
        zero, maximize, ratios = (lower[0], True, False) if lower else (zero, maximize, True)
    width = (one - zero).abs() if ratios else one - zero
    if (lacking := runs["value"].notna() & ~(width.abs() > 0)).any():
        cause = f"--normalize would divide by 0 or by a gap on {runs['instance'][lacking].iloc[0]}"
        raise source.error(f"{cause}; leave it out with --where", runs["position"][lacking])
    scaled = {"sd": runs["sd"] / width.abs()} if "sd" in runs else {}
    return runs.assign(value=(runs["value"] - zero) / width, **scaled), maximize, ratios


def _reference(
    source: UserTable, mapping: ColumnMapping, runs: pd.DataFrame, name: str
) -> pd.Series:
    if (own := runs["algorithm"] == name).any():
        values = runs["value"].where(own)
    else:
        cells = read_results(source, [name], mapping)[name]["value"]
        values = pd.Series(cells.loc[runs["position"]].to_numpy(np.float64), runs.index)
    return values.groupby(runs["instance"], observed=True).transform("mean")
