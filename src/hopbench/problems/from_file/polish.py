"""Shortening a tour by 2-opt and Or-opt moves. This is classical local search, not a network."""

import numpy as np

from hopbench.validation import Floats, Indices

_LONGEST_MOVED = 3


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
