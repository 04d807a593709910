import re
import unittest
from pathlib import Path

import numpy as np
import pytest
from scipy import sparse

from hopbench import HopbenchError, Network
from hopbench.convert import to_bqm

dimod = pytest.importorskip("dimod")
testing = pytest.importorskip("dimod.testing")
HopfieldSampler = pytest.importorskip("hopbench.sampler").HopfieldSampler


class AnnealingSampler(HopfieldSampler):
    def sample(self, bqm):
        return super().sample(bqm, dynamics="annealed-ddf", sweeps=5)


@testing.load_sampler_bqm_tests(AnnealingSampler)
@testing.load_sampler_bqm_tests(HopfieldSampler)
class TestDimodSuite(unittest.TestCase):
    def test_interface(self):
        testing.assert_sampler_api(HopfieldSampler())


def model(vartype):
    bqm = dimod.generators.ran_r(9, 10, seed=1)
    bqm.add_linear_from(zip(range(10), range(-5, 5), strict=True))
    bqm.relabel_variables({0: "a", 3: ("b", 1), 9: 0})
    bqm.offset = 1000
    return bqm.change_vartype(vartype)


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
@pytest.mark.parametrize("dynamics", ["sd-ddf", "annealed-ddf", "auto"])
def test_the_ground_state_is_found(dynamics, vartype):
    bqm = model(vartype)
    samples = HopfieldSampler().sample(bqm, dynamics=dynamics, num_reads=64, seed=0)
    assert len(samples) == 64
    assert samples.record.energy.tolist() == bqm.energies(samples).tolist()
    assert samples.first.energy == dimod.ExactSolver().sample(bqm).first.energy


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
def test_a_target_is_an_energy_of_the_model(vartype):
    bqm = model(vartype)
    lowest = dimod.ExactSolver().sample(bqm).first.energy
    settings = {"dynamics": "annealed-ddf", "seed": 0}
    reached = HopfieldSampler().sample(bqm, target=lowest, time_limit=3600, **settings)
    missed = HopfieldSampler().sample(bqm, target=lowest - 1, num_sweeps=200, **settings)
    assert reached.first.energy == lowest
    assert missed.record.steps.min() >= 200


@pytest.mark.parametrize("low", [0, -1])
@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
def test_initial_states_go_by_label_in_either_type(vartype, low):
    flat = dimod.BQM({"a": 0, "b": 0, "c": 0}, {}, 0, vartype)  # no state moves
    given = ([[1, low, low], [low, 1, low]], ["c", "a", "b"])

    def ones(**settings):
        samples = HopfieldSampler().sample(flat, initial_states=given, seed=0, **settings)
        return (samples.record.sample > 0).tolist()

    assert ones() == [[0, 0, 1], [1, 0, 0]]
    assert ones(num_reads=1) == ones()[:1]
    assert ones(num_reads=3, initial_states_generator="tile") == [*ones(), ones()[0]]
    assert ones(num_reads=20)[:2] == ones()
    assert len(set(map(tuple, ones(num_reads=20)))) > 2


@pytest.mark.parametrize("dynamics", HopfieldSampler().properties["dynamics"])
def test_a_model_without_variables_has_its_offset(dynamics):
    samples = HopfieldSampler().sample(dimod.BQM({}, {}, 7, "SPIN"), dynamics=dynamics, num_reads=2)
    assert samples.record.energy.tolist() == [7, 7]


def test_energies_beside_a_huge_penalty_are_the_models_own():
    linear = {"a": -0.03, "b": -0.07, "c": -0.05, "d": 0.01}
    bqm = dimod.BQM(linear, dict.fromkeys(["ab", "bc", "ac"], 1e15), 0, "BINARY")
    starts = (np.eye(3, 4, dtype=np.int8), list("abcd"))
    samples = HopfieldSampler().sample(bqm, initial_states=starts, max_steps=0)
    assert samples.record.energy.tolist() == [-0.03, -0.07, -0.05]
    assert samples.first.sample == {"a": 0, "b": 1, "c": 0, "d": 0}


def test_num_sweeps_means_what_it_does_to_dwave_samplers():
    bqm, sample = model("BINARY"), HopfieldSampler().sample
    annealed = sample(bqm, num_sweeps=100, num_reads=32, seed=0)
    assert annealed.first.energy == dimod.ExactSolver().sample(bqm).first.energy
    start = dict.fromkeys(bqm.variables, 1)
    assert sample(bqm, num_sweeps=0, initial_states=start).first.sample == start
    assert sample(bqm, seed=0).info["dynamics"] == "sd-ddf"


def test_a_drawn_seed_repeats_the_samples():
    first = HopfieldSampler().sample(model("SPIN"), num_reads=9)
    again = HopfieldSampler().sample(model("SPIN"), num_reads=9, seed=first.info["seed"])
    assert first.record.sample.tolist() == again.record.sample.tolist()


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"num_reads": 0}, "num_reads must be"),
        ({"initial_states": {"a": 1}}, "'b' is in only one"),
        ({"initial_states": {"a": 1, "b": 2}}, r"only -1 and \+1"),
        ({"initial_states_generator": "none"}, "0 initial_states"),
        ({"sweeps": 1, "num_sweeps": 2}, "one setting"),
    ],
)
def test_bad_settings_are_named(settings, message):
    with pytest.raises(HopbenchError, match=message):
        HopfieldSampler().sample_ising({}, {("a", "b"): 1}, **settings)


def test_unknown_settings_warn_as_dimod_asks():
    with pytest.warns(dimod.exceptions.SamplerUnknownArgWarning):
        HopfieldSampler().sample_ising({"a": 1}, {}, beta_range=(1, 2))


@pytest.mark.parametrize("coupling", [0, -0.5])
@pytest.mark.parametrize("form", [np.array, sparse.csr_array])
def test_a_network_becomes_a_model_of_the_same_energy(form, coupling):
    rng = np.random.default_rng(0)
    upper = np.triu(rng.integers(-2, 3, (6, 6)), 1)
    network = Network(form(upper + upper.T), rng.integers(-2, 3, 6), coupling=coupling)
    states = rng.choice([-1, 1], (20, 6))
    assert to_bqm(network).energies((states, range(6))).tolist() == network.energy(states).tolist()


def test_the_examples_in_the_docs():
    page = (Path(__file__).parents[2] / "docs/dimod.md").read_text()
    examples = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    assert len(examples) == 2
    for example in examples:
        exec(example, {})
