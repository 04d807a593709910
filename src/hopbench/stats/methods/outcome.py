"""What every test returns, and Holm's correction."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import isnan, nan
from sys import float_info

import numpy as np

from hopbench.stats.results import Omnibus


@dataclass(frozen=True)
class Outcome:
    """A test's result. `floor` is the least p that a design of this size could give."""

    test: str
    statistic: float = nan
    p: float = nan
    units: int = 0
    direction: float = 0
    floor: float = 0.0
    #: Whether the statistic changes its sign with the order of the two.
    signed: bool = False

    def __post_init__(self) -> None:
        # Approximations overshoot in the far tail, and underflow would print as p = 0.
        p = float(self.p)
        object.__setattr__(
            self, "p", p if isnan(p) else min(max(p, self.floor, float_info.min), 1.0)
        )
        object.__setattr__(self, "statistic", float(self.statistic))

    def as_omnibus(self) -> Omnibus:
        return Omnibus(self.test, self.statistic, self.p, self.units)


def holm(p_values: Iterable[float]) -> list[float]:
    """Adjusted p-values. A NaN is no test: it stays NaN, and is not counted in the family.

    statsmodels' `multipletests` rejects a NaN, and collects garbage at every call.

    >>> holm([0.04, nan, 0.01])
    [0.04, nan, 0.02]
    """
    p = np.fromiter(p_values, np.float64)
    order = np.argsort(p)[: np.count_nonzero(~np.isnan(p))]
    p[order] = np.minimum(np.maximum.accumulate(p[order] * np.arange(len(order), 0, -1)), 1)
    return p.tolist()
