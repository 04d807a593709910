"""The tests for particular designs, against SciPy, statsmodels, baycomp and rliable."""

import itertools

import baycomp
import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats
from statsmodels.stats.contingency_tables import mcnemar

from hopbench.stats import compare


def test_unequal_spreads_get_welch_or_on_request_mann_whitney(judged, tidy, rng):
    values = 100 + rng.normal(size=(2, 1, 60)) * np.array([8, 1])[:, None, None]
    values[0, 0, 12:] = np.nan
    x, y = values[0, 0, :12], values[1, 0]
    pair, welch = judged(tidy(values).dropna()).pairs[0], stats.ttest_ind(x, y, equal_var=False)
    assert (pair.p, pair.shift.low, pair.shift.high) == approx(
        (welch.pvalue, *welch.confidence_interval())
    )
    ranked = judged(tidy(values.round()).dropna(), test="friedman").pairs[0]
    assert ranked.p == approx(stats.mannwhitneyu(x.round(), y.round()).pvalue)


@pytest.mark.parametrize("instances", [1, 3])
def test_means_and_deviations_give_what_their_runs_would(judged, tidy, rng, instances):
    runs = tidy(20 + rng.normal(size=(2, instances, 30)) * np.array([4, 1])[:, None, None])
    runs = runs[(runs["algorithm"] == "b") | (runs["run"] < 12)]
    cells = runs.groupby(["algorithm", "instance"])["value"].agg(value="mean", sd="std", n="size")
    ours, theirs = judged(cells.reset_index()).pairs[0], judged(runs).pairs[0]
    assert ours.test == theirs.test == "Welch's t test"
    assert (ours.p, ours.units, ours.effect.value) == approx(
        (theirs.p, theirs.units, theirs.effect.value)
    )


def test_folds_get_the_corrected_test_and_baycomps_posterior(judged, tidy, rng):
    x, y = values = rng.normal([[0.85], [0.84]], 0.02, (2, 50))
    options = {"overlap": 1 / 9, "within": 0.01, "bayes": True, "maximize": True}
    pair = judged(tidy(values[:, None]), paired=True, **options).pairs[0]
    t = (x - y).mean() / np.sqrt((x - y).var(ddof=1) * (1 / 50 + 1 / 9))
    assert (pair.p, pair.needed) == (approx(2 * stats.t.sf(abs(t), 49)), None)
    assert tuple(vars(pair.posterior).values()) == approx(baycomp.two_on_single(x, y, 0.01, runs=5))


@pytest.mark.parametrize("rope", [0, 1])
def test_the_bayesian_signed_rank_test_matches_baycomp(judged, tidy, rng, rope):
    x, y = values = rng.normal([[80.7], [80]], 1.5, (2, 15)).round()
    pair = judged(tidy(values[..., None]), maximize=True, within=rope, bayes=True).pairs[0]
    theirs = baycomp.SignedRankTest.probs(x, y, rope, nsamples=10_000, random_state=0)
    ours = pair.posterior
    assert (ours.better, ours.worse) == approx((theirs[0], theirs[-1]), abs=0.015)
    assert pair.reversed().posterior.worse == ours.better


def test_successes_get_exact_tests(judged, tidy, rng):
    values = (rng.random((2, 1, 25)) < np.array([0.6, 0.3])[:, None, None]).astype(float)
    x, y = values[:, 0]
    pair = judged(tidy(values).iloc[4:]).pairs[0]
    counts = [[own.sum(), len(own) - own.sum()] for own in (x[4:], y)]
    assert pair.p == approx(stats.fisher_exact(counts).pvalue)
    assert pair.shift.low < x[4:].mean() - y.mean() == approx(pair.shift.value)
    assert judged(tidy(values), paired=True).pairs[0].p == approx(mcnemar(pd.crosstab(x, y)).pvalue)


def test_successes_on_several_instances_match_all_relabellings(judged, tidy):
    values = np.array([[[1, 1, 1], [1, 1, 0], [1, 1, 1]], [[0, 0, 1], [0, 0, 0], [0, 1, 0]]])
    draws = [map(sum, itertools.combinations(x, 3)) for x in np.hstack(values)]
    law = np.bincount([sum(hits) for hits in itertools.product(*draws)])
    expected = law[law <= law[values[0].sum()]].sum() / law.sum()
    assert judged(tidy(values)).pairs[0].p == approx(expected)


def test_aggregates_match_rliable(tidy):
    scores = np.random.default_rng(5).lognormal(size=(2, 6, 10)).round(1)
    scores = (scores * np.array([1.5, 1])[:, None, None]).round(1)
    (entry,) = compare(tidy(scores), maximize=True).comparisons
    iqm, improvement = entry.summary["a"].iqm, entry.result.pairs[0].improvement
    # rliable 1.2.0's aggregate_iqm and probability_of_improvement on these scores.
    assert (iqm.value, improvement.value) == approx((1.23, 0.605))

    def middle(*tasks, axis):
        return stats.trim_mean(np.concatenate(tasks, axis), 0.25, axis)

    def beats(*tasks, axis):
        signs = np.sign(np.array(tasks[:6])[..., None] - np.array(tasks[6:])[..., None, :])
        return (signs.mean(axis=(0, -1, -2)) + 1) / 2

    for ours, tasks, statistic in (
        (iqm, scores[0], middle),
        (improvement, np.vstack(scores), beats),
    ):
        theirs = stats.bootstrap(tuple(tasks), statistic, method="percentile", rng=0)
        assert (ours.low, ours.high) == approx(tuple(theirs.confidence_interval), rel=0.03)


@pytest.mark.parametrize(("baseline", "quantile"), [(None, 2.569), ("a", 2.394)])
def test_critical_differences_match_demsars_table(judged, tidy, baseline, quantile):
    values = np.arange(5, 9)[:, None, None] + np.zeros((14, 1))
    result = judged(tidy(values), posthoc="nemenyi", baseline=baseline)
    assert result.critical_difference == approx(quantile * np.sqrt(20 / 84), abs=5e-4)
    assert [result.pair("a", x).different for x in "bcd"] == [False, True, True]
