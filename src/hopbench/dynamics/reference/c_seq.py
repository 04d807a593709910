"""C-SEQ: flip one randomly chosen unstable neuron per step."""

from numpy.random import Generator

from hopbench.network import Network
from hopbench.validation import Indices, State


def step(network: Network, state: State, rng: Generator, ties: str = "keep") -> Indices | None:
    """Return the neuron to flip; none means stable. Only a `literal` candidate may stay (None)."""
    fields = network.fields(state)
    candidates = network.unstable(state, ties, fields)
    if not candidates.size:
        return candidates
    chosen = candidates[rng.integers(candidates.size), None]
    return (
        None if ties == "literal" and network.sign(fields, chosen[0]) == state[chosen] else chosen
    )
