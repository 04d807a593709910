"""Quadratic models without constraints: a QUBO over 0 and 1, an Ising model over -1 and +1."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from hopbench.network import Network
from hopbench.problems.from_file.user import UserProblem
from hopbench.validation import Floats, State

_GOALS = {"min": "minimise", "max": "maximise"}


class QuadraticModel(UserProblem):
    """`matrix` has the linear terms on its diagonal, and each of its entries counts once."""

    energy_per_unit = 1.0

    def __init__(
        self,
        matrix: sparse.csr_array,
        labels: Sequence[int | str],
        sense: str = "min",
        offset: float = 0.0,
    ) -> None:
        self.matrix, self.offset = matrix, offset
        super().__init__(self._network(-matrix if sense == "max" else matrix), labels, sense)

    def picture(self, state: ArrayLike) -> dict[str, Any]:
        return {"kind": "bits", "bits": (self._checked(state) > 0).astype(int).tolist()}

    @abstractmethod
    def _network(self, matrix: sparse.csr_array) -> Network:
        """Return the network that minimises the model of this matrix."""


class Qubo(QuadraticModel):
    """x'Qx + offset. Neuron i is +1 where x_i is 1."""

    kind, measure = "qubo", "value"

    def describe(self) -> str:
        return f"QUBO in {len(self.labels):,} variables, {_GOALS[self.sense]} x'Qx"

    def objectives(self, states: State) -> Floats:
        ones = states.T > 0
        return (self.matrix @ ones * ones).sum(axis=0) + self.offset

    def _network(self, matrix: sparse.csr_array) -> Network:
        return Network.from_qubo(matrix)


class Ising(QuadraticModel):
    """Σ h_i s_i + Σ J_ij s_i s_j + offset, with dimod's signs. The fields h are the diagonal."""

    kind, measure = "ising", "energy"

    def describe(self) -> str:
        return f"Ising model of {len(self.labels):,} spins, {_GOALS[self.sense]} Σ h s + Σ J s s"

    def objectives(self, states: State) -> Floats:
        spins = states.T.astype(np.float64)
        inputs = _couplings(self.matrix) @ spins + self.matrix.diagonal()[:, None]
        return (inputs * spins).sum(axis=0) + self.offset

    def solution(self, state: ArrayLike) -> list[Any]:
        """Return -1 or +1 for each label."""
        return self._checked(state).tolist()

    def _network(self, matrix: sparse.csr_array) -> Network:
        couplings = _couplings(matrix)
        return Network(-(couplings + couplings.T), matrix.diagonal(), copy=False)


def _couplings(matrix: sparse.csr_array) -> sparse.csr_array:
    return matrix - sparse.diags_array(matrix.diagonal())
