"""The margin within which two algorithms count as the same, and what may hide in a mean."""

from dataclasses import dataclass
from math import isnan, nan

import numpy as np
from scipy.special import chdtrc, ndtri

from hopbench.stats.design.rounding import Floats
from hopbench.stats.design.settings import Settings
from hopbench.stats.methods.differences import Differences

_TIME_SHARE, _OTHER_SHARE, _SUCCESS_AMOUNT = 0.05, 0.01, 0.05
USUAL_DEVIATIONS = 0.5


@dataclass(frozen=True)
class Margin:
    """A share of the values, an amount, or within-instance SDs. The narrowest given one holds."""

    share: float = nan
    amount: float = nan
    deviations: float = nan
    #: Whether a real difference inside it counts as none. A margin that is a guess hides nothing.
    decides: bool = True

    @classmethod
    def of(cls, settings: Settings, binary: bool) -> "Margin":
        share, amount = settings.share_and_amount()
        if settings.margin is not None or settings.within is not None:
            return cls(share, amount, nan if settings.margin is None else settings.margin)
        if settings.kind == "time":
            # Nemenyi's bars must keep to its critical difference.
            return cls(_TIME_SHARE, decides=settings.posthoc != "nemenyi")
        if binary:
            return cls(amount=_SUCCESS_AMOUNT, decides=False)
        # A share alone would say nothing of values with a large offset, such as energies.
        return cls(_OTHER_SHARE, nan, USUAL_DEVIATIONS, decides=False)

    def in_units(self, compared: Differences, log_sign: int) -> Floats:
        """The share or amount on each instance, on the scale of `compared`; NaN for neither."""
        x, y = compared.x.means, compared.y.means
        if log_sign:
            return np.log1p(np.fmin(self.share, self.amount / np.exp(log_sign * (x + y) / 2)))
        return np.fmin(self.amount, self.share * (np.abs(x) + np.abs(y)) / 2)

    def on_instances(self, compared: Differences, log_sign: int) -> Floats:
        """The same, or the margin in SDs where that is narrower."""
        plain = self.in_units(compared, log_sign)
        if isnan(self.deviations):
            return plain
        spread = self.deviations * compared.deviations
        if self.decides:
            return np.where(np.isnan(spread), nan, np.fmin(plain, spread))
        return np.where(spread > 0, np.minimum(plain, spread), plain)


def beyond_noise(compared: Differences, alpha: float) -> bool:
    """Whether the instances' differences vary more than their runs explain, by Cochran's Q."""
    values, errors = compared.values, compared.errors
    if np.isnan(errors).any() or not errors.any():
        return bool(np.ptp(values) and not errors.any())
    # One error for all, since weights from a few runs each would be mostly noise.
    rest = (values - values.mean()) / (np.hypot.reduce(errors) / len(errors) ** 0.5)
    return bool(chdtrc(len(values) - 1, rest @ rest) <= alpha)


def differs_by_instance(compared: Differences, margins: Floats, alpha: float) -> bool:
    """Whether a small mean could come from differences that cancel.

    That is so if their root mean square, less the runs' noise, is not inside the margin by a
    standard error. If they vary by more than noise, it must be so by a test at alpha.
    """
    count = len(margins)
    if count < 2 or np.isnan(margins).any():
        return False
    if not margins.all():
        return bool(compared.values[margins == 0].any())
    sizes, errors = compared.values / margins, np.fmax(compared.errors, 0) / margins
    noise = np.sqrt(np.mean(errors**2))
    if not np.ptp(sizes):
        return False
    reach = (ndtri(1 - alpha) if beyond_noise(compared, alpha) else 1) * noise / count**0.5
    return bool(np.sqrt(np.mean(sizes**2)) + reach > np.hypot(1, noise))
