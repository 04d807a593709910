"""The examples that answer the paper's open questions, and the interface that they need."""

import ast
import runpy
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import hopbench
from hopbench.dynamics.reference import sd_ddf

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"


def example(name, function="step", **parameters):
    return partial(runpy.run_path(str(EXAMPLES / f"{name}.py"))[function], **parameters)


@pytest.fixture(params=["rg", "bp", "nq"])
def network(request):
    return hopbench.problems.generate(request.param, 6 if request.param == "nq" else 40).network


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.py")), ids=lambda path: path.stem)
def test_an_example_imports_only_public_names(path):
    public = {"hopbench": hopbench.__all__, "hopbench.problems": hopbench.problems.__all__}
    ours = [
        (node.module, alias.name)
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.ImportFrom) and node.module.startswith("hopbench")
        for alias in node.names
    ]
    assert ours or "hopbench" not in path.read_text()  # a program for `command` needs none
    assert [name for module, name in ours if name not in public.get(module, [])] == []


def test_a_width_of_zero_is_sd_ddf(network):
    held, plain = (
        hopbench.solve(network, rule, runs=8)
        for rule in (example("hysteresis", width=0), sd_ddf.step)
    )
    assert np.array_equal(held.states, plain.states)
    assert np.array_equal(held.steps, plain.steps)


@pytest.mark.parametrize("width", [0.1, 0.5, 1.0])
def test_every_step_under_hysteresis_lowers_the_energy(network, width):
    result = hopbench.solve(network, example("hysteresis", width=width), runs=8, trace=True)
    changes = np.concatenate([np.diff(trace.energies) for trace in result.traces])
    assert changes.size
    assert (changes < 0).all()
    hold = width * np.sqrt((network.dense() ** 2).sum(axis=1).mean())
    assert (result.states * network.fields(result.states) >= -hold - 1e-9).all()


def test_a_learning_rate_of_zero_is_plain_restarts():
    network = hopbench.problems.generate("rg", 60).network

    def answer(rate):
        state = np.ones(network.size, np.int8)
        rule = example("self_modelling", rate=rate, descents=25)
        for moves in rule(network, state, np.random.default_rng(3)):
            state[[] if moves is None else moves] *= -1
        return network.energy(state)

    seeds = np.random.default_rng(3).integers(2**32, size=25)
    assert answer(0) == min(hopbench.solve(network, runs=1, seed=s).energies[0] for s in seeds)
    assert answer(20) != answer(0)


def test_a_cue_differs_from_its_pattern_by_the_noise():
    memory = example("hebbian_memory", "generate", noise=0.2)(100, np.random.default_rng(0))
    cue = memory.initial_state(np.random.default_rng(1))
    assert memory.score(cue)["recall"] == pytest.approx(0.6)


def test_a_rule_that_yields_keeps_its_memory_and_sees_each_new_state():
    def first_three(network, state, rng):
        for neuron in range(3):
            assert state.tolist() == [-1] * neuron + [1] * (4 - neuron)
            yield [neuron]

    network = hopbench.Network(np.zeros((4, 4)))
    result = hopbench.solve(network, first_three, runs=2, initial_states=np.ones(4))
    assert result.states.tolist() == [[-1, -1, -1, 1]] * 2
    assert result.steps.tolist() == [3, 3]


@pytest.mark.parametrize("fields", [[1.0], [1.0, np.nan]])
def test_the_filter_refuses_fields_that_do_not_fit(fields):
    with pytest.raises(hopbench.HopbenchError, match="fields must be 2 finite numbers"):
        hopbench.differential_filter(hopbench.Network([[0, 1], [1, 0]]), [1, -1], fields=fields)
