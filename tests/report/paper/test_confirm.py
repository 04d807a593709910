"""The confirmatory design carries a study's own runs on, and is trusted only if it does."""

import gzip
import json

import pandas as pd
import pytest

from hopbench import problems
from hopbench.errors import InputError
from hopbench.paper.confirm import (
    list_confirmations,
    run_confirmation,
)
from hopbench.paper.controls import random_answers
from hopbench.stages import analyse_whole
from hopbench.study.definition.config import AnalysisConfig, StudyConfig
from hopbench.study.definition.jobs import list_jobs
from hopbench.study.running.execute import run_job
from hopbench.study.store import load_study
from hopbench.study.stored.confirm_table import HEADER, as_lines
from hopbench.study.stored.table import table_rows

TOURS = {"name": "t", "instances": 2, "runs": 12, "problems": [{"name": "tsp", "sizes": [8]}]}
BEST_FIT = ["seq", {"name": "c-seq", "ties": "literal"}, {"name": "sd-ddf", "filter_ties": "keep"}]


def planned(**changes):
    return list_confirmations(StudyConfig.model_validate(TOURS | changes))


def store_confirmation(folder, **changes):
    (confirmation,) = planned(confirm=12, **changes).values()
    (folder / "confirm.csv").write_text(HEADER + as_lines(run_confirmation(confirmation)))


def analysed(folder):
    return analyse_whole(load_study(folder), AnalysisConfig(resamples=20))


@pytest.fixture
def stored(tmp_path):
    jobs = list_jobs(StudyConfig.model_validate(TOURS))
    rows = [row for job in jobs for row in table_rows(job, run_job(job))]
    pd.DataFrame(rows).to_csv(tmp_path / "runs.csv", index=False)
    store_confirmation(tmp_path)
    return tmp_path


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"confirm": False},
        {"confirm": 2},
        {"confirm": {"tsp": {9: 50}, "bp": {8: 50}}},
        {"confirm": 50, "engines": ["reference"]},
        {"confirm": 50, "dynamics": [{"name": "sd-ddf", "filter_limit": 5}, "annealed-ddf"]},
        {"confirm": 50, "dynamics": [{"name": "seq", "base": "c-seq"}]},
    ],
)
def test_nothing_is_run_unasked_or_in_vain(changes):
    assert planned(**changes) == {}


def test_each_size_has_its_own_number():
    problems = [{"name": "tsp", "sizes": [8, 10, 12]}]
    found = planned(problems=problems, confirm={"tsp": {8: 30, 12: 20}})
    assert {key: each.instances for key, each in found.items()} == {("tsp", 8): 30, ("tsp", 12): 20}


def test_its_first_instances_are_the_studys_own(stored):
    study = load_study(stored)
    assert not study.runs["valid"].all()
    valid = study.runs[study.runs["valid"]].groupby(["instance", "dynamics"])
    own = study.confirm[study.confirm["dynamics"].isin(study.runs["dynamics"])]
    rows = own.set_index(["instance", "dynamics"]).sort_index()
    assert rows["mean_energy"].nunique() == len(rows) == 36
    for column, expected in {
        "valid_runs": valid.size(),
        "sd_energy": valid["energy"].std(),
        "mean_tour_length": valid["tour_length"].mean(),
    }.items():
        assert rows[column][:6].tolist() == pytest.approx(expected.tolist(), rel=1e-9)


@pytest.mark.parametrize(
    ("problem", "count"),
    [
        ({"name": "rg", "sizes": [12]}, 5),
        ({"name": "nq", "sizes": [5]}, 12),
        ({"name": "bp", "sizes": [30], "parameters": {"graph_seed": 42}}, 15),
    ],
)
def test_each_variant_runs_once_however_many_interpretations_share_it(problem, count):
    (confirmation,) = planned(confirm=3, problems=[problem]).values()
    labels = set(run_confirmation(confirmation)["dynamics"])
    ran = {name for name in labels if "worse" not in name and "random" not in name}
    assert len(ran) == count and {"seq", "c-seq", "sd-ddf"} <= ran
    assert sum("worse" in name for name in labels) == count


