"""A discrete Hopfield network: weights, thresholds, fields and energy."""

import math
from collections.abc import Hashable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cached_property
from itertools import chain
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from hopbench.errors import HopbenchError, unknown_choice
from hopbench.validation import (
    Floats,
    Indices,
    State,
    Weights,
    checked_square,
    checked_states,
    checked_thresholds,
    checked_weights,
    entry_matrix,
    finite_number,
    label_index,
    pair_ends,
    pair_matrix,
    real_array,
    row_blocks,
)

if TYPE_CHECKING:
    import networkx as nx

TIE_RULES = ("keep", "up", "up-no-wait", "literal")
#: The tie rules under which a run ends while neurons with a zero field are still candidates.
NO_WAIT = ("up-no-wait", "literal")

_MANTISSA_BITS = 53
_FITS_A_CACHE = 1 << 16  # weights
_RELATIVE_TOLERANCE = 2.0**-46
# Far from float64's limits, so that sums and changes of scale neither overflow nor underflow.
_LARGEST_REACH = 1e150


_reads: ContextVar[list[float] | None] = ContextVar("reads", default=None)


@contextmanager
def counting_reads() -> Iterator[list[float]]:
    """Count, in the one entry of a list, the weights that this thread reads through any network.

    The count becomes NaN once a network hands out its matrix, since what follows is unseen.
    """
    token = _reads.set(count := [0.0])
    try:
        yield count
    finally:
        _reads.reset(token)


