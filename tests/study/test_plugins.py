import itertools
import sys
from importlib.metadata import entry_points

import numpy as np
import pytest
import yaml

import hopbench
from hopbench.analysis.study import analyse
from hopbench.errors import HopbenchError
from hopbench.report.study import catalogue
from hopbench.study.definition import plugins
from hopbench.study.definition.config import AnalysisConfig, DynamicsConfig

STEP = "def step(network, state, rng):\n"
PROBLEM = """
import hopbench
class Mine(hopbench.problems.Problem):
    def score(self, state):
        return {score}
def generate(size, rng):
    return Mine(hopbench.Network([[0, 1], [1, 0]]))
"""


def test_the_manuals_rule_and_problem_run(folder, code_blocks):
    rule, problem = code_blocks("extending.md", "python")
    folder.write("share.py", rule)
    folder.write("ring.py", problem)
    study = folder.run_in_process(
        **yaml.safe_load("".join(code_blocks("extending.md", "yaml")[0:3:2]))
    )
    own = study.runs.query("dynamics == 'third'")
    assert set(own["engine"]) == {"external"}
    assert own["valid"].all()
    assert own["agreement"].between(0.5, 1).all()
    assert study.meta["problems"]["ring"]["maximize"] == ["agreement"]


def test_a_metric_declared_once_shows_in_tests_and_tables(folder):
    declared = 'Metric("reach", title="cable", unit="km", maximize=True, scale="log")'
    source = PROBLEM.format(score='{"other": 1, "reach": 10.0 ** state.sum()}')
    source = source.replace(
        "    def score", f"    metrics = [hopbench.problems.{declared}]\n    def score"
    )
    folder.write("p.py", source)
    study = folder.run_in_process(problems=[{"name": "p", "plugin": "p.py", "sizes": [2]}], runs=9)
    analysis = analyse(study, AnalysisConfig(resamples=20))
    (problem,) = analysis.problems
    tested = problem.main_scenarios()[0].comparisons["reach"]
    assert (problem.quality.name, tested.scale, tested.maximize) == ("reach", "log", True)
    assert "cable (km)" in catalogue.tables(analysis)["p.means"]().header
    folder.write("p.py", source.replace('Metric("reach"', 'Metric("raech"'))
    with pytest.raises(HopbenchError, match="unknown score 'raech'; did you mean 'reach'"):
        folder.run_in_process(problems=[{"name": "q", "plugin": "p.py", "sizes": [2]}])


def test_a_problem_may_use_the_name_metrics_for_something_else(folder):
    folder.write(
        "p.py",
        PROBLEM.format(score="self.metrics").replace(
            "(hopbench.problems.Problem):",
            "(hopbench.problems.Problem):\n    metrics = {'cost': 2}",
        ),
    )
    runs = folder.run_in_process(problems=[{"name": "p", "plugin": "p.py", "sizes": [2]}]).runs
    assert set(runs["cost"]) == {2}


def test_the_parallel_update_oscillates_on_two_neurons_that_disagree(folder, root):
    folder.write("pair.py", PROBLEM.format(score="{}"))
    runs = folder.run_in_process(
        runs=20,
        problems=[{"name": "pair", "plugin": "pair.py", "sizes": [2]}],
        dynamics=[{"name": "parallel", "plugin": str(root / "examples/parallel_update.py")}],
    ).runs
    starts = hopbench.dynamics.random_states(2, 20, int(runs["seed"][0]))
    agree = starts[:, 0] == starts[:, 1]
    assert 0 < agree.sum() < 20
    assert runs["converged"].tolist() == runs["valid"].tolist() == agree.tolist()


def test_one_stored_pattern_is_always_recalled(folder, root):
    entry = {"name": "memory", "plugin": str(root / "examples/hebbian_memory.py"), "sizes": [21]}
    runs = folder.run_in_process(problems=[entry | {"parameters": {"load": 0.01}}]).runs
    assert set(runs["recall"]) == {1}
    assert set(runs["energy"]) == {-21 * 20 / 2}


def test_a_rule_that_stops_early_is_not_believed(folder):
    folder.write("lazy.py", STEP + "    return []")
    runs = folder.run_in_process(dynamics=[{"name": "lazy", "plugin": "lazy.py"}]).runs
    network = hopbench.problems.generate("rg", 10).network
    starts = hopbench.dynamics.random_states(10, 4, int(runs["seed"][0]))
    assert runs["energy"].tolist() == network.energy(starts).tolist()
    assert not runs["converged"].any()


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("def step(:", r"rule\.py, line 1: SyntaxError"),
        ("\nimport absent", r"rule\.py, line 2: ModuleNotFoundError"),
        ("def stpe(): ...", r"rule\.py: it defines no function step"),
        ("def step(state): ...", "cannot call step"),
    ],
)
def test_a_faulty_rule_is_named(folder, source, message):
    folder.write("rule.py", source)
    with pytest.raises(HopbenchError, match=message):
        folder.run_in_process(dynamics=[{"name": "mine", "plugin": "rule.py"}])


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("def generate(size, rng): return 3", "must return a hopbench.problems.Problem, not int"),
        (PROBLEM.format(score="{'energy': 1}"), "'energy' cannot name a score"),
        (PROBLEM.format(score="{'=1+1': 1}"), "cannot name a score"),
        (PROBLEM.format(score="{'fit': 'good'}"), "'fit' is 'good', not a number"),
        (PROBLEM.format(score="0.5"), "must return a dict"),
        (PROBLEM.format(score="state[7]"), r"mine\.py, line 5: IndexError"),
    ],
)
def test_a_faulty_problem_is_named(folder, source, message):
    path = folder.write("mine.py", source)
    with pytest.raises(HopbenchError, match=message):
        folder.run_in_process(problems=[{"name": "mine", "plugin": str(path), "sizes": [2]}])


