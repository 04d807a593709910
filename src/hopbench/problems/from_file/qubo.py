"""QUBO: the best value of x'Qx over vectors x of 0 and 1."""

from collections.abc import Sequence
from typing import Any

from numpy.typing import ArrayLike
from scipy import sparse

from hopbench.convert import from_qubo
from hopbench.problems.from_file.user import UserProblem
from hopbench.validation import Floats, State


class Qubo(UserProblem):
    """Neuron i is +1 where x_i is 1. There is no constraint, so no penalty."""

    kind, measure, energy_per_unit = "qubo", "value", 1.0

    def __init__(
        self, matrix: sparse.csr_array, labels: Sequence[int | str], sense: str = "min"
    ) -> None:
        self.matrix = matrix
        super().__init__(from_qubo(-matrix if sense == "max" else matrix), labels, sense)

    def describe(self) -> str:
        goal = "maximise" if self.sense == "max" else "minimise"
        return f"QUBO in {len(self.labels):,} variables, {goal} x'Qx"

    def objectives(self, states: State) -> Floats:
        ones = states.T > 0
        return (self.matrix @ ones * ones).sum(axis=0)

    def picture(self, state: ArrayLike) -> dict[str, Any]:
        return {"kind": "bits", "bits": self.solution(state)}
