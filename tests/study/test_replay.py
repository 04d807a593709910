import dataclasses
import os

import numpy as np
import pytest

import hopbench
from hopbench.analysis.study import analyse
from hopbench.study.definition.config import AnalysisConfig
from hopbench.study.runner.plan import StudyPlan
from hopbench.study.running import attempts
from hopbench.study.running.replay import runs_to_replay, write_replay
from hopbench.study.store import load_study
from hopbench.study.stored.records import read_records
from hopbench.study.stored.table import Parts, gather_study

RULE = "def step(network, state, rng): return network.unstable(state)[:1]"


def replayed(folder, between=lambda: None, **keys):
    keys = {"replay_seconds": 1e-9} | keys
    folder.run_in_process(**keys)
    between()
    plan = StudyPlan([folder.configure(**keys)])
    path, aside = folder.path / "replay", folder.path / "aside"
    records = folder.solve(plan, plan.jobs.values())
    write_replay(plan.config, records, path)
    gather_study(plan.origin(), Parts(records, dict.fromkeys(plan.jobs, ""), [path]), aside, aside)
    return load_study(aside)


def test_each_round_times_every_dynamics_twice_in_random_order(folder):
    folder.write("rule.py", RULE)
    own = {"name": "own", "plugin": "rule.py"}
    peer = {"name": "peer", "sampler": "dwave.samplers.SteepestDescentSolver"}
    cores = os.sched_getaffinity(0)
    study = replayed(
        folder, instances=2, engines=["fast", "reference"], dynamics=["c-seq", own, peer]
    )
    rounds = study.timings.groupby(["engine", "visit", "round"])["dynamics"].agg(tuple)
    assert len(rounds) == 2 * 6  # both engines, and three visits to each instance
    for engine, like in {"reference": "own", "fast": "peer"}.items():
        assert {tuple(sorted(order)) for order in rounds[engine]} == {("c-seq",) * 2 + (like,) * 2}
    assert rounds.nunique() > 3
    assert os.sched_getaffinity(0) == cores
    (problem,) = analyse(study, AnalysisConfig(resamples=20)).problems
    for engine, like in {"reference": "own", "fast": "peer"}.items():
        pair = problem.engines[engine].scenarios[0].pair("time", "c-seq", like)
        assert pair.test.endswith("replayed") and pair.noise_floor > 1


def test_the_replay_repeats_the_jobs_runs_and_leaves_their_times_alone(folder, monkeypatch):
    def clocked(*arguments, **options):
        result = hopbench.solve(*arguments, **options)
        return dataclasses.replace(result, times=result.steps + 1.0)

    study = replayed(
        folder,
        lambda: monkeypatch.setattr(attempts, "solve", clocked),
        engines=["fast", "reference"],
        dynamics=["seq", {"name": "twin", "base": "seq"}],
        runs=12,
        problems=[{"name": "rg", "sizes": [40]}],
    )
    fast, reference = (runs for _, runs in study.runs.groupby("engine"))
    assert (study.runs["time"] < 1).all()
    for runs, (_, timings) in zip((fast, reference), study.timings.groupby("engine"), strict=True):
        assert np.allclose(timings["time"], runs["steps"].mean() + 1, rtol=1e-5)
    repeated = study.timings.groupby("engine")["runs"].first()
    assert repeated["reference"] < repeated["fast"] == 12


@pytest.mark.parametrize(("noise", "rounds"), [(0, 6), (0.5, 40)])
def test_a_visit_goes_on_while_it_is_noisy(folder, monkeypatch, noise, rounds):
    rng = np.random.default_rng(0)

    def clocked(*arguments, **options):
        result = hopbench.solve(*arguments, **options)
        return dataclasses.replace(result, times=np.array([rng.lognormal(sigma=noise)]))

    monkeypatch.setattr(attempts, "solve", clocked)
    problems = [{"name": "rg", "sizes": [3]}]
    study = replayed(
        folder, runs=1, replay_seconds=60, dynamics=["seq", "c-seq"], problems=problems
    )
    assert set(study.timings.groupby("visit")["round"].nunique()) == {rounds}


def test_what_must_not_be_replayed_is_compared_by_jobs(folder):
    hurried = {"name": "hurried", "base": "seq", "time_limit": 60}
    study = replayed(folder, dynamics=[{"name": "seq", "replay": False}, hurried])
    assert study.timings.empty
    (problem,) = analyse(study, AnalysisConfig(resamples=20)).problems
    assert problem.main_scenarios()[0].pair("time", "seq", "hurried").test == "paired t test"


@pytest.fixture
def scope(folder):
    def choose(dynamics, neurons=10, **altered):
        folder.write("rule.py", RULE)
        folder.run_in_process(dynamics=[dynamics])
        plan = StudyPlan([folder.configure(dynamics=[dynamics])])
        (job,) = plan.jobs.values()
        (record,) = read_records(folder.solve(plan, [job]))
        runs = [run | altered for run in record.runs]
        record = dataclasses.replace(record, runs=runs, neurons=neurons, weights=neurons**2)
        return runs_to_replay([(job, record)])

    return choose


def test_sizes_decide_what_is_replayed_and_the_clock_does_not(scope):
    assert (scope("c-seq", time=1e-9), scope("c-seq", time=1e3)) == (4, 1)
    assert scope("c-seq", neurons=10**5, time=1e-9) == 0
    assert scope({"name": "c-seq", "replay": True}, neurons=10**5, time=1) == 1


def test_a_slow_plugin_or_sampler_is_not_replayed_at_length(scope):
    own = {"name": "own", "plugin": "rule.py"}
    assert [scope(own, time=time) for time in (1e-4, 0.2, 1)] == [4, 1, 0]
    peer = {"name": "peer", "sampler": "dwave.samplers.SteepestDescentSolver"}
    assert [scope(peer, time=time) for time in (1e-3, 0.2)] == [4, 0]
