"""What `solve` promises of every descent, on every kind of storage."""

import _thread
from fractions import Fraction

import numpy as np
import pytest
from scipy import sparse

from hopbench import HopbenchError, Network, problems, solve
from hopbench.dynamics import random_states
from hopbench.dynamics.fast.descent.rounding import rounded
from hopbench.dynamics.fast.packing import pack
from hopbench.dynamics.registry import PAPER_DYNAMICS


def symmetric(size, density, draw):
    rng = np.random.default_rng(size)
    upper = np.triu(draw(rng, (size, size)) * (rng.random((size, size)) < density), 1)
    return upper + upper.T


def whole(largest):
    return lambda rng, shape: rng.integers(-largest, largest + 1, shape)


def normal(rng, shape):
    return rng.normal(size=shape)


def wild(rng, shape):
    return rng.normal(size=shape) * 10.0 ** rng.integers(-8, 9, shape)


OFF_GRID = np.random.default_rng(0).normal(size=70) * np.logspace(-30, 30, 70)
# Each network, with the storage that it should get: layout, weights, inputs.
NETWORKS = {
    "bytes": (Network(symmetric(70, 1, whole(3)), OFF_GRID), "Dense int8 int16"),
    "quarters": (problems.generate("tsp", 7).network, "Dense uint8 int16"),
    "positive": (Network(np.abs(symmetric(70, 1, whole(255)))), "Dense uint8 int16"),
    "mostly zero, negative": (
        Network(-np.abs(symmetric(150, 0.05, whole(255)))),
        "Dense uint8 int16",
    ),
    "both signs": (Network(symmetric(70, 1, whole(255))), "Dense int16 int16"),
    "shorts": (problems.generate("rg", 70).network, "Dense int16 int32"),
    "threes": (Network(3 * (symmetric(97, 1, normal) > 0), np.arange(97) - 48), "Dense int8 int16"),
    "graph": (problems.generate("bp", 130).network, "Dense int8 int16"),
    "mostly zero": (Network(symmetric(150, 0.05, whole(9))), "Dense int8 int16"),
    "past int16": (Network(127 * (1 - np.eye(270))), "Dense int8 int32"),
    "past int32": (Network(symmetric(33, 1, whole(2**45))), "Dense float64 float64"),
    "singles": (Network(symmetric(65, 1, normal).astype(np.float32)), "Dense float32 float64"),
    "doubles": (
        Network(symmetric(410, 1, normal), np.linspace(-9, 9, 410)),
        "Dense float64 float64",
    ),
    "wild": (Network(symmetric(40, 0.3, wild)), "Dense float64 float64"),
    "sparse": (Network(sparse.csr_array(symmetric(900, 0.005, whole(2)))), "Sparse int8 int16"),
    "sparse floats": (Network(symmetric(900, 0.005, normal)), "Sparse float64 float64"),
    "coupled": (Network(symmetric(300, 0.02, whole(1)), coupling=-0.25), "Sparse int8 int16"),
}


def exact_energy(network, state):
    weights, total = sparse.coo_array(network.dense()), Fraction(0)
    for i, j, weight in zip(*weights.coords, weights.data, strict=True):
        total -= Fraction(weight) * int(state[i] * state[j]) / 2
    return total + sum(Fraction(t) * int(s) for t, s in zip(network.thresholds, state, strict=True))


@pytest.mark.parametrize("name", NETWORKS)
def test_storage_is_the_narrowest_that_is_exact(name):
    network, expected = NETWORKS[name]
    packed = pack(network)
    values = packed.weights[0] if expected.startswith("Dense") else packed.weights.values
    assert f"{type(packed.weights).__name__} {values.dtype} {packed.edges.dtype}" == expected


def test_floats_are_read_in_16_bits_unless_signs_would_often_be_in_doubt():
    weights = NETWORKS["doubles"][0].dense()
    outlier, isolated = weights.copy(), weights.copy()
    outlier[0, 1] = outlier[1, 0] = 1e4
    isolated[0] = isolated[:, 0] = 0
    assert rounded(pack(Network(weights))).weights.rows.dtype == np.int16
    for other in (outlier, isolated, 0.1 * np.sign(weights), weights[:99, :99]):
        assert rounded(pack(Network(other))) is None


