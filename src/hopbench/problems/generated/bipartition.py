"""BP: split a graph's vertices into two halves with few edges between them."""

from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike, NDArray

from hopbench.errors import HopbenchError
from hopbench.network import Network
from hopbench.problems.base import ScoredInRows
from hopbench.validation import State, checked_states, finite_number, row_blocks, whole_number

TITLE = "Graph bipartition"
MIN_SIZE = 2
PAPER_GRAPH_SEED = 42

_LARGEST_PICTURE = 400


class Bipartition(ScoredInRows):
    """The paper's network `w = a - 2λ` on a dense 0/1 adjacency matrix; `balance` is λ."""

    def __init__(self, adjacency: NDArray[np.bool_], balance: float = 0.5) -> None:
        self.adjacency = adjacency
        self._neighbours = _words(adjacency)
        self._degrees = adjacency.sum(axis=1)
        weights = adjacency - 2.0 * finite_number("balance", balance)
        np.fill_diagonal(weights, 0)
        super().__init__(Network(weights, copy=False))

    def decode(self, state: ArrayLike) -> NDArray[np.bool_]:
        """Return which vertices are in the first half."""
        return checked_states("state", state, self.network.size) > 0

    def cut(self, state: ArrayLike) -> int:
        """Count the edges between the halves."""
        return int(self._cuts(self.decode(state)[None])[0])

    def _cuts(self, firsts: NDArray[np.bool_]) -> NDArray[np.int64]:
        halves = zip(firsts, _words(~firsts), strict=True)
        counts = [np.bitwise_count(self._neighbours[first] & rest).sum() for first, rest in halves]
        return np.array(counts, np.int64)

    def score_rows(self, states: State) -> dict[str, NDArray[Any]]:
        """`normalized_cut` is `cut (1/vol₁ + 1/vol₂)`; NaN if one half touches no edge."""
        volumes = np.array([states > 0, states < 0]) @ self._degrees
        scale = (1 / np.where(volumes > 0, volumes, np.nan)).sum(axis=0)
        return {
            "valid": np.ones(len(states), bool),
            "normalized_cut": self._cuts(states > 0) * scale,
        }

    def picture(self, state: ArrayLike) -> dict[str, Any] | None:
        if self.network.size > _LARGEST_PICTURE:
            return None
        return {
            "kind": "partition",
            "sides": self.decode(state).astype(int).tolist(),
            "edges": np.argwhere(np.triu(self.adjacency)).tolist(),
        }


def _words(flags: NDArray[np.bool_]) -> NDArray[np.uint64]:
    """Pack the last axis into bits."""
    packed = np.packbits(flags, axis=-1)
    words = np.zeros((*packed.shape[:-1], -(-packed.shape[-1] // 8)), np.uint64)
    words.view(np.uint8)[..., : packed.shape[-1]] = packed
    return words


def generate(
    size: int,
    rng: Generator,
    *,
    edge_probability: float = 0.2,
    balance: float = 0.5,
    graph_seed: int | None = None,
) -> Bipartition:
    """Draw an Erdős–Rényi graph.

    With `graph_seed`, every instance is NetworkX's graph for that seed; 42 gives the paper's.
    """
    if not 0 <= finite_number("edge_probability", edge_probability) <= 1:
        raise HopbenchError(f"edge_probability must lie between 0 and 1, not {edge_probability}")
    if graph_seed is not None:
        import networkx as nx

        seed = whole_number("graph_seed", graph_seed, 0)
        graph = nx.erdos_renyi_graph(size, edge_probability, seed=seed)
        return Bipartition(nx.to_numpy_array(graph, dtype=bool), balance)
    upper = np.empty((size, size), dtype=bool)
    for rows in row_blocks(upper):
        upper[rows] = np.triu(rng.random(upper[rows].shape) < edge_probability, rows.start + 1)
    return Bipartition(upper | upper.T, balance)


def neurons(size: int) -> int:
    return size


def memory(size: int) -> int:
    """Return the peak bytes: the graph, float64 weights and the fast engine's narrow copy."""
    return 12 * size**2
