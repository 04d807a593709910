import numpy as np
import pandas as pd
import pytest

import hopbench
from hopbench.analysis.study import analyse
from hopbench.errors import HopbenchError
from hopbench.report.study import tuning
from hopbench.stats.summaries.tuning import best_setting
from hopbench.study.definition.config import AnalysisConfig
from hopbench.study.definition.instances import build
from hopbench.study.runner.plan import StudyPlan
from hopbench.study.stored.verification import Verifier

# It descends only if `aim` is 3, and crashes if that is 5.
RULE = """
ENDS_STABLE = False
def step(network, state, rng, aim=3, idle=0):
    assert aim != 5
    return network.unstable(state)[:1] if aim == 3 else []
"""


def mine(**grid):
    return {"name": "mine", "plugin": "rule.py", "grid": grid}


@pytest.fixture
def folder(folder):
    folder.write("rule.py", RULE)
    return folder


def test_a_planted_best_setting_is_chosen_and_alone_is_judged(folder, call_in_process):
    fixed = {"name": "fixed", "plugin": "rule.py"}
    study = folder.run_in_process(
        instances=2, dynamics=[mine(aim=[1, 3, 4, 5], idle=[0, 1, 2]), fixed]
    )
    runs = dict(list(study.runs.groupby("dynamics")))
    assert set(runs) == {"mine", "fixed"}
    assert set(runs["mine"]["setting"]) == {"aim=3 idle=1"}
    assert runs["mine"]["energy"].tolist() == runs["fixed"]["energy"].tolist()
    crashes, warning = tuning.warnings(analyse(study, AnalysisConfig(resamples=20)))
    assert "24 runs of mine crashed" in crashes and "rule.py, line 4: AssertionError" in crashes
    assert warning == "fixed had less tuning effort than mine: 1 against 12 settings."
    verifier = Verifier(folder.path / "results/tiny")
    reruns = [verifier.rerun(job, call_in_process).verdict for job in verifier.sample(None, 0)]
    assert reruns == ["matches"] * 4


def test_a_choice_on_the_edge_is_warned_of(folder):
    study = folder.run_in_process(dynamics=[mine(aim=[1, 2, 3]), "sd-ddf"])
    edge, effort = tuning.warnings(analyse(study, AnalysisConfig(resamples=20)))
    assert "edge of the grid: aim=3 for mine" in edge
    assert effort == "SD-DDF had less tuning effort than mine: 1 against 3 settings."


def test_trials_share_no_network_or_seed_with_the_comparison(folder):
    plan = StudyPlan([folder.configure(instances=3, dynamics=[mine(aim=[1, 2])])])
    (trials,) = plan.trials.values()
    for trait in (lambda job: job.seed, lambda job: build(job.instance).network.weights.tobytes()):
        tuned_on, judged_on = set(map(trait, trials)), set(map(trait, plan.jobs.values()))
        assert len(tuned_on) == len(judged_on) == 3
        assert tuned_on.isdisjoint(judged_on)


def test_a_built_in_runs_with_its_chosen_option_on_both_engines(folder):
    entry = {"name": "sd-ddf", "grid": {"filter_limit": [1]}}
    study = folder.run_in_process(dynamics=[entry], engines=["fast", "reference"])
    network = hopbench.problems.generate("rg", 10).network
    for engine, runs in study.runs.groupby("engine"):
        options = {"seed": int(runs["seed"].iloc[0]), "engine": engine, "filter_limit": 1}
        assert runs["steps"].tolist() == hopbench.solve(network, runs=4, **options).steps.tolist()
    assert study.meta["dynamics"]["sd-ddf"]["origin"] == "variant"


def test_a_further_value_reruns_its_own_trials_and_the_tuned_jobs(folder):
    before = StudyPlan([folder.configure(dynamics=[mine(aim=[1, 3]), "seq"])]).keys
    plan = StudyPlan([folder.configure(dynamics=[mine(aim=[1, 2, 3]), "seq"])])
    stale = [job for x, job in plan.solves.items() if plan.keys[x] != before.get(x)]
    assert [(job.dynamics.name, job.setting) for job in stale] == [
        ("mine", {}),
        ("mine", {"aim": 2}),
    ]


def test_the_best_effort_is_the_quickest_to_solve_and_not_a_lucky_one():
    efforts = {0: (0.02, 1), 1: (0.5, 18), 2: (10, 30)}  # seconds, and hits of 30
    rows = [
        (effort, instance, time, run < hits * (effort or instance < 3), -effort)
        for effort, (time, hits) in efforts.items()
        for instance in range(5)
        for run in range(30)
    ]
    table = pd.DataFrame(rows, columns=["algorithm", "instance", "time", "reached", "value"])
    assert best_setting(table, True, [0, 1, 2]) == 1
    assert best_setting(table, False, [0, 1, 2]) == 2


def test_failed_runs_count_against_a_setting():
    values = {0: [0, np.nan, np.nan, np.nan], 1: [5, 6, 7, 8]}
    table = pd.DataFrame(values).melt(var_name="algorithm").assign(instance=0)
    assert best_setting(table, False, [0, 1]) == 1


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        (mine(am=[1]), "unknown parameter 'am'; did you mean 'aim'"),
        (mine(aim=3), "list the values of aim"),
        (mine(aim=[1, 1.0]), "aim lists 1.0 twice"),
        (mine(), "name a parameter"),
        (mine(aim=list(range(40)), idle=list(range(40))), "1,600 settings"),
        (mine(aim=[1]) | {"parameters": {"aim": 2}}, "also given one fixed value"),
        ({"name": "seq", "grid": {"sweeps": [1]}}, "grid.sweeps: unknown option"),
        ({"name": "sd-ddf", "grid": {"filter_limit": [1, 0]}}, "grid.filter_limit: should be"),
        ({"name": "sd-ddf", "grid": {"ties": ["upp"]}}, "did you mean 'up'"),
        ({"name": "sd-ddf", "tune_for": "time"}, "tune_for needs a grid"),
    ],
)
def test_a_faulty_grid_is_named_with_its_place(folder, entry, message):
    with pytest.raises(HopbenchError, match=rf"config.yaml, line \d+: dynamics.*{message}"):
        StudyPlan([folder.configure(dynamics=[entry])])
