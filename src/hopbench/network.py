"""A discrete Hopfield network: weights, thresholds, fields and energy."""

import math
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hopbench.errors import HopbenchError, unknown_choice
from hopbench.validation import (
    Floats,
    Indices,
    State,
    Weights,
    checked_states,
    checked_thresholds,
    checked_weights,
    finite_number,
    row_blocks,
)

TIE_RULES = ("keep", "up")

_MANTISSA_BITS = 53
_RELATIVE_TOLERANCE = 2.0**-46
# Far from float64's limits, so that sums and changes of scale neither overflow nor underflow.
_LARGEST_REACH = 1e150


class Network:
    """Neurons with states -1 or +1, and the energy `-½ sᵀWs + θᵀs`. It never changes once built.

    Args:
        weights: A symmetric matrix with a zero diagonal, as a NumPy array or SciPy sparse.
        thresholds: One number a neuron; zeros by default.
        coupling: Added to every weight off the diagonal, without making sparse weights dense.
        copy: False hands `weights` over to the network, which saves memory on large ones.

    >>> network = Network([[0, 1], [1, 0]])
    >>> network.energy([1, 1]), network.energy([1, -1])
    (-1.0, 1.0)
    >>> network.unstable(np.array([1, -1])).tolist()
    [0, 1]
    """

    def __init__(
        self,
        weights: Any,
        thresholds: ArrayLike | None = None,
        *,
        coupling: float = 0.0,
        copy: bool = True,
    ) -> None:
        self._weights = checked_weights(weights, copy)
        self._thresholds = checked_thresholds(thresholds, self.size)
        self._coupling = finite_number("coupling", coupling)
        self._values.flags.writeable = self._thresholds.flags.writeable = False
        with np.errstate(over="ignore"):
            largest = (self.reach + np.abs(self._thresholds)).max(initial=0)
        if largest > _LARGEST_REACH:
            raise HopbenchError(
                f"weights and thresholds are too large: a field can reach {largest:.3g}, "
                f"and the limit is {_LARGEST_REACH:.0e}; divide them all by one number"
            )

    def __repr__(self) -> str:
        storage = "dense" if isinstance(self._weights, np.ndarray) else "sparse"
        return f"<Network of {self.size} neurons, {storage}>"

    @classmethod
    def from_qubo(cls, *args: Any, **kwargs: Any) -> "Network":
        """Convert a QUBO; see `hopbench.convert.from_qubo`."""
        from hopbench.convert import from_qubo

        return from_qubo(*args, **kwargs)

    @classmethod
    def from_ising(cls, *args: Any, **kwargs: Any) -> "Network":
        """Convert an Ising model; see `hopbench.convert.from_ising`."""
        from hopbench.convert import from_ising

        return from_ising(*args, **kwargs)

    @classmethod
    def from_networkx(cls, *args: Any, **kwargs: Any) -> "Network":
        """Convert a NetworkX graph; see `hopbench.convert.from_networkx`."""
        from hopbench.convert import from_networkx

        return from_networkx(*args, **kwargs)

    @property
    def size(self) -> int:
        """The number of neurons."""
        return int(self._weights.shape[0])

    @property
    def weights(self) -> Weights:
        """The weights as given, in float64 and without `coupling`."""
        return self._weights

    @property
    def thresholds(self) -> Floats:
        """The thresholds θ."""
        return self._thresholds

    @property
    def coupling(self) -> float:
        """What every pair of neurons has on top of `weights`."""
        return self._coupling

    @property
    def _values(self) -> Floats:
        return self._weights if isinstance(self._weights, np.ndarray) else self._weights.data

    def dense(self) -> Floats:
        """Return the whole matrix W, `coupling` included, as a new array."""
        weights = self._weights
        matrix = weights.copy() if isinstance(weights, np.ndarray) else weights.toarray()
        matrix += self._coupling
        np.fill_diagonal(matrix, 0)
        return matrix

    @cached_property
    def reach(self) -> Floats:
        """For each neuron, a bound on the size of its input `W s`."""
        weights = self._weights
        if isinstance(weights, np.ndarray):
            sums = np.empty(self.size)
            for rows in row_blocks(weights):
                sums[rows] = np.abs(weights[rows]).sum(axis=1)
        else:
            sums = abs(weights).sum(axis=1)
        return sums + abs(self._coupling) * self.size

    @cached_property
    def unit(self) -> float | None:
        """The largest power of two that divides every weight; None if sums of them get rounded."""
        exponent = math.frexp(self.reach.max(initial=0))[1] - _MANTISSA_BITS
        if exponent < -500:
            return None
        bits = 0
        values = self._values
        for block in (np.array([self._coupling]), *(values[rows] for rows in row_blocks(values))):
            scaled = block * 2.0**-exponent
            whole = scaled.astype(np.int64)
            if (whole != scaled).any() or np.count_nonzero(whole) != np.count_nonzero(block):
                return None
            bits |= int(np.bitwise_or.reduce(whole, axis=None))
        return math.ldexp(bits & -bits, exponent) if bits else 1.0

    @cached_property
    def tolerance(self) -> Floats:
        """Fields within this of zero are ties. It is zero unless sums of weights get rounded.

        Without it, rounding would decide whether `0.1 + 0.2 - 0.3` makes a neuron flip.
        """
        return self.reach * (_RELATIVE_TOLERANCE if self.unit is None else 0.0)

    def fields(self, state: State) -> Floats:
        """Return the local fields `H = W s - θ`, for one state or for several as rows."""
        spins = np.asarray(state, dtype=np.float64)
        inputs = (self._weights @ spins.T).T
        if self._coupling:
            inputs += self._coupling * (spins.sum(axis=-1, keepdims=True) - spins)
        return inputs - self._thresholds

    def energy(self, state: ArrayLike) -> Any:
        """Return the energy of one state as a float, or of several rows as an array."""
        states = checked_states("state", state, self.size, several=True)
        if states.ndim == 1:
            return float(self._energies(states))
        energies = np.empty(len(states))
        for rows in row_blocks(states):
            energies[rows] = self._energies(states[rows])
        return energies

    def _energies(self, states: State) -> Floats:
        return (states * (self._thresholds - self.fields(states))).sum(axis=-1) / 2

    def unstable(self, state: State, ties: str = "keep", fields: Floats | None = None) -> Indices:
        """Return the neurons that would flip if updated alone.

        With `ties="keep"` a zero field leaves a neuron as it is; with `"up"` it turns -1 into +1.
        Pass `fields` if they are already known.
        """
        if ties not in TIE_RULES:
            raise HopbenchError(unknown_choice("tie rule", ties, TIE_RULES))
        if fields is None:
            fields = self.fields(state)
        if ties == "up":
            return np.flatnonzero((fields >= -self.tolerance) != (np.asarray(state) > 0))
        return np.flatnonzero(state * fields < -self.tolerance)

    def is_stable(self, state: ArrayLike, ties: str = "keep") -> bool:
        """Say whether no neuron would flip."""
        return not self.unstable(checked_states("state", state, self.size), ties).size
