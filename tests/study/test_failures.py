"""A run that hangs or crashes is a row of the table, and costs no other run anything."""

import psutil
import pytest
from typer.testing import CliRunner

from hopbench.analysis.study import analyse
from hopbench.cli import app
from hopbench.errors import InputError
from hopbench.report.study import redraw
from hopbench.study.definition.config import AnalysisConfig
from hopbench.study.runner.plan import StudyPlan
from hopbench.study.running.supervise import replay_supervised
from hopbench.study.stored.records import read_working

# Goes wrong in the runs that `wrong` lists, which it knows by their starts.
RULE = """
import ctypes, os, pathlib, re, subprocess, time
from hopbench.dynamics import random_states
from hopbench.study.definition.jobs import solver_seed
STARTS = random_states(10, 6, solver_seed(0, "rg", 10, 0))
def step(network, state, rng, wrong=()):
    if any((state == STARTS[run]).all() for run in wrong):
        {}
    unstable = network.unstable(state)
    return rng.choice(unstable, min(1, unstable.size))
"""
KILL = "os.kill(os.getpid(), 9)"
SLEEPER = """
import time
class Sleeper:
    parameters = {"num_reads": []}
    def sample(self, model, num_reads):
        time.sleep(600)
"""


def _run(folder, call, fault, wrong=(2,), **entry):
    """Return the study, and the runs of the faulty rule and of its sound twin."""
    folder.write("rule.py", RULE.format(fault))
    faulty = {"name": "faulty", "plugin": "rule.py", "parameters": {"wrong": list(wrong)}} | entry
    dynamics = [faulty, {"name": "sound", "plugin": "rule.py"}]
    study = folder.run_in_process(call, runs=6, dynamics=dynamics)
    return study, *(runs.set_index("run") for _, runs in study.runs.groupby("dynamics"))


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("1 / 0", "rule.py, line 8: ZeroDivisionError"),
        ("raise SystemExit(0)", "rule.py, line 8: SystemExit"),
        ("return [99]", "rule.py: the neurons that step() returns"),
        ("ctypes.string_at(0)", "Segmentation fault"),
        ("os._exit(0)", "exit status 0"),
        ("raise KeyboardInterrupt", "rule.py: KeyboardInterrupt"),
        ("os.chdir('/'); 1 / 0", "ZeroDivisionError"),
        (KILL, "want of memory"),
    ],
)
def test_a_crash_costs_just_its_run(folder, in_worker, fault, cause):
    study, faulty, sound = _run(folder, in_worker, fault)
    assert faulty["status"].tolist() == ["ok", "ok", "crashed", "ok", "ok", "ok"]
    assert not faulty["valid"][2]
    assert faulty[["energy", "steps"]].drop(2).equals(sound[["energy", "steps"]].drop(2))
    assert cause in study.meta["dynamics"]["faulty"]["failure"]


def test_what_a_plugin_does_at_its_first_call_is_not_timed(folder, in_worker):
    # The clock jumps by an hour, so no real time is measured.
    jump = "now = time.perf_counter; time.perf_counter = lambda: now() + 3600"
    once = f"if time.perf_counter.__name__ == 'perf_counter': {jump}"
    _, faulty, _ = _run(folder, in_worker, once, wrong=[0])
    assert faulty["time"].max() < 3600


def test_a_worker_killed_once_from_outside_is_no_crash(folder, in_worker):
    once = f"os.path.exists('once') or (pathlib.Path('once').touch(), {KILL})"
    _, faulty, sound = _run(folder, in_worker, once)
    assert (folder.path / "once").exists()
    assert faulty["energy"].equals(sound["energy"])


def test_a_rule_that_always_takes_its_worker_with_it_is_given_up(folder, in_worker):
    _, faulty, _ = _run(folder, in_worker, "os._exit(1)", wrong=range(1, 6))
    assert faulty["status"].tolist() == ["ok"] + ["crashed"] * 3 + ["not_run"] * 2


@pytest.mark.parametrize(
    "fault",
    [
        "while True: pass",
        "re.match('(a*)*b', 'a' * 99)",  # holds the GIL, and heeds no signal handler
        "return None",
        "time.sleep(1.1); return []",
    ],
)
def test_runs_past_the_limit_are_rows_and_those_before_it_are_kept(folder, in_worker, fault):
    _, faulty, sound = _run(folder, in_worker, fault, time_limit=1, max_steps=10**12)
    assert faulty["status"].tolist() == ["ok"] * 2 + ["timeout"] + ["not_run"] * 3
    assert faulty["valid"].tolist() == [True] * 2 + [False] * 4
    assert faulty["energy"][:2].equals(sound["energy"][:2])
    assert faulty["time"].notna().tolist() == [True] * 3 + [False] * 3


