import subprocess
import sys

import numpy as np
import pytest
from scipy import sparse

from hopbench import HopbenchError, Network
from hopbench.files import write_atomically


def test_energy_and_fields_follow_their_definitions():
    rng = np.random.default_rng(0)
    weights = np.triu(rng.normal(size=(6, 6)), 1)
    weights += weights.T
    thresholds, states = rng.normal(size=6), rng.choice([-1, 1], (5, 6))
    whole = weights + 0.3 * (1 - np.eye(6))
    expected = [
        sum(-whole[i, j] * s[i] * s[j] / 2 for i in range(6) for j in range(6)) + thresholds @ s
        for s in states
    ]
    for stored in (weights, sparse.coo_matrix(weights)):
        network = Network(stored, thresholds, coupling=0.3)
        assert network.energy(states) == pytest.approx(expected, abs=1e-12)
        assert network.fields(states[0]) == pytest.approx(whole @ states[0] - thresholds)
        assert network.dense() == pytest.approx(whole)


@pytest.mark.parametrize("store", [np.array, sparse.csr_array])
@pytest.mark.parametrize(
    ("weights", "cause"),
    [
        ([[0, 1, 2], [1, 0, 3]], r"square.*\(2, 3\)"),
        ([[0, 1], [2, 0]], r"symmetric.*\[0, 1\] is 1.0"),
        ([[0, np.nan], [np.nan, 0]], r"finite.*\[0, 1\] is nan"),
        ([[0, 1], [np.inf, 0]], r"finite.*\[1, 0\] is inf"),
        ([[0, 1], [1, 5]], r"diagonal.*\[1, 1\] is 5"),
        ([[0, 1j], [1j, 0]], "real numbers"),
        ([[0, 1e308], [1e308, 0]], "too large"),
    ],
)
def test_bad_weights_are_named(store, weights, cause):
    with pytest.raises(HopbenchError, match=cause):
        Network(store(weights))


def test_an_asymmetry_far_from_the_diagonal_is_found():
    weights = np.zeros((600, 600))
    weights[590, 3] = 1
    with pytest.raises(HopbenchError, match=r"\[3, 590\]"):
        Network(weights)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (([[0, 1], [1]],), "rectangular"),
        (([["0", "1"], ["1", "0"]],), "real numbers"),
        ((np.zeros((2, 2)), [1, 2, 3]), r"thresholds must have shape \(2,\)"),
        ((np.zeros((2, 2)), [1, np.nan]), r"thresholds\[1\] is nan"),
    ],
)
def test_other_bad_arguments_are_named(arguments, cause):
    with pytest.raises(HopbenchError, match=cause):
        Network(*arguments)


@pytest.mark.parametrize("store", [np.array, sparse.csr_array])
def test_a_network_does_not_share_the_callers_memory(store):
    weights = store([[0.0, 1.0], [1.0, 0.0]])
    network = Network(weights)
    weights *= 5
    assert network.energy([1, 1]) == -1
    with pytest.raises(ValueError, match="read-only"):
        network.thresholds[0] = 1


def test_rounding_does_not_break_a_tie():
    weights = np.zeros((4, 4))
    weights[0, 1:] = weights[1:, 0] = 0.1, 0.2, -0.3
    state = np.array([-1, 1, 1, 1])
    network = Network(weights)
    assert network.fields(state)[0] != 0
    assert 0 not in network.unstable(state)
    assert 0 in network.unstable(state, ties="up")


def test_exact_weights_have_no_tolerance():
    weights = np.zeros((3, 3))
    weights[0, 1:] = weights[1:, 0] = 2.0**50, -(2.0**50) + 1
    assert 0 in Network(weights).unstable(np.array([-1, 1, 1]))


def test_importing_the_package_loads_nothing_heavy():
    code = "import sys, hopbench; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert "hopbench.network" in loaded
    assert not loaded & {"pandas", "matplotlib", "scipy.stats", "statsmodels", "pingouin", "numba"}


def test_a_failed_write_keeps_the_old_file(tmp_path, monkeypatch):
    path = tmp_path / "answer.txt"
    write_atomically(path, "old")

    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(OSError, match=r"answer\.txt"):
        write_atomically(path, "new")
    assert [(each.name, each.read_text()) for each in tmp_path.iterdir()] == [("answer.txt", "old")]
