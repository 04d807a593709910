"""The fast engine's runs of SD-DDF on a small network, in NumPy, for a process without Numba.

Loading Numba takes seconds and compiling takes more, which a small file does not repay. Here all
runs advance together, one change of their filters at a time. They draw the same numbers as the
kernels, so they end in the same states; a test holds the two together.
"""

import numpy as np
from numpy.typing import NDArray

from hopbench.dynamics.seeds import GOLDEN, mix, run_keys
from hopbench.network import Network
from hopbench.validation import Floats, Indices, State

_LARGEST, _MOST_NEURONS_IN_ALL = 128, 1 << 17
_FILTER_LIMIT = 100
# As `Scan` has them for a network this small, and as the engine chooses its storage.
_TRIES, _FEW = 4, 16
_SCATTER_COST, _REVIEW_COST = 24, 128


def suits(network: Network, runs: int) -> bool:
    """Say whether `descend` gives the kernels' runs, and does so within a moment."""
    size = network.size
    scanned = bool(network.coupling) or network.entries * _REVIEW_COST >= size**2
    return scanned and 0 < size <= _LARGEST and runs * size <= _MOST_NEURONS_IN_ALL


def descend(network: Network, states: State, seed: int) -> State:
    """Return the final states that `solve` reaches from `states`, by its defaults."""
    runs = _Lockstep(network, states, seed)
    live = np.arange(len(states))
    while len(live := runs.gather(live)):
        filtering = live
        for change in range(_FILTER_LIMIT):
            if not len(filtering := runs.change(filtering, trying=runs.tries and change > 1)):
                break
    return runs.spins


class _Lockstep:
    """One row for each run. The methods take the indices of the runs that are to advance."""

    def __init__(self, network: Network, states: State, seed: int) -> None:
        self.network, self.spins = network, states.copy()
        size, count = network.size, len(states)
        self.rows = network.dense()
        self.inputs = states @ self.rows
        # A dense unweighted graph is read as bits, and always scanned.
        weights = np.unique(self.rows[self.rows != 0])
        unweighted = len(weights) == 1 and abs(weights[0]) == network.unit
        self.tries = not unweighted or network.entries * _SCATTER_COST < size**2
        self.streams = run_keys(seed, "sd-ddf", count)
        self.before = states.copy()
        self.members = np.zeros((count, size), bool)
        self.dropping, self.found = np.zeros((count, 1), bool), np.zeros(count, np.intp)

    def gather(self, runs: Indices) -> Indices:
        """Begin a filter in each run, and return those that have candidates."""
        self.before[runs], self.dropping[runs] = self.spins[runs], False
        self.members[runs] = self._margins(runs) < -self.network.tolerance
        return runs[self.members[runs].any(axis=1)]

    def change(self, runs: Indices, trying: bool) -> Indices:
        """Make one change in each run's filter, and return the runs that had one to make."""
        members, active = self.members[runs], self.spins[runs] != self.before[runs]
        willing = members & ((self._margins(runs) <= self.network.tolerance) != active)
        eligible = willing & (self.dropping[runs] | ~active)
        chosen, lengths = np.full(len(runs), -1), members.sum(axis=1)
        worth = (2 * self.found[runs] >= lengths) & (lengths >= _FEW)
        for _ in range(_TRIES * trying):
            at = np.flatnonzero(worth & (chosen < 0))
            tried = self._draw(runs[at], members[at])
            chosen[at] = np.where(eligible[at, tried], tried, -1)
        stuck = ~eligible.any(axis=1)
        self.dropping[runs[stuck]], eligible[stuck] = True, willing[stuck]
        at = np.flatnonzero((chosen < 0) & eligible.any(axis=1))
        self.found[runs[at]] = eligible[at].sum(axis=1)
        chosen[at] = self._draw(runs[at], eligible[at])

        runs, chosen = runs[chosen >= 0], chosen[chosen >= 0]
        self.spins[runs, chosen] *= -1
        self.inputs[runs] += 2 * self.spins[runs, chosen, None] * self.rows[chosen]
        return runs

    def _margins(self, runs: Indices) -> Floats:
        """Return each field, times the neuron's state before the filter."""
        return self.before[runs] * (self.inputs[runs] - self.network.thresholds)

    def _draw(self, runs: Indices, among: NDArray[np.bool_]) -> Indices:
        """Pick one true entry of each row, as `draws.below` picks its rank."""
        self.streams[runs] += GOLDEN
        counts = among.cumsum(axis=1, dtype=np.uint8)
        high, low = np.divmod(mix(self.streams[runs]), np.uint64(1 << 32))
        ranks = (high * counts[:, -1] + (low * counts[:, -1] >> np.uint64(32))) >> np.uint64(32)
        return (counts > ranks.astype(np.uint8)[:, None]).argmax(axis=1)