def test_entry_points_work_like_built_in_names(folder, monkeypatch):
    folder.write("site/addon.py", PROBLEM.format(score="{'one': 1}") + STEP + "    return []")
    folder.write("site/addon-1.dist-info/METADATA", "Name: addon\nVersion: 1\n")
    groups = "[hopbench.dynamics]\nidle = addon\n[hopbench.problems]\npair = addon\n"
    folder.write("site/addon-1.dist-info/entry_points.txt", groups)
    monkeypatch.syspath_prepend(folder.path / "site")
    monkeypatch.setattr(plugins, "_installed", lambda group: entry_points(group=group))
    runs = folder.run_in_process(dynamics=["idle"], problems=[{"name": "pair", "sizes": [2]}]).runs
    assert (set(runs["one"]), set(runs["flips"])) == ({1}, {0})


def _ground_energy(size):
    states = np.array(list(itertools.product((-1, 1), repeat=size)))
    return hopbench.problems.generate("rg", size).network.energy(states).min()


@pytest.mark.parametrize(
    "sampler",
    ["dimod.ExactSolver", "dwave.samplers.TabuSampler", "dwave.samplers.SimulatedAnnealingSampler"],
)
def test_samplers_reach_the_ground_state_found_by_brute_force(folder, sampler):
    pytest.importorskip(sampler.rpartition(".")[0])
    study = folder.run_in_process(dynamics=[{"name": "peer", "sampler": sampler}])
    assert len(study.runs) == 4
    assert study.runs["energy"].min() == _ground_energy(10)
    assert study.runs["steps"].isna().all()
    assert "dimod" in study.meta["provenance"]["versions"]


def test_a_sampler_gets_the_shared_starts_and_is_judged_afresh(folder, monkeypatch):
    dimod = pytest.importorskip("dimod")

    class Echo:
        """Returns its starts with the columns reversed, and false energies."""

        parameters = dict.fromkeys(["num_reads", "initial_states"])

        def sample(self, model, num_reads, initial_states):
            states, labels = initial_states
            reverse = (states[:, ::-1], list(labels)[::-1])
            return dimod.SampleSet.from_samples(
                reverse, "SPIN", energy=[-1e9] * num_reads, sort_labels=False
            )

    monkeypatch.setattr(sys.modules["dimod"], "Echo", Echo, raising=False)
    runs = folder.run_in_process(dynamics=[{"name": "echo", "sampler": "dimod.Echo"}]).runs
    starts = hopbench.dynamics.random_states(10, 4, int(runs["seed"][0]))
    network = hopbench.problems.generate("rg", 10).network
    assert runs["energy"].tolist() == network.energy(starts).tolist()
    assert not runs["converged"].any()
    assert runs["valid"].all()


def test_a_misspelt_sampler_or_parameter_is_named(folder):
    pytest.importorskip("dwave.samplers")
    entry = {"name": "peer", "sampler": "dwave.samplers.TabuSampler"}
    with pytest.raises(HopbenchError, match="did you mean 'timeout'"):
        folder.run_in_process(dynamics=[entry | {"parameters": {"timout": 5}}])
    with pytest.raises(HopbenchError, match="did you mean 'TabuSampler'"):
        folder.run_in_process(dynamics=[entry | {"sampler": "dwave.samplers.TabuSamplr"}])


def test_each_plugin_imports_the_module_beside_it(folder):
    for place, index in (("one", 0), ("two", 1)):
        folder.write(f"{place}/choice.py", f"NEURON = {index}\n")
        folder.write(f"{place}/rule.py", f"from choice import NEURON\n{STEP}    return [NEURON]\n")
    entries = [DynamicsConfig(name=place, plugin=f"{place}/rule.py") for place in ("one", "two")]
    assert [plugins.step_module(entry).step(None, None, None) for entry in entries] == [[0], [1]]


def test_tabu_is_ours_unless_a_study_gives_the_name_to_its_own(folder):
    folder.write("lazy.py", STEP + "    return network.unstable(state)[:1]")
    own = {"name": "tabu", "plugin": "lazy.py"}
    ours = {"name": "built-in", "base": "tabu", "sweeps": 5}
    study = folder.run_in_process(dynamics=["sd-ddf", own])
    assert analyse(study, AnalysisConfig(resamples=20)).dynamics["tabu"].origin == "plugin"
    runs = folder.run_in_process(name="other", dynamics=[ours], engines=["fast"]).runs
    assert runs["energy"].nunique() == 1  # each run finds the optimum of ten neurons
