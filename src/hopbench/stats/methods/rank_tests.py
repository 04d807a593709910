"""Tests on ranks. Values that are all tied give no p-value."""

from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np
from scipy import special, stats

from hopbench.stats.design.grid import Sample
from hopbench.stats.design.rounding import Floats
from hopbench.stats.methods.outcome import Outcome
from hopbench.stats.results import Interval

_EXACT_UP_TO = 50
# Of more differences than this, evenly spaced ones stand for all in the pairwise means.
_MOST_PAIRED = 1500


def ranks_within(x: Sample, y: Sample) -> tuple[Sample, Sample]:
    """Rank the runs of both on each instance, as shares. Their means differ by A12 less a half.

    >>> x, y = ranks_within(Sample.whole(np.array([1.0, 3.0])), Sample.whole(np.array([2.0, 4.0])))
    >>> (x.means - y.means + 0.5).tolist()
    [0.25]
    """
    values, strata = np.concatenate([x.values, y.values]), np.concatenate([x.strata, y.strata])
    # One key orders by instance and then by value.
    keys = np.searchsorted(np.sort(values), values) + strata * len(values)
    ordered = np.sort(keys)
    middles = (np.searchsorted(ordered, keys, "left") + np.searchsorted(ordered, keys, "right")) / 2
    ranks = (middles - (x.starts + y.starts)[strata]) / (x.counts + y.counts)[strata]
    first, second = ranks[: len(x.values)], ranks[len(x.values) :]
    return replace(x, values=first, reported=None), replace(y, values=second, reported=None)


def least_p(x: Sample, y: Sample, paired: bool) -> float:
    """The chance that every run of one exceeds the other's, if the two are alike."""
    if paired:
        return min(1.0, 2.0 ** (1 - len(x.values)))
    orders = -np.log(x.counts + y.counts + 1) - special.betaln(x.counts + 1, y.counts + 1)
    return min(1.0, float(2 * np.exp(-orders.sum())))


def friedman(blocks: Floats) -> Outcome:
    """Friedman's test, corrected for ties, on one row a block."""
    count, width = blocks.shape
    if count < 2 or width < 2 or not np.ptp(blocks, axis=1).any():
        return Outcome("Friedman", units=count)
    if width > 2:
        statistic, p = stats.friedmanchisquare(*blocks.T)
        return Outcome("Friedman", statistic, p, count)
    # SciPy refuses two columns, where the test is the sign test.
    signs = np.sign(blocks[:, 0] - blocks[:, 1])
    untied = np.count_nonzero(signs)
    p = stats.binomtest(int(np.sum(signs > 0)), int(untied)).pvalue
    return Outcome("Friedman", signs.sum() ** 2 / untied, p, count)


def signed_rank(differences: Floats) -> Outcome:
    """Wilcoxon's two-sided test. Zeros are ranked, and their ranks split between the sides.

    The p-value is exact for up to 50 non-zero differences, however many ties and zeros there are.
    SciPy's choice of method counts the zeros, and so turns to its approximation too early.

    >>> signed_rank(np.array([1.0] * 4 + [0.0] * 26)).p
    0.125
    """
    name, count = "Wilcoxon signed-rank", len(differences)
    floor = min(1.0, 2.0 ** (1 - count))
    signs = np.sign(differences[differences != 0])
    if not len(signs):
        return Outcome(name, units=count, floor=floor)
    zeros = count - len(signs)
    ranks = stats.rankdata(np.abs(differences[differences != 0]))
    balance = signs @ (ranks + zeros)
    if len(signs) <= _EXACT_UP_TO:
        # Beyond the sum of the other ranks, more zeros no longer reorder the sign patterns.
        p = _exact_signed_rank(ranks + min(zeros, ranks.sum()), signs)
    else:
        p = 2 * special.ndtr(-abs(balance) / np.linalg.norm(ranks + zeros))
    return Outcome(name, (count * (count + 1) / 2 - abs(balance)) / 2, p, count, balance, floor)


def _exact_signed_rank(ranks: Floats, signs: Floats) -> float:
    doubled = np.rint(2 * ranks).astype(np.intp)
    lesser = min(doubled[signs > 0].sum(), doubled[signs < 0].sum())
    return float(2 * _chances_of_sums(doubled, lesser).sum())


def _chances_of_sums(ranks: np.ndarray, most: int) -> Floats:
    """The chance of each sum up to `most`, if every rank is added on the toss of a coin."""
    ways = np.zeros(most + 1)
    ways[0] = 1
    for rank in ranks:
        ways[rank:] += ways[:-rank].copy()
    return ways / 2.0 ** len(ranks)


@dataclass(frozen=True)
class Pseudomedian:
    """What Wilcoxon's test is about: the median of the means of any two differences.

    Zeros are left out, since they have no say in the test.

    >>> Pseudomedian(np.array([1.0, 2, 3, 4, 5, 60])).interval(0.05)
    Interval(value=3.5, low=1.0, high=60.0)
    """

    differences: Floats

    @cached_property
    def _means(self) -> Floats:
        values = np.sort(self.differences[self.differences != 0])
        if len(values) > _MOST_PAIRED:
            values = np.quantile(values, (np.arange(_MOST_PAIRED) + 0.5) / _MOST_PAIRED)
        return np.sort(np.add.outer(values, values)[np.triu_indices(len(values))]) / 2

    def interval(self, alpha: float) -> Interval:
        """Hodges and Lehmann's estimate, between the shifts that the test would not reject."""
        if not len(means := self._means):
            return Interval(0.0)
        share = _rejected_share(int(np.count_nonzero(self.differences)), alpha)
        outside, middle = round(share * len(means)), float(np.median(means))
        if share < 0:
            return Interval(middle)
        return Interval(middle, float(means[outside]), float(means[-1 - outside]))

    def p_within(self, margin: float) -> float:
        """The larger p of two one-sided tests that it lies within ± margin."""
        tests = (signed_rank(side * self.differences - margin) for side in (1, -1))
        return max(test.p / 2 if test.direction < 0 else 1.0 for test in tests)


@cache
def _rejected_share(count: int, alpha: float) -> float:
    """The largest sum of ranks that is significant, over the sum of all; negative if none is."""
    total = count * (count + 1) // 2
    if count > _EXACT_UP_TO:
        return 0.5 + float(special.ndtri(alpha / 2)) * (total * (2 * count + 1) / 12) ** 0.5 / total
    tail = _chances_of_sums(np.arange(1, count + 1), total).cumsum()
    return (int(np.searchsorted(tail, alpha / 2, "right")) - 1) / total


def rank_sum(x: Sample, y: Sample) -> Outcome:
    """Mann and Whitney's test of independent runs in one setting."""
    name, units = "Mann-Whitney", len(x.values) + len(y.values)
    if not np.ptp(np.concatenate([x.values, y.values])):
        return Outcome(name, units=units)
    larger, p = stats.mannwhitneyu(x.values, y.values)
    smaller = len(x.values) * len(y.values) - larger
    return Outcome(name, min(larger, smaller), p, units, larger - smaller)


def kruskal(groups: list[Floats]) -> Outcome:
    units = sum(map(len, groups))
    if len(groups) < 2 or not np.ptp(np.concatenate(groups)):
        return Outcome("Kruskal-Wallis", units=units)
    statistic, p = stats.kruskal(*groups)
    return Outcome("Kruskal-Wallis", statistic, p, units)