def test_the_limit_ends_what_a_rule_has_started(folder, in_worker):
    started = "pathlib.Path('pid').write_text(str(subprocess.Popen(['sleep', '600']).pid))"
    _run(folder, in_worker, f"{started}; time.sleep(600)", time_limit=1)
    number = int((folder.path / "pid").read_text())
    assert not psutil.pid_exists(number) or psutil.Process(number).status() == "zombie"


def test_a_sampler_is_held_to_its_limit(folder, in_worker, monkeypatch):
    pytest.importorskip("dimod")
    folder.write("site/sleeper.py", SLEEPER)
    monkeypatch.syspath_prepend(folder.path / "site")
    monkeypatch.setenv("PYTHONPATH", str(folder.path / "site"), prepend=":")
    entry = {"name": "peer", "sampler": "sleeper.Sleeper", "time_limit": 0.1}
    runs = folder.run_in_process(in_worker, dynamics=[entry]).runs
    assert runs["status"].tolist() == ["timeout"] + ["not_run"] * 3


@pytest.mark.parametrize("engine", ["fast", "reference"])
def test_a_descent_keeps_a_row_for_each_run_that_it_had_no_time_for(folder, engine):
    hurried = {"name": "hurried", "base": "seq", "time_limit": 1e-6}
    stopped = {"name": "stopped", "base": "seq", "time_limit": 600, "max_steps": 1}
    keys = {"engines": [engine], "problems": [{"name": "rg", "sizes": [300]}], "runs": 300}
    runs = folder.run_in_process(dynamics=[hurried, stopped], **keys).runs.set_index("dynamics")
    assert len(runs.loc["hurried"]) == 300
    assert (runs.loc["hurried", "valid"] == (runs.loc["hurried", "status"] == "ok")).all()
    assert (runs.loc["hurried", "status"] == "timeout").sum() <= 1
    assert "not_run" in set(runs.loc["hurried", "status"])
    assert set(runs.loc["stopped", "status"]) == {"ok"}


def test_the_report_shows_unfinished_runs_and_ranks_them_as_compare_does(folder, in_worker):
    folder.write("never.py", "def step(network, state, rng):\n    while True: pass\n")
    step = "def step(network, state, rng):\n    if state[:3].sum() < 3: raise ValueError('<b>')\n"
    folder.write("broken.py", f"{step}    return []\n")
    never = {"name": "never", "plugin": "never.py", "time_limit": 0.01}
    dynamics = ["sd-ddf", never, {"name": "broken", "plugin": "broken.py"}]
    study = folder.run_in_process(in_worker, instances=9, dynamics=dynamics)
    (scenario,) = analyse(study, AnalysisConfig(resamples=20)).problems[0].main_scenarios()
    for metric in ("energy", "time"):
        verdicts = [scenario.pair(metric, x, "sd-ddf").verdict for x in ("never", "broken")]
        assert verdicts == ["worse", "inconclusive"]  # a crash may be an accident
    page, lines = redraw("results/tiny", resamples=20, figure_formats="png")
    assert "never timed out in 9 of 9 runs. Timeouts rank last." in lines
    assert "27 further runs of never were not run" in page.read_text()
    assert "broken.py, line 2: ValueError: &lt;b&gt;" in page.read_text()
    compared = CliRunner().invoke(app, ["compare", "results/tiny/runs.csv", "--value", "time"])
    said = " ".join(compared.output.split())
    assert "sd-ddf / reference has the best mean rank. It is better than" in said


def test_a_rule_that_dies_only_in_the_replay_leaves_the_others_theirs(folder, in_worker):
    _run(folder, in_worker, "os.path.exists('late') and os._exit(1)", wrong=[0])
    faulty = {"name": "faulty", "plugin": "rule.py", "parameters": {"wrong": [0]}}
    faulty["depends"] = "!late"
    keys = {"runs": 6, "dynamics": ["seq", "c-seq", faulty], "replay_seconds": 1e-9}
    folder.run_in_process(**keys)
    folder.write("late", "")
    plan, path = StudyPlan([folder.configure(**keys)]), folder.path / "replay"
    replay_supervised(in_worker, plan.config, folder.solve(plan, plan.jobs.values()), path)
    assert {row["dynamics"] for row in read_working(path)["timings"]} == {"seq", "c-seq"}
    assert "warning: the replay failed" in (folder.path / "worker.log").read_text()


def test_a_plugin_edited_while_its_job_runs_leaves_no_result(folder, in_worker):
    with pytest.raises(InputError, match=r"rule\.py: it was changed while the study ran"):
        _run(folder, in_worker, "open('rule.py', 'a').write('# more')")
    plan = StudyPlan([folder.path / "config/config.yaml"])
    kept = {path.name for path in folder.path.glob("results/tiny/jobs/*")}
    assert kept <= {key for label, key in plan.keys.items() if "faulty" not in label}
