"""C-SEQ: flip one randomly chosen unstable neuron per step."""

from numpy.random import Generator

from hopbench.network import Network
from hopbench.validation import Indices, State


def step(network: Network, state: State, rng: Generator, ties: str = "keep") -> Indices:
    """Return the neuron to flip; none means the state is stable."""
    candidates = network.unstable(state, ties)
    if not candidates.size:
        return candidates
    return candidates[rng.integers(candidates.size), None]
