"""The lowest state of a tiny network, by trying them all. It is plain NumPy: nothing to compile."""

import numpy as np

from hopbench.network import Network
from hopbench.validation import Floats, State

LARGEST_ENUMERATED = 24

_INNER = 16


def lowest_state(network: Network, balanced: bool = False) -> State:
    """Return a state of the lowest energy; if `balanced`, among those whose sides are halves.

    Of equal states it is the one with the most significant neurons at +1, which either tie rule
    leaves as it is.

    >>> lowest_state(Network([[0, -1], [-1, 0]], thresholds=[1, 0])).tolist()
    [-1, 1]
    """
    weights, thresholds = network.dense(), network.thresholds
    low, high = slice(_INNER), slice(_INNER, None)
    inner, outer = _all_states(len(thresholds[low])), _all_states(len(thresholds[high]))
    inner_energies = _energies(inner, weights[low, low], thresholds[low])
    outer_energies = _energies(outer, weights[high, high], thresholds[high])
    inner_sums = inner.sum(axis=1)
    lowest, best = np.inf, np.zeros(0)
    for rest, rest_energy in zip(outer, outer_energies, strict=True):
        energies = inner_energies - inner @ (weights[low, high] @ rest)
        if balanced:
            energies[np.abs(inner_sums + rest.sum()) > 1] = np.inf
        place = energies.argmin()
        if energies[place] + rest_energy < lowest:
            lowest, best = energies[place] + rest_energy, np.append(inner[place], rest)
    return best.astype(np.int8)


def multiply_adds(size: int) -> int:
    """Return the products with weights that `lowest_state` makes."""
    inner = min(size, _INNER)
    outer = size - inner
    return 2**inner * inner**2 + 2**outer * (outer**2 + inner * outer + 2**inner * inner)


def _all_states(size: int) -> Floats:
    return 1.0 - 2 * (np.arange(1 << size)[:, None] >> np.arange(size) & 1)


def _energies(states: Floats, weights: Floats, thresholds: Floats) -> Floats:
    return (states * (thresholds - states @ weights / 2)).sum(axis=1)
