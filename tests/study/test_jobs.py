import dataclasses

import numpy as np
import pandas as pd
import pytest

import hopbench
from hopbench.errors import HopbenchError
from hopbench.study.definition import instances
from hopbench.study.runner.plan import StudyPlan
from hopbench.study.running import attempts
from hopbench.study.stored.columns import TIMES
from hopbench.study.stored.records import read_records

FIXED_COLUMNS = (
    "problem,neurons,instance,dynamics,engine,run,seed,energy,time,steps,flips,converged,valid,"
    "normalized_cut,nq_cal_rel,tour_length,"
)
CHORES = """
import hopbench

class Chores(hopbench.problems.Problem):
    maximize = frozenset({"work"})

    def score(self, state):
        return {"work": 7}

def generate(size, rng):
    return Chores(hopbench.problems.generate("rg", size).network)
"""
COPIER = """
import dimod

class Copier:
    parameters = {"num_reads": []}

    def sample(self, model, num_reads):
        read = dict.fromkeys(model.variables, 1)
        return dimod.SampleSet.from_samples_bqm([read] * num_reads, model)
"""


def test_a_row_is_that_run_of_solve_with_its_seed(folder):
    problems = [{"name": "rg", "sizes": [30], "parameters": {"resolution": 0}}]
    variant = {"name": "short", "base": "sd-ddf", "filter_limit": 1}
    study = folder.run_in_process(seed=7, instances=2, problems=problems, dynamics=[variant])
    rows = study.runs.query("instance == 1")
    network = hopbench.problems.generate("rg", 30, instance=1, seed=7, resolution=0).network
    seed = int(rows["seed"].iloc[0])
    result = hopbench.solve(network, runs=4, seed=seed, engine="reference", filter_limit=1)
    assert rows["energy"].tolist() == network.energy(result.states).tolist()
    assert rows["steps"].tolist() == result.steps.tolist()
    assert (folder.path / "results/tiny/runs.csv").read_text().startswith(FIXED_COLUMNS)
    assert study.meta["dynamics"] == {
        "short": {"base": "sd-ddf", "origin": "variant", "options": {"filter_limit": 1}}
    }
    assert not study.meta["problems"]["rg"]["paper_parameters"]


def test_results_do_not_depend_on_the_rest_of_the_grid(folder):
    alone = folder.run_in_process(dynamics=["sd-ddf"]).runs
    problems = [{"name": "bp", "sizes": [10]}, {"name": "rg", "sizes": [8, 10]}]
    crowd = folder.run_in_process(instances=2, runs=6, problems=problems).runs
    same = crowd.query("problem == 'rg' and size == 10 and instance == 0 and run < 4")
    same = same[same["dynamics"] == "sd-ddf"].reset_index(drop=True)
    pd.testing.assert_frame_equal(
        same.drop(columns=[*TIMES]), alone.drop(columns=[*TIMES]), check_exact=True
    )
    seeds = crowd.groupby(["problem", "size", "instance"])["seed"]
    assert (seeds.nunique() == 1).all()
    assert seeds.first().is_unique


def test_only_tours_are_valid_and_only_the_smallest_size_is_pictured(folder):
    study = folder.run_in_process(
        runs=40, dynamics=["sd-ddf"], problems=[{"name": "tsp", "sizes": [8, 5]}]
    )
    runs = study.runs
    assert runs["converged"].all()
    assert 0 < runs["valid"].sum() < len(runs)
    assert (runs["valid"] == runs["tour_length"].notna()).all()
    assert (runs["random_tour_length"] > 0).all()
    small, large = study.examples
    assert sorted(small["picture"]["order"]) == list(range(5))
    assert large["picture"] is None
    assert large["trace"]["energies"][-1] == runs.query("size == 8")["energy"].iloc[0]


def test_the_study_records_where_it_came_from(folder):
    study = folder.run_in_process()
    provenance = study.meta["provenance"]
    assert provenance["versions"]["numpy"] == np.__version__
    assert set(provenance["hardware"]) == set(study.runs["hardware"])
    assert study.meta["config"]["analysis"]["alpha"] == 0.05


def test_a_file_is_scored_in_its_own_terms(folder):
    folder.write("square.txt", "4 4\n1 2 1\n2 3 1\n3 4 1\n4 1 1\n")
    entry = {"name": "NA", "file": "square.txt", "problem": "maxcut", "best_known": 4}
    study = folder.run_in_process(runs=20, problems=[entry])
    assert set(study.runs["problem"]) == {"NA"}
    assert set(study.runs["objective"]) == {2, 4}  # the stable cuts of a square
    assert set(study.runs["best_known"]) == set(study.runs["size"]) == {4}
    assert study.meta["problems"]["NA"]["maximize"] == ["objective"]


def test_annealers_take_their_effort_from_the_config(folder):
    dynamics = [{"name": "brief", "base": "annealed-seq", "sweeps": 40}]
    study = folder.run_in_process(engines=["fast", "reference"], dynamics=dynamics)
    assert set(study.runs["engine"]) == {"fast"}
    assert study.runs["steps"].between(40, 60).all()
    assert study.meta["dynamics"]["brief"]["origin"] == "extension"


