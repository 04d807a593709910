"""Successes out of n: exact tests, and the difference of two shares."""

from math import inf

import numpy as np
from scipy import signal, special, stats

from hopbench.stats.design.grid import Sample
from hopbench.stats.methods.differences import Differences, Estimate
from hopbench.stats.methods.outcome import Outcome


def compare_shares(compared: Differences, paired: bool) -> Outcome:
    """Exact, unless instances differ in their trials: it would then weigh them unequally."""
    x, y = compared.x, compared.y
    if np.ptp(x.counts) or np.ptp(y.counts):
        found = share_difference(compared, paired)
        units = len(x.values) if paired else len(x.values) + len(y.values)
        return Outcome("z test of shares", found.t, found.p, units, found.value, signed=True)
    return mcnemar(x, y) if paired else fisher(x, y)


def fisher(x: Sample, y: Sample) -> Outcome:
    """Fisher's exact test; over several instances, its sum, which is Mantel and Haenszel's."""
    name = "Fisher exact" if len(x.counts) == 1 else "exact Mantel-Haenszel"
    units, hits = len(x.values) + len(y.values), x.sums(x.values)
    totals, sizes = hits + y.sums(y.values), x.counts + y.counts
    if not ((totals > 0) & (totals < sizes)).any():
        return Outcome(name, units=units)
    law = np.ones(1)
    kinds, repeats = np.unique([sizes, totals, x.counts], axis=1, return_counts=True)
    for (size, total, drawn), count in zip(kinds.T, repeats, strict=True):
        part = stats.hypergeom.pmf(np.arange(min(total, drawn) + 1), size, total, drawn)
        while count:
            law = signal.convolve(law, part) if count % 2 else law
            count //= 2
            part = signal.convolve(part, part) if count else part
    p = np.abs(law[law <= abs(law[round(hits.sum())]) * (1 + 1e-7)]).sum()
    return Outcome(name, hits.sum(), p, units, np.sum(hits - totals * x.counts / sizes))


def mcnemar(x: Sample, y: Sample) -> Outcome:
    """The exact test of paired trials, in which only those count where the two disagree."""
    above, below = int(np.sum(x.values > y.values)), int(np.sum(x.values < y.values))
    p = 2 * special.bdtr(min(above, below), above + below, 0.5)
    return Outcome("McNemar exact", min(above, below), p, len(x.values), above - below)


def share_difference(compared: Differences, paired: bool) -> Estimate:
    """The mean over instances of the difference of shares. Those with few trials set its error.

    As with Agresti and Caffo (2000), the error counts one more trial of each outcome, so that it
    is not 0 where all trials end alike. It is also corrected for continuity, as the tests are.
    """
    x, y = compared.x, compared.y
    trials = [len(own.counts) ** 2 / float(np.sum(1 / own.counts)) for own in (x, y)]
    if paired:
        count, alone = trials[0] + 2, (x.values > y.values, x.values < y.values)
        shares = (Sample(won.astype(float), x.counts).means.mean() for won in alone)
        above, below = ((trials[0] * share + 1) / count for share in shares)
        error = np.sqrt((above + below - (above - below) ** 2) / count) + 0.5 / count
    else:
        counts = np.add(trials, 2)
        both = (np.multiply(trials, [x.means.mean(), y.means.mean()]) + 1) / counts
        error = np.sqrt(np.sum(both * (1 - both) / counts)) + np.sum(0.25 / counts)
    return Estimate(float(compared.values.mean()), float(error), inf)
