"""The interquartile mean, as in Agarwal et al. (2021), with a bootstrap within each instance."""

import numpy as np
from scipy.stats import trim_mean

from hopbench.stats.design.grid import Sample
from hopbench.stats.design.settings import Settings
from hopbench.stats.results import Interval

# Percentiles settle after a few hundred resamples, so a huge table need not pay for more.
_BUDGET_VALUES, _ENOUGH_RESAMPLES, _BATCH_VALUES = 4_000_000, 200, 1 << 17


def interquartile_mean(runs: Sample, settings: Settings) -> Interval:
    """The mean of the middle half of all runs; infinite if a failure lies among those."""
    if not (size := len(runs.values)):
        return Interval()
    value = float(trim_mean(runs.values, 0.25))
    # Single runs cannot be resampled, and folds are not independent.
    if settings.overlap or runs.counts.max() == 1:
        return Interval(value)
    resamples = min(settings.resamples, max(_ENOUGH_RESAMPLES, _BUDGET_VALUES // size))
    rng, batch, drawn = np.random.default_rng(settings.seed), 1 + _BATCH_VALUES // size, []
    starts, counts = runs.starts[runs.strata], runs.counts[runs.strata]
    for done in range(0, resamples, batch):
        places = starts + (rng.random((min(batch, resamples - done), size)) * counts).astype(int)
        drawn.append(trim_mean(runs.values[places], 0.25, axis=1))
    tails = [settings.alpha / 2, 1 - settings.alpha / 2]
    return Interval(value, *np.quantile(np.hstack(drawn), tails, method="inverted_cdf").tolist())
