"""merged-seq, and `auto` on a bare network."""

import _thread
import subprocess
import sys
from itertools import product

import networkx as nx
import numpy as np
import pytest
from scipy import sparse, stats
from scipy.sparse.csgraph import connected_components

from hopbench import HopbenchError, Network, problems, solve
from hopbench.dynamics import random_states
from hopbench.dynamics.exact import Polynomial
from hopbench.dynamics.fast.merging.layout import build_tiers
from hopbench.dynamics.fast.merging.population import Population
from hopbench.dynamics.rounds import Budget, Pace


def glass(graph, draw=lambda rng, count: rng.choice([-1.0, 1.0], count), fields=False):
    rng = np.random.default_rng(0)
    upper = sparse.triu(nx.to_scipy_sparse_array(graph, dtype=float)).tocsr()
    upper.data = draw(rng, upper.nnz)
    return Network(upper + upper.T, draw(rng, len(graph)) if fields else None)


def normal(rng, count):
    return rng.normal(size=count)


def all_states(size):
    return np.array(list(product([-1, 1], repeat=size)), dtype=np.int8).reshape(2**size, size)


def population(network, flip_cost):
    lanes = Population(build_tiers(network, flip_cost))
    lanes.begin([0], Pace(Budget(None), 10**9), np.zeros(1))
    return lanes


TORUS = glass(nx.grid_2d_graph(40, 40, periodic=True))


@pytest.mark.parametrize("seed", range(5))
def test_a_merge_takes_the_best_of_all_subsets_of_clusters(seed):
    network = glass(nx.grid_2d_graph(7, 7), normal, fields=True)
    lanes = population(network, 1.0)
    order = lanes.layout.order
    best = random_states(49, 1, seed)[0]
    differs = np.flatnonzero(np.random.default_rng(seed).random(49) < 0.3)
    count, cluster = connected_components(network.among(differs))
    subsets = np.tile(best, (2**count, 1))
    subsets[:, differs] *= all_states(count)[:, cluster]
    lanes.fill(subsets[0][order])
    merged = best[order]
    change = lanes.merge_into(merged, lanes=1)
    assert np.array_equal(merged, subsets[network.energy(subsets).argmin()][order])
    assert change == pytest.approx(network.energy(subsets).min() - network.energy(best))


def test_lanes_sample_boltzmann_with_every_width_of_field():
    # Pairs bound so tightly that they need wider integers, beside five neurons that are watched.
    small, temperature = glass(nx.complete_graph(5), fields=True), 3.0
    pairs = [[[0, weight], [weight, 0]] for weight in (300, 70_000)]
    weights = sparse.block_diag([small.weights, *pairs])
    lanes = population(Network(weights, np.append(small.thresholds, np.zeros(4))), 4.0)
    assert [tier.stop - tier.first for tier in lanes.layout.tiers] == [5, 2, 2]
    seen = []
    for _ in range(250):
        lanes.scatter()
        lanes.anneal(temperature / 4, temperature / 4, 1, 40)
        seen.append(lanes.lanes[np.argsort(lanes.layout.order)].T != 0)
    ups = np.vstack(seen)
    assert np.array_equal(ups[:, [5, 7]], ups[:, [6, 8]])
    chances = np.exp(-small.energy(all_states(5)) / temperature)
    counts = np.bincount(ups[:, :5] @ 2 ** np.arange(4, -1, -1), minlength=32)
    assert stats.chisquare(counts, 8000 * chances / chances.sum()).pvalue > 1e-4


def test_lanes_are_measured_as_the_network_would():
    network = glass(nx.petersen_graph(), normal, fields=True)
    lanes = population(network, 1.0)
    lanes.scatter()
    states = np.array([lanes.state(lane) for lane in range(32)])[:, np.argsort(lanes.layout.order)]
    assert lanes.energies() == pytest.approx(network.energy(states) - network.energy([-1] * 10))


