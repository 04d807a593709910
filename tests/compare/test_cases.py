"""The tables of ../shared/cases, from the file to the verdict."""

from itertools import pairwise

import pytest
from pytest import approx

from hopbench.formats.table import read_table
from hopbench.stats import compare


@pytest.fixture
def result(shared_data):
    folder = shared_data.parent / "cases" / "tables"
    if not folder.is_dir():
        pytest.skip(f"{folder} is absent")

    def of(name, metric=None, **options):
        found = compare(read_table(folder / name), resamples=50, **options)
        (entry,) = (x for x in found.comparisons if metric in (None, x.metric))
        return entry.result

    return of


@pytest.mark.parametrize(
    ("name", "metric", "order", "p"),
    [
        ("heavy-tails.csv", None, "quick slow", None),
        ("crashes.csv", None, "sound brittle", None),
        ("timeouts.csv", None, "steady gambler", None),
        ("direction.csv", "roc_auc", "boosted stump", None),
        ("direction.csv", "fit_seconds", "stump boosted", None),
        ("mixed-scales.csv", None, "A B", None),
        ("six-instances.csv", None, "A B C D", None),
        ("algorithms-in-rows.csv", None, "tabu greedy random", 3 * 2 / 2**9),
        ("mean-and-sd.csv", None, "DE PSO GA", None),
        ("descriptors.csv", None, "svm knn", None),
        ("tracker-export.csv", "val/accuracy", "adam sgd", None),
        ("one-file-each", None, "tabu greedy random", None),
        ("unnamed-rows.csv", None, "x y z", 0.0234),
        ("pandas-pivot.csv", None, "x y z", 0.0234),
        ("column-named-heuristic.csv", None, "Exact Heuristic Random", 0.00586),
        ("version-labels.csv", None, "1.1 1.10 1.2", None),
    ],
)
def test_tables_with_a_clear_order(result, name, metric, order, p):
    found, names = result(name, metric), order.split()
    assert list(found.ranks) == names
    pairs = [found.pair(a, b) for a, b in pairwise(names)]
    assert {pair.verdict for pair in pairs} == {"better"}
    assert p is None or pairs[0].p_adjusted == approx(p, rel=2e-3)


@pytest.mark.parametrize(
    ("name", "options", "units", "p"),
    [
        ("repeated-cv.csv", {"maximize": True, "paired": True}, 100, 0.13),
        ("repeated-cv.csv", {}, 100, 0.13),
        ("unequal-spread.csv", {}, 72, 0.12),
        ("few-successes.csv", {"maximize": True}, 20, 0.087),
        ("epochs.csv", {}, 6, None),
    ],
)
def test_tables_that_tell_nothing_apart(result, name, options, units, p):
    (pair,) = result(name, **options).pairs
    assert (pair.verdict, pair.units) == ("inconclusive", units)
    assert p is None or pair.p == approx(p, abs=0.005)
