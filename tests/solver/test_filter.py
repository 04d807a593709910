"""The paper's theorems, against brute force."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from hopbench import HopbenchError, Network, differential_filter
from hopbench.dynamics.reference.ddf import build_filter

SIZE = 7


@st.composite
def situations(draw):
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    weights = np.triu(rng.integers(-3, 4, (SIZE, SIZE)), 1)
    store = draw(st.sampled_from([np.array, sparse.csr_array]))
    coupling = draw(st.sampled_from([0, -1.5]))
    network = Network(store(weights + weights.T), rng.integers(-2, 3, SIZE), coupling=coupling)
    return network, rng.choice([-1, 1], SIZE).astype(np.int8)


def change(network, state, neurons):
    flipped = state.copy()
    flipped[neurons] *= -1
    return network.energy(flipped) - network.energy(state)


@given(situations())
def test_theorem_2_and_the_filters_energy_give_the_change_for_every_subset(situation):
    network, state = situation
    weights, candidates = network.dense(), network.unstable(state)
    ddf = build_filter(network, state, network.fields(state), candidates)
    for active in product([False, True], repeat=len(candidates)):
        chosen = candidates[np.array(active, dtype=bool)]
        others = np.setdiff1d(np.arange(SIZE), chosen)
        theorem = -sum(
            -2 * state[i] * (weights[i, others] @ state[others] - network.thresholds[i])
            for i in chosen
        )
        assert change(network, state, chosen) == theorem == ddf.energy(np.array(active, float))


@given(situations(), st.sets(st.integers(0, SIZE - 1)), st.sampled_from([1, 3, None]))
def test_the_filter_never_raises_the_energy_whatever_the_candidates(situation, members, limit):
    network, state = situation
    neurons, promised = differential_filter(network, state, members, limit=limit)
    assert set(neurons) <= members
    assert len(neurons) <= (limit or SIZE)
    assert change(network, state, neurons) == promised <= 0


@given(situations())
def test_without_a_limit_the_filter_ends_in_a_local_minimum(situation):
    network, state = situation
    neurons, promised = differential_filter(network, state, limit=None)
    assert (promised < 0) == (not network.is_stable(state))
    for member in network.unstable(state):
        assert change(network, state, np.setxor1d(neurons, [member])) >= promised


def test_only_the_printed_filter_lets_through_a_flip_that_gains_nothing():
    # Either flip gains 2, and the second then gains nothing.
    network = Network([[0, -0.5], [-0.5, 0]], [0.5, 0.5])
    for filter_ties, flips in (("up", 2), ("keep", 1)):
        chosen = differential_filter(network, [1, 1], filter_ties=filter_ties)
        assert (len(chosen.neurons), chosen.energy_change) == (flips, -2)


def test_a_local_minimum_need_not_be_the_best_subset():
    network = Network([[0, -2], [-2, 0]], [1, 0])
    reached = {differential_filter(network, [1, 1], seed=seed).energy_change for seed in range(20)}
    assert reached == {-6, -4}


@pytest.mark.parametrize(("members", "cause"), [([2], "between 0 and 1"), ([0.5], "indices")])
def test_bad_candidates_are_named(members, cause):
    with pytest.raises(HopbenchError, match=cause):
        differential_filter(Network(np.zeros((2, 2))), [1, 1], members)
