"""The shortest closed tour through a user's cities. `generated.tsp` draws the paper's instances."""

from collections.abc import Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from hopbench.errors import HopbenchError
from hopbench.memory import available_memory
from hopbench.network import Network
from hopbench.problems.from_file.user import Stage, UserProblem, just_above, rising
from hopbench.problems.lines import grid_memory, grid_network
from hopbench.validation import Floats, Indices, State, finite_number

# Each stage builds a network of about 4n³ weights, so large instances take fewer.
_FINE_STAGES_UP_TO = 100


class Tour(UserProblem):
    """Neuron `i * n + t` is +1 if city i is the t-th stop, as in the paper.

    A leg whose distance is infinite is forbidden. The networks and local search go by `costs`, in
    which such a leg costs more than any tour without one.

    `penalty` fixes the cost of a missing visit. By default it exceeds any two legs, so that every
    stable state of `network` visits each city once.
    """

    kind, measure = "tsp", "tour length"

    def __init__(
        self,
        distances: Floats,
        labels: Sequence[int | str],
        coordinates: Floats | None = None,
        penalty: float | None = None,
    ) -> None:
        self.distances = np.where(np.eye(len(distances), dtype=bool), 0.0, distances)
        self.forbidden = np.isinf(self.distances)
        allowed = np.where(self.forbidden, 0.0, self.distances)
        dearer_than_any_tour = just_above(float(allowed.max(axis=1).sum()) or 1.0)
        self.costs = np.where(self.forbidden, dearer_than_any_tour, allowed)
        self.coordinates = coordinates
        self._fixed = penalty is not None
        self._longest = float(self.costs.max()) or 1.0
        given = just_above(2 * self._longest) if penalty is None else penalty
        self._reward = finite_number("penalty", given, positive=True)
        super().__init__(None, labels, "min")

    @cached_property
    def network(self) -> Network:  # type: ignore[override]
        """It has 4n³ weights, so it is built only for a dynamics that runs on it."""
        return tour_network(self.costs, self._reward, just_above(self._reward))

    @property
    def neurons(self) -> int:
        return self.costs.size

    def energy(self, state: ArrayLike) -> float:
        visits, size = self._visits(self._checked(state))[0], len(self.costs)
        cities = sparse.csr_array(visits, dtype=float)
        legs = (cities @ sparse.csr_array(np.roll(visits, -1, axis=1).T) * self.costs).sum()
        lines = np.append(visits.sum(axis=0), visits.sum(axis=1))
        # A network's energy has no constant, so its mean over all states is zero.
        clashes = (lines * (lines - 1)).sum() / 2 - size**2 * (size - 1) / 4
        rewards = self._reward * (visits.sum() - size**2 / 2)
        legs -= size * self.costs.sum() / 4
        return float(legs + just_above(self._reward) * clashes - rewards)

    def describe(self) -> str:
        return f"tour of {len(self.labels):,} cities"

    def visits_all(self, states: State) -> NDArray[np.bool_]:
        """Say of each row whether it visits each city once, by whatever legs."""
        visits = self._visits(states)
        return ((visits.sum(axis=1) == 1) & (visits.sum(axis=2) == 1)).all(axis=1)

    def valid(self, states: State) -> NDArray[np.bool_]:
        return ~np.isnan(self.objectives(states))

    def fault(self, state: ArrayLike) -> str:
        order = self.order(state)
        if order is None:
            return "it does not visit every city exactly once"
        after = np.roll(order, -1)
        stop = self.forbidden[order, after].argmax()
        return f"there is no way from {self.labels[order[stop]]} to {self.labels[after[stop]]}"

    def objectives(self, states: State) -> Floats:
        orders = self._visits(states).argmax(axis=1)
        lengths = self.distances[orders, np.roll(orders, -1, axis=1)].sum(axis=1)
        return np.where(self.visits_all(states) & np.isfinite(lengths), lengths, np.nan)

    def score(self, state: ArrayLike) -> dict[str, float]:
        scores = super().score(state)
        return scores | {"tour_length": scores["objective"]}

    def baselines(self) -> dict[str, float]:
        """Return the exact mean length over all tours, if every order is one."""
        if self.forbidden.any():
            return {}
        return {"random_tour_length": float(self.distances.sum()) / (len(self.labels) - 1)}

    def order(self, state: ArrayLike) -> Indices | None:
        """Return the cities' indices in visiting order from the first, if it visits all."""
        states = self._checked(state)[None]
        if not self.visits_all(states)[0]:
            return None
        order = self._visits(states)[0].argmax(axis=0)
        return np.roll(order, -order.argmin())

    def solution(self, state: ArrayLike) -> list[Any] | None:
        """Return the cities' labels in visiting order, or None if the state is not a tour."""
        order = self._valid_order(state)
        return None if order is None else [self.labels[city] for city in order]

    def state(self, order: ArrayLike) -> State:
        """Return the state that visits the cities with these indices in turn."""
        visits = np.arange(len(self.labels))[:, None] == np.asarray(order)
        return np.where(visits, np.int8(1), np.int8(-1)).ravel()

    def picture(self, state: ArrayLike) -> dict[str, Any]:
        order = self._valid_order(state)
        return {
            "kind": "tour",
            "order": None if order is None else order.tolist(),
            "distances": self._apart().tolist(),
            "coordinates": None if self.coordinates is None else self.coordinates.tolist(),
            "labels": list(self.labels),
        }

    def stages(self, annealed: bool) -> list[Stage]:
        final = super().stages(annealed)
        if self._fixed:
            return final
        nearest = np.where(self.costs > 0, self.costs, self._longest).min(axis=1).mean()
        ratio = 1.5 if len(self.labels) <= _FINE_STAGES_UP_TO else 2.5
        reaches = rising(1.5 * nearest, ratio * self._longest, ratio)
        stages: list[Stage] = [partial(self._growing, reach) for reach in reaches]
        if annealed:
            stages.insert(0, partial(self._loose, just_above(8 * nearest)))
        return stages + final

    def _growing(self, reach: float) -> Network:
        """Make legs shorter than `reach` a gain and a visit a small loss.

        No city can then settle at a stop by itself: paths grow from their ends, short legs first.
        """
        gains = np.where(np.eye(len(self.labels), dtype=bool), 0.0, self.costs - reach)
        return tour_network(gains, -reach / 4, 4 * reach)

    def _loose(self, reward: float) -> Network:
        """Let an annealer leave stops empty, which is how single flips can reorder a tour."""
        return tour_network(np.minimum(self.costs, reward), reward, reward * 0.75)

    def _valid_order(self, state: ArrayLike) -> Indices | None:
        return self.order(state) if self.valid(self._checked(state)[None])[0] else None

    def _apart(self) -> Floats:
        """Return distances to draw by: where there is no leg, the shortest way round."""
        ways = self.costs
        for city in range(len(ways) * bool(self.forbidden.any())):
            ways = np.minimum(ways, ways[:, city, None] + ways[city])
        return ways

    def _visits(self, states: State) -> NDArray[np.bool_]:
        """Return whether, in run r, city i is at stop t."""
        return states.reshape(-1, *self.distances.shape) > 0


