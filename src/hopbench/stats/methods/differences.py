"""The mean over instances of a − b, with its standard error under each design."""

import numpy as np

from hopbench.stats.design.grid import Sample
from hopbench.stats.design.rounding import Floats, differences
from hopbench.stats.methods.bootstrap import Estimate


def mean_shift(
    x: Sample,
    y: Sample,
    *,
    scope: str = "instances",
    paired: bool = False,
    overlap: float = 0.0,
    unit: Floats | float = 1.0,
) -> Estimate:
    """Each instance's difference is first divided by its `unit`.

    Independent runs get Welch's error, which lets spreads differ. Paired runs with an `overlap`
    are folds, and get the correction of Nadeau and Bengio (2003).
    """
    if not len(x.values):
        return Estimate()
    shifts = differences(x.means, y.means) / unit
    if scope == "problem":
        whole = Sample.whole(shifts)
        return combined(shifts.mean(), whole.deviations / np.sqrt(len(shifts)), whole.counts - 1)
    if paired:
        gaps = Sample(differences(x.values, y.values), x.counts)
        spreads, freedom = _filled(gaps.deviations / unit, gaps.counts.astype(np.float64) - 1)
        errors = spreads * np.sqrt(1 / gaps.counts + overlap)
    else:
        (first, m), (second, n) = x.moments, y.moments
        # A single run borrows the spread of its rival's runs.
        own = np.where(m > 1, first, second) / unit, np.where(n > 1, second, first) / unit
        spreads, freedom = _filled(np.concatenate(own), np.concatenate([m, n]) - 1.0)
        errors = spreads / np.sqrt(np.concatenate([m, n]))
    return combined(shifts.mean(), errors / len(shifts), freedom)


def _filled(spreads: Floats, freedom: Floats) -> tuple[Floats, Floats]:
    """Where one run shows no spread, take the widest that is known elsewhere."""
    return np.where(np.isnan(spreads), np.fmax.reduce(spreads), spreads), np.maximum(freedom, 1)


def combined(value: float, errors: Floats, freedom: np.ndarray) -> Estimate:
    """A sum of independent parts with these errors, and Satterthwaite's degrees of freedom."""
    largest = errors.max()
    if not largest > 0:
        return Estimate(float(value), float(largest), float(freedom.sum()))
    squares = (errors / largest) ** 2
    pooled = squares.sum() ** 2 / np.sum(squares**2 / np.maximum(freedom, 1))
    return Estimate(float(value), float(largest * np.sqrt(squares.sum())), float(pooled))
