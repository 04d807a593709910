"""`Result.work` against counts made from the outside."""

import networkx as nx
import numpy as np
import pytest
from scipy import sparse

from hopbench import Network, Result, differential_filter, problems, solve
from hopbench.dynamics import random_states
from hopbench.dynamics.fast.annealing import schedule
from hopbench.dynamics.fast.descent.engine import sd_ddf

DENSE = problems.generate("rg", 70).network
GRAPH = problems.generate("bp", 70).network
REGULAR = Network(-nx.to_scipy_sparse_array(nx.random_regular_graph(3, 900, seed=0)))
# Stars of many sizes. Thresholds outweigh the edges, so each neuron that starts at +1 flips once.
STARS = nx.to_scipy_sparse_array(nx.disjoint_union_all(nx.star_graph(k) for k in range(1, 40)))


def ups(network, runs):
    return (random_states(network.size, runs, 0) > 0).sum(axis=1)


@pytest.mark.parametrize(("network", "row"), [(DENSE, 70), (GRAPH, 70), (REGULAR, 3)])
def test_the_fast_engine_reads_a_row_for_each_neuron_that_starts_up_or_flips(network, row):
    for settings in ({"dynamics": "seq"}, {"dynamics": "c-seq"}, {"filter_limit": 1}):
        result = solve(network, runs=5, threads=2, **settings)
        assert result.work.tolist() == (row * (ups(network, 5) + result.flips)).tolist()


@pytest.mark.parametrize("network", [DENSE, GRAPH])
def test_a_flip_that_the_filter_takes_back_costs_two_rows(network):
    result = solve(network, runs=50)
    undone = result.work / 70 - ups(network, 50) - result.flips
    assert undone.min() >= 0 < undone.max()
    assert not (undone % 2).any()


def test_sparse_rows_count_by_their_length():
    result = solve(Network(STARS, np.full(STARS.shape[0], 50)), runs=3)
    started_up = random_states(STARS.shape[0], 3, 0) > 0
    assert result.work.tolist() == (2 * started_up @ STARS.sum(axis=1)).tolist()


@pytest.mark.parametrize(("network", "row"), [(DENSE, 70), (REGULAR, 3)])
def test_an_anneal_reads_a_row_for_each_flip(monkeypatch, network, row):
    descents = []
    monkeypatch.setattr(schedule, "sd_ddf", lambda r: descents.append(sd_ddf(r)) or descents[-1])
    result = solve(network, "annealed-seq", runs=40, sweeps=3000)
    flips, work = result.flips - descents[-1].flips, result.work - descents[-1].work
    assert work.tolist() == (row * (ups(network, 40) + flips)).tolist()


class Watched(np.ndarray):
    """Counts the entries of each matrix that is cut out of it or multiplied by a vector."""

    entries = 0

    def dot(self, vector):
        Watched.entries += self.size
        return np.asarray(self) @ vector

    def take(self, indices, axis):
        part = super().take(indices, axis)
        Watched.entries += part.size * (axis == 1)  # rows first, and then the cut is whole
        return part


@pytest.mark.parametrize("dynamics", ["seq", "c-seq", "sd-ddf"])
def test_the_reference_engine_counts_every_product(dynamics):
    network = Network(DENSE.weights)
    assert network.unit
    network._weights, Watched.entries = network.weights.view(Watched), 0
    result = solve(network, dynamics, runs=1, engine="reference")
    checks_after_the_run = 3 * 70**2
    assert result.work[0] == Watched.entries - checks_after_the_run


def test_a_step_function_is_counted_through_the_networks_methods():
    def first(network, state, rng):
        return network.unstable(state)[:1]

    def filtered(network, state, rng):
        return differential_filter(network, state, seed=rng).neurons

    ring = Network(sparse.diags_array([np.ones(9)] * 2, offsets=[-1, 1]))
    for network, entries in ((DENSE, 70**2), (ring, 18)):
        result = solve(network, first, runs=3)
        assert result.work.tolist() == (entries * (result.steps + 1)).tolist()
    result = solve(DENSE, filtered, runs=3)
    assert (result.work > 70**2 * (result.steps + 1)).all()


def test_work_that_cannot_be_seen_is_unknown():
    kept, own = [], DENSE.dense()

    def keeps_the_matrix(network, state, rng):
        kept[:] = kept or [network.weights]
        return network.unstable(state)[:1]

    def has_a_copy(network, state, rng):
        return np.flatnonzero(state * (own @ state) < 0)[:1]

    for step in (keeps_the_matrix, has_a_copy):
        assert np.isnan(solve(DENSE, step, runs=3).work).all()
    assert np.isnan(Result(*np.zeros((7, 2))).work).tolist() == [True, True]
