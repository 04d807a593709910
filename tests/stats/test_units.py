"""Designs whose rows are not independent runs of equal weight."""

import math

import numpy as np
import pandas as pd
import pytest

from hopbench.stats import compare, compare_paired

TRIALS = 30


def test_one_skewed_run_against_thirty_is_no_difference_but_a_shift_is(tidy, judged, rng):
    def pair(shift):
        values = rng.lognormal(0, 1.5, (2, 30, 30))
        values[0] += shift
        values[0, :, 1:] = np.nan
        return judged(tidy(values).dropna(), scale="linear", resamples=2).pairs[0]

    assert sum(pair(0).different for _ in range(TRIALS)) <= 4
    assert pair(3).verdict == "worse"


@pytest.mark.parametrize("scope", ["instances", "problem"])
def test_a_seed_effect_on_all_instances_is_no_difference_but_a_shift_is(tidy, rng, scope):
    def differs(shift, **options):
        values = rng.normal(size=(2, 1, 5)) + rng.normal(size=(2, 12, 5)) + [[[shift]], [[0]]]
        return compare_paired(tidy(values), scope=scope, **options).pairs[0].different

    assert sum(differs(0) for _ in range(TRIALS)) <= 4
    assert sum(differs(0, shared_seeds=False) for _ in range(TRIALS)) > 8
    assert differs(6)


def test_the_interval_of_unequal_trials_covers(tidy, judged, rng):
    def covers():
        values = (rng.random((2, 4, 200)) < 0.5).astype(float)
        values[:, 1:, 2:] = np.nan
        shift = judged(tidy(values).dropna(), resamples=2).pairs[0].shift
        return shift.low <= 0 <= shift.high

    assert sum(covers() for _ in range(TRIALS)) >= TRIALS - 3


def test_the_two_scopes_never_name_two_winners(tidy, judged, rng):
    values = rng.normal(50, 0.1, (2, 8, 10))
    values[0] += np.where(np.arange(10) < 8, -2, 30)
    result = judged(tidy(values), scale="linear")
    assert [x.pairs[0].direction for x in (result, result.other_scope)] == [1, 1]


@pytest.mark.parametrize("runs", [[1], [1, 2, 3]])
def test_runs_that_never_overlap_give_the_chance_of_improvement_no_interval(runs):
    table = pd.DataFrame({"method": ["a"] * len(runs) + ["b"] * 3, "cost": [*runs, 7, 8, 9]})
    chance = compare(table, resamples=20).comparisons[0].result.pairs[0].improvement
    assert (chance.value, math.isnan(chance.low)) == (1, True)
