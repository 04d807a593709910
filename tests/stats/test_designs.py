"""Scales, margins, failures and dependence, on data whose truth is planted."""

import json
import math
from dataclasses import asdict

import numpy as np
import pytest
from pytest import approx

from hopbench import HopbenchError
from hopbench.stats import compare_paired, mean_interval, units_needed

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def factors(*values):
    return np.array(values)[:, None, None]


def failing(table, where):
    return table.assign(failed=np.ravel(where))


@pytest.mark.parametrize(
    ("values", "kind", "scale"),
    [
        ([1, 2, 3, 9], "other", "linear"),
        ([1, 2, 3, 10], "other", "log"),
        ([-1, -2, -3, -10], "other", "log"),
        ([-1, 2, 3, 1e6], "time", "linear"),
        ([0, 1, 3, 20], "other", "linear"),
        ([0, 1e-8, 3, 20], "other", "log"),
        ([0, 2, 3, 4], "time", "log"),
        ([0.01, 0.2, 0.5, 0.9], "score", "linear"),
        ([1e4] + [2, 3, 4] * 13, "other", "linear"),
    ],
)
def test_the_scale_follows_the_values_whoever_has_them(judged, tidy, values, kind, scale):
    own = np.array([values, np.full(len(values), values[1])])[..., None]
    assert {judged(tidy(x), kind=kind).scale for x in (own, own[::-1])} == {scale}


@pytest.mark.parametrize("sign", [1, -1])
def test_a_fourfold_factor_under_heavy_noise_is_found_and_measured(judged, tidy, rng, sign):
    values = sign * rng.lognormal(0, 2.2, (2, 20, 20)) * factors(4, 1)
    pair = judged(tidy(values)).pairs[0]
    assert pair.verdict == ("worse" if sign > 0 else "better")
    assert pair.ratio.value == approx(np.exp(np.log(values[0] / values[1]).mean()))
    assert 2 < pair.ratio.low < 4 < pair.ratio.high < 8
    assert pair.reversed().ratio.high == approx(1 / pair.ratio.low)


def test_noise_buys_no_equivalence(judged, tidy, rng):
    table = tidy(rng.lognormal(0, 3, (2, 20, 60)) * factors(1.25, 1))
    assert judged(table, margin=0.5, scope="instances").pairs[0].verdict == "equivalent"
    for kind in ("time", "other"):
        assert judged(table, kind=kind).pairs[0].verdict != "equivalent"


def test_only_a_margin_that_is_no_guess_overrides_a_difference(judged, tidy, rng):
    table = tidy(rng.normal(200, 0.2, (2, 30, 1)) * factors(1.005, 1))
    assert judged(table).pairs[0].verdict == "worse"
    for margin in ({"kind": "time"}, {"within": "1%"}, {"within": 2}):
        pair = judged(table, **margin).pairs[0]
        assert (pair.verdict, pair.different) == ("equivalent", True)
    for within in ("0.2%", "0.5"):
        assert judged(table, within=within).pairs[0].verdict == "worse"


def test_an_offset_buys_no_equivalence(judged, tidy, rng):
    few, many = (judged(tidy(rng.normal(-3e6, 100, (2, 1, n)))).pairs[0] for n in (4, 400))
    assert (few.verdict, many.verdict) == ("inconclusive", "equivalent")


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize("shape", [(24, 1), (1, 60), (8, 6)])
def test_failures_rank_worst_however_good_their_values(judged, tidy, rng, shape, maximize):
    values = rng.uniform(50, 60, (2, *shape)) * factors(1.4 if maximize else 0.7, 1)
    failed = np.zeros(values.shape, bool)
    failed[0] = (np.arange(values[0].size) % 6 > 0).reshape(shape)
    result = judged(failing(tidy(values), failed), maximize=maximize)
    assert (list(result.ranks), result.pairs[0].verdict) == (["b", "a"], "worse")
    assert result.pairs[0].failures.value == approx(5 / 6)


def test_a_faster_solver_that_fails_more_often_is_not_called_better(judged, tidy, rng):
    values = rng.uniform(50, 60, (2, 1, 100)) * factors(0.5, 1)
    pair = judged(failing(tidy(values), np.arange(200) < 25)).pairs[0]
    assert (pair.different, pair.verdict) == (True, "inconclusive")
    assert "fails more often" in pair.note


def test_equivalence_needs_failures_to_coincide(judged, tidy, rng):
    table = tidy(rng.normal(50, 0.1, (2, 40, 1)))
    verdicts = [
        judged(failing(table, np.isin(np.arange(80), rows)), kind="time").pairs[0].verdict
        for rows in ([0, 40], [0], range(80))
    ]
    assert verdicts == ["equivalent", "inconclusive", "inconclusive"]