def test_the_energy_after_a_descent_in_16_bits_is_that_of_the_exact_weights():
    network = NETWORKS["doubles"][0]
    for settings in ({}, {"max_steps": 3}):
        result = solve(network, runs=35, **settings)
        assert result.energies == pytest.approx(network.energy(result.states), rel=1e-13)


@pytest.mark.parametrize("ties", ["keep", "up"])
@pytest.mark.parametrize("dynamics", PAPER_DYNAMICS)
@pytest.mark.parametrize("name", NETWORKS)
def test_fast_runs_fall_to_stable_states_with_the_right_energy(name, dynamics, ties):
    network = NETWORKS[name][0]
    result = solve(network, dynamics, runs=12, ties=ties, trace=True)
    slack = 1e-13 * (network.reach.sum() + np.abs(network.thresholds).sum())
    starts = network.energy(random_states(network.size, 12, 0))
    assert result.converged.all()
    assert all(network.is_stable(state, ties) for state in result.states)
    assert result.energies == pytest.approx(network.energy(result.states), rel=0, abs=slack)
    for run, (steps, energies) in enumerate(result.traces):
        assert (steps[0], steps[-1]) == (0, result.steps[run])
        assert energies[0] == pytest.approx(starts[run], rel=0, abs=slack)
        assert (np.diff(energies) <= slack).all()


@pytest.mark.parametrize("name", ["quarters", "past int32", "sparse"])
def test_whole_weights_give_exact_energies(name):
    network = NETWORKS[name][0]
    result = solve(network, runs=1)
    assert result.energies[0] == exact_energy(network, result.states[0])


@pytest.mark.parametrize("dynamics", PAPER_DYNAMICS)
@pytest.mark.parametrize("name", ["quarters", "wild", "coupled"])
def test_reference_runs_fall_to_stable_states(name, dynamics):
    network = NETWORKS[name][0]
    result = solve(network, dynamics, runs=2, engine="reference", trace=True)
    assert result.converged.all()
    assert all(map(network.is_stable, result.states))
    for trace, energy in zip(result.traces, result.energies, strict=True):
        assert trace.energies[-1] == pytest.approx(energy, rel=1e-12)
        assert (np.diff(trace.energies) <= 1e-12 * abs(energy)).all()


@pytest.mark.parametrize("engine", ["fast", "reference"])
@pytest.mark.parametrize("dynamics", PAPER_DYNAMICS)
def test_a_step_limit_stops_a_run_on_its_own_trace(engine, dynamics):
    network = NETWORKS["quarters"][0]
    settings = {"runs": 1, "engine": engine, "filter_limit": 5}
    full = solve(network, dynamics, trace=True, **settings)
    for steps, energy in zip(*full.traces[0], strict=True):
        cut = solve(network, dynamics, max_steps=steps, **settings)
        assert (cut.steps[0], network.energy(cut.states[0])) == (steps, energy)
        assert cut.converged[0] == (steps == full.steps[0])


def test_a_long_trace_is_thinned_and_keeps_both_ends():
    ring = sparse.diags_array([np.ones(39_999)] * 2, offsets=[-1, 1])
    result = solve(Network(ring), "c-seq", runs=1, trace=True)
    steps, energies = result.traces[0]
    assert 2000 < len(steps) <= 4097 < result.steps[0] == steps[-1]
    assert len(set(np.diff(steps[:-1]))) == 1
    assert (steps[0], energies[-1]) == (0, result.energies[0])


@pytest.mark.parametrize("dynamics", PAPER_DYNAMICS)
@pytest.mark.parametrize(
    "name", ["singles", "doubles", "graph", "mostly zero", "sparse", "coupled"]
)
def test_a_run_depends_on_neither_threads_nor_other_runs(name, dynamics):
    network = NETWORKS[name][0]
    alone = solve(network, dynamics, runs=23, seed=5)
    shared = solve(network, dynamics, runs=40, seed=5, threads=3, trace=True)
    for field in ("states", "energies", "steps", "flips"):
        assert np.array_equal(getattr(alone, field), getattr(shared, field)[:23])
    assert not np.array_equal(alone.states, solve(network, dynamics, runs=23, seed=6).states)


