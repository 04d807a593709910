"""TSP: visit every city once, on a short closed tour."""

import math
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from hopbench.problems.base import ScoredInRows
from hopbench.problems.lines import grid_memory, grid_network, one_per_line
from hopbench.validation import Floats, Indices, State, checked_states, finite_number, whole_number

TITLE = "Travelling salesman"
MIN_SIZE = 3


class TravellingSalesman(ScoredInRows):
    """Neuron `i * n + t` is +1 if city i is the t-th stop.

    `position` and `city` are the paper's A and B: the penalties for a stop without exactly one
    city, and for a city without exactly one stop.
    """

    def __init__(self, distances: Floats, position: float = 20.0, city: float = 20.0) -> None:
        self.distances = distances
        self.size = size = len(distances)
        city_of, stop_of = np.divmod(np.arange(size**2), size)
        stop_weights, stop_thresholds = one_per_line(stop_of, finite_number("position", position))
        city_weights, city_thresholds = one_per_line(city_of, finite_number("city", city))
        following = np.roll(np.eye(size), 1, axis=1)
        legs = sparse.kron(sparse.csr_array(distances), following + following.T, format="csr")
        weights = stop_weights + city_weights - legs / 4
        thresholds = stop_thresholds + city_thresholds + distances.sum(axis=1)[city_of] / 2
        super().__init__(grid_network(weights, thresholds))

    def decode(self, state: ArrayLike) -> Indices | None:
        """Return the cities in visiting order, or None if the state is not a tour."""
        orders, valid = self._tours(checked_states("state", state, self.size**2)[None])
        return orders[0] if valid[0] else None

    def _tours(self, states: State) -> tuple[Indices, NDArray[np.bool_]]:
        visits = states.reshape(-1, self.size, self.size) > 0
        once = (visits.sum(axis=1) == 1) & (visits.sum(axis=2) == 1)
        return visits.argmax(axis=1), once.all(axis=1)

    def length(self, order: Indices) -> float:
        """Return the length of the closed tour through the cities in this order."""
        return float(self._lengths(order))

    def _lengths(self, orders: Indices) -> Floats:
        return self.distances[orders, np.roll(orders, -1, axis=-1)].sum(axis=-1)

    def score_rows(self, states: State) -> dict[str, NDArray[Any]]:
        orders, valid = self._tours(states)
        return {"valid": valid, "tour_length": np.where(valid, self._lengths(orders), math.nan)}

    def baselines(self) -> dict[str, float]:
        """Return the exact mean length over all tours."""
        return {"random_tour_length": float(self.distances.sum()) / max(1, self.size - 1)}

    def picture(self, state: ArrayLike) -> dict[str, Any]:
        order = self.decode(state)
        return {
            "kind": "tour",
            "order": None if order is None else order.tolist(),
            "distances": self.distances.tolist(),
            "coordinates": None,
        }


def generate(
    size: int,
    rng: Generator,
    *,
    position: float = 20.0,
    city: float = 20.0,
    max_distance: int = 100,
) -> TravellingSalesman:
    """Draw whole distances M from 1 to `max_distance`, made symmetric as `(M + Mᵀ) // 2`."""
    longest = whole_number("max_distance", max_distance, 1)
    drawn = rng.integers(1, longest, size=(size, size), endpoint=True)
    distances = ((drawn + drawn.T) // 2).astype(np.float64)
    np.fill_diagonal(distances, 0)
    return TravellingSalesman(distances, position, city)


def neurons(size: int) -> int:
    return size**2


memory = grid_memory
