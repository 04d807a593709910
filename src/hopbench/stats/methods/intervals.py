"""Student's intervals for means and ratios of means, and Wilson's for shares."""

import numpy as np
import pandas as pd

from hopbench.errors import HopbenchError
from hopbench.stats.design.grid import Grid, Sample
from hopbench.stats.design.settings import Settings
from hopbench.stats.methods.differences import Estimate
from hopbench.stats.results import Interval, Scope


def mean_interval(
    table: pd.DataFrame,
    algorithm: str | None = None,
    *,
    scope: Scope = "instances",
    alpha: float = 0.05,
    pool: bool = True,
) -> Interval:
    """Estimate the mean of an algorithm's valid runs.

    Args:
        table: A tidy table.
        algorithm: Whose mean; a table of one algorithm need not name it.
        scope: Whether the interval is for these "instances", or for the "problem".
        alpha: The interval is at 1 − alpha.
        pool: Whether all runs weigh the same, or else all instances.

    Returns:
        The mean, with limits unless there are too few runs or instances.

    >>> table = pd.DataFrame({"algorithm": "a", "instance": 0, "value": [1, 2, 3, 4, 5]})
    >>> [round(end, 2) for end in mean_interval(table).limits()]
    [3.0, 1.04, 4.96]
    """
    Settings(alpha=alpha, scope=scope)
    grid = Grid.of(table, paired=False)
    if algorithm is None and len(grid.algorithms) > 1:
        raise HopbenchError(f"name one of the algorithms: {', '.join(grid.algorithms)}")
    sample = grid.sample(0 if algorithm is None else grid.column(algorithm))
    if not len(sample.values):
        return Interval()
    found = _mean(sample, scope, pool).interval(alpha)
    if scope == "problem":
        return found
    # A bound on the values, such as zero for a time, is then a bound on the interval.
    return Interval(*np.clip(found.limits(), sample.values.min(), sample.values.max()).tolist())


def ratio_interval(
    table: pd.DataFrame, a: str, b: str, *, scope: Scope = "instances", alpha: float = 0.05
) -> Interval:
    """Estimate mean(a) / mean(b), over the (instance, run) pairs in which both are valid.

    Args:
        table: A tidy table.
        a, b: The two algorithms.
        scope, alpha: As for `mean_interval`.

    Returns:
        The ratio, with limits by the delta method. All is NaN unless the means have one sign.

    >>> table = pd.DataFrame({"algorithm": list("aabb"), "run": [0, 1] * 2, "value": [2, 6, 1, 3]})
    >>> ratio_interval(table.assign(instance=0), "a", "b").value
    2.0
    """
    Settings(alpha=alpha, scope=scope)
    grid = Grid.of(table)
    x, y = grid.samples(grid.column(a), grid.column(b), paired=True)
    if not x.values.sum() * y.values.sum() > 0:
        return Interval()
    shares = Sample(x.values / x.values.mean() - y.values / y.values.mean(), x.counts)
    factors = np.exp(_mean(shares, scope, pool=True).interval(alpha).limits())
    return Interval(*(x.values.mean() / y.values.mean() * factors).tolist())


def _mean(sample: Sample, scope: Scope, pool: bool) -> Estimate:
    count = len(sample.counts)
    weights = sample.counts / sample.counts.sum() if pool else np.full(count, 1 / count)
    value = float(weights @ sample.means)
    if scope == "problem":
        spread = Sample.whole(weights * (sample.means - value)).deviations[0]
        return Estimate(value, float(spread) * count**0.5, count - 1)
    if not (known := sample.counts > 1).any():
        return Estimate(value)
    errors = weights * sample.deviations / np.sqrt(sample.counts)
    return Estimate.of_sum(value, errors[known], sample.counts[known] - 1.0)


def proportion_interval(k: int, n: int, alpha: float = 0.05) -> Interval:
    """Estimate a share of independent trials.

    Args:
        k, n: The successes, and the trials.
        alpha: The interval is at 1 − alpha.

    Returns:
        k / n with Wilson's interval.

    >>> share = proportion_interval(81, 263)
    >>> round(share.low, 4), round(share.high, 4)
    (0.2553, 0.3662)
    """
    from statsmodels.stats.proportion import proportion_confint

    if not 0 <= k <= n:
        raise HopbenchError(f"a share needs 0 ≤ k ≤ n, not k = {k} and n = {n}")
    if n == 0:
        return Interval()
    low, high = proportion_confint(k, n, Settings(alpha=alpha).alpha, method="wilson")
    return Interval(float(k / n), float(low) if k else 0.0, float(high) if k < n else 1.0)