@pytest.mark.parametrize("engine", ["fast", "reference"])
def test_given_states_are_used_and_left_alone(engine):
    network = NETWORKS["quarters"][0]
    states = random_states(network.size, 3, 9)
    kept = states.copy()
    assert np.array_equal(
        solve(network, engine=engine, initial_states=states, max_steps=0).states, kept
    )
    assert len(solve(network, engine=engine, initial_states=states).energies) == 3
    assert np.array_equal(states, kept)


@pytest.mark.parametrize("engine", ["fast", "reference"])
@pytest.mark.parametrize("dynamics", PAPER_DYNAMICS)
@pytest.mark.parametrize("thresholds", [[], [2.0], [0.0, -1.0]])
def test_networks_without_weights(engine, dynamics, thresholds):
    network = Network(np.zeros((len(thresholds),) * 2), thresholds)
    result = solve(network, dynamics, engine=engine, runs=4)
    assert set(result.energies) == {-np.abs(thresholds).sum()}


def test_a_rule_that_oscillates_is_not_converged():
    def parallel(network, state, rng):
        return network.unstable(state)

    result = solve(Network([[0, 1], [1, 0]]), parallel, initial_states=[[1, -1], [1, 1]])
    assert result.converged.tolist() == [False, True]
    assert result.steps.tolist() == [1200, 0]


@pytest.mark.parametrize("engine", ["fast", "reference"])
def test_a_time_limit_returns_the_runs_that_were_started(engine):
    network = NETWORKS["sparse"][0]
    result = solve(network, "seq", runs=50_000, engine=engine, time_limit=1e-4)
    assert 1 <= len(result.states) < 50_000
    assert not result.interrupted
    assert np.array_equal(result.energies, network.energy(result.states))
    assert result.converged.tolist() == list(map(network.is_stable, result.states))


@pytest.mark.parametrize(
    "settings",
    [
        {"dynamics": "annealed-ddf", "sweeps": 10**12},
        {"dynamics": "annealed-seq", "time_limit": 3600},
        {"dynamics": "seq", "runs": 100_000},
        {"dynamics": "seq", "runs": 10_000, "engine": "reference"},
    ],
)
def test_ctrl_c_returns_what_has_been_reached(settings):
    network, pressed = NETWORKS["sparse"][0], []

    def press_once(_):
        if not pressed:
            pressed.append(True)
            _thread.interrupt_main()

    result = solve(network, progress=press_once, **settings)
    assert result.interrupted
    assert np.array_equal(result.energies, network.energy(result.states))


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"dynamics": "sdddf"}, "did you mean 'sd-ddf'"),
        ({"engine": "ref"}, "did you mean 'reference'"),
        ({"ties": "down"}, "tie rule"),
        ({"runs": 0}, "runs must be"),
        ({"runs": 10**13}, "GB"),
        ({"seed": -1}, "seed must be"),
        ({"threads": 1.5}, "threads must be"),
        ({"filter_limit": 0}, "filter_limit must be"),
        ({"time_limit": float("nan")}, "time_limit must be"),
        ({"initial_states": [1, 0]}, r"initial_states\[1\] is 0"),
        ({"initial_states": [1, 1, 1]}, "shape"),
        ({"initial_states": [[1, 1]], "runs": 2}, "1 rows, but runs is 2"),
        ({"sweeps": 10}, "sweeps applies only"),
        ({"dynamics": "annealed-ddf", "engine": "reference"}, "only in the fast engine"),
        ({"dynamics": lambda *_: [7]}, "between 0 and 1"),
    ],
)
def test_bad_arguments_are_named(settings, cause):
    with pytest.raises(HopbenchError, match=cause):
        solve(Network([[0, 1], [1, 0]]), **settings)
