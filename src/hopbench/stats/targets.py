"""What restarts buy: the time to reach a target, and the best value after a given time."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import stats


@dataclass(frozen=True)
class TimeToTarget:
    """Seconds of restarts until the target is reached, as a median over instances.

    Where no run got there, `value` and `high` are infinite and `low` is all that is known.
    """

    value: float
    low: float
    high: float
    hits: int
    runs: int
    instances_reached: int
    instances: int


def restarts_needed(success: float, certainty: float = 0.99) -> float:
    """Independent runs until one has succeeded with this certainty; never less than one.

    >>> round(restarts_needed(0.5), 2), restarts_needed(1), restarts_needed(0)
    (6.64, 1.0, inf)
    """
    if success <= 0:
        return math.inf
    return 1.0 if success >= certainty else math.log1p(-certainty) / math.log1p(-success)


def time_to_target(
    table: pd.DataFrame, alpha: float = 0.05, certainty: float = 0.99
) -> TimeToTarget:
    """From one algorithm's runs, with columns `instance`, `time` and the boolean `reached`.

    Failed runs cost their time too. The interval holds for these instances: it carries each
    one's exact binomial interval through, at alpha shared among them, and takes the mean time of
    a run as known.
    """
    counts = table.groupby("instance").agg(
        hits=("reached", "sum"), runs=("reached", "size"), time=("time", "mean")
    )
    level = 1 - alpha / len(counts)
    times = []
    for hits, runs, time in counts.itertuples(index=False):
        bounds = stats.binomtest(int(hits), int(runs)).proportion_ci(level)
        needed = [restarts_needed(p, certainty) for p in (hits / runs, bounds.high, bounds.low)]
        times.append([count if math.isinf(count) else count * time for count in needed])
    value, low, high = np.median(times, axis=0).tolist()
    return TimeToTarget(
        value,
        low,
        high,
        hits=int(counts["hits"].sum()),
        runs=len(table),
        instances_reached=int((counts["hits"] > 0).sum()),
        instances=len(counts),
    )


def best_against_time(table: pd.DataFrame, points: int = 12) -> tuple[list[float], list[float]]:
    """Times, and the lowest value that restarts typically reach by then.

    `table` holds one algorithm's `instance`, `time` and `value`, NaN for a failed run. The best
    of k runs has its median at the quantile 1 - 0.5^(1/k) of single runs; the curve is the median
    of that over instances. It goes no further than the runs that were made, and starts once a
    valid result is more likely than not.
    """
    samples = [
        np.sort(values.fillna(math.inf).to_numpy())
        for _, values in table.groupby("instance")["value"]
    ]
    restarts = np.unique(np.geomspace(1, min(map(len, samples)), points).round())
    shares = 1 - 0.5 ** (1 / restarts)
    best = np.median([s[np.ceil(shares * len(s)).astype(int) - 1] for s in samples], axis=0)
    known = np.isfinite(best)
    return (restarts[known] * table["time"].mean()).tolist(), best[known].tolist()
