"""Measure one algorithm against another: the test, the effect sizes and equivalence."""

from dataclasses import dataclass, replace
from functools import cached_property
from math import isnan, log1p, nan

import numpy as np

from hopbench.stats.design import luck
from hopbench.stats.design.evidence import Evidence, failure_samples, ranked_worst
from hopbench.stats.design.grid import Grid, Sample
from hopbench.stats.design.plan import ChosenTests
from hopbench.stats.design.rounding import Floats, differences
from hopbench.stats.design.settings import Settings
from hopbench.stats.methods.bayes import signed_rank_chances, student_chances
from hopbench.stats.methods.bootstrap import Estimate, bootstrap_mean
from hopbench.stats.methods.effects import Effect, a12_by_instance, hedges_g
from hopbench.stats.methods.outcome import Outcome
from hopbench.stats.methods.proportions import ShareShift
from hopbench.stats.methods.shifts import mean_shift
from hopbench.stats.results import (
    FAILURES_NOTE,
    LUCK_NOTE,
    WITH_LUCK,
    Chances,
    Interval,
    Pair,
    Scope,
)


@dataclass(frozen=True)
class PairwiseTest:
    """The columns a and b of one metric, in one scope."""

    evidence: Evidence
    a: int
    b: int
    scope: Scope
    settings: Settings

    def measure(self, plan: ChosenTests) -> Pair:
        """All of a Pair but what depends on its family: Holm's correction and the verdict."""
        names = self.evidence.raw.algorithms[self.a], self.evidence.raw.algorithms[self.b]
        x, y = self._ranked
        if not len(x.values):
            note = f"They have no valid {'run' if self._paired else 'instance'} in common."
            return Pair(*names, test="none", note=note)
        units = (x, y) if plan.takes_runs else self._units
        test, adjusted = plan.joint.get((self.a, self.b)) or (plan.pair_test(*units), nan)
        notes = self._notes(test)
        if self._lucky and isnan(plan.critical_difference):
            p = luck.allowing_for(test.p, *self._seeded, self.scope, self.evidence.raw.paired)
            if p > 1.1 * test.p:
                notes += [LUCK_NOTE] * (p > self.settings.alpha >= test.p)
                test = replace(test, test=test.test + WITH_LUCK, p=p)
        if self._identical or (self._still and isnan(plan.critical_difference)):
            test, adjusted = Outcome(test.test, units=test.units), nan
            still = "Neither varies, so there is no sampling error to test against."
            notes = ["All values agree." if self._identical else still]
        gains = a12_by_instance(x, y) - 0.5 if plan.takes_runs else differences(x.means, y.means)
        gains = gains * (1 if self.settings.maximize else -1)
        estimate, sign = self._shift(self.evidence.scaled), self.evidence.log_sign
        interval = estimate.interval(self.settings.alpha)
        return Pair(
            *names,
            test=test.test,
            statistic=test.statistic,
            p=test.p,
            p_adjusted=adjusted,
            p_floor=test.floor,
            units=test.units,
            direction=int(np.sign(test.direction)),
            difference=self._shift(self.evidence.raw).value if sign else estimate.value,
            shift=Interval() if sign else interval,
            ratio=_ratio(interval, sign),
            effect=self._effect.interval(self.settings.alpha),
            a12=self._a12(interval),
            failures=self._failure_shift(),
            wins=int(np.sum(gains > 0)),
            ties=int(np.sum(gains == 0)),
            losses=int(np.sum(gains < 0)),
            p_equivalence=self._p_equivalence(),
            posterior=self._posterior() if self.settings.bayes else None,
            note=" ".join(notes),
            mean_direction=0 if self._failed else (interval.low > 0) - (interval.high < 0),
        )

    @property
    def _paired(self) -> bool:
        return self.evidence.raw.paired and self.scope == "instances"

    def _samples(self, grid: Grid) -> tuple[Sample, Sample]:
        return grid.samples(self.a, self.b, self._paired)

    @cached_property
    def _ranked(self) -> tuple[Sample, Sample]:
        return self._samples(self.evidence.ranked)

    @cached_property
    def _seeded(self) -> tuple[Sample, Sample]:
        return self.evidence.ranked.samples(self.a, self.b, self.evidence.raw.paired)

    @cached_property
    def _lucky(self) -> bool:
        """Test for a seed effect shared across instances."""
        grid = self.evidence.raw
        return grid.seeds is not None and luck.suspected(*self._seeded, grid.paired)

    @cached_property
    def _units(self) -> tuple[Sample, Sample]:
        x, y = self._ranked
        return (Sample.whole(x.means), Sample.whole(y.means)) if self.scope == "problem" else (x, y)

    @cached_property
    def _failed(self) -> tuple[Sample, Sample] | None:
        """The marks of failure, if either of the two has one."""
        if self.evidence.raw.failed is None:
            return None
        x, y = failure_samples(self.evidence, self.a, self.b, self._paired)
        return (x, y) if x.values.any() or y.values.any() else None

    @cached_property
    def _identical(self) -> bool:
        x, y = self._units
        if self._paired or self.scope == "problem":
            return not differences(x.values, y.values).any()
        return not (x.varies or y.varies or differences(x.means, y.means).any())

    @property
    def _still(self) -> bool:
        """Whether the units merely repeat one result. Successes and failures are still trials."""
        return not (self.evidence.binary or self._failed or any(x.varies for x in self._units))

    def _shift(self, grid: Grid, relative: bool = False) -> Estimate | ShareShift:
        x, y = self._samples(grid)
        if self._lucky and len((seeded := grid.samples(self.a, self.b, grid.paired))[0].values):
            unit = _level(*seeded) if relative else 1.0
            return luck.lucky_shift(*seeded, self.scope, grid.paired, unit)
        if self.evidence.binary and not relative and not self.settings.overlap:
            return self._share_shift(x, y)
        return self._mean_shift(x, y, relative)

    def _mean_shift(self, x: Sample, y: Sample, relative: bool = False) -> Estimate:
        unit = _level(x, y) if relative and len(x.values) else 1.0
        overlap = self.settings.overlap
        shift = mean_shift(x, y, scope=self.scope, paired=self._paired, overlap=overlap, unit=unit)
        if self.scope == "problem" and self.evidence.raw.uneven:
            # A few runs mostly miss a long tail, which the rival's many runs show.
            return replace(
                shift, error=float(np.fmax(shift.error, mean_shift(x, y, unit=unit).error))
            )
        return shift

    def _share_shift(self, x: Sample, y: Sample) -> Estimate | ShareShift:
        single = x.counts.max() == y.counts.max() == 1
        if self.scope == "problem" and not single and np.ptp(differences(x.means, y.means)):
            return self._mean_shift(x, y)
        return ShareShift.of(x, y, self._paired or single)

    def _failure_shift(self) -> Interval:
        if not self._failed:
            return Interval()
        return self._share_shift(*self._failed).interval(self.settings.alpha)

    @cached_property
    def _effect(self) -> Effect:
        """g has no meaning for failures, and for successes it serves only a margin given in SDs."""
        if self._failed or (self.evidence.binary and isnan(self.evidence.margin.deviations)):
            return Effect(Estimate())
        x, y = self._ranked
        seed, resamples = self.settings.seed, self.settings.resamples
        effect = hedges_g(
            x, y, scope=self.scope, paired=self._paired, seed=seed, resamples=resamples
        )
        if self._lucky:
            with_luck = luck.lucky_shift(*self._seeded, self.scope, self.evidence.raw.paired)
            # Its unit is the root of the sum of both variances, and g's that of their mean.
            error = np.fmax(effect.estimate.error, np.sqrt(2) * with_luck.error)
            freedom = min(effect.estimate.freedom, with_luck.freedom)
            return replace(effect, estimate=Estimate(effect.estimate.value, float(error), freedom))
        if not (self._paired and self.settings.overlap):
            return effect
        error = effect.estimate.error * np.sqrt(1 + x.counts.mean() * self.settings.overlap)
        return replace(effect, estimate=replace(effect.estimate, error=float(error)))

    def _a12(self, shift: Interval) -> Interval:
        if self.evidence.binary:
            return Interval(*np.clip((np.array(shift.limits()) + 1) / 2, 0, 1).tolist())
        by_instance = a12_by_instance(*self._ranked)
        # Where all instances agree, or all but a few are at an end, the interval is too narrow.
        inside = min(np.sum(by_instance > 0), np.sum(by_instance < 1))
        if (
            self.scope == "instances"
            or self._lucky
            or not np.ptp(by_instance)
            or inside < min(3, len(by_instance))
        ):
            return Interval(float(by_instance.mean()))
        estimate = bootstrap_mean(by_instance, self.settings.seed, self.settings.resamples)
        return estimate.interval(self.settings.alpha, limits=(0, 1))

    def _yardstick(self) -> tuple[Grid, bool, float]:
        """The grid to take differences in, whether relative ones, and the margin on those."""
        margin = self.evidence.margin
        if isnan(margin.share):
            return self.evidence.raw, False, margin.amount
        if self.evidence.log_sign:
            return self.evidence.scaled, False, log1p(margin.share)
        return self.evidence.raw, True, margin.share

    def _p_equivalence(self) -> float:
        """The largest p over the margins that apply; NaN unless the two fail alike."""
        finished = self._samples(self.evidence.raw) if self._failed else self._ranked
        if not len(finished[0].values) or (
            self._failed and (self._failed[0].means != self._failed[1].means).any()
        ):
            return nan
        # As for a difference, each unit that agrees is one toss of a coin.
        sizes = [len(x.counts if self.scope == "problem" else x.values) for x in finished]
        by_chance = min(1.0, 2.0 ** (1 - min(sizes)))
        if self._identical and not self.evidence.binary:
            return by_chance
        tests = []
        grid, relative, bound = self._yardstick()
        if not isnan(bound):
            shift = self._shift(grid, relative)
            certain = isinstance(shift, Estimate) and shift.error == 0
            tests.append(max(shift.p_within(bound), by_chance if certain else 0))
            if self.evidence.binary and not relative:
                tests.append(ShareShift.of(*finished, self._paired).p_within(bound))
        margin, effect = self.evidence.margin, self._effect
        if not isnan(margin.deviations):
            p = nan if effect.infinite else effect.estimate.p_within(margin.deviations)
            if effect.runs < 3 and self.scope == "instances":
                p = 1.0  # two runs leave nothing to resample
            tests += [p] if margin.decides or not isnan(p) else []
        return float(np.max(tests))

    def _posterior(self) -> Chances | None:
        grid, relative, bound = self._yardstick()
        x, y = self._samples(ranked_worst(grid, self.settings.maximize))
        if self.scope == "problem":
            shifts = differences(x.means, y.means) / (_level(x, y) if relative else 1)
            if self._failed:
                # No margin excuses a failure.
                beyond = 2 * np.abs(shifts).max() + 4 * bound
                differ = self._failed[0].means != self._failed[1].means
                shifts = np.where(differ, np.sign(shifts) * beyond, shifts)
            chances = signed_rank_chances(shifts, bound, self.settings.seed)
        elif self._failed:
            return None
        else:
            chances = student_chances(self._mean_shift(x, y, relative), bound)
        return Chances(*(chances[::-1] if self.settings.maximize else chances))

    def _notes(self, test: Outcome) -> list[str]:
        effect, alpha, notes = self._effect, self.settings.alpha, []
        size, interval = effect.estimate.value, effect.interval(alpha)
        if self._failed:
            notes.append(FAILURES_NOTE)
        if effect.infinite and not isnan(size):
            notes.append(
                f"g omits {effect.infinite} instance(s) where they differ and neither varies."
            )
        if abs(size) < self.evidence.margin.deviations < effect.heterogeneity:
            notes.append(
                "The mean effect is small, but it varies between instances by over the margin."
            )
        if test.p <= alpha and test.direction * size < 0:
            notes.append("The test and the mean effect point opposite ways.")
        if self.scope == "problem" and test.p > alpha and interval.low * interval.high > 0:
            notes.append(
                "g's interval excludes 0, but the test weighs instances in the values' units."
            )
        return notes


def _level(x: Sample, y: Sample) -> Floats:
    """The size of the two means on each instance, which a relative difference is a share of."""
    level = np.abs(x.means) / 2 + np.abs(y.means) / 2
    # Runs that all give 0 agree exactly; runs that only average 0 have no size to be a share of.
    return np.where(level > 0, level, np.where(x.ranges + y.ranges > 0, nan, 1))


def _ratio(logarithm: Interval, sign: int) -> Interval:
    if not sign:
        return Interval()
    with np.errstate(over="ignore"):
        return Interval(*np.exp((logarithm if sign > 0 else logarithm.negated()).limits()).tolist())
