"""Keep rounding error from passing as a difference."""

from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.intp]

# A few units in the last place: what sums of the same terms in another order differ by.
_NOISE = 16 * np.finfo(np.float64).eps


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
    """x − y, in which differences of the same size on paper are equal.

    >>> len(set(abs(differences(np.array([0.3, 0.7]), np.array([0.2, 0.8])))))
    1
    """
    size = np.maximum(np.abs(x), np.abs(y))
    sizes = np.abs(x - y)
    real = sizes > _NOISE * size
    result = np.zeros(len(x))
    result[real] = np.sign(x - y)[real] * snap(sizes[real], size=size[real])
    return result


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
