"""NQ: place n queens so that none attacks another."""

from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike, NDArray

from hopbench.problems.base import ScoredInRows
from hopbench.problems.lines import grid_memory, grid_network, one_per_line
from hopbench.validation import Indices, State, checked_states, finite_number

TITLE = "N-Queens"
MIN_SIZE = 1


class Queens(ScoredInRows):
    """One neuron a square, row by row; +1 is a queen.

    `row`, `column` and `diagonal` are the paper's A, B and C. Its diagonal term `(k - 1)²` also
    punishes a diagonal with no queen; `empty_diagonals=False` uses `k (k - 1)`, which does not.
    """

    def __init__(
        self,
        size: int,
        row: float = 10.0,
        column: float = 10.0,
        diagonal: float = 3.0,
        empty_diagonals: bool = True,
    ) -> None:
        self.size = size
        rows, columns = np.divmod(np.arange(size**2), size)
        self._lines = (rows, columns, rows + columns, rows - columns + size - 1)
        diagonal = finite_number("diagonal", diagonal)
        penalties = (finite_number("row", row), finite_number("column", column), diagonal, diagonal)
        weights, thresholds = map(sum, zip(*map(one_per_line, self._lines, penalties), strict=True))
        if not empty_diagonals:
            for line_of in self._lines[2:]:
                thresholds += 2 * diagonal * (np.bincount(line_of)[line_of] > 1)
        super().__init__(grid_network(weights, np.asarray(thresholds)))

    def decode(self, state: ArrayLike) -> Indices:
        """Return the row and column of each queen."""
        return np.column_stack(np.divmod(self._squares(state), self.size))

    def _conflicts(self, states: State) -> Indices:
        """Count the pairs of queens on one line."""
        boards, squares = np.nonzero(states > 0)
        width = 2 * self.size  # more than the lines of any one direction
        counts = np.array(
            [
                np.bincount(boards * width + of[squares], minlength=len(states) * width)
                for of in self._lines
            ]
        )
        return (counts * (counts - 1) // 2).reshape(-1, len(states), width).sum(axis=(0, 2))

    def score_rows(self, states: State) -> dict[str, NDArray[Any]]:
        """`nq_cal_rel` is missing or extra queens plus conflicts, over n; 0 is a solution."""
        faults = np.abs(self.size - (states > 0).sum(axis=1)) + self._conflicts(states)
        return {"valid": np.ones(len(states), bool), "nq_cal_rel": faults / self.size}

    def picture(self, state: ArrayLike) -> dict[str, Any]:
        return {"kind": "board", "size": self.size, "queens": self.decode(state).tolist()}

    def _squares(self, state: ArrayLike) -> Indices:
        return np.flatnonzero(checked_states("state", state, self.network.size) > 0)


def generate(
    size: int,
    rng: Generator,
    *,
    row: float = 10.0,
    column: float = 10.0,
    diagonal: float = 3.0,
    empty_diagonals: bool = True,
) -> Queens:
    """Return the board. Nothing in it is random, so all instances of a size are the same."""
    return Queens(size, row, column, diagonal, empty_diagonals)


def neurons(size: int) -> int:
    return size**2


memory = grid_memory
