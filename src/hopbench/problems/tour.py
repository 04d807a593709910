"""The shortest closed tour through a user's cities."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from hopbench.network import Network
from hopbench.problems.lines import grid_memory, grid_network
from hopbench.problems.user import UserProblem
from hopbench.validation import Floats, Indices, State


class Tour(UserProblem):
    """Neuron `i * n + t` is +1 if city i is the t-th stop, as in the paper."""

    kind, measure, energy_per_unit = "tsp", "tour length", 1.0

    def __init__(
        self,
        distances: Floats,
        labels: Sequence[int | str],
        coordinates: Floats | None = None,
        penalty: float | None = None,
    ) -> None:
        self.distances = np.where(np.eye(len(distances), dtype=bool), 0.0, distances)
        self.coordinates = coordinates
        reward = 2.1 * self.distances.max()
        super().__init__(tour_network(self.distances, reward, reward * 1.05), labels, "min")

    def describe(self) -> str:
        return f"tour of {len(self.labels):,} cities"

    def valid(self, states: State) -> NDArray[np.bool_]:
        visits = self._visits(states)
        return ((visits.sum(axis=1) == 1) & (visits.sum(axis=2) == 1)).all(axis=1)

    def objectives(self, states: State) -> Floats:
        orders = self._visits(states).argmax(axis=1)
        lengths = self.distances[orders, np.roll(orders, -1, axis=1)].sum(axis=1)
        return np.where(self.valid(states), lengths, np.nan)

    def score(self, state: ArrayLike) -> dict[str, float]:
        scores = super().score(state)
        return scores | {"tour_length": scores["objective"]}

    def baselines(self) -> dict[str, float]:
        """Return the exact mean length over all tours."""
        return {"random_tour_length": float(self.distances.sum()) / (len(self.labels) - 1)}

    def order(self, state: ArrayLike) -> Indices | None:
        """Return the cities' indices in visiting order from the first, or None if not a tour."""
        states = self._checked(state)[None]
        if not self.valid(states)[0]:
            return None
        order = self._visits(states)[0].argmax(axis=0)
        return np.roll(order, -order.argmin())

    def solution(self, state: ArrayLike) -> list[Any] | None:
        """Return the cities' labels in visiting order, or None if the state is not a tour."""
        order = self.order(state)
        return None if order is None else [self.labels[city] for city in order]

    def state(self, order: ArrayLike) -> State:
        """Return the state that visits the cities with these indices in turn."""
        visits = np.arange(len(self.labels))[:, None] == np.asarray(order)
        return np.where(visits, 1, -1).astype(np.int8).ravel()

    def picture(self, state: ArrayLike) -> dict[str, Any]:
        order = self.order(state)
        return {
            "kind": "tour",
            "order": None if order is None else order.tolist(),
            "distances": self.distances.tolist(),
            "coordinates": None if self.coordinates is None else self.coordinates.tolist(),
            "labels": list(self.labels),
        }

    def _some_valid_state(self) -> State:
        return self.state(np.arange(len(self.labels)))

    def _visits(self, states: State) -> NDArray[np.bool_]:
        """Return whether, in run r, city i is at stop t."""
        return states.reshape(-1, *self.distances.shape) > 0


def tour_network(distances: Floats, reward: Floats | float, conflict: float) -> Network:
    """Return the network with energy `length + conflict · clashes - reward · visits` + const.

    A clash is two visits to one city or at one stop.
    """
    size = len(distances)
    same, others = sparse.eye_array(size), sparse.csr_array(1 - np.eye(size))
    following = sparse.csr_array(np.roll(np.eye(size), 1, axis=1))
    legs = sparse.kron(sparse.csr_array(distances), following, format="csr")
    clashes = sparse.kron(same, others, format="csr") + sparse.kron(others, same, format="csr")
    weights = (legs + legs.T + conflict * clashes) * -0.25
    rewards = np.repeat(np.broadcast_to(reward, size), size)
    return grid_network(weights, -weights.sum(axis=1) - rewards / 2)


def tour_memory(cities: int) -> int:
    """Return the peak bytes for building and solving; a neuron has about `4 * cities` weights."""
    return grid_memory(cities)