def test_an_algorithm_that_always_fails_is_last_and_not_left_out(tidy, noise):
    result = compare_paired(failing(tidy(noise), np.arange(450) < 150))
    assert (result.ranks["a"], result.pair("a", "b").verdict) == (3, "worse")


def test_ten_trials_each_do_not_show_equivalence_and_thousands_do(judged, tidy):
    few, many = (judged(tidy(np.arange(2 * n).reshape(2, 1, n) % 2)).pairs[0] for n in (10, 2000))
    assert (few.verdict, many.verdict) == ("inconclusive", "equivalent")
    assert judged(tidy([[[1] * 10], [[0] * 10]]), maximize=True).pairs[0].verdict == "better"


def test_few_instances_lead_with_these_and_a_baseline_corrects_for_fewer(judged, tidy, rng):
    table = tidy(rng.normal(size=(4, 6, 5)) + factors(50, 55, 60, 65))
    result = judged(table.query("instance < 5"))
    assert (result.scope, {pair.verdict for pair in result.pairs}) == ("instances", {"better"})
    assert "takes 6" in result.scope_reason
    against = judged(table, baseline="b")
    assert (against.scope, against.family) == ("problem", 3)
    assert [(x.a, x.b) for x in against.pairs] == [tuple(names) for names in ("ab", "bc", "bd")]


@pytest.mark.parametrize("denominator", [100, 150, 1024])
@pytest.mark.parametrize("narrow", [[0, 1], [0]])
def test_float32_changes_no_tie(judged, tidy, rng, denominator, narrow):
    exact = (denominator - rng.integers(1, 12, (2, 30, 1))) / denominator
    stored = exact.copy()
    stored[narrow] = exact[narrow].astype(np.float32)
    assert repr(judged(tidy(stored))) == repr(judged(tidy(exact)))


def test_doubles_keep_differences_that_float32_would_lose(judged, tidy):
    base = -3e6 + np.arange(12)[:, None] / 2
    assert judged(tidy([base, base + 0.01])).pairs[0].verdict == "better"


@pytest.mark.parametrize(("effect", "margin"), [(0.4, 0), (2, 0), (0.1, 0.5)])
def test_the_units_needed_settle_four_trials_in_five(rng, effect, margin):
    from scipy.stats import t

    count = units_needed(effect, 1, margin)
    values = rng.normal(effect, 1, (4000, count))
    mean, error = abs(values.mean(axis=1)), values.std(axis=1, ddof=1) / count**0.5
    inside = mean + t.isf(0.05, count - 1) * error < margin
    settled = inside if margin else mean > t.isf(0.025, count - 1) * error
    assert 0.78 < settled.mean() < 0.92


@pytest.mark.parametrize("scope", ["problem", "instances"])
def test_an_inconclusive_pair_says_how_much_would_settle_it(judged, tidy, rng, scope):
    def table(count):
        spread = rng.normal(size=count)
        shifts = 0.3 + (spread - spread.mean()) / spread.std(ddof=1)
        shape = (2, -1, 1) if scope == "problem" else (2, 1, -1)
        return tidy(np.reshape([20 + shifts, np.full(count, 20)], shape))

    def pair(count):
        return judged(table(count), paired=True, test="anova", within=0).pairs[0]

    assert pair(15).needed == units_needed(0.3, 1) == 90
    assert (pair(90).verdict, pair(90).needed) == ("worse", None)


@pytest.mark.parametrize("scope", ["problem", "instances"])
def test_an_unpooled_mean_weighs_instances_alike(tidy, noise, scope):
    noise[0, 4, 3:] = np.nan
    found = mean_interval(tidy(noise), "a", scope=scope, pool=False)
    assert found.low < found.value == approx(np.nanmean(noise[0], axis=1).mean())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"scale": "log"}, "one sign"),
        ({"within": "five"}, "such as 5%"),
        ({"within": -1}, "such as 5%"),
        ({"baseline": "z"}, "unknown algorithm"),
        ({"bayes": True, "margin": 1}, "--within"),
    ],
)
def test_bad_choices_are_named(judged, tidy, noise, options, message):
    with pytest.raises(HopbenchError, match=message):
        judged(tidy(noise), **options)


@pytest.mark.parametrize("shape", [(2, 1, 1), (2, 1, 4), (3, 4, 1), (3, 2, 2)])
@pytest.mark.parametrize("levels", [1, 2, 9])
def test_any_mix_of_failures_and_gaps_gives_plain_data(judged, tidy, rng, shape, levels):
    for failures in (0, 0.4, 1):
        values = np.where(rng.random(shape) < 0.2, np.nan, rng.integers(0, levels, shape))
        table = failing(tidy(values), rng.random(shape) < failures)
        for options in ({"bayes": True}, {"paired": True, "kind": "time"}, {"test": "anova"}):
            result = judged(table, **options)
            assert len(json.loads(json.dumps(asdict(result)))["pairs"]) == math.comb(shape[0], 2)
