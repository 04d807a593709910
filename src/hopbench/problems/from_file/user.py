"""What a problem from a user's file offers beyond a network: an answer in the user's terms."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, ClassVar, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hopbench.network import Network
from hopbench.problems.base import Problem
from hopbench.problems.from_file.description import FileDescription
from hopbench.validation import Floats, State, checked_states

Stage: TypeAlias = Callable[[], Network]


class UserProblem(Problem, ABC):
    """A problem with labelled vertices, variables or cities, and one score called `objective`."""

    kind: ClassVar[str]
    measure: ClassVar[str]  # what the objective is called
    energy_per_unit: ClassVar[float | None] = None  # of the objective, if there is no penalty
    reading: FileDescription | None = None  # set by `load_problem`
    faithful = True  # False if adding up repeated entries of its file may have lost digits

    def __init__(self, network: Network | None, labels: Sequence[int | str], sense: str) -> None:
        """Without a network, a subclass builds one when it is first asked for."""
        if network is not None:
            super().__init__(network)
        self.labels = labels
        self.sense = sense
        self.maximize = frozenset({"objective"} if sense == "max" else ())

    @property
    def neurons(self) -> int:
        """The length of a state."""
        return self.network.size

    @property
    def is_its_network(self) -> bool:
        """Whether the network ranks all states as the problem does."""
        return True

    def energy(self, state: ArrayLike) -> float:
        """Return the energy of a state in `network`."""
        return float(self.network.energy(state))

    def terms(self) -> tuple[Floats, int] | None:
        """Return what is to be minimised, as the user gave it, if that is a quadratic form.

        The matrix has the linear terms on its diagonal. The number is what -1 stands for.
        """
        return None

    @abstractmethod
    def describe(self) -> str:
        """Name the problem and its size."""

    @abstractmethod
    def objectives(self, states: State) -> Floats:
        """Return the objective of each row; NaN where a state has none."""

    def valid(self, states: State) -> NDArray[np.bool_]:
        """Say of each row whether it meets the problem's constraints."""
        return np.ones(len(states), dtype=bool)

    def fault(self, state: ArrayLike) -> str:
        """Say what is wrong with a state that is not valid."""
        return "it breaks a constraint"

    def score(self, state: ArrayLike) -> dict[str, float]:
        states = self._checked(state)[None]
        return {
            "valid": bool(self.valid(states)[0]),
            "objective": float(self.objectives(states)[0]),
        }

    def solution(self, state: ArrayLike) -> list[Any] | None:
        """Return the answer that a state stands for: here, 0 or 1 for each label."""
        return (self._checked(state) > 0).astype(int).tolist()

    def stages(self, annealed: bool) -> list[Stage]:
        """Return builders of networks to solve in turn, each going on from what is still invalid.

        A penalty strong enough to force a constraint also freezes the search at the first valid
        state. So a constrained problem starts with a weak one, and ends with one under which
        every stable state is valid.
        """
        return [lambda: self.network]

    def energy_at(self, objective: float) -> float | None:
        """Return the energy that means this objective; None if an invalid state could have it."""
        if self.energy_per_unit is None:
            return None
        known = np.full((1, self.network.size), -1, dtype=np.int8)
        slope = -self.energy_per_unit if self.sense == "max" else self.energy_per_unit
        return self.network.energy(known[0]) + slope * float(objective - self.objectives(known)[0])

    def _checked(self, state: ArrayLike) -> State:
        return checked_states("state", state, self.neurons)


def just_above(value: float) -> float:
    """Round a penalty up to four binary digits, so that whole weights stay narrow integers.

    >>> just_above(0.7), just_above(1000), just_above(1024)
    (0.75, 1024.0, 1152.0)
    """
    mantissa, exponent = math.frexp(value)
    return math.ldexp(math.floor(mantissa * 16) + 1, exponent - 4)


def rising(start: float, end: float, ratio: float) -> list[float]:
    """Return penalties from `start` up to below `end`, in at most 24 steps of at least `ratio`."""
    if not 0 < start < end:
        return []
    span = math.log(end) - math.log(start)
    count = min(24, math.ceil(span / math.log(ratio)))
    return [just_above(value) for value in np.geomspace(start, end, count, endpoint=False)]
