"""Networks from QUBOs, Ising models, NetworkX graphs and dimod models, and back to dimod.

Where variables have labels, neuron k is `variables[k]`. By default integer labels come in rising
order, and any others in the order in which they first appear.
"""

from collections.abc import Hashable, Iterable, Mapping
from itertools import chain
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import sparse

from hopbench.errors import HopbenchError
from hopbench.network import Network
from hopbench.validation import Weights, real_array

if TYPE_CHECKING:
    import dimod
    import networkx as nx


def from_qubo(qubo: Any, *, variables: Iterable[Hashable] | None = None) -> Network:
    """Return the network that minimises x'Qx, where x = (s + 1) / 2.

    `qubo` is a square matrix, dense or sparse, or a dictionary `{(u, v): value}`. Every entry
    counts once, wherever it stands. The energy is x'Qx less the constant (ΣQ + trace Q) / 4.

    >>> network = from_qubo({(0, 0): -1, (1, 1): -1, (0, 1): 3})
    >>> network.energy([1, -1]) - network.energy([-1, -1])
    -1.0
    """
    if isinstance(qubo, Mapping):
        matrix = _from_pairs("qubo", qubo, _index(_ends("qubo", qubo), variables))
    else:
        matrix = _square("qubo", qubo)
    both = (matrix + matrix.T) / 4
    thresholds = both.sum(axis=1)
    return Network(_without_diagonal(-both), thresholds, copy=False)


def from_ising(h: Any, J: Any, *, variables: Iterable[Hashable] | None = None) -> Network:
    """Return the network whose energy is Σ h_i s_i + Σ J_ij s_i s_j, as in dimod.

    `h` is a sequence or a dictionary, and `J` a square matrix or a dictionary `{(u, v): value}`.
    Every entry of `J` counts once, so a symmetric matrix counts each pair twice.

    >>> from_ising({"a": 0.5}, {("a", "b"): -1}).energy([-1, -1])
    -1.5
    """
    biases = h if isinstance(h, Mapping) else dict(enumerate(real_array("h", h).ravel().tolist()))
    if isinstance(J, Mapping):
        index = _index(chain(biases, _ends("J", J)), variables)
        couplings = _from_pairs("J", J, index)
    else:
        couplings = _square("J", J)
        index = _index(biases, range(couplings.shape[0]) if variables is None else variables)
    for neuron in np.flatnonzero(couplings.diagonal())[:1]:
        raise HopbenchError(f"J couples variable {list(index)[neuron]!r} to itself")
    thresholds = [biases.get(variable, 0.0) for variable in index]
    return Network(-(couplings + couplings.T), thresholds, copy=False)


def from_networkx(
    graph: "nx.Graph", *, weight: str | None = "weight", maxcut: bool = False
) -> Network:
    """Return a neuron for each node, in the graph's order, joined by the edges' `weight`s.

    An edge without the attribute weighs 1, parallel edges add up, and loops are left out. A node's
    attribute "threshold" is its threshold. With `maxcut` the weights change sign, so that the
    energy is the total weight less twice the cut.

    >>> import networkx as nx
    >>> from_networkx(nx.cycle_graph(4), maxcut=True).energy([1, -1, 1, -1])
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
    half = _matrix(f"the edge attribute {weight!r}", edges, index)
    thresholds = [threshold for _, threshold in graph.nodes(data="threshold", default=0.0)]
    return Network((half + half.T) * (-1 if maxcut else 1), thresholds, copy=False)


def from_bqm(bqm: "dimod.BinaryQuadraticModel") -> tuple[Network, float]:
    """Return a network in the order of `bqm.variables`, and the offset to the model's energy."""
    import dimod

    # Float32 biases would be rounded again on the way from binary to spin.
    spins = dimod.BinaryQuadraticModel(bqm, dtype=np.float64).change_vartype(dimod.SPIN)
    linear, (rows, columns, values), offset, *_ = spins.to_numpy_vectors(list(bqm.variables))
    half = sparse.csr_array((-values, (rows, columns)), shape=(len(linear),) * 2)
    return Network(half + half.T, linear, copy=False), float(offset)


def to_bqm(network: Network) -> "dimod.BinaryQuadraticModel":
    """Return the spin model on variables 0 to n - 1 that has the network's energy."""
    import dimod

    upper = sparse.triu(network.dense() if network.coupling else network.weights, 1, format="coo")
    quadratic = (upper.row, upper.col, -upper.data)
    return dimod.BinaryQuadraticModel.from_numpy_vectors(
        network.thresholds.copy(), quadratic, 0.0, dimod.SPIN
    )


def _ends(name: str, pairs: Mapping[Any, Any]) -> Iterable[Hashable]:
    for key in pairs:
        if not isinstance(key, tuple) or len(key) != 2:
            raise HopbenchError(f"the keys of {name} must be pairs of variables, not {key!r}")
        yield from key


def _index(used: Iterable[Any], variables: Iterable[Hashable] | None) -> dict[Hashable, int]:
    labels = list(dict.fromkeys(used))
    if variables is None:
        numbered = all(isinstance(label, int | np.integer) for label in labels)
        variables = sorted(labels) if numbered else labels
    index: dict[Hashable, int] = {}
    for place, variable in enumerate(variables):
        if index.setdefault(variable, place) != place:
            raise HopbenchError(f"variables lists {variable!r} twice")
    for label in labels:
        if label not in index:
            raise HopbenchError(f"variable {label!r} is not among the {len(index)} variables")
    return index


def _from_pairs(name: str, pairs: Mapping[Any, Any], index: dict[Hashable, int]) -> Weights:
    return _matrix(name, [(u, v, value) for (u, v), value in pairs.items()], index)


def _matrix(
    name: str, entries: list[tuple[Any, Any, Any]], index: dict[Hashable, int]
) -> sparse.csr_array:
    places = np.array([(index[u], index[v]) for u, v, _ in entries], dtype=np.int32).reshape(-1, 2)
    values = real_array(name, [value for _, _, value in entries]).astype(np.float64)
    for entry in np.flatnonzero(~np.isfinite(values))[:1]:
        u, v, value = entries[entry]
        raise HopbenchError(f"{name} must be finite, but is {value} at {(u, v)!r}")
    return sparse.csr_array((values, tuple(places.T)), shape=(len(index),) * 2)


def _square(name: str, given: Any) -> Weights:
    matrix = sparse.csr_array(given) if sparse.issparse(given) else real_array(name, given)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise HopbenchError(f"{name} must be a square matrix, but the shape is {matrix.shape}")
    if not np.isfinite(real_array(name, matrix.data if sparse.issparse(matrix) else matrix)).all():
        raise HopbenchError(f"{name} must be finite, but holds a NaN or an infinity")
    return matrix.astype(np.float64)


def _without_diagonal(matrix: Weights) -> Weights:
    if isinstance(matrix, np.ndarray):
        np.fill_diagonal(matrix, 0)
        return matrix
    return matrix - sparse.diags_array(matrix.diagonal())
