"""What a problem from a user's file offers beyond a network: an answer in the user's terms."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hopbench.network import Network
from hopbench.problems.base import Problem
from hopbench.validation import Floats, State, checked_states


class UserProblem(Problem, ABC):
    """A problem with labelled vertices, variables or cities, and one score called `objective`."""

    kind: ClassVar[str]
    # What the objective is called, and by how much a valid state's energy changes with it.
    measure: ClassVar[str]
    energy_per_unit: ClassVar[float]

    def __init__(self, network: Network, labels: Sequence[int | str], sense: str) -> None:
        super().__init__(network)
        self.labels = labels
        self.sense = sense
        self.maximize = frozenset({"objective"} if sense == "max" else ())

    @abstractmethod
    def describe(self) -> str:
        """Name the problem and its size."""

    @abstractmethod
    def objectives(self, states: State) -> Floats:
        """Return the objective of each row; NaN where a state has none."""

    def valid(self, states: State) -> NDArray[np.bool_]:
        """Say of each row whether it meets the problem's constraints."""
        return np.ones(len(states), dtype=bool)

    def score(self, state: ArrayLike) -> dict[str, float]:
        states = self._checked(state)[None]
        return {
            "valid": bool(self.valid(states)[0]),
            "objective": float(self.objectives(states)[0]),
        }

    def solution(self, state: ArrayLike) -> list[Any] | None:
        """Return the answer that a state stands for: here, 0 or 1 for each label."""
        return (self._checked(state) > 0).astype(int).tolist()

    def stages(self, annealed: bool) -> Iterator[Network]:
        """Yield networks to solve in turn, each going on from the states that are still invalid.

        A penalty strong enough to force a constraint also freezes the search at the first valid
        state. So a constrained problem starts with a weak one, and ends with one under which
        every stable state is valid.
        """
        yield self.network

    def energy_at(self, objective: float, network: Network) -> float:
        """Return the energy, in one of the `stages`, of a valid state with this objective."""
        state = self._some_valid_state()
        slope = -self.energy_per_unit if self.sense == "max" else self.energy_per_unit
        return network.energy(state) + slope * (objective - self.score(state)["objective"])

    def _some_valid_state(self) -> State:
        return np.resize(np.array([1, -1], dtype=np.int8), self.network.size)

    def _checked(self, state: ArrayLike) -> State:
        return checked_states("state", state, self.network.size)
