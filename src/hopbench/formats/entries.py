"""Entries (i, j, value) of a file, and what they mean as a graph or as a QUBO."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy import sparse

from hopbench.errors import InputError
from hopbench.formats.rows import Floats, Integers, NumberLines, first_true

log = logging.getLogger(__name__)

REPEATS = ("sum", "once")


@dataclass(frozen=True)
class Entries:
    """Pairs of indices into `labels`, as listed. No `values` means that each counts 1."""

    path: Path
    labels: Sequence[int | str]
    pairs: Integers
    values: Floats | None
    lines: Integers | None
    triangle: bool = True  # an entry (i, j) stands for (j, i) too

    @classmethod
    def from_rows(
        cls, rows: NumberLines, size: int, weighted: bool, triangle: bool = True
    ) -> "Entries":
        """Read rows of `i j` or `i j value`, numbered from 1."""
        table = rows.table(3, "i j value") if weighted else rows.table(2, "i j")
        pairs = to_indices(rows.path, table[:, :2], size, rows.lines)
        values = table[:, 2] if weighted else None
        return cls(rows.path, range(1, size + 1), pairs, values, rows.lines, triangle)

    @classmethod
    def from_matrix(
        cls, path: Path, matrix: Floats, labels: Sequence[int | str], lines: Integers | None
    ) -> "Entries":
        """Take the non-zero entries of a square matrix whose rows stand on `lines`."""
        pairs = np.argwhere(matrix)
        lines = None if lines is None else lines[pairs[:, 0]]
        return cls(path, labels, pairs, matrix[matrix != 0], lines, triangle=False)

    def adjacency(self, repeats: str | None = None) -> sparse.csr_array:
        """Return the symmetric weights of the graph. No cut holds a loop, so loops are left out."""
        upper = sparse.triu(self._upper(repeats), 1, format="csr")
        if loops := np.count_nonzero(self.pairs[:, 0] == self.pairs[:, 1]):
            log.warning("%s: left out %d edges from a vertex to itself", self.path, loops)
        return upper + upper.T

    def quadratic_form(self, repeats: str | None = None) -> sparse.csr_array:
        """Return a matrix Q for which x'Qx is the objective."""
        if not self.triangle:
            return self._summed(self.pairs[:, 0], self.pairs[:, 1], self._weights())
        upper = self._upper(repeats)
        return upper + sparse.triu(upper, 1, format="csr").T

    def dense(self) -> Floats:
        """Return the matrix with every entry."""
        return self.quadratic_form().toarray()

    def _weights(self) -> Floats:
        return np.ones(len(self.pairs)) if self.values is None else self.values

    def _summed(self, rows: Integers, columns: Integers, values: Floats) -> sparse.csr_array:
        places = (rows.astype(np.int32), columns.astype(np.int32))
        return sparse.csr_array((values, places), shape=(len(self.labels),) * 2)

    def _upper(self, repeats: str | None) -> sparse.csr_array:
        low, high, weights = np.minimum(*self.pairs.T), np.maximum(*self.pairs.T), self._weights()
        summed = self._summed(low, high, weights)
        if repeats == "sum" or summed.nnz == len(weights):
            return summed
        keys = low * len(self.labels) + high
        order = np.argsort(keys, kind="stable")
        repeated = np.append(False, np.diff(keys[order]) == 0)
        if self.values is not None:
            self._check_repeats(order, repeated, self.values, mirrors_only=repeats is None)
        kept = order[~repeated]
        if repeats is None and self.triangle and len(kept) * 2 != len(order):
            message = "%s: %d pairs are listed again and count once; --repeats sum adds them up"
            log.warning(message, self.path, repeated.sum())
        return self._summed(low[kept], high[kept], weights[kept])

    def _check_repeats(
        self, order: Integers, repeated: np.ndarray, values: Floats, mirrors_only: bool
    ) -> None:
        """Allow (j, i) after (i, j) with the same value. Any other repeat is open to doubt."""
        places = np.flatnonzero(repeated)
        later, earlier = order[places], order[places - 1]
        differs = values[later] != values[earlier]
        no_mirror = (self.pairs[later, 0] == self.pairs[earlier, 0]) | repeated[places - 1]
        if (fault := first_true(differs | (no_mirror & mirrors_only))) is None:
            return
        entry, before = later[fault], earlier[fault]
        first, second = (self.labels[index] for index in self.pairs[entry])
        where = "before" if self.lines is None else f"on line {self.lines[before]}"
        cause = (
            f"the pair {first}, {second} has the value {values[entry]:.15g} here and "
            f"{values[before]:.15g} {where}; give --repeats sum to add them up"
        )
        if not differs[fault]:
            cause += ", or --repeats once to count one"
        raise InputError(self.path, cause, None if self.lines is None else int(self.lines[entry]))


def to_indices(path: Path, numbers: Floats, size: int, lines: Integers) -> Integers:
    """Turn numbers from 1 to `size` into indices. Row r of `numbers` stands on `lines[r]`."""
    wrong = (numbers < 1) | (numbers > size) | (numbers != np.floor(numbers))
    if (place := first_true(wrong)) is not None:
        line = lines[np.unravel_index(place, numbers.shape)[0]]
        cause = f"index {numbers.flat[place]:.15g} is out of range: expected a whole number"
        raise InputError(path, f"{cause} from 1 to {size}", int(line))
    return numbers.astype(np.int64) - 1
