"""Ways in which a plain call to a statistics library gives a wrong answer."""

import math

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from hopbench import HopbenchError
from hopbench.stats import compare, compare_paired, paper_scheme, rank_summary
from hopbench.stats.methods import anova
from hopbench.stats.methods.outcome import holm
from hopbench.stats.methods.rank_tests import signed_rank


@pytest.mark.parametrize("analysis", [compare_paired, paper_scheme, rank_summary])
def test_runs_pair_by_key_and_not_by_row_order(tidy, rng, analysis):
    table = tidy(rng.lognormal(size=(3, 5, 30)) + 50 * rng.normal(size=(5, 30)))
    assert repr(analysis(table.sample(frac=1, random_state=1))) == repr(analysis(table))


def test_pairwise_p_values_are_adjusted(tidy, rng):
    table = tidy(rng.lognormal(size=(3, 5, 30)) + np.array([0, 0.4, 1])[:, None, None])
    for result in (compare_paired(table), paper_scheme(table)):
        least = min(result.pairs, key=lambda pair: pair.p)
        assert least.p_adjusted / least.p == approx(3)


@pytest.mark.parametrize("count", [13, 14, 200])
def test_identical_results_give_no_p_value_at_any_size(tidy, count):
    pair = compare_paired(tidy([[range(count)]] * 2)).pairs[0]
    assert math.isnan(pair.p)
    assert (pair.in_words, pair.different) == ("identical", False)


@pytest.mark.parametrize("zeros", [0, 9, 26, 100_000])
def test_zeros_do_not_make_four_differences_significant(zeros):
    assert signed_rank(np.array([1.0] * 4 + [0.0] * zeros)).p == 0.125


def test_rounding_error_breaks_no_tie(tidy, rng):
    whole = rng.integers(0, 12, size=(2, 40, 1))
    in_tenths, in_units = (compare_paired(tidy(x)).pairs[0] for x in (whole * 0.1 + 7, whole))
    assert (in_tenths.statistic, in_tenths.p) == (in_units.statistic, in_units.p)


def test_rounding_error_is_no_difference(tidy):
    result = compare_paired(tidy([[[0.1 + 0.2, 0.7] * 15], [[0.3, 0.7] * 15]]))
    assert math.isnan(result.omnibus.p)
    assert result.pairs[0].identical


@pytest.mark.parametrize("count", [50, 5000])
def test_p_is_never_zero(count):
    p = signed_rank(np.arange(1.0, count + 1)).p
    assert p > 0
    assert p == approx(2.0 ** (1 - count), rel=1e-12, abs=1e-300)


def test_holm_neither_rejects_nor_counts_a_nan():
    assert holm([0.01, math.nan, 0.02]) == approx([0.02, math.nan, 0.02], nan_ok=True)


def test_one_nan_leaves_tukey_intact(tidy, rng):
    table = tidy(rng.normal(size=(3, 1, 12)))
    blank = table.assign(value=table["value"].mask(table.index == 3))
    holed = compare(blank, test="anova", missing="skip")
    without = compare(table.drop(index=3), test="anova")
    first, second = (
        [x.p_adjusted for x in y.comparisons[0].result.pairs] for y in (holed, without)
    )
    assert first == second
    assert all(0 < p <= 1 for p in first)


@pytest.mark.parametrize("test", ["auto", "anova", "friedman"])
def test_a_table_of_one_value_gives_no_p_value(test):
    table = pd.DataFrame({"group": ["a"] * 3 + ["b"] * 7 + ["c"] * 11, "value": 0.1})
    result = compare(table, test=test).comparisons[0].result
    assert np.isnan([result.omnibus.p, *(pair.p_adjusted for pair in result.pairs)]).all()


def test_a_constant_sample_is_not_normal(tidy, rng):
    scheme = paper_scheme(tidy([[np.full(30, 2.0)], [rng.normal(size=30)]]))
    assert [group.passed for group in scheme.normality] == [False, True]
    assert scheme.branch == "non-parametric"
    assert "1 are constant" in scheme.reason


def test_friedman_takes_two_algorithms(tidy):
    omnibus = compare_paired(tidy([[[0]] * 10, [[1]] * 9 + [[-1]]])).omnibus
    assert omnibus.statistic == approx((9 - 1) ** 2 / 10)
    assert omnibus.p == approx(2 * 11 / 2**10)


@pytest.mark.parametrize("test", ["friedman", "anova"])
def test_incomplete_blocks_are_counted_and_cost_only_their_own_pairs(tidy, noise, test):
    noise[0, 1, :4] = np.nan
    result = compare_paired(tidy(noise), test=test)
    assert result.omnibus.units == 146
    assert [pair.units for pair in result.pairs] == [146, 146, 150]
    assert any("4 of 150 blocks are incomplete" in text for text in result.warnings)


def test_duplicate_rows_are_refused_and_not_merged(tidy, noise):
    table = tidy(noise)
    with pytest.raises(HopbenchError, match="algorithm a, instance 1, run 2"):
        compare_paired(pd.concat([table, table.iloc[[32]]]), test="anova")


@pytest.mark.parametrize("unit", [1e-200, 1e-3, 1e6])
def test_the_margin_is_in_deviations_and_not_raw_units(tidy, noise, unit):
    noise[0] += 2
    verdicts = [pair.verdict for pair in compare_paired(tidy(noise * unit)).pairs]
    assert verdicts == ["worse", "worse", "equivalent"]


def test_equivalence_uses_the_pairing(tidy, rng):
    table = tidy(rng.normal(size=(1, 12)) + 0.05 * rng.normal(size=(2, 1, 12)))
    paired, independent = (
        compare(table, paired=x, margin=0.5).comparisons[0].result for x in (True, False)
    )
    assert paired.pairs[0].verdict == "equivalent"
    assert independent.pairs[0].verdict == "inconclusive"


def test_a12_is_the_chance_that_a_is_larger_with_ties_counting_half(tidy, rng):
    values = rng.integers(0, 4, size=(2, 3, 9)) + np.array([1, 0])[:, None, None]

    def chance(x, y):
        return np.mean((np.sign(np.subtract.outer(x, y)) + 1) / 2)

    within = np.mean([chance(x, y) for x, y in zip(*values, strict=True)])
    assert compare_paired(tidy(values)).pairs[0].a12.value == approx(within)
    assert paper_scheme(tidy(values)).pairs[0].effect == approx(chance(*values.reshape(2, -1)))


def test_blocks_reveal_what_one_way_anova_misses(tidy, noise):
    noise[0] += 1
    assert anova.one_way(list(noise.reshape(3, -1))).p > 0.9
    for paired in (True, False):
        assert (
            compare(tidy(noise), test="anova", paired=paired).comparisons[0].result.omnibus.p < 1e-9
        )


@pytest.mark.parametrize("test", ["friedman", "anova"])
def test_a_large_offset_hides_no_difference(tidy, rng, test):
    values = rng.normal(size=(2, 5, 30)) * 0.01 + np.array([0, 0.01])[:, None, None]
    near_zero, far = (compare_paired(tidy(values + x), test=test).pairs[0] for x in (0, -3e6))
    assert far.verdict == "better"
    assert far.effect.value == approx(near_zero.effect.value, rel=1e-6)
    assert math.log(far.p) == approx(math.log(near_zero.p), rel=1e-3)
