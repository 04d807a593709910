"""What the claims on energy and scores rest on: means whose units are instances."""

import logging
import math
from itertools import combinations

import numpy as np
import pandas as pd

from hopbench.analysis.model import ClaimEvidence, InstanceMean
from hopbench.study.confirm_table import CONFIRM_KEY, MEANS, by_instance

log = logging.getLogger(__name__)


def gather_evidence(runs: pd.DataFrame, confirmation: pd.DataFrame | None) -> ClaimEvidence:
    """`runs` are those of one scenario. The confirmatory table stands in if it carries them on."""
    own = by_instance(runs).astype({"dynamics": str})
    if confirmation is None or confirmation.empty:
        return _weigh(own)
    further = own[["problem", "neurons", "dynamics"]].drop_duplicates().merge(confirmation)
    if _carries_on(further, own):
        return _weigh(further, confirmatory=True)
    if not further.empty:
        log.warning(
            "confirm.csv does not continue the runs of %s at %d neurons, "
            "so claims there are judged on those runs alone",
            *own.loc[0, ["problem", "neurons"]],
        )
    return _weigh(own)


def _carries_on(further: pd.DataFrame, own: pd.DataFrame) -> bool:
    """Whether its first instances are these very runs, and not another study's."""
    columns = ["runs", "valid_runs", *MEANS.values()]
    shared = own[list(CONFIRM_KEY)].merge(further, how="left")[columns].astype(float)
    # The table keeps ten digits.
    return np.allclose(shared, own[columns].astype(float), rtol=2e-9, atol=0, equal_nan=True)


def _weigh(table: pd.DataFrame, confirmatory: bool = False) -> ClaimEvidence:
    """`table` holds one scenario, with the columns of confirm.csv."""
    rows = {
        str(dynamics): own.set_index("instance").sort_index()
        for dynamics, own in table.groupby("dynamics", sort=False)
    }
    effects: dict[str, dict[str, InstanceMean]] = {}
    gaps: dict[str, dict[str, InstanceMean]] = {}
    for a, b in combinations(rows, 2):
        x, y = rows[a].align(rows[b], join="inner")
        effects.setdefault(a, {})[b] = _over_instances(_hedges_g(x, y))
        larger = np.maximum(x["mean_energy"].abs(), y["mean_energy"].abs())
        gaps.setdefault(a, {})[b] = _over_instances(
            _ratio(x["mean_energy"] - y["mean_energy"], larger)
        )
    return ClaimEvidence(
        instances=table["instance"].nunique(),
        runs=table["runs"].max(),
        confirmatory=confirmatory,
        means={dynamics: _means(own) for dynamics, own in rows.items()},
        effects=effects,
        gaps=gaps,
    )


def _over_instances(values: pd.Series, least_spread: float = 0) -> InstanceMean:
    spread = np.maximum(values.std(), least_spread)
    return InstanceMean(value=values.mean(), spread=spread, instances=values.count())


def _means(rows: pd.DataFrame) -> dict[str, InstanceMean]:
    means = {
        m: _over_instances(rows[column]) for m, column in MEANS.items() if rows[column].count()
    }
    # A few instances may show the same share by chance, so it varies at least as a binomial does.
    chance = (rows["valid_runs"].sum() + 1) / (rows["runs"].sum() + 2)
    binomial = math.sqrt(chance * (1 - chance) / rows["runs"].mean())
    return means | {"valid": _over_instances(rows["valid_runs"] / rows["runs"], binomial)}


def _hedges_g(x: pd.DataFrame, y: pd.DataFrame) -> pd.Series:
    freedom = (x["valid_runs"] + y["valid_runs"] - 2).where(lambda count: count > 1)
    squares = sum((rows["valid_runs"] - 1) * rows["sd_energy"].fillna(0) ** 2 for rows in (x, y))
    cohen = _ratio(x["mean_energy"] - y["mean_energy"], (squares / freedom) ** 0.5)
    return (1 - 3 / (4 * freedom - 1)) * cohen


def _ratio(difference: pd.Series, unit: pd.Series) -> pd.Series:
    """No difference is none in any unit; any other cannot be measured in a unit of zero."""
    return (difference / unit.where(unit > 0)).mask(difference == 0, 0)
