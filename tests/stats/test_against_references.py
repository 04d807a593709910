"""Our own formulas against brute force, and against libraries on the cases they get right."""

import itertools

import numpy as np
import pingouin
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats
from statsmodels.stats.multitest import multipletests

from hopbench.stats import compare_paired, paper_scheme, rank_summary
from hopbench.stats.methods.outcome import holm
from hopbench.stats.methods.rank_tests import signed_rank
from hopbench.stats.verdicts import rank_groups


@given(st.lists(st.integers(-3, 3), min_size=1, max_size=10).filter(any))
def test_signed_rank_matches_all_sign_patterns(shifts):
    ranks = stats.rankdata(np.abs(shifts)) * np.sign(shifts)
    sums = np.array(list(itertools.product([-1, 1], repeat=len(shifts)))) @ ranks
    assert signed_rank(np.array(shifts, float)).p == approx(np.mean(abs(sums) >= abs(ranks.sum())))


def test_signed_rank_of_a_large_sample_matches_scipy(rng):
    shifts = rng.integers(-5, 7, 300).astype(float)
    ours = signed_rank(shifts)
    assert ours.p == approx(stats.wilcoxon(shifts, zero_method="pratt").pvalue)
    assert ours.statistic == stats.wilcoxon(shifts, zero_method="zsplit").statistic


def test_holm_matches_statsmodels(rng):
    p = rng.random(20) ** 3
    assert holm(p) == approx(multipletests(p, method="holm")[1])


def test_repeated_measures_anova_matches_statsmodels(tidy, rng):
    table = tidy(rng.normal(size=(3, 20, 1)) + 10 * rng.normal(size=(20, 1)))
    expected = sm.stats.AnovaRM(table, "value", "instance", ["algorithm"]).fit().anova_table.iloc[0]
    result = compare_paired(table, test="anova")
    assert result.omnibus.statistic == approx(expected["F Value"])
    assert result.omnibus.p == approx(expected["Pr > F"])
    a, b, _ = table["value"].to_numpy().reshape(3, -1)
    assert result.pair("b", "a").statistic == approx(stats.ttest_rel(b, a).statistic)


def test_unequal_variances_get_the_sphericity_correction(tidy, rng):
    values = rng.normal(size=(3, 30, 1)) * np.array([1, 1, 20])[:, None, None]
    assert "Greenhouse-Geisser" in compare_paired(tidy(values), test="anova").omnibus.test


@pytest.mark.parametrize("blocks", ["runs", "instances"])
def test_the_papers_parametric_branch(tidy, rng, blocks):
    bell = stats.norm.ppf((np.arange(30) + 0.5) / 30)
    values = bell + rng.normal(size=(3, 5, 1))
    groups = values.reshape(3, -1) if blocks == "runs" else values.mean(axis=2)
    scheme = paper_scheme(tidy(values), blocks=blocks)
    assert (scheme.branch, len(scheme.normality)) == ("parametric", 15)
    assert scheme.omnibus.p == approx(stats.f_oneway(*groups).pvalue)
    assert scheme.pairs[1].p_adjusted == approx(stats.tukey_hsd(*groups).pvalue[0, 2])
    deviation = np.sqrt(groups[[0, 2]].var(axis=1, ddof=1).mean())
    assert scheme.pairs[1].effect == approx((groups[0].mean() - groups[2].mean()) / deviation)


def test_the_papers_rank_branch_keeps_pairs_when_runs_are_invalid(tidy, rng):
    values = rng.lognormal(size=(3, 5, 30))
    values[0, 0, 0] = values[2, 3, 3] = np.nan
    a, b, c = values.reshape(3, -1)
    scheme = paper_scheme(tidy(values))
    complete = np.isfinite(a + c)
    assert scheme.branch == "non-parametric"
    assert scheme.omnibus.p == approx(stats.friedmanchisquare(*(x[complete] for x in (a, b, c)))[1])
    assert scheme.pairs[0].p == approx(stats.wilcoxon(a[1:], b[1:]).pvalue)


