"""Two ways to split a user's weighted graph: the largest cut, and the smallest between halves."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from hopbench.network import Network
from hopbench.problems.user import UserProblem
from hopbench.validation import Floats, State, finite_number

_LARGEST_PICTURE = 100_000


class Cut(UserProblem):
    """The objective is the weight of the edges between the +1 and the -1 vertices."""

    measure, energy_per_unit = "cut", 2.0
    adjacency: sparse.csr_array

    def objectives(self, states: State) -> Floats:
        inside = states.T > 0
        return (self.adjacency @ inside * ~inside).sum(axis=0)

    def picture(self, state: ArrayLike) -> dict[str, Any] | None:
        if max(self.adjacency.nnz // 2, self.network.size) > _LARGEST_PICTURE:
            return None
        return {"kind": "partition", "sides": self.solution(state), "edges": self.edges().tolist()}

    def edges(self) -> NDArray[np.int32]:
        """Return each edge once, as a row of two vertex indices."""
        return np.column_stack(sparse.triu(self.adjacency).coords)

    def _size(self) -> str:
        return f"{len(self.labels):,} vertices and {self.adjacency.nnz // 2:,} edges"


class MaxCut(Cut):
    """The weights are minus the adjacency, so the energy is the total weight less twice the cut."""

    kind = "maxcut"

    def __init__(self, adjacency: sparse.csr_array, labels: Sequence[int | str]) -> None:
        self.adjacency = adjacency
        super().__init__(Network(-adjacency, copy=False), labels, "max")

    def describe(self) -> str:
        return f"Max-Cut of {self._size()}"


class Bisection(Cut):
    """The paper's network `w = a - 2λ`, kept as sparse weights and one coupling.

    A state is valid if the sides differ by at most one vertex. `penalty` fixes λ.
    """

    kind = "bipartition"

    def __init__(
        self, adjacency: sparse.csr_array, labels: Sequence[int | str], penalty: float | None = None
    ) -> None:
        self.adjacency = adjacency
        self._fixed = penalty is not None
        strengths = abs(adjacency).sum(axis=1)
        self._edge = float(strengths.sum() / adjacency.nnz) if adjacency.nnz else 1.0
        self._strongest = float(strengths.max())
        if penalty is None:
            penalty = self._edge
        self.penalty = finite_number("penalty", penalty, positive=True)
        super().__init__(self._network(self.penalty), labels, "min")

    def describe(self) -> str:
        return f"bipartition of {self._size()} into halves"

    def valid(self, states: State) -> NDArray[np.bool_]:
        return np.abs(states.sum(axis=1)) <= 1

    def score(self, state: ArrayLike) -> dict[str, float]:
        imbalance = float(abs(self._checked(state).sum()))
        return super().score(state) | {"imbalance": imbalance}

    def stages(self, annealed: bool) -> Iterator[Network]:
        yield self.network

    def _network(self, penalty: float) -> Network:
        return Network(self.adjacency, coupling=-2 * penalty)