def test_an_interrupted_job_stores_nothing(folder, monkeypatch):
    def interrupted(*arguments, **options):
        return dataclasses.replace(hopbench.solve(*arguments, **options), interrupted=True)

    monkeypatch.setattr(attempts, "solve", interrupted)
    with pytest.raises(KeyboardInterrupt):
        folder.run_in_process()
    assert not (folder.path / "results").exists()


def test_work_is_stored_and_a_score_may_share_its_name(folder):
    folder.write("chores.py", CHORES)
    problems = [{"name": "chores", "plugin": "chores.py", "sizes": [6]}]
    study = folder.run_in_process(dynamics=["c-seq"], problems=problems)
    # The reference engine reads every weight at each step, and once more to find that it is done.
    assert (study.runs["work"] == 36 * (study.runs["steps"] + 1)).all()
    assert set(study.runs["work_score"]) == {7}
    assert study.meta["problems"]["chores"]["maximize"] == ["work_score"]


def test_a_problem_may_choose_its_dynamics(folder):
    problems = [{"name": "rg", "sizes": [8], "dynamics": ["seq"]}, {"name": "bp", "sizes": [8]}]
    ran = folder.run_in_process(problems=problems).runs.groupby("problem")["dynamics"].nunique()
    assert ran.to_dict() == {"bp": 3, "rg": 1}
    problems[0]["dynamics"] = ["sd-dff"]
    with pytest.raises(HopbenchError, match="did you mean 'sd-ddf'"):
        folder.run_in_process(problems=problems)


@pytest.mark.parametrize(
    ("keys", "limit"),
    [
        ({"instances": 10**8}, "instances.*100000"),
        ({"instances": 10**5}, "300,000 jobs.*100,000"),
        ({"runs": 10**9}, "runs.*1000000"),
        ({"runs": 10**6, "instances": 100}, "300,000,000 runs.*100,000,000"),
        ({"analysis": {"resamples": 10**9}}, "resamples.*1000000"),
        ({"problems": [{"name": "rg", "sizes": list(range(2, 2000))}]}, "sizes.*1000"),
    ],
)
def test_a_study_too_large_to_list_is_refused_with_the_limit(folder, keys, limit):
    with pytest.raises(HopbenchError, match=limit):
        StudyPlan([folder.configure(**keys)])


def test_a_sampler_that_repeats_one_read_is_named(folder, monkeypatch, capsys):
    folder.write("copier.py", COPIER)
    monkeypatch.syspath_prepend(folder.path)
    honest = {"name": "honest", "sampler": "dwave.samplers.RandomSampler"}
    copier = {"name": "copier", "sampler": "copier.Copier", "batch": True}
    folder.run_in_process(dynamics=[copier, honest])
    (warning,) = [x for x in capsys.readouterr().out.splitlines() if x.startswith("warning: ")]
    assert "all runs of copier ended in the same state" in warning


def test_an_instance_is_built_once_for_all_its_dynamics(folder, monkeypatch):
    built, build = [], instances.build
    monkeypatch.setattr(instances, "build", lambda each: built.append(each.index) or build(each))
    folder.run_in_process(seed=123, instances=2)
    assert built == [0, 1]


@pytest.mark.parametrize("damage", [lambda x: x[:90], lambda x: b"", lambda x: x[:99] + x[100:]])
def test_a_damaged_record_is_never_gathered_and_makes_way(folder, damage):
    plan = StudyPlan([folder.configure()])
    damaged, whole, _ = folder.solve(plan, plan.jobs.values())
    damaged.write_bytes(damage(damaged.read_bytes()))
    with pytest.raises(HopbenchError, match=f"{damaged}: it was damaged"):
        read_records([damaged])
    assert not damaged.exists()
    assert len(read_records([whole])[0].runs) == 4


def test_resources_grow_with_the_size_and_only_short_jobs_are_grouped(folder):
    plan = StudyPlan([folder.configure(runs=30, problems=[{"name": "rg", "sizes": [100, 4000]}])])
    small, large, other = (
        plan.wildcards(plan.jobs[f"rg/{label}.reference"])
        for label in ("100/0/c-seq", "4000/0/c-seq", "4000/0/seq")
    )
    assert plan.mem_mb(large) - plan.mem_mb(small) > 8 * 4000**2 / 1e6
    minutes = plan.runtime("solve")
    assert minutes(small) < minutes(large) < minutes(large, attempt=2)
    assert (plan.group(small), plan.group(large)) == ("short", "long")
    assert plan.priority(large) == plan.priority(other) > plan.priority(small)
    with pytest.raises(HopbenchError, match=r"did you mean 'rg/100/0/c-seq\.reference'"):
        plan.job(small | {"size": "101"})
    with pytest.raises(HopbenchError, match=f"is now {small['key']}"):
        plan.job(small | {"key": "old"})


@pytest.mark.parametrize(
    ("instances", "said"), [(6, ["takes 7 instances, and there are 6"]), (7, [])]
)
def test_a_design_too_small_for_the_problem_is_known_before_it_runs(folder, instances, said):
    problems = [{"name": "rg", "sizes": [10, 20]}]
    limits = StudyPlan(
        [folder.configure(instances=instances, problems=problems)]
    ).limits_of_design()
    assert all(words in limit for words, limit in zip(said, limits, strict=True))
