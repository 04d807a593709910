import math

import numpy as np
import pytest

from hopbench.paper import published
from hopbench.stats.summaries.growth import fit_exponent, fit_quadratic


@pytest.mark.parametrize("problem", published.PROBLEMS)
@pytest.mark.parametrize("dynamics", published.DYNAMICS)
def test_the_papers_times_give_its_fits_to_the_printed_digits(problem, dynamics):
    times, theirs = published.times(problem, dynamics), published.fits()[problem, dynamics]
    ours = fit_quadratic(list(times), list(times.values()))
    assert [float(f"{x:.3g}") for x in (ours.a, ours.b, ours.c)] == [theirs.a, theirs.b, theirs.c]
    assert round(ours.r2, 4) == theirs.r2
    assert ours.exact == (dynamics == "seq" and problem != "bp")


def test_nist_pontius(shared_data):
    path = shared_data / "results" / "nist_Pontius.dat"
    y, x = np.loadtxt(path, skiprows=60, unpack=True)
    fit = fit_quadratic(x, y)
    certified = [-0.316081871345029e-14, 0.732059160401003e-06, 0.673565789473684e-03]
    np.testing.assert_allclose([fit.a, fit.b, fit.c], certified, rtol=1e-11)
    assert fit.r2 == pytest.approx(0.999999900178537, abs=1e-14)


def test_the_packaged_numbers_are_the_published_ones(shared_data):
    rows = (shared_data.parent / "paper" / "tables.csv").read_text().split()[1:]
    assert len(rows) == 491
    for problem, neurons, *rest, value in (row.split(",") for row in rows):
        assert published.value(problem, int(neurons), *rest) == float(value)


def test_quoted_savings_agree_with_the_papers_tables():
    for (problem, neurons, rival), quoted in published.savings().items():
        ours, theirs = (published.value(problem, neurons, d, "time") for d in ("sd-ddf", rival))
        saving = 1 - ours / theirs
        # The tables round the shortest times to two digits.
        assert saving > quoted - 0.003 if rival == "seq" else abs(saving - quoted) < 0.015


def test_too_few_points_give_no_fit():
    assert fit_quadratic([1, 2, 2, 3], [1, 4, 4, math.nan]) is None
    assert fit_exponent([5, 5, 10], [1, 2, 0]) is None
    two = fit_exponent([10, 100], [3, 300])
    assert two.value == pytest.approx(2)
    assert math.isnan(two.low)


def test_a_constant_has_no_r_squared():
    assert math.isnan(fit_quadratic([1, 2, 3, 4], [0.1] * 4).r2)


def test_the_exponents_interval_covers_the_truth_as_often_as_it_says():
    rng, sizes = np.random.default_rng(0), np.repeat([100, 200, 400], 2)
    fits = [fit_exponent(sizes, sizes**1.7 * rng.lognormal(0, 0.2, 6), 0.1) for _ in range(500)]
    assert np.mean([fit.low < 1.7 < fit.high for fit in fits]) == pytest.approx(0.9, abs=0.04)