def note_reads(weights: float) -> None:
    """Add to the count, if one is being kept."""
    if count := _reads.get():
        count[0] += weights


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
    def from_qubo(cls, qubo: Any, *, variables: Iterable[Hashable] | None = None) -> "Network":
        """Return the network that minimises x'Qx, where x = (s + 1) / 2.

        `qubo` is a square matrix, dense or sparse, or a dictionary `{(u, v): value}`. Every entry
        counts once, wherever it stands. The energy is x'Qx less the constant (ΣQ + trace Q) / 4.

        >>> network = Network.from_qubo({(0, 0): -1, (1, 1): -1, (0, 1): 3})
        >>> network.energy([1, -1]) - network.energy([-1, -1])
        -1.0
        """
        if isinstance(qubo, Mapping):
            matrix = pair_matrix("qubo", qubo, label_index(pair_ends("qubo", qubo), variables))
        else:
            matrix = checked_square("qubo", qubo)
        both = (matrix + matrix.T) / 4
        return cls(_without_diagonal(-both), both.sum(axis=1), copy=False)

    @classmethod
    def from_ising(
        cls, h: Any, J: Any, *, variables: Iterable[Hashable] | None = None
    ) -> "Network":
        """Return the network whose energy is Σ h_i s_i + Σ J_ij s_i s_j, as in dimod.

        `h` is a sequence or a dictionary, and `J` a square matrix or `{(u, v): value}`. Every
        entry of `J` counts once, so a symmetric matrix counts each pair twice.

        >>> Network.from_ising({"a": 0.5}, {("a", "b"): -1}).energy([-1, -1])
        -1.5
        """
        biases = h if isinstance(h, Mapping) else dict(enumerate(real_array("h", h).flat))
        if isinstance(J, Mapping):
            index = label_index(chain(biases, pair_ends("J", J)), variables)
            couplings = pair_matrix("J", J, index)
        else:
            couplings = checked_square("J", J)
            index = label_index(
                biases, range(couplings.shape[0]) if variables is None else variables
            )
        for neuron in np.flatnonzero(couplings.diagonal())[:1]:
            raise HopbenchError(f"J couples variable {list(index)[neuron]!r} to itself")
        thresholds = [biases.get(variable, 0.0) for variable in index]
        return cls(-(couplings + couplings.T), thresholds, copy=False)

    @classmethod
    def from_networkx(
        cls, graph: "nx.Graph", *, weight: str | None = "weight", maxcut: bool = False
    ) -> "Network":
        """Return a neuron for each node, in the graph's order, joined by the edges' `weight`s.

        An edge without the attribute weighs 1, parallel edges add up, and loops are left out. A
        node's attribute "threshold" is its threshold. With `maxcut` the weights change sign, so
        that the energy is the total weight less twice the cut.

        >>> import networkx as nx
        >>> Network.from_networkx(nx.cycle_graph(4), maxcut=True).energy([1, -1, 1, -1])
        -4.0
        """
        if graph.is_directed():
            raise HopbenchError("graph must be undirected; see its to_undirected method")
        index = {node: place for place, node in enumerate(graph)}
        edges = [
            (u, v, 1 if weight is None else data.get(weight, 1))
            for u, v, data in graph.edges(data=True)
            if u != v
        ]
        half = entry_matrix(f"the edge attribute {weight!r}", edges, index)
        thresholds = [threshold for _, threshold in graph.nodes(data="threshold", default=0.0)]
        return cls((half + half.T) * (-1 if maxcut else 1), thresholds, copy=False)

    @property
    def size(self) -> int:
        """The number of neurons."""
        return int(self._weights.shape[0])

    @property
    def weights(self) -> Weights:
        """The weights as given, in float64 and without `coupling`."""
        note_reads(math.nan)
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
        note_reads(math.nan)
        weights = self._weights
        matrix = weights.copy() if isinstance(weights, np.ndarray) else weights.toarray()
        matrix += self._coupling
        np.fill_diagonal(matrix, 0)
        return matrix

    def among(self, neurons: Indices) -> Weights:
        """Return the weights between some of the neurons, without `coupling`, as a new matrix."""
        weights = self._weights
        if isinstance(weights, np.ndarray) and len(neurons) * self.size <= _FITS_A_CACHE:
            part = weights.take(neurons, 0).take(neurons, 1)  # a third of the cost of np.ix_
        else:
            part = weights[np.ix_(neurons, neurons)]
        note_reads(part.size)
        return part

    @cached_property
    def entries(self) -> int:
        """How many of `weights` are not zero."""
        return int(np.count_nonzero(self._values))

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

    @cached_property
    def _below_zero(self) -> Floats:
        return -self.tolerance

    def fields(self, state: State) -> Floats:
        """Return the local fields `H = W s - θ`, for one state or for several as rows."""
        spins = np.asarray(state, dtype=np.float64)
        inputs = self._weights.dot(spins.T).T
        note_reads(self._weights.size * (len(spins) if spins.ndim > 1 else 1))
        if self._coupling:
            inputs += self._coupling * (spins.sum(axis=-1, keepdims=True) - spins)
        return inputs - self._thresholds

    def field_changes(self, state: State, neurons: Indices) -> Floats:
        """Return what flipping some neurons of a state adds to the fields, from their rows alone.

        >>> Network([[0, 3], [3, 0]]).field_changes(np.array([1, 1]), np.array([0])).tolist()
        [0.0, -6.0]
        """
        rows, changes = self._weights[neurons], -2.0 * state[neurons]
        note_reads(rows.size)
        total = rows.T @ changes + self._coupling * changes.sum()
        total[neurons] -= self._coupling * changes
        return total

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
        """Return the candidates for an update; none means that the state is stable.

        With `ties="keep"` a zero field leaves a neuron as it is; with `"up"` it turns -1 into +1.
        `"up-no-wait"` does so only while some neuron opposes its field, and `"literal"` makes every
        neuron with a zero field a candidate for that long. Pass `fields` if they are already known.
        """
        if ties not in TIE_RULES:
            raise HopbenchError(unknown_choice("tie rule", ties, TIE_RULES))
        if fields is None:
            fields = self.fields(state)
        if ties in NO_WAIT and not self.candidates(state, "keep", fields).size:
            return np.zeros(0, np.intp)
        return self.candidates(state, ties, fields)

    def candidates(self, state: State, ties: str, fields: Floats) -> Indices:
        """Return the same as `unstable`, without asking whether the run has already ended."""
        if ties == "keep":
            found = state * fields < self._below_zero
        elif ties == "literal":
            found = state * fields <= self.tolerance
        else:
            found = (fields >= self._below_zero) != (np.asarray(state) > 0)
        return found.ravel().nonzero()[0]

    def sign(self, fields: Floats, neuron: int) -> int:
        """Return the state that an update gives a neuron, where a zero field counts as positive."""
        return 1 if fields[neuron] >= self._below_zero[neuron] else -1

    def is_stable(self, state: ArrayLike, ties: str = "keep") -> bool:
        """Say whether no neuron would flip."""
        return not self.unstable(checked_states("state", state, self.size), ties).size


def _without_diagonal(matrix: Weights) -> Weights:
    if isinstance(matrix, np.ndarray):
        np.fill_diagonal(matrix, 0)
        return matrix
    return matrix - sparse.diags_array(matrix.diagonal())
