"""The mean difference of two algorithms, with its standard error under each design."""

from dataclasses import dataclass
from functools import cached_property
from math import inf, nan

import numpy as np
from scipy.special import stdtr, stdtrit

from hopbench.stats.design.grid import Sample, SeedEffect
from hopbench.stats.design.rounding import Floats, differences
from hopbench.stats.results import Interval


@dataclass(frozen=True)
class Estimate:
    """A statistic, its standard error, and the degrees of freedom behind that."""

    value: float = nan
    error: float = nan
    freedom: float = 0

    @classmethod
    def of_sum(cls, value: float, errors: Floats, freedom: np.ndarray) -> "Estimate":
        """For a sum of independent parts, with Satterthwaite's degrees of freedom."""
        largest = errors.max()
        if not largest > 0:
            return cls(float(value), float(largest), float(freedom.sum()))
        squares = (errors / largest) ** 2
        pooled = squares.sum() ** 2 / (squares**2 / np.maximum(freedom, 1)).sum()
        return cls(float(value), float(largest * np.sqrt(squares.sum())), float(pooled))

    def interval(self, alpha: float) -> Interval:
        reach = float(stdtrit(self.freedom, 1 - alpha / 2)) * self.error
        return Interval(self.value, self.value - reach, self.value + reach)

    @property
    def t(self) -> float:
        return self._in_errors(self.value)

    @property
    def p(self) -> float:
        """Of Student's two-sided test that the true value is 0."""
        return float(2 * stdtr(self.freedom, -abs(self.t)))

    def p_within(self, margin: float) -> float:
        """The larger p of two one-sided tests that the true value lies within ± margin."""
        return float(stdtr(self.freedom, self._in_errors(abs(self.value) - margin)))

    def reaching(self, least: float, alpha: float) -> "Estimate":
        """The same, but that its interval reaches at least this far to either side."""
        if not least:
            return self
        freedom = self.freedom or inf
        error = least / float(stdtrit(freedom, 1 - alpha / 2))
        return self if self.error > error else Estimate(self.value, error, freedom)

    def _in_errors(self, distance: float) -> float:
        return distance / self.error if self.error else distance * inf


@dataclass(frozen=True)
class Differences:
    """x − y on each instance. With an `overlap`, paired runs are folds of cross-validation."""

    x: Sample
    y: Sample
    paired: bool
    overlap: float = 0.0

    def only(self, instances: np.ndarray) -> "Differences":
        return Differences(
            self.x.only(instances), self.y.only(instances), self.paired, self.overlap
        )

    @cached_property
    def values(self) -> Floats:
        return differences(self.x.means, self.y.means)

    @cached_property
    def of_runs(self) -> Sample:
        """For paired runs."""
        return Sample(differences(self.x.values, self.y.values), self.x.counts, seeds=self.x.seeds)

    @cached_property
    def errors(self) -> Floats:
        """How far each of the `values` may be off, by its runs. NaN if no run is repeated."""
        return np.hypot.reduce(self._parts[0], axis=0)

    @cached_property
    def deviations(self) -> Floats:
        """The standard deviation of the runs on each instance, pooled over the two."""
        (first, m), (second, n) = self.x.moments, self.y.moments
        weight = (m - 1) / np.where(m + n > 2, m + n - 2, nan)
        return np.hypot(np.fmax(first, 0) * weight**0.5, np.fmax(second, 0) * (1 - weight) ** 0.5)

    @cached_property
    def per_deviation(self) -> float:
        """The factor from a difference to Hedges' g."""
        known = ~np.isnan(self.deviations)
        if not self.deviations[known].any():
            return nan
        freedom = (self.x.moments[1] + self.y.moments[1] - 2)[known].sum()
        return float(max(1 - 3 / (4 * freedom - 1), 0.5) / self.deviations[known].mean())

    @cached_property
    def seed_variance(self) -> float:
        """What seeds add to the variance of the mean. No number of instances averages it away."""
        return max(sum(each.between - each.within for each in self._seed_effects), 0)

    def mean(self, across_instances: bool) -> Estimate:
        """The mean of the `values`, with instances or else runs as the units."""
        return self._across_instances if across_instances else self._across_runs

    @cached_property
    def _across_runs(self) -> Estimate:
        """Welch's error, or that of paired runs."""
        errors, freedom = (part.ravel() for part in self._parts)
        mean = Estimate.of_sum(self.values.mean(), errors / len(self.values), freedom)
        return self._with_seeds(mean)

    @cached_property
    def _across_instances(self) -> Estimate:
        count = len(self.values)
        error = Sample.whole(self.values).deviations[0] / count**0.5
        if (self.x.counts != self.y.counts).any():
            # A few runs mostly miss a long tail, which the rival's many runs show.
            error = np.fmax(error, np.hypot.reduce(self.errors) / count)
        return self._with_seeds(Estimate(float(self.values.mean()), float(error), count - 1))

    @cached_property
    def _parts(self) -> tuple[Floats, Floats]:
        """Independent errors and their degrees of freedom, with a column for each instance."""
        if self.paired:
            # Nadeau and Bengio (2003) add the overlap.
            spreads, counts = self.of_runs.deviations[None], self.x.counts[None]
            shares = 1 / counts + self.overlap
        else:
            (first, m), (second, n) = self.x.moments, self.y.moments
            # A single run borrows the spread of its rival's runs.
            spreads = np.array([np.where(m > 1, first, second), np.where(n > 1, second, first)])
            counts = np.array([m, n])
            shares = 1 / counts
        # Where no spread is known, take the widest that is known elsewhere.
        spreads = np.where(np.isnan(spreads), np.fmax.reduce(spreads, axis=None), spreads)
        return spreads * np.sqrt(shares), np.maximum(counts - 1.0, 1)

    @property
    def _seed_effects(self) -> list[SeedEffect]:
        samples = [self.of_runs] if self.paired else [self.x, self.y]
        return [each.seed_effect for each in samples if each.seed_effect]

    def _with_seeds(self, mean: Estimate) -> Estimate:
        if not self.seed_variance:
            return mean
        between, within, freedom = np.array(self._seed_effects).T
        parts = np.sqrt([*between, max(mean.error**2 - within.sum(), 0)])
        both = Estimate.of_sum(0, parts, np.append(freedom, mean.freedom))
        return Estimate(mean.value, (mean.error**2 + self.seed_variance) ** 0.5, both.freedom)
