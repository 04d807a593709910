import json
import math
from dataclasses import asdict

import numpy as np
import pytest
from pytest import approx

from hopbench import HopbenchError
from hopbench.stats import (
    adjust_family,
    compare,
    compare_paired,
    describe,
    mean_interval,
    paper_scheme,
    proportion_interval,
    rank_summary,
    ratio_interval,
)


def test_verdicts_follow_the_direction_and_the_order_of_the_pair(tidy, noise):
    noise[0] += 1
    lower, higher = (compare_paired(tidy(noise), maximize=x) for x in (False, True))
    assert [pair.verdict for pair in lower.pairs] == ["worse", "worse", "equivalent"]
    assert higher.pair("a", "b").verdict == lower.pair("b", "a").verdict == "better"
    assert (lower.ranks["a"] > 2.3, next(iter(higher.ranks))) == (True, "a")
    turned = lower.pair("b", "a")
    assert turned.effect.low < -1 < turned.effect.high < 0
    assert (turned.wins, turned.losses, turned.a12.value < 0.5) == (5, 0, True)


def test_too_little_data_is_inconclusive_and_not_equivalent(tidy):
    pair = compare_paired(tidy([[range(8)], [range(7, -1, -1)]])).pairs[0]
    assert (pair.p, pair.verdict) == (1, "inconclusive")


def test_a_real_difference_inside_the_margin_is_described_as_such(tidy, rng):
    table = tidy(rng.normal(size=(2, 5, 600)) + np.array([0.2, 0])[:, None, None])
    pair = adjust_family([compare_paired(table)])[0].pairs[0]
    assert (pair.verdict, pair.different) == ("equivalent", True)
    assert pair.note == "The difference is real, but smaller than the margin."
    assert compare_paired(table, margin=0.1).pairs[0].verdict == "worse"


def test_a_lead_on_these_instances_need_not_hold_for_the_problem(tidy, noise):
    noise[0] += np.array([3, 3, 3, -2, -1])[:, None]
    result = compare_paired(tidy(noise))
    assert (result.scope, result.pairs[0].verdict) == ("instances", "worse")
    assert (result.other_scope.scope, result.other_scope.pairs[0].verdict) == (
        "problem",
        "inconclusive",
    )


def test_opposite_effects_that_cancel_are_pointed_out(tidy, noise):
    noise[0] += np.array([2, -2, 2, -2, 0])[:, None]
    pair = compare_paired(tidy(noise)).pairs[0]
    assert (pair.verdict, pair.in_words) == ("inconclusive", "differs by instance")


def test_five_blocks_cannot_reach_alpha_and_six_can(tidy, rng):
    five, six = (compare_paired(tidy([[[0]] * n, np.arange(1, n + 1)[:, None]])) for n in (5, 6))
    assert (five.pairs[0].p, five.pairs[0].verdict) == (0.0625, "inconclusive")
    assert any("cannot reach alpha" in text for text in five.all_warnings)
    assert six.pairs[0].verdict == "better"
    assert not any("cannot reach alpha" in text for text in six.all_warnings)
    assert "cannot reach alpha" in adjust_family([six, six])[0].all_warnings[-1]
    skewed = tidy(rng.lognormal(size=(3, 5, 30)))
    assert "0.0625" in paper_scheme(skewed, blocks="instances").warnings[0]


def test_a_wider_family_adjusts_more(tidy, noise):
    noise[0] += 1
    alone = compare_paired(tidy(noise))
    together = adjust_family([alone] * 4)
    assert [x.family for x in together] == [12] * 4
    least = min(together[3].pairs, key=lambda pair: pair.p)
    assert least.p_adjusted / least.p == approx(12)


def test_an_algorithm_with_no_valid_run_changes_nothing_for_the_others(tidy, noise):
    without = compare_paired(tidy(noise[:2]))
    noise[2] = np.nan
    result = compare_paired(tidy(noise))
    assert repr((result.pairs[0], result.ranks)) == repr((without.pairs[0], without.ranks))
    assert result.pair("a", "c").verdict == "inconclusive"
    assert result.warnings == ("c has no valid run, and is left out of the tests.",)


def test_a_deterministic_algorithm_is_compared_with_a_random_one(tidy, noise):
    noise[0] = 100 * np.arange(5)[:, None] - 2
    assert compare_paired(tidy(noise)).pairs[0].verdict == "better"


