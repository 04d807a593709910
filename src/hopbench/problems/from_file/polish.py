"""Short tours by classical means, not by a network: 2-opt and Or-opt, kicks, and Held-Karp."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from hopbench.validation import Floats, Indices

LARGEST_EXACT_TOUR = 17

_LONGEST_MOVED = 3
_KICK_SPAN = 50  # stops
_LENIENCE = 0.3  # of a usual leg


def polish(distances: Floats, order: Indices) -> Indices:
    """Apply the best reversal of a stretch, or move of a short one, until none helps."""
    rounding = 1e-12 * distances.max() * len(order)
    while True:
        legs = distances[np.ix_(order, order)]
        lengths = range(1, min(_LONGEST_MOVED, len(order) - 2) + 1)
        moves = [_best_reversal(legs), *(_best_move(legs, length) for length in lengths)]
        change, places = min(moves, key=lambda move: move[0])
        if change >= -rounding:
            return order
        order = order[places]


def _best_reversal(legs: Floats) -> tuple[float, Indices]:
    """Find the stops i + 1 to j that are best taken backwards. `legs` is in tour order."""
    stops = np.arange(len(legs))
    after = np.roll(stops, -1)
    ahead = legs[stops, after]
    turned = np.cumsum(legs[after, stops] - ahead)  # zero unless the way back differs
    changes = legs + legs[np.ix_(after, after)] - ahead[:, None] - ahead
    changes = np.triu(changes + np.roll(turned, 1) - turned[:, None], 2)
    i, j = np.unravel_index(changes.argmin(), changes.shape)
    stops[i + 1 : j + 1] = stops[i + 1 : j + 1][::-1]
    return changes[i, j], stops


def _best_move(legs: Floats, length: int) -> tuple[float, Indices]:
    """Find the `length` stops from i on that are best put after stop j."""
    size = len(legs)
    first = np.arange(size)
    before, last, beyond, after = ((first + step) % size for step in (-1, length - 1, length, 1))
    saved = legs[before, first] + legs[last, beyond] - legs[before, beyond]
    changes = legs.T + legs[np.ix_(last, after)] - legs[first, after] - saved[:, None]
    changes[(first - before[:, None]) % size <= length] = 0  # j is in the stretch, or before it
    i, j = np.unravel_index(changes.argmin(), changes.shape)
    stretch, rest = np.split(np.roll(first, -i), [length])
    return changes[i, j], np.insert(rest, (j - i) % size - length + 1, stretch)


def kicked(distances: Floats, order: Indices, rng: Generator) -> Iterator[Indices | None]:
    """Swap two neighbouring stretches at random and polish, without end: iterated local search.

    Each turn yields the tour if it is the shortest yet, and otherwise None. A tour that is a
    little longer than the last is kept too, or the search would stay in one valley.
    """
    size = len(order)
    current = shortest = math.inf
    trial = order
    while True:
        trial = polish(distances, trial)
        legs = distances[trial, np.roll(trial, -1)]
        length = legs.sum()
        if length <= current + _LENIENCE * abs(np.median(legs)) * rng.exponential():
            order, current = trial, length
        yield trial if length < shortest else None
        shortest = min(shortest, length)
        ends = np.sort(rng.choice(min(size - 1, _KICK_SPAN), 2, replace=False)) + 1
        first, second, rest = np.split(np.roll(order, rng.integers(size)), ends)
        trial = np.concatenate([second, first, rest])


def shortest_tour(distances: Floats) -> Indices:
    """Return a shortest tour, by the recursion of Held and Karp over the sets of visited cities.

    >>> shortest_tour(np.array([[0.0, 9, 1], [1, 0, 9], [9, 1, 0]])).tolist()
    [0, 2, 1]
    """
    others = len(distances) - 1
    sets, cities = np.arange(1 << others), np.arange(others)
    # The shortest path from city 0 through a set of the others, by the city in which it ends.
    paths = np.full((len(sets), others), np.inf)
    paths[1 << cities, cities] = distances[0, 1:]
    for count in range(2, others + 1):
        layer = sets[np.bitwise_count(sets) == count]
        for last in range(others):
            ending = layer[layer >> last & 1 == 1]
            paths[ending, last] = (paths[ending ^ 1 << last] + distances[1:, last + 1]).min(axis=1)
    backwards, left = [0], int(sets[-1])
    while left:
        last = int((paths[left] + distances[1:, backwards[-1]]).argmin())
        backwards.append(last + 1)
        left ^= 1 << last
    return np.array([0, *backwards[:0:-1]])
