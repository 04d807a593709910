"""Gathering vertices into groups, and moving them between two sides."""

import math
from typing import NamedTuple

from hopbench.dynamics.fast.jit import Array, inline, kernel

_MOST_PASSES = 8
_PATIENCE = 100  # moves without a better cut, or one in 16 vertices if that is more


class Level(NamedTuple):
    """A graph in compressed rows, whose vertices each stand for `masses` of the user's."""

    starts: Array
    columns: Array
    weights: Array
    masses: Array


@kernel
def group(
    level: Level, colours: Array, order: Array, most: int, leaders: Array, held: Array
) -> None:
    """Join each lone vertex, in order, to the group of its colour that it is most tied to.

    At first every vertex leads itself, and `held` is its mass. No group outgrows `most`.
    """
    for vertex in order:
        mass = level.masses[vertex]
        if leaders[vertex] != vertex or held[vertex] != mass:
            continue
        chosen, strongest = vertex, 0.0
        for entry in range(level.starts[vertex], level.starts[vertex + 1]):
            leader = leaders[level.columns[entry]]
            tie = level.weights[entry] / held[leader]
            if (
                tie > strongest
                and colours[leader] == colours[vertex]
                and held[leader] + mass <= most
            ):
                chosen, strongest = leader, tie
        if chosen != vertex:
            leaders[vertex] = chosen
            held[chosen] += mass


class Queues(NamedTuple):
    """A heap of vertices by gain for each side. An entry whose gain is out of date is skipped."""

    keys: Array
    vertices: Array
    lengths: Array
    gains: Array  # for each vertex, what moving it takes off the cut
    current: Array  # its latest key; -inf once it has moved
    moves: Array


@kernel
def refine(level: Level, sides: Array, slack: int, nudge: float, queues: Queues) -> None:
    """Make Fiduccia-Mattheyses passes: move each vertex at most once, and keep the best prefix.

    The best is that nearest to a difference of at most `slack` between the sides' masses, and then
    that of the smallest cut. `nudge` is small, and puts the latest of equal gains first.
    """
    for _ in range(_MOST_PASSES):
        if not _pass(level, sides, slack, nudge, queues):
            return


@inline
def _pass(level: Level, sides: Array, slack: int, nudge: float, queues: Queues) -> bool:
    gains, current = queues.gains, queues.current
    queues.lengths[0] = queues.lengths[1] = 0
    surplus = 0  # of side 1
    for vertex in range(len(sides)):
        gain = 0.0
        for entry in range(level.starts[vertex], level.starts[vertex + 1]):
            gain += level.weights[entry] * (2 * (sides[level.columns[entry]] ^ sides[vertex]) - 1)
        gains[vertex] = gain
        _push(queues, sides[vertex], vertex, gain)
        surplus += level.masses[vertex] * (2 * sides[vertex] - 1)
    best_excess, best_gain, gained, bonus = max(abs(surplus) - slack, 0), 0.0, 0.0, 0.0
    moved = kept = 0
    while moved - kept < max(_PATIENCE, len(sides) // 16):
        left, right = _top(queues, 0), _top(queues, 1)
        side = int(surplus > 0 if abs(surplus) > slack else right > left)
        if not queues.lengths[side]:
            break
        vertex = queues.vertices[side, 0]
        sides[vertex], current[vertex], queues.moves[moved] = 1 - side, -math.inf, vertex
        surplus += level.masses[vertex] * (2 - 4 * side)
        gained += gains[vertex]
        moved += 1
        bonus += nudge
        for entry in range(level.starts[vertex], level.starts[vertex + 1]):
            other = level.columns[entry]
            if current[other] > -math.inf:
                gains[other] += level.weights[entry] * (2 - 4 * (sides[other] ^ side))
                _push(queues, sides[other], other, gains[other] + bonus)
        excess = max(abs(surplus) - slack, 0)
        if excess < best_excess or (excess == best_excess and gained > best_gain + nudge):
            best_excess, best_gain, kept = excess, gained, moved
    for index in range(kept, moved):
        sides[queues.moves[index]] ^= 1
    return kept > 0


@inline
def _push(queues: Queues, side: int, vertex: int, key: float) -> None:
    keys, vertices, place = queues.keys[side], queues.vertices[side], queues.lengths[side]
    queues.lengths[side] += 1
    while place and keys[(place - 1) >> 1] < key:
        keys[place], vertices[place] = keys[(place - 1) >> 1], vertices[(place - 1) >> 1]
        place = (place - 1) >> 1
    keys[place], vertices[place], queues.current[vertex] = key, vertex, key


@inline
def _top(queues: Queues, side: int) -> float:
    """Drop what is out of date, and return the side's largest key."""
    keys, vertices = queues.keys[side], queues.vertices[side]
    while queues.lengths[side] and keys[0] != queues.current[vertices[0]]:
        queues.lengths[side] -= 1
        last, place, child = queues.lengths[side], 0, 1
        while child < last:
            child += child + 1 < last and keys[child + 1] > keys[child]
            if keys[child] <= keys[last]:
                break
            keys[place], vertices[place] = keys[child], vertices[child]
            place, child = child, 2 * child + 1
        keys[place], vertices[place] = keys[last], vertices[last]
    return keys[0] if queues.lengths[side] else -math.inf
