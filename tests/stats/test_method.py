"""What holds of every verdict by construction, and the designs that once misled."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from hopbench.stats import adjust_family, compare, compare_paired

SHAPES = [(1, 8), (4, 6), (12, 1), (12, 5)]


def drawn(rng, shape, algorithms=2):
    """Skewed, tied, wide or plain values, with some shift."""
    size, kind = (algorithms, *shape), rng.integers(4)
    noise = [
        rng.lognormal(0, 2, size),
        rng.poisson(3, size),
        rng.standard_t(2, size),
        rng.normal(size=size),
    ]
    return noise[kind] + rng.choice([0, 1, 3], (algorithms, 1, 1)) + (kind > 1) * 50.0


@pytest.mark.parametrize("shape", SHAPES)
def test_the_design_chooses_the_test(judged, tidy, rng, shape):
    assert len({judged(tidy(drawn(rng, shape))).pairs[0].test for _ in range(30)}) == 1


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("failures", [0, 0.2])
def test_an_interval_excludes_no_difference_just_where_its_test_does(
    judged, tidy, rng, shape, failures
):
    for _ in range(30):
        table = tidy(drawn(rng, shape))
        pair = judged(table.assign(failed=rng.random(len(table)) < failures)).pairs[0]
        if pair.on_ranks:
            assert np.isnan([pair.shift.low, pair.ratio.low]).all()
            assert not (pair.different and pair.rank_score.low < 0 < pair.rank_score.high)
        elif not np.isnan([pair.shift.low, pair.ratio.low]).all():
            spans = pair.shift.low < 0 < pair.shift.high or pair.ratio.low < 1 < pair.ratio.high
            touches = 0 in pair.shift.limits() or 1 in pair.ratio.limits()
            assert touches or spans == (pair.p > 0.05)


@pytest.mark.parametrize("shape", SHAPES)
def test_a_pair_is_measured_alike_whatever_else_is_in_the_table(judged, tidy, rng, shape):
    def measured(table):
        pair = judged(table).pair("a", "b")
        corrected = dict.fromkeys(["p_adjusted", "p_equivalence_adjusted", "different", "needed"])
        return repr(replace(pair, **corrected, verdict="", note=""))

    for _ in range(10):
        table = tidy(np.concatenate([drawn(rng, shape), rng.normal(0, 1e9, (2, *shape))]))
        lost = rng.random((2, len(table))) < 0.1
        table = table.assign(failed=lost[0], value=table["value"].mask(lost[1]))
        assert measured(table) == measured(table[table["algorithm"] < "c"])


def test_the_pairs_of_a_focus_are_a_family_apart(tidy, rng):
    alone = compare_paired(tidy(rng.normal(size=(5, 5, 10))))
    (focused,) = adjust_family([alone], focus="a")
    least = min((pair for pair in focused.pairs if pair.a == "a"), key=lambda pair: pair.p)
    assert (focused.family, least.p_adjusted) == (4, pytest.approx(min(1, 4 * least.p)))


def test_more_instances_never_lose_a_plain_verdict(tidy, rng):
    values = rng.normal([[[-3]], [[0]], [[0]]], 1, (5, 3, 14, 16))

    def found(count):
        sizes = adjust_family([compare_paired(tidy(x[:, :count])) for x in values])
        return [{x.in_scope(s).pairs[0].verdict for x in sizes} for s in ("instances", "problem")]

    assert found(5) == found(7) == [{"better"}, {"inconclusive"}]
    assert found(8) == found(9) == found(14) == [{"better"}, {"better"}]


def test_a_few_wins_among_ties_say_nothing_of_the_problem(judged, tidy):
    pair = judged(tidy([np.arange(40)[:, None] < 5, np.zeros((40, 1))] * np.array(3.0))).pairs[0]
    assert (pair.p, pair.verdict) == (0.0625, "inconclusive")


def test_the_instance_that_carries_a_difference_is_named(judged, tidy, rng):
    values = rng.normal(100, 1, (2, 5, 20))
    values[0, 3] += 80
    pair = judged(tidy(values)).pairs[0]
    assert (pair.verdict, pair.carried_by, pair.note.endswith(": 3.")) == ("worse", "3", True)


@pytest.mark.parametrize("absent", [False, True])
def test_only_the_leaders_blanks_cost_a_verdict(rng, absent):
    def verdict(blank, **options):
        costs = pd.DataFrame({"a": rng.normal(50, 1, 12), "b": rng.normal(60, 1, 12)})
        costs.loc[:3, blank] = np.nan
        table = costs.rename_axis("instance").reset_index().melt("instance", var_name="algorithm")
        found = compare(table.dropna() if absent else table, minimize=True, **options)
        return found.comparisons[0].result.pair("a", "b").verdict

    assert (verdict("a"), verdict("b"), verdict("a", missing="skip")) == (
        "inconclusive",
        "better",
        "better",
    )


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("ceiling", {"worse"}),
        ("ladder", {"better"}),
        ("rare-slowdown", {"inconclusive"}),
        ("rare-traps", {"inconclusive", "differs by instance", "worse"}),
        ("skipped", {"inconclusive"}),
        ("ties-at-optimum", {"identical"}),
    ],
)
def test_the_designs_that_once_misled(shared_data, name, words):
    table = pd.read_csv(shared_data.parent / "cases" / "verdicts" / f"{name}.csv")
    assert {x.in_words for x in compare(table).comparisons[0].result.pairs} <= words


@pytest.mark.parametrize("who", ["a", "b"])
def test_one_failure_does_not_turn_the_loser_into_the_winner(judged, tidy, rng, who):
    values = rng.normal(100, 0.3, (2, 1, 200))
    values[0] += np.where(rng.random(200) < 0.15, 50, -1)
    table = tidy(values)
    failed = (table["algorithm"] == who) & (table["run"] == 0)
    verdicts = [judged(x).pairs[0].verdict for x in (table, table.assign(failed=failed))]
    assert verdicts == ["worse", "inconclusive"]


@pytest.mark.parametrize("bad_runs", [1, 5])
def test_a_failure_of_its_own_gives_no_algorithm_the_win(judged, tidy, rng, bad_runs):
    values = rng.normal(100, 0.3, (2, 1, 40))
    values[0] += np.where(np.arange(40) >= 40 - bad_runs, 30, -1)
    table = tidy(values)
    failed = (table["algorithm"] == "a") & (table["run"] == 0)
    verdicts = [judged(x).pairs[0].verdict for x in (table, table.assign(failed=failed))]
    assert verdicts == ["inconclusive", "inconclusive"]


def test_absent_rows_are_not_blamed_on_a_rivals_lines(tidy, rng):
    table = tidy(rng.normal(100, 5, (2, 12, 8))).drop(index=[3, 12])
    assert not any("is missing for" in x for x in compare(table, minimize=True).warnings)


def test_deleting_the_rows_of_the_worst_runs_buys_no_win(tidy, rng):
    table = tidy(rng.normal(100, 5, (2, 12, 8)))
    kept = table[(table["algorithm"] == "b") | (table["value"] < 103)]
    found = [compare(kept, minimize=True, missing=x).comparisons[0] for x in (None, "skip")]
    assert [x.result.pairs[0].verdict for x in found] == ["inconclusive", "better"]