def test_an_interpretation_is_the_study_that_would_have_asked_for_it():
    graphs = {"name": "bp", "sizes": [30]}
    (usual,) = planned(confirm=3, problems=[graphs]).values()
    one = graphs | {"parameters": {"graph_seed": 42}}
    (asked,) = planned(confirm=3, problems=[one], dynamics=BEST_FIT).values()
    first, second = (run_confirmation(each).set_index("dynamics") for each in (usual, asked))
    for ours, theirs in (
        ("c-seq/literal/one-graph", "c-seq"),
        ("sd-ddf/keep/changes/strict/one-graph", "sd-ddf"),
        ("seq", "seq/keep/five-graphs"),
    ):
        assert first.loc[ours, "mean_energy"].tolist() == second.loc[theirs, "mean_energy"].tolist()
    assert first.loc["c-seq", "mean_energy"].tolist() != second.loc["c-seq", "mean_energy"].tolist()


def test_only_the_rules_that_differ_are_timed_and_only_on_the_reference_engine():
    both = {"dynamics": BEST_FIT, "confirm": 6, "runs": 3}
    (confirmation,) = planned(engines=["fast", "reference"], **both).values()
    timed = run_confirmation(confirmation).dropna(subset="mean_time")
    assert set(timed["instance"]) == set(range(5)) and (timed["mean_time"] > 0).all()
    assert set(timed["dynamics"]) == {
        *("c-seq", "c-seq/up-no-wait", "sd-ddf", "sd-ddf/keep/changes"),
        *("sd-ddf/keep/picks/strict", "sd-ddf/keep/unlimited/strict"),
    }
    (untimed,) = planned(**both).values()
    assert run_confirmation(untimed)["mean_time"].isna().all()


@pytest.mark.parametrize(("kind", "size"), [("nq", 6), ("tsp", 6), ("bp", 20)])
def test_random_answers_are_valid_and_differ(kind, size):
    problem = problems.generate(kind, size)
    states = random_answers(kind, problem.network.size, 20, seed=0)
    assert all(problem.score(state)["valid"] for state in states)
    assert set((states > 0).sum(axis=1)) == {size // 2 if kind == "bp" else size}
    assert len({state.tobytes() for state in states}) > 15


def test_claims_are_judged_on_it_and_else_on_the_runs(stored):
    confirmed = analysed(stored)
    assert confirmed.instances == [12] and confirmed.fits
    table = stored / "confirm.csv"
    (stored / "confirm.csv.gz").write_bytes(gzip.compress(table.read_bytes()))
    table.unlink()
    assert analysed(stored).model_dump_json() == confirmed.model_dump_json()
    (stored / "study.json").write_text(json.dumps({"config": {"confirm": None}}))
    alone = analysed(stored)
    assert (alone.instances, alone.fits) == ([2], [])


@pytest.mark.parametrize("changes", [{"seed": 1}, {"runs": 13}])
def test_a_table_from_another_study_is_set_aside(stored, changes, caplog):
    store_confirmation(stored, **changes)
    assert analysed(stored).instances == [2]
    assert "confirm.csv does not continue the runs on TSP 64" in caplog.text


@pytest.mark.parametrize(
    ("column", "cell", "cause"),
    [
        ("mean_energy", "much", "mean_energy is 'much'"),
        ("mean_energy", "inf", "impossible values for tsp, 64, 11, random"),
        ("sd_energy", "-1", "impossible values"),
        ("valid_runs", "13", "impossible values"),
        ("valid_runs", "", "impossible values"),
        ("instance", "0", "listed twice"),
    ],
)
def test_damage_is_named(stored, column, cell, cause):
    table = pd.read_csv(stored / "confirm.csv", dtype=str)
    table.loc[len(table) - 1, column] = cell
    table.to_csv(stored / "confirm.csv", index=False)
    with pytest.raises(InputError, match=rf"confirm\.csv.*{cause}"):
        load_study(stored)
