"""Keep rounding error from passing as a difference."""

from decimal import Decimal
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.intp]

# A few units in the last place: what sums of the same terms in another order differ by.
_NOISE = 16 * np.finfo(np.float64).eps

# Up to this denominator, two fractions below 1 are never the same float32.
_LARGEST_DENOMINATOR = 4096
_MOST_RECOVERED = 20_000


def without_float32_noise(values: Floats, columns: Integers) -> Floats:
    """Where a column was stored as float32, recover the short decimals or fractions that it meant.

    Otherwise 0.3 − 0.2 would not tie with 0.8 − 0.7. No value moves by more than float32 rounds it.

    >>> without_float32_noise(np.float32([0.3, 0.7]).astype(float), np.array([0, 0])).tolist()
    [0.3, 0.7]
    """
    known = ~np.isnan(values)
    with np.errstate(over="ignore", invalid="ignore"):
        narrow = values.astype(np.float32)
        # Whole numbers and halves are exact in both widths, and so are no sign of either.
        telling = np.bincount(columns, known & (values * 64 % 1 > 0)) > 0
    single = telling & (np.bincount(columns, known & (narrow != values)) == 0)
    distinct = np.unique(narrow[known & single[columns]])
    if not 0 < len(distinct) <= _MOST_RECOVERED:
        return values
    stored = distinct.tolist()
    for digits in (6, 7):
        meant = np.array([float(f"{value:.{digits}g}") for value in stored])
        if (meant.astype(np.float32) == distinct).all():
            break
    else:
        meant = np.array(
            [float(Fraction(x).limit_denominator(_LARGEST_DENOMINATOR)) for x in stored]
        )
        meant = np.where(meant.astype(np.float32) == distinct, meant, stored)
    # The same number in a column of doubles must still tie with it.
    places = np.minimum(np.searchsorted(distinct, narrow), len(distinct) - 1)
    return np.where(distinct[places] == narrow, meant[places], values)


def snap(values: Floats, groups: Integers | None = None, size: Floats | None = None) -> Floats:
    """Make values equal that differ by rounding alone, within each group.

    `size` is the magnitude of the numbers that each value was computed from.

    >>> snap(np.array([0.1 + 0.2, 0.3, 0.31])).tolist()
    [0.3, 0.3, 0.31]
    """
    groups = np.zeros(len(values), np.intp) if groups is None else groups
    order = np.lexsort((values, groups))
    ordered = values[order]
    slack = _NOISE * np.abs(ordered if size is None else size[order])
    fresh = np.ones(len(values), bool)
    close = np.diff(ordered) <= np.maximum(slack[1:], slack[:-1])
    fresh[1:] = ~close | (np.diff(groups[order]) != 0)
    snapped = np.empty_like(values)
    snapped[order] = ordered[fresh][np.cumsum(fresh) - 1]
    return snapped


def differences(x: Floats, y: Floats) -> Floats:
    """x − y, but 0 where they differ by rounding alone."""
    gaps = x - y
    return np.where(np.abs(gaps) > _NOISE * np.maximum(np.abs(x), np.abs(y)), gaps, 0.0)


def tied_differences(x: Floats, y: Floats) -> Floats:
    """The same for a test on ranks: differences of the same size on paper are equal.

    >>> len(set(abs(tied_differences(np.array([0.3, 0.7]), np.array([0.2, 0.8])))))
    1
    """
    gaps = differences(x, y)
    real = gaps != 0
    size = np.maximum(np.abs(x), np.abs(y))[real]
    gaps[real] = np.sign(gaps[real]) * snap(np.abs(gaps[real]), size=size)
    return gaps


def normalised(values: Floats) -> Floats:
    """Map values onto 0..1, which changes no F, t or d, and keeps their squares accurate.

    A large common offset is taken off in decimal, which recovers the digits that were written.

    >>> normalised(np.array([1000000000000.3, 1000000000000.4, 1000000000000.5])).tolist()
    [0.0, 0.5, 1.0]
    """
    low, high = float(values.min()), float(values.max())
    if low == high:
        return np.zeros_like(values)
    if high - low > 1e-6 * abs(low):
        return (values - low) / (high - low)
    distinct, places = np.unique(values, return_inverse=True)
    offset = Decimal(repr(low))
    shifted = np.array([float(Decimal(repr(value)) - offset) for value in distinct.tolist()])
    return (shifted / shifted[-1])[places].reshape(values.shape)
