"""Shrink a graph level by level, split the smallest, and refine the split on the way back."""

import numpy as np
from numpy.random import Generator
from scipy import sparse

from hopbench.dynamics.fast.jit import Array, compile_for
from hopbench.dynamics.fast.multilevel.kernel import Level, Queues, group, refine
from hopbench.validation import State

_COARSEST = (16, 128)  # the range from which a cycle draws the size of its smallest graph
_LEAST_SHRINKAGE = 0.9


class Bisector:
    """One thread's working memory for halving a graph."""

    def __init__(self, adjacency: sparse.csr_array, rng: Generator) -> None:
        self.adjacency, self.rng = adjacency, rng
        size = adjacency.shape[0]
        keys, vertices = (np.empty((2, size + adjacency.nnz), kind) for kind in (float, np.uint32))
        gains, current = np.empty((2, size))
        lengths, moves = np.zeros(2, np.int64), np.empty(size, np.int64)
        self._queues = Queues(keys, vertices, lengths, gains, current, moves)
        self._nudge = 0.01 * float(np.abs(adjacency.data).mean() if adjacency.nnz else 1) / size

    def improve(self, best: State | None) -> State:
        """Make a fresh split. Then cross it with `best`, by shrinking no edge that either cuts."""
        size = self.adjacency.shape[0]
        masses = np.ones(size, np.int64)
        sides = self._cycle(self.adjacency, masses, np.zeros(size, np.int64), fresh=True)
        if best is not None:
            other = (best > 0).astype(np.int64)
            better, worse = sorted((other, sides), key=lambda s: self.adjacency @ s @ (1 - s))
            sides = self._cycle(self.adjacency, masses, better + 2 * worse, fresh=False)
        return (2 * sides - 1).astype(np.int8)

    def _cycle(self, matrix: sparse.csr_array, masses: Array, colours: Array, fresh: bool) -> Array:
        """Return sides, 0 or 1. Unless `fresh`, they start as the lowest bit of the colours."""
        total, coarsest = len(masses), int(self.rng.integers(*_COARSEST))
        levels, groupings = [_level(matrix, masses)], []
        while len(masses) > coarsest:
            leaders, held = np.arange(len(masses)), masses.copy()
            order = self.rng.permutation(len(masses))
            arguments = (levels[-1], colours, order, 2 + 2 * total // coarsest, leaders, held)
            compile_for(group, *arguments)(*arguments)
            leads = leaders == np.arange(len(masses))
            if leads.mean() > _LEAST_SHRINKAGE:
                break
            groupings.append((np.cumsum(leads) - 1)[leaders])
            matrix, masses, colours = _contract(matrix, groupings[-1]), held[leads], colours[leads]
            levels.append(_level(matrix, masses))
        sides = colours & 1
        if fresh:  # the first pass grows a side from this vertex
            sides[self.rng.integers(len(sides))] = 1
        for level in reversed(levels):
            slack = int(level.masses.max()) if groupings else total % 2
            refining = (level, sides, slack, self._nudge, self._queues)
            compile_for(refine, *refining)(*refining)
            if groupings:
                sides = sides[groupings.pop()]
        return sides


def _level(matrix: sparse.csr_array, masses: Array) -> Level:
    starts, columns = matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32)
    return Level(starts, columns, matrix.data.astype(np.float64), masses)


def _contract(matrix: sparse.csr_array, groups: Array) -> sparse.csr_array:
    rows, columns = np.repeat(groups, np.diff(matrix.indptr)), groups[matrix.indices]
    apart, count = rows != columns, int(groups.max()) + 1
    return sparse.csr_array((matrix.data[apart], (rows[apart], columns[apart])), (count, count))
