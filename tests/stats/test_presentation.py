"""What a reader of `compare`'s text and figures is told."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from hopbench.report.compare import prose, tables, terminal
from hopbench.report.compare.figures import cactus_plot, performance_profile
from hopbench.report.compare.methods import methods
from hopbench.report.critical_difference import critical_difference
from hopbench.report.labels import figure_labels, stand_in_key
from hopbench.stats import compare


@pytest.fixture(scope="module")
def race():
    table = pd.DataFrame(
        {"instance": list("pqrs"), "_steady": [10, 20, 40, 80], "gambler": [5, "TO", "TO", 40]}
    )
    return compare(table, timeout=100, resamples=20)


def test_failures_show_as_the_share_solved_and_par2(race):
    gambler = race.to_dict()["comparisons"][0]["summary"]["gambler"]
    assert (gambler["solved"], gambler["par2"]) == (0.5, (5 + 200 + 200 + 40) / 4)
    assert gambler["iqm"]["value"] is None
    assert "50.0%" in terminal.summary_text(race)
    (entry,) = race.comparisons
    assert "a penalty for each failure" in tables.pairs_table(entry, entry.result).caption
    assert "twice the limit of 100" in methods(race)[0]


def test_the_curves_count_finished_runs_and_factors_from_the_best(race):
    (entry,) = race.comparisons
    assert entry.profile["_steady"].tolist() == [1, 1, 2, 2]
    assert entry.profile["gambler"].tolist() == [1, 1, np.inf, np.inf]
    for draw, heights in ((cactus_plot, [4, 2]), (performance_profile, [1, 0.5])):
        figure = draw(entry)
        assert [text.get_text() for text in figure.legends[0].get_texts()] == ["_steady", "gambler"]
        assert [line.get_ydata()[-1] for line in figure.axes[0].lines[:2]] == heights


def test_ranks_from_a_few_complete_blocks_are_not_set_against_the_pairs(rng):
    table = pd.DataFrame({"instance": [f"p{i}" for i in range(30)], "a": rng.normal(50, 1, 30)})
    table = table.assign(b=table["a"] + np.where(table.index < 2, -1, 3))
    table.loc[:1, "c"] = [70, 71]
    (entry,) = compare(table, minimize=True, resamples=20).comparisons
    assert entry.result.ranks == approx({"a": 1 + 2 / 30, "b": 2 - 2 / 30})
    assert "Too few results to be ranked: c." in entry.result.warnings
    assert prose.opening(entry).startswith("a has the best mean rank. It is better than b.")


def test_labels_stay_distinct_and_are_never_boxes():
    names = ["x" * 120 + "1", "x" * 120 + "2", "y" * 500, "\U0010fffd", "[1]", "Метод"]
    labels = figure_labels(names)
    assert [labels[name].replace("\n", "") for name in names] == [
        *names[:2],
        *["[2]", "[3]", "[1]", "Метод"],
    ]
    assert "[3] is \U0010fffd" in stand_in_key(names)
    assert not stand_in_key(names[:2])


def test_the_diagram_draws_the_critical_difference_and_marks_a_group_that_skips():
    figure = critical_difference({"a": 1.2, "b": 2.0, "c": 2.8}, [("a", "c")], difference=0.9)
    link, *_, ruler = figure.axes[0].lines
    assert (list(link.get_xdata()), link.get_marker()) == ([1.2, 2.8], "o")
    assert np.ptp(ruler.get_xdata()) == approx(0.9)


def test_a_few_successes_get_no_interval_that_contradicts_their_test():
    table = pd.DataFrame({"method": ["new"] * 10 + ["old"] * 10, "solved": [1] * 4 + [0] * 16})
    pair = compare(table).comparisons[0].result.pair("new", "old")
    assert pair.verdict == "inconclusive"
    assert pair.improvement.low < 0.5 < pair.improvement.value == approx(0.7)


def test_a_verdict_that_seems_at_odds_with_another_figure_is_explained():
    def text(gains):
        table = pd.DataFrame({"task": [f"p{i}" for i in range(len(gains))], "a": 500.0})
        (entry,) = compare(table.assign(b=500 + gains)).comparisons
        return f"{prose.omnibus(entry.result)} {entry.result.pairs[0].note}"

    assert "Verdicts do not wait on it" in text(np.r_[-0.1 * np.arange(1, 9), 10:26])
    assert "One instance carries the difference: p7" in text(np.r_[1:8, 900.0])
    assert not {"wait", "carries"} & set(text(np.arange(1.0, 11)).split())
