"""SEQ: update one randomly chosen neuron per step."""

import numpy as np
from numpy.random import Generator

from hopbench.network import Network
from hopbench.validation import Indices, State


def step(network: Network, state: State, rng: Generator, ties: str = "keep") -> Indices | None:
    """Return the neuron to flip, or None if the chosen one stays; none means stable."""
    fields = network.fields(state)
    candidates = network.unstable(state, ties, fields)
    if not candidates.size:
        return candidates
    neuron = int(rng.integers(network.size))
    if network.sign(fields, neuron) == state[neuron] or neuron not in candidates:
        return None
    return np.array([neuron])
