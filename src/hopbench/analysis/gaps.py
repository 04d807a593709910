"""How far each run falls short of the best on its instance."""

import numpy as np
import pandas as pd

from hopbench.metrics import Metric


def with_gaps(
    runs: pd.DataFrame, objective: Metric, target_gap: float
) -> tuple[pd.DataFrame, bool]:
    """Add `_gap` to the best value, and `_reached` if it is small.

    The best is the best known, unless a run beats that: a wrong one would put every run on target.
    Also say whether the gaps are shares of that best. Where it is 0, they cannot be.
    """
    values = runs[objective.name].where(runs["valid"]).astype(float)
    extreme = "max" if objective.maximize else "min"
    found = values.groupby([runs["neurons"], runs["instance"]]).transform(extreme)
    best = (np.fmax if objective.maximize else np.fmin)(found, runs["best_known"])
    shortfall = best - values if objective.maximize else values - best
    # Equal values summed in another order differ in their last digits.
    shortfall = shortfall.mask(shortfall.abs() <= 1e-12 * best.abs(), 0)
    relative = objective.name != "nq_cal_rel" and not (best == 0).any()
    gaps = shortfall / best.abs() if relative else shortfall
    return runs.assign(_gap=gaps, _reached=shortfall <= target_gap * best.abs()), relative
