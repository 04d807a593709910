"""The Discrete Differential Filter: which of these neurons may flip together?"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike, NDArray

from hopbench.dynamics.registry import check_filter_ties
from hopbench.errors import HopbenchError
from hopbench.network import Network, note_reads
from hopbench.validation import (
    Floats,
    Indices,
    State,
    Weights,
    checked_states,
    real_array,
    whole_number,
)


class Filter(NamedTuple):
    """The binary network R' of the paper's Definition 2, with one neuron a candidate."""

    weights: Weights
    thresholds: Floats
    tolerance: Floats
    # A network's uniform coupling c gives R' the further weights 4 c s_i s_j.
    coupling: float
    spins: Floats

    def fields(self, active: Floats) -> Floats:
        """Return `H' = W'x - θ'`."""
        inputs = self.weights.dot(active)
        note_reads(self.weights.size)
        if self.coupling:
            inputs += 4 * self.coupling * (self.spins * (self.spins @ active) - active)
        return inputs - self.thresholds

    def energy(self, active: Floats) -> float:
        """Return E', which equals the network's change of energy if the active members flip."""
        return float(active @ (self.thresholds - self.fields(active))) / 2


class Selection(NamedTuple):
    """The neurons that the filter lets through, and what flipping them does to the energy."""

    neurons: Indices
    energy_change: float


def build_filter(network: Network, state: State, fields: Floats, candidates: Indices) -> Filter:
    """Return R', with `w'_ij = 4 w_ij s_i s_j` and `θ'_i = 2 H_i s_i`."""
    spins = state[candidates].astype(np.float64)
    weights = network.among(candidates) * (4 * spins) * spins[:, None]
    thresholds = 2 * fields[candidates] * spins
    return Filter(weights, thresholds, 2 * network.tolerance[candidates], network.coupling, spins)


def run_filter(
    ddf: Filter, rng: Generator, limit: int | None, ties: str = "up", counts: str = "changes"
) -> NDArray[np.bool_]:
    """Descend in R' from all zeros, and return which members end active.

    At `H' = 0` an inactive member turns on if `ties` is "up", and stays off if it is "keep".
    The limit `counts` either "changes" of state, or all "picks", even those that change nothing.
    """
    active = np.zeros(len(ddf.thresholds))
    left = math.inf if limit is None else limit
    # A member wants to be on if its field is at least this. Within the tolerance a field is zero.
    floor_when_on = -ddf.tolerance
    floor_when_off = np.nextafter(ddf.tolerance, np.inf) if ties == "keep" else floor_when_on
    floor = floor_when_off.copy()
    for activations_only in (True, False):
        while left:
            wanted = ddf.fields(active) >= floor
            (eligible,) = (wanted > active if activations_only else wanted != active).nonzero()
            if not eligible.size:
                break
            if counts == "picks":
                # Phase 1 picks among the inactive members, until it hits an eligible one.
                pool = len(active) - activations_only * np.count_nonzero(active)
                left -= rng.geometric(eligible.size / pool) - 1
                if left <= 0:
                    return active > 0
            chosen = eligible[rng.integers(eligible.size)]
            active[chosen] = 1 - active[chosen]
            floor[chosen] = (floor_when_on if active[chosen] else floor_when_off)[chosen]
            left -= 1
    return active > 0


def checked_neurons(name: str, neurons: ArrayLike, size: int) -> Indices:
    """Return distinct neuron indices, sorted; a boolean mask over all neurons is accepted too."""
    values = np.atleast_1d(sorted(neurons) if isinstance(neurons, set | frozenset) else neurons)
    if values.dtype == bool and values.shape == (size,):
        return np.flatnonzero(values)
    if values.ndim != 1 or (values.size and values.dtype.kind not in "iu"):
        raise HopbenchError(
            f"{name} must be a list of neuron indices, not {values.dtype} of shape {values.shape}"
        )
    for index in values[(values < 0) | (values >= size)][:1]:
        raise HopbenchError(f"{name} must lie between 0 and {size - 1}, but one is {index}")
    return np.unique(values).astype(np.intp)


def differential_filter(
    network: Network,
    state: ArrayLike,
    candidates: ArrayLike | None = None,
    *,
    seed: int | Generator = 0,
    limit: int | None = 100,
    fields: ArrayLike | None = None,
    filter_ties: str = "up",
) -> Selection:
    """Choose, among `candidates`, neurons that can flip together without raising the energy.

    Args:
        network: The network.
        state: Its state, which is left as it is.
        candidates: Any neurons, as indices or a mask; the unstable ones by default.
        seed: A seed or a NumPy generator, for the filter's random choices.
        limit: The most state changes inside the filter; None runs it to a local minimum.
        fields: What the neurons feel, if not the network's own fields. `energy_change` is then
            that of a network whose thresholds are shifted to match.
        filter_ties: "up" also lets through a flip that gains nothing; "keep" is the strict filter.

    Two neurons that both want to agree would swap places if both flipped:

    >>> chosen = differential_filter(Network([[0, 1], [1, 0]]), [1, -1])
    >>> len(chosen.neurons), chosen.energy_change
    (1, -2.0)
    """
    check_filter_ties(filter_ties)
    spins = checked_states("state", state, network.size)
    felt = network.fields(spins) if fields is None else real_array("fields", fields).astype(float)
    if felt.shape != spins.shape or not np.isfinite(felt).all():
        raise HopbenchError(f"fields must be {network.size} finite numbers, one for each neuron")
    if candidates is None:
        members = network.unstable(spins, fields=felt)
    else:
        members = checked_neurons("candidates", candidates, network.size)
    limit = None if limit is None else whole_number("limit", limit, 1)
    ddf = build_filter(network, spins, felt, members)
    active = run_filter(ddf, np.random.default_rng(seed), limit, filter_ties)
    return Selection(members[active], ddf.energy(active.astype(np.float64)))