def test_nemenyi_joins_ranks_within_demsars_critical_difference(tidy):
    values = np.arange(4)[:, None, None] + np.zeros((14, 1))
    summary = rank_summary(tidy(values), maximize=True, posthoc="nemenyi")
    assert summary.critical_difference == approx(1.25, abs=0.005)
    assert summary.ranks == {"d": 1, "c": 2, "b": 3, "a": 4}
    assert summary.groups == (("d", "c"), ("c", "b"), ("b", "a"))


@given(st.sets(st.sampled_from([frozenset(x) for x in itertools.combinations("abcdef", 2)])))
def test_groups_join_just_the_pairs_that_do_not_differ(differing):
    stretches = ["abcdef"[i:j] for i in range(6) for j in range(i + 2, 7)]
    clean = [x for x in stretches if not any(pair <= set(x) for pair in differing)]
    longest = [tuple(x) for x in clean if not any(x != y and x in y for y in clean)]
    groups = rank_groups(list("abcdef"), differing)
    assert list(groups[: len(longest)]) == longest
    joined = {frozenset(pair) for group in groups for pair in itertools.combinations(group, 2)}
    assert joined == {frozenset(pair) for pair in itertools.combinations("abcdef", 2)} - differing


def test_the_problems_test_interval_and_equivalence_are_those_of_instance_means(tidy, rng):
    values = rng.normal(50, 1, (2, 30, 10))
    a, b = values.mean(axis=2)
    pair = compare_paired(tidy(values), within=2, scope="problem", shared_seeds=False).pairs[0]
    expected = stats.ttest_rel(a, b)
    assert (pair.statistic, pair.p) == approx((expected.statistic, expected.pvalue))
    assert (pair.shift.low, pair.shift.high) == approx(tuple(expected.confidence_interval()))
    assert pair.p_equivalence == approx(pingouin.tost(a, b, 2, paired=True)["pval"].item())


def test_one_setting_gets_the_usual_effect_and_tests_of_all(tidy, judged, rng):
    values = rng.normal(50, [[[1]], [[2]], [[3]]], (3, 1, 12))
    result, groups = judged(tidy(values)), values[:, 0]
    assert result.pairs[0].effect.value == approx(
        pingouin.compute_effsize(*groups[:2], eftype="hedges")
    )
    assert result.omnibus.p == approx(
        pingouin.welch_anova(tidy(values), "value", "algorithm").iloc[0, 4]
    )
    assert judged(tidy(values), test="friedman").omnibus.p == approx(stats.kruskal(*groups).pvalue)


def test_with_failures_the_test_is_welchs_on_ranks(tidy, judged, rng):
    values = rng.normal(50, 1, (2, 1, 20))
    failed = values > 51
    ranks = stats.rankdata(np.where(failed, np.inf, values)).reshape(2, -1)
    pair = judged(tidy(values).assign(failed=failed.ravel())).pairs[0]
    assert pair.p == approx(
        stats.ttest_ind(*(ranks / 40 + failed[:, 0] / 2), equal_var=False).pvalue
    )
    assert pair.a12.value == approx(0.5 + np.diff(ranks.mean(axis=1)[::-1]).item() / 40)


@pytest.mark.parametrize("count", [8, 30, 200, 3000])
def test_the_pseudomedians_limits_are_where_wilcoxons_test_turns(tidy, rng, count):
    shifts = rng.standard_t(3, count) + 0.5
    pair = compare_paired(tidy([shifts[:, None], np.zeros((count, 1))])).pairs[0]
    step = (pair.shift.high - pair.shift.low) * (1e-9 if count <= 50 else 0.02)
    for limit, outwards in ((pair.shift.low, -step), (pair.shift.high, step)):
        inside, outside = (stats.wilcoxon(shifts - limit - x).pvalue for x in (-outwards, outwards))
        assert outside <= 0.05 < inside
