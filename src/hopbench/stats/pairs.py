"""Measure one algorithm against another: the test, the effect sizes and equivalence."""

from math import nan

import numpy as np

from hopbench.stats.bootstrap import bootstrap_mean
from hopbench.stats.effects import Effect, a12_by_instance, hedges_g
from hopbench.stats.grid import Grid, Sample
from hopbench.stats.outcome import Outcome
from hopbench.stats.plan import ChosenTests
from hopbench.stats.results import Interval, Pair, Scope
from hopbench.stats.rounding import differences
from hopbench.stats.settings import Settings


def measure_pair(
    grid: Grid, a: int, b: int, scope: Scope, plan: ChosenTests, settings: Settings
) -> Pair:
    """All of a Pair but what depends on its family: Holm's correction and the verdict."""
    names = grid.algorithms[a], grid.algorithms[b]
    paired = grid.paired and scope == "instances"
    x, y = grid.samples(a, b, paired)
    if not len(x.values):
        note = f"They have no valid {'run' if paired else 'instance'} in common."
        return Pair(*names, test="none", note=note)

    units = (x, y) if scope == "instances" else (Sample.whole(x.means), Sample.whole(y.means))
    test, adjusted = plan.tukey.get((a, b)) or (plan.pair_test(*units), nan)
    seed, resamples = settings.seed, settings.resamples
    effect = hedges_g(x, y, scope=scope, paired=paired, seed=seed, resamples=resamples)
    within = nan if effect.infinite else effect.estimate.p_within(settings.margin)
    notes = _effect_notes(effect, test, settings)
    interval = effect.estimate.interval(settings.alpha)
    if scope == "problem" and test.p > settings.alpha and interval.low * interval.high > 0:
        notes.append("g's interval excludes 0, but the test weighs instances in the values' units.")
    if _identical(*units, paired or scope == "problem"):
        # As for a difference, each block that agrees is one toss of a coin.
        within = min(1.0, 2.0 ** (1 - min(len(unit.values) for unit in units)))
        test, adjusted, notes = Outcome(test.test, units=test.units), nan, ["All values agree."]
    elif not any(unit.ranges.any() for unit in units):
        test, adjusted = Outcome(test.test, units=test.units), nan
        notes = ["Neither varies, so there is no sampling error to test against."]

    shifts = differences(x.means, y.means)
    gains = shifts if settings.maximize else -shifts
    return Pair(
        *names,
        test=test.test,
        statistic=test.statistic,
        p=test.p,
        p_adjusted=adjusted,
        p_floor=test.floor,
        units=test.units,
        direction=int(np.sign(test.direction)),
        difference=float(shifts.mean()),
        effect=interval,
        a12=_a12(x, y, scope, settings),
        wins=int(np.sum(gains > 0)),
        ties=int(np.sum(gains == 0)),
        losses=int(np.sum(gains < 0)),
        p_equivalence=within,
        note=" ".join(notes),
    )


def _identical(x: Sample, y: Sample, paired: bool) -> bool:
    if paired:
        return not differences(x.values, y.values).any()
    return not (x.ranges.any() or y.ranges.any() or differences(x.means, y.means).any())


def _a12(x: Sample, y: Sample, scope: Scope, settings: Settings) -> Interval:
    by_instance = a12_by_instance(x, y)
    # Instances that all agree would give an interval of no width.
    if scope == "instances" or not np.ptp(by_instance):
        return Interval(float(by_instance.mean()))
    estimate = bootstrap_mean(by_instance, settings.seed, settings.resamples)
    return estimate.interval(settings.alpha, limits=(0, 1))


def _effect_notes(effect: Effect, test: Outcome, settings: Settings) -> list[str]:
    notes = []
    size = effect.estimate.value
    if effect.infinite and not np.isnan(size):
        notes.append(f"g omits {effect.infinite} instance(s) where they differ and neither varies.")
    if abs(size) < settings.margin < effect.heterogeneity:
        notes.append(
            "The mean effect is small, but it varies between instances by over the margin."
        )
    if test.p <= settings.alpha and test.direction * size < 0:
        notes.append(
            "The test and the mean effect point opposite ways; a verdict follows the test."
        )
    return notes
