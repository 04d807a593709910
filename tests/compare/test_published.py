"""The published answers of ../shared/data/results, through the file reader."""

import pandas as pd
import pytest
from pytest import approx

from hopbench.formats.table import read_table
from hopbench.stats import compare, rank_summary


@pytest.fixture
def results(shared_data):
    return shared_data / "results"


def only(table, **options):
    (entry,) = compare(table, **options).comparisons
    return entry.result


def test_demsar(results):
    result = only(read_table(results / "demsar2006_c45.csv"), wide=True, maximize=True)
    ranks = {"C4.5": 3.143, "C4.5+m": 2.000, "C4.5+cf": 2.893, "C4.5+m+cf": 1.964}
    assert result.ranks == approx(ranks, abs=5e-4)
    assert result.omnibus.statistic == approx(10.2283, abs=5e-5)
    pair = result.pair("C4.5+m", "C4.5")
    assert (pair.statistic, pair.verdict) == (12, "better")
    # Demšar prints the statistic without the correction for ties, and Iman and Davenport's F.
    plain = 12 * 14 / (4 * 5) * sum((rank - 2.5) ** 2 for rank in result.ranks.values())
    assert (plain, 13 * plain / (14 * 3 - plain)) == approx((9.28, 3.69), abs=0.01)


def test_rounding_times(results):
    omnibus = only(read_table(results / "r_RoundingTimes.csv")).omnibus
    assert (omnibus.statistic, omnibus.p) == approx((11.143, 0.003805), rel=2e-4)


def test_plant_growth(results):
    result = only(read_table(results / "r_PlantGrowth.csv"), test="anova")
    assert (result.omnibus.statistic, result.omnibus.p) == approx((4.846, 0.0159), rel=1e-3)
    assert [x.p_adjusted for x in result.pairs] == approx(
        [0.3908711, 0.1979960, 0.0120064], abs=1e-7
    )


@pytest.mark.parametrize(("name", "f"), [("SiRstv", 1.18046237440255), ("SmLs07", 21)])
def test_nist_anova_to_eleven_digits(results, name, f):
    lines = (results / f"nist_{name}.dat").read_text().splitlines()[60:]
    table = pd.DataFrame([line.split() for line in lines], columns=["group", "y"])
    assert only(table, test="anova").omnibus.statistic == approx(f, rel=1e-11)


def test_critical_difference_groups(results):
    path = results / "cddiagram_example.csv"
    tidy = pd.read_csv(path).set_axis(["algorithm", "instance", "value"], axis=1)
    for result in (only(read_table(path), maximize=True), rank_summary(tidy, maximize=True)):
        assert list(result.ranks) == ["clf3", "clf5", "clf4", "clf2", "clf1"]
        assert result.groups == (("clf3", "clf5"), ("clf4", "clf2", "clf1"))


def test_jmetalpy_medians(results):
    table = read_table(results / "jmetalpy_QualityIndicatorSummary.csv")
    found = {x.metric: x for x in compare(table, maximize="hv", resamples=20).comparisons}
    assert [name for name, entry in found.items() if entry.result.maximize] == ["HV"]
    assert len(found) == 7
    ours = found["HV"].cells.set_index(["algorithm", "instance"])["median"].to_dict()
    published = pd.read_csv(results / "jmetalpy_Median-HV.csv", sep="\t", index_col=0).unstack()
    assert len(published) == 48
    assert ours == approx(published.to_dict(), rel=1e-12)
    medians = only(read_table(results / "jmetalpy_Median-HV.csv"), maximize=True)
    assert medians.instances == 16


@pytest.mark.parametrize(
    "name",
    [
        "demsar2006_c45",
        "r_RoundingTimes",
        "r_PlantGrowth",
        "cddiagram_example",
        "jmetalpy_QualityIndicatorSummary",
    ],
)
def test_shuffling_rows_changes_nothing(results, name):
    table = read_table(results / f"{name}.csv")
    plain, shuffled = (
        compare(x, resamples=20) for x in (table, table.sample(frac=1, random_state=0))
    )
    assert plain.to_dict() == shuffled.to_dict()