def test_repeats_of_two_deterministic_algorithms_are_no_evidence(tidy):
    pair = compare_paired(tidy([[[1] * 30], [[2] * 30]])).pairs[0]
    assert math.isnan(pair.p)
    assert (pair.verdict, pair.difference) == ("inconclusive", -1)


@pytest.mark.parametrize(
    "shape", [(1, 2, 3), (2, 1, 1), (2, 1, 9), (3, 4, 1), (3, 2, 2), (12, 2, 3)]
)
@pytest.mark.parametrize("invalid", [0, 0.5, 1])
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_any_design_gives_plain_data(tidy, rng, shape, invalid):
    table = tidy(np.where(rng.random(shape) < invalid, np.nan, rng.integers(0, 3, shape)))
    results = [compare_paired(table, test=test) for test in ("auto", "anova")]
    for result in [*results, paper_scheme(table), rank_summary(table)]:
        assert json.loads(json.dumps(asdict(result)))["omnibus"]["test"]
    assert len(results[0].pairs) == math.comb(shape[0], 2)


@pytest.mark.parametrize("paired", [True, False])
def test_false_differences_stay_near_alpha(tidy, rng, paired):
    tables = (tidy(rng.lognormal(size=(2, 1, 12))) for _ in range(100))
    results = [compare(x, paired=paired, resamples=2).comparisons[0].result for x in tables]
    assert sum(result.pairs[0].different for result in results) <= 11  # 99.5% of Bin(100, 0.05)


def test_the_share_of_wins_on_many_instances_has_the_binomial_interval(tidy):
    wins = np.where(np.arange(1000) < 600, 1, -1)[:, None]
    a12 = compare_paired(tidy([wins, 0 * wins])).pairs[0].a12
    assert a12.value == 0.6
    assert a12.high - a12.value == approx(1.96 * np.sqrt(0.6 * 0.4 / 1000), rel=0.05)


def test_mean_intervals_respect_instances(tidy, noise):
    here, problem = (mean_interval(tidy(noise), "a", scope=x) for x in ("instances", "problem"))
    assert here.value == approx(problem.value) == noise[0].mean()
    within = np.sqrt(noise[0].var(axis=1, ddof=1).mean() / 150)
    assert here.high - here.value == approx(1.976 * within, rel=0.05)
    between = noise[0].mean(axis=1).std(ddof=1) / np.sqrt(5)
    assert problem.high - problem.value == approx(2.776 * between, rel=0.05)
    assert math.isnan(mean_interval(tidy(noise[:1, :1]), scope="problem").low)


def test_ratios_keep_runs_paired(tidy, rng):
    times = rng.lognormal(size=(5, 30))
    values = np.array([4 * times, times, rng.permuted(4 * times, axis=1)])
    values[0, 0, 0] = np.nan
    assert list(asdict(ratio_interval(tidy(values), "a", "b")).values()) == approx([4, 4, 4])
    loose = ratio_interval(tidy(values), "c", "b")
    assert loose.low < 3.8 < loose.value < 4.2 < loose.high


def test_shares_match_newcombes_table():
    assert asdict(proportion_interval(0, 20)) == approx(
        {"value": 0, "low": 0, "high": 0.1611}, abs=5e-5
    )
    assert proportion_interval(1, 29).low == approx(0.0061, abs=5e-5)


def test_describe_counts_invalid_runs(tidy, noise):
    noise[1, 0, :3] = np.nan
    found = describe(tidy(noise))["b"]
    assert (found.runs, found.valid) == (150, 147)
    expected = np.nanmean(noise[1]), np.nanstd(noise[1], ddof=1), np.nanmedian(noise[1])
    assert (found.mean, found.std, found.median) == approx(expected)


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda t: t.drop(columns="run"), {}, "no column run"),
        (lambda t: t.assign(value=np.inf), {}, "infinite"),
        (lambda t: t.assign(value="x"), {}, "must be numbers"),
        (lambda t: t.iloc[:0], {}, "no rows"),
        (lambda t: t, {"alpha": 5}, "alpha"),
        (lambda t: t, {"margin": math.nan}, "margin"),
        (lambda t: t, {"test": "anvoa"}, "did you mean 'anova'"),
    ],
)
def test_bad_input_is_named(tidy, noise, change, options, message):
    with pytest.raises(HopbenchError, match=message):
        compare_paired(change(tidy(noise)), **options)
