"""Self-modelling (Watson, Buckley and Mills 2011) with SD-DDF as the descent.

This is our construction of one line among the paper's open questions. After each descent from a
random state, Hebb's rule makes that final state a little more attractive in a working copy of the
weights. The answer is the final state that has the lowest energy in the original network.
"""

from collections.abc import Iterator

import numpy as np

from hopbench import Network, solve

# The best state is stable under the working weights, and need not be under the original ones.
ENDS_STABLE = False


def step(
    network: Network,
    state: np.ndarray,
    rng: np.random.Generator,
    rate: float = 1.0,
    descents: int = 800,
) -> Iterator[np.ndarray | None]:
    """Take one step a descent, and move to its final state if that is the best so far.

    A state reached in every descent would add `rate` times the median size of a weight to each.
    """
    weights, best = network.dense(), np.inf
    change = rate * np.median(np.abs(weights[weights != 0])) / descents
    for seed in rng.integers(2**32, size=descents):
        (found,) = solve(Network(weights, network.thresholds), runs=1, seed=seed).states
        weights += change * (np.outer(found, found) - np.eye(network.size))
        energy = network.energy(found)
        moves = np.flatnonzero(found != state)
        yield moves if energy < best and moves.size else None
        best = min(best, energy)
