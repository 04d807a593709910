"""The examples on multi-valued and modern Hopfield networks."""

import importlib.util
import itertools
import sys

import numpy as np
import pandas as pd
import pytest
import yaml
from scipy import sparse

import hopbench
from hopbench import Network


@pytest.fixture
def example(root):
    def load(name):
        spec = importlib.util.spec_from_file_location(name, root / f"examples/{name}.py")
        spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
        return module

    return load


@pytest.mark.parametrize("store", [np.asarray, sparse.csr_array])
@pytest.mark.parametrize("length", [1, 2, 3])
def test_the_change_of_any_moves_is_exact_and_never_positive(example, store, length):
    filter_moves, rng, several = example("move_filter").filter_moves, np.random.default_rng(0), 0
    for _ in range(50):
        upper = np.triu(rng.integers(-5, 6, (24, 24)), 1)
        network = Network(store(upper + upper.T), rng.integers(-5, 6, 24))
        state, moves = rng.choice([-1, 1], 24), rng.permutation(24).reshape(-1, length)
        chosen, change = filter_moves(network, state, network.fields(state), moves, rng)
        after = state.copy()
        after[chosen.ravel()] *= -1
        assert change == network.energy(after) - network.energy(state) <= 0
        coupled = Network(network.weights, coupling=0.5)
        changes = coupled.field_changes(state, chosen.ravel())
        assert (coupled.fields(state) + changes == coupled.fields(after)).all()
        several += len(chosen) > 1
    assert several > 25
    upper = np.triu(rng.normal(size=(24, 24)), 1)
    network = Network(store(upper + upper.T))
    chosen, change = filter_moves(network, state, network.fields(state), moves, rng)
    after = np.where(np.isin(np.arange(24), chosen), -state, state)
    assert change == pytest.approx(network.energy(after) - network.energy(state))


@pytest.mark.parametrize("kind", ["colouring", "queens"])
def test_a_run_ends_where_no_other_value_has_fewer_conflicts(example, kind):
    rng = np.random.default_rng(0)
    problem = example("multi_valued").generate(8, rng, kind=kind, colours=3)
    starts = [problem.initial_state(rng) for _ in range(10)]
    result = hopbench.solve(problem.network, example("move_filter").step, initial_states=starts)
    for state in result.states:
        found = problem.score(state)["conflicts"]
        if kind == "queens":
            assert found == 8 * hopbench.problems.generate("nq", 8).score(state)["nq_cal_rel"]
        for unit, value in itertools.product(range(8), range(problem.values)):
            other = state.reshape(8, -1).copy()
            other[unit] = np.where(np.arange(problem.values) == value, 1, -1)
            assert problem.score(other.ravel())["conflicts"] >= found


def test_a_tiny_multi_valued_study(folder, root):
    text = (root / "examples/multi-valued.yaml").read_text()
    config = yaml.safe_load(text.replace("plugin: examples", f"plugin: {root}/examples"))
    for problem in config["problems"]:
        problem["sizes"] = [12]
    runs = folder.run_in_process(**config | {"instances": 2, "runs": 5}).runs
    assert runs["valid"].all() and runs["work"].notna().all()
    steps = runs[runs["problem"] == "queens"].groupby("dynamics", observed=True)["steps"].mean()
    assert steps["move-filter"] < steps["one-move"]


@pytest.mark.parametrize("energy", ["cubic", "exponential"])
def test_the_model_of_a_dense_memory_is_exact_for_two_flips(example, energy):
    modern, rng = example("modern_hopfield"), np.random.default_rng(0)
    memory = modern.Memory(rng.choice([-1.0, 1.0], (30, 10)), modern.ENERGIES[energy])
    state = rng.choice([-1.0, 1.0], 10)
    costs, couplings = memory.costs(state), memory.couplings(state, np.arange(10))
    for i, j in itertools.combinations(range(10), 2):
        change = memory.energy(modern.flipped(state, [i, j])) - memory.energy(state)
        assert change == pytest.approx(costs[i] + costs[j] - couplings[i, j])


def test_a_tiny_modern_experiment(example, tmp_path, monkeypatch, capsys):
    out = tmp_path / "runs.csv"
    monkeypatch.setattr(sys, "argv", ["", "--patterns=1000", "--instances=3", f"--out={out}"])
    example("modern_hopfield").main()
    runs = pd.read_csv(out)
    assert set(runs.query("cycles > 0")["rule"]) == {"parallel"}
    assert (runs.query("energy == 'exponential' and noise == 0.1")["recall"] == 1).all()
    flags = capsys.readouterr().out.split()[-8:]
    keywords = {flag[2:]: value for flag, value in zip(flags[::2], flags[1::2], strict=True)}
    assert len(hopbench.compare(runs, resamples=20, **keywords).comparisons) == 16