@pytest.mark.parametrize("coupling", [0, -0.5])
@pytest.mark.parametrize("size", [0, 1, 12, 18])
def test_enumeration_and_merging_find_the_ground_state_of_brute_force(size, coupling):
    rng = np.random.default_rng(size)
    upper = np.triu(rng.integers(-3, 4, (size, size)), 1)
    network = Network(upper + upper.T, rng.integers(-3, 4, size), coupling=coupling)
    states = all_states(size)
    energies = network.energy(states)
    exact = solve(network, "auto", runs=2, ties="up")
    assert exact.energies.tolist() == [energies.min()] * 2
    assert exact.optimal
    assert exact.converged.all()
    assert solve(network, "merged-seq", sweeps=300).energies.tolist() == [energies.min()]
    halves = np.abs(states.sum(axis=1)) <= 1
    balanced = Polynomial.of(network).lowest(balanced=True)
    assert network.energy(balanced.state) == energies[halves].min()


def test_a_tiny_network_needs_no_compiler():
    program = (
        "import sys, hopbench; hopbench.solve(hopbench.Network([[0, 1], [1, 0]]), 'auto');"
        "sys.exit('numba' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program], check=True)


def test_merging_beats_as_many_plain_sweeps_on_a_torus():
    merged = solve(TORUS, "merged-seq", sweeps=2000, trace=True)
    assert merged.energies[0] < solve(TORUS, "annealed-seq", runs=32, sweeps=2000).energies.min()
    assert "reheating" in merged.method
    assert not merged.optimal
    assert TORUS.is_stable(merged.states[0])
    assert merged.work[0] > 32 * 2000 * TORUS.entries
    steps, energies = merged.traces[0]
    assert energies[0] == TORUS.energy(random_states(1600, 1, 0)[0])
    assert energies[-2] == energies[-1] == TORUS.energy(merged.states[0])
    assert (np.diff(steps) > 0).all()


@pytest.mark.parametrize(
    ("network", "method"),
    [
        (glass(nx.random_regular_graph(6, 400, seed=0)), "merged-seq"),
        (problems.generate("rg", 70).network, "annealed-seq"),
    ],
)
def test_a_run_depends_on_neither_threads_nor_other_runs(network, method):
    alone = solve(network, "auto", runs=2, sweeps=1500)
    shared = solve(network, "auto", runs=3, sweeps=1500, threads=2)
    for field in ("states", "energies", "steps", "flips", "work"):
        assert np.array_equal(getattr(alone, field), getattr(shared, field)[:2])
    assert alone.flips[0] != alone.flips[1]
    assert method in alone.method


def test_a_search_never_ends_above_its_initial_state():
    good = solve(TORUS, "merged-seq", sweeps=1000)
    again = solve(TORUS, "merged-seq", sweeps=2, initial_states=good.states, seed=1)
    assert again.energies[0] <= good.energies[0]


@pytest.mark.parametrize("limit", [1e-9, 0.2])
def test_threads_share_each_search_for_all_of_the_time(limit):
    result = solve(TORUS, "auto", time_limit=limit, threads=2)
    assert result.times[0] >= 0.95 * limit
    assert result.energies.tolist() == TORUS.energy(result.states).tolist()
    assert result.converged.tolist() == [True]


def test_a_target_or_ctrl_c_ends_a_search():
    energy = solve(TORUS, "auto", sweeps=200).energies[0]
    assert solve(TORUS, "auto", target=energy, time_limit=3600).energies[0] <= energy
    result = solve(TORUS, "auto", time_limit=3600, progress=lambda _: _thread.interrupt_main())
    assert result.interrupted
    assert result.energies.tolist() == TORUS.energy(result.states).tolist()


def test_merging_refuses_to_fill_in_a_large_coupled_network():
    with pytest.raises(HopbenchError, match="couples all"):
        solve(Network(sparse.csr_array((5000, 5000)), coupling=-1), "merged-seq")