def tour_network(legs: Floats, reward: float, clash: float) -> Network:
    """Return the network with the energy `Σ legs + clash · clashes - reward · visits` + const.

    A clash is a pair of visits to one city or at one stop.
    """
    size = len(legs)
    if (needed := grid_memory(size)) > available_memory():
        raise HopbenchError(
            f"the network of {size**2:,} neurons for {size:,} cities would need about "
            f"{needed / 1e9:,.1f} GB of memory, and {available_memory() / 1e9:,.1f} GB is "
            "available; hopbench solve --dynamics auto needs no network"
        )
    # The weights repeat from stop to stop, so each city's are laid out once: its own other stops,
    # then every city at the stops before, at and after its own.
    city = step = np.arange(size, dtype=np.int32)
    others = ~np.eye(size, dtype=bool)
    costs = np.hstack([clash * others[[0] * size], legs.T, clash * others, legs])
    cities = np.hstack([np.repeat(city[:, None], size, axis=1), np.tile(city, (size, 3))])
    shifts = np.concatenate([step, np.repeat(np.array([-1, 0, 1], dtype=np.int32), size)])
    columns = cities[:, None, :] * size + (step[:, None] + shifts) % size
    starts = np.arange(size**2 + 1, dtype=np.int32 if columns.size < 2**31 else np.int64) * 4 * size
    values = np.repeat(costs * -0.25, size, axis=0)
    weights = sparse.csr_array((values.ravel(), columns.ravel(), starts), shape=(size**2,) * 2)
    return grid_network(weights, np.repeat(costs.sum(axis=1) / 4 - reward / 2, size))
