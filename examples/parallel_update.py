"""The naive synchronous update: flip every unstable neuron at once.

Neurons that flip together can undo each other's gain, so a run may swing between two states for
ever. It then meets the step limit and is reported as not converged. SD-DDF's filter is there to
prevent exactly this.
"""

import numpy as np

from hopbench import Network


def step(network: Network, state: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Return the neurons to flip; none means the state is stable."""
    return network.unstable(state)
