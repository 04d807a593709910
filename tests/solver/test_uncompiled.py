"""The NumPy runs that spare small files the compiler are the kernels' runs."""

import subprocess
import sys

import numpy as np
import pytest
from scipy import sparse

from hopbench import Network, problems, solve
from hopbench.dynamics import random_states
from hopbench.dynamics.fast.descent import uncompiled


def symmetric(size, density, whole=False):
    rng = np.random.default_rng(size)
    values = rng.integers(-2, 3, (size, size)) if whole else rng.normal(size=(size, size))
    upper = np.triu(values * (rng.random((size, size)) < density), 1)
    return upper + upper.T


NETWORKS = {
    "tiny": Network(symmetric(4, 1, whole=True)),
    "ties": Network(symmetric(60, 0.2, whole=True), np.logspace(-30, 1, 60)),
    "graph": problems.generate("bp", 128).network,
    "threes": Network(-3 * (symmetric(70, 1) > 0)),
    "tour": problems.generate("tsp", 11).network,
    "floats": Network(symmetric(128, 1), np.linspace(-1, 1, 128)),
    "tenths": Network(symmetric(50, 0.3, whole=True) / 10, coupling=-0.1),
    "sparse": Network(sparse.csr_array(symmetric(120, 0.03, whole=True))),
    "sparse, coupled": Network(sparse.csr_array(symmetric(120, 0.03)), coupling=-0.03),
    "past the filter's limit": Network(np.zeros((128, 128)), np.full(128, 9.0), coupling=-1 / 64),
}


@pytest.mark.parametrize("name", NETWORKS)
def test_the_states_are_those_of_the_kernels(name):
    network = NETWORKS[name]
    starts = random_states(network.size, 100, 1)
    starts[0] = 1
    assert uncompiled.suits(network, 100)
    compiled = solve(network, initial_states=starts, seed=5)
    assert np.array_equal(uncompiled.descend(network, starts, seed=5), compiled.states)


def test_a_small_file_is_solved_without_numba(tmp_path):
    (tmp_path / "graph.txt").write_text("ann bob 3\nbob cat 2\ncat ann 1\ncat dan 4\n")
    program = (
        "import sys; from hopbench.formats import load_problem; from hopbench.search import search;"
        "answer = search(load_problem('graph.txt', 'bipartition'));"
        "sys.exit(answer.objective != 3 or 'numba' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program], check=True, cwd=tmp_path)
