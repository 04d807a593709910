"""SD-DDF with hysteresis: a neuron flips only if its field opposes it by more than a width.

This is our construction of one line among the paper's open questions. Each neuron feels an extra
field that holds it where it is, both when candidates are chosen and inside the filter, so every
flip has to pay for itself. The width is a share of the typical field in a random state.
"""

from collections.abc import Iterator

import numpy as np

from hopbench import Network, differential_filter

# A run ends while neurons are still opposed by less than the width.
ENDS_STABLE = False


def step(
    network: Network, state: np.ndarray, rng: np.random.Generator, width: float = 0.5
) -> Iterator[np.ndarray]:
    """Yield the neurons to flip at each step; none ends the run."""
    hold = width * np.linalg.norm(network.dense()) / np.sqrt(network.size)
    while True:
        fields = network.fields(state) + hold * state
        yield differential_filter(network, state, fields=fields, seed=rng).neurons
