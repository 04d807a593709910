"""How a cost grows with size: a parabola, and the exponent of a power law."""

import math

import numpy as np
import pandas as pd
from numpy.polynomial import Polynomial
from numpy.typing import ArrayLike
from scipy import stats

from hopbench.stats.results import Interval, Quadratic

#: Where a study cannot show how far two jobs drift apart, this standard deviation of the logarithm
#: of their ratio is assumed. It is about twice what jobs that share two cores give.
ASSUMED_DRIFT = 0.5


def fit_quadratic(x: ArrayLike, y: ArrayLike) -> Quadratic | None:
    """Least squares over the finite points, or None with fewer than three different x.

    >>> fit = fit_quadratic([1, 2, 3, 4], [3, 9, 19, 33])
    >>> round(fit.a, 9), round(fit.c, 9), fit.exact
    (2.0, 1.0, False)
    """
    xs, ys = _finite(x, y)
    if np.unique(xs).size < 3:
        return None
    # Polynomial.fit maps x to [-1, 1] first; raw powers of large x would cost half the digits.
    parabola = Polynomial.fit(xs, ys, deg=2)
    coefficients = parabola.convert().coef
    c, b, a = np.pad(coefficients, (0, 3 - coefficients.size)).tolist()
    residual, total = np.sum((ys - parabola(xs)) ** 2), np.sum((ys - ys.mean()) ** 2)
    r2 = float(1 - residual / total) if np.ptp(ys) > 0 else math.nan
    return Quadratic(a, b, c, r2, exact=xs.size == 3)


def curvature(value: float, means: pd.Series, alpha: float, seed: int, draws: int) -> Interval:
    """Bound a parabola's x² coefficient, `value`, by how the `means` at each x vary."""
    sizes = means.groupby(level=0).agg(["mean", "sem", "count"])
    if len(sizes) < 3:
        return Interval()
    errors = sizes["sem"].fillna(ASSUMED_DRIFT * sizes["mean"]).to_numpy()
    freedom = np.maximum(sizes["count"] - 1, 1)
    drawn = np.random.default_rng(seed).standard_t(freedom, (draws, len(sizes)))
    largest = sizes.index.max()
    weights = np.linalg.pinv(np.vander(sizes.index / largest, 3))[0] / largest**2
    reach = float(np.quantile(np.abs(drawn * errors @ weights), 1 - alpha))
    return Interval(value, value - reach, value + reach)


def fit_exponent(x: ArrayLike, y: ArrayLike, alpha: float = 0.05) -> Interval | None:
    """The slope of log y on log x with its t interval, or None with fewer than two different x.

    Give one point for each independent unit, such as an instance's mean, and not one a run.
    Points that are not positive have no logarithm and are left out.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        log_x, log_y = _finite(np.log(np.asarray(x, float)), np.log(np.asarray(y, float)))
    if np.unique(log_x).size < 2:
        return None
    line = stats.linregress(log_x, log_y)
    reach = stats.t.ppf(1 - alpha / 2, log_x.size - 2) * line.stderr
    return Interval(float(line.slope), float(line.slope - reach), float(line.slope + reach))


def _finite(x: ArrayLike, y: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    xs, ys = np.asarray(x, float), np.asarray(y, float)
    keep = np.isfinite(xs) & np.isfinite(ys)
    return xs[keep], ys[keep]
