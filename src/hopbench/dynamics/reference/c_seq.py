"""C-SEQ: flip one randomly chosen unstable neuron per step."""

from numpy.random import Generator

from hopbench.network import NO_WAIT, Network
from hopbench.validation import Indices, State


def step(network: Network, state: State, rng: Generator, ties: str = "keep") -> Indices | None:
    """Return the neuron to flip; none means stable. Only a `literal` candidate may stay (None)."""
    fields = network.fields(state)
    candidates = network.candidates(state, ties, fields)
    if not candidates.size:
        return candidates
    chosen = candidates[rng.integers(candidates.size), None]
    # The end is looked for only at a zero field. At every step it would slow C-SEQ by a third.
    if ties in NO_WAIT and abs(fields[neuron := chosen[0]]) <= network.tolerance[neuron]:
        if not (opposed := network.candidates(state, "keep", fields)).size:
            return opposed
        if state[neuron] > 0:
            return None
    return chosen
