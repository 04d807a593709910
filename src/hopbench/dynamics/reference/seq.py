"""SEQ: update one randomly chosen neuron per step."""

from numpy.random import Generator

from hopbench.network import Network
from hopbench.validation import Indices, State


def step(network: Network, state: State, rng: Generator, ties: str = "keep") -> Indices | None:
    """Return the neuron to flip, or None if the chosen one stays; none means stable."""
    candidates = network.unstable(state, ties)
    if not candidates.size:
        return candidates
    chosen = candidates[candidates == rng.integers(network.size)]
    return chosen if chosen.size else None
