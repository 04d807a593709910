"""Entries (i, j, value) of a file, and what they mean as a graph or as a quadratic model."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from hopbench.formats.instances.cells.rows import Floats, Integers, NumberLines, first_true
from hopbench.formats.instances.instance_file import InstanceFile
from hopbench.validation import equal_within, rounding_of


@dataclass(frozen=True)
class Entries:
    """Pairs of indices into `labels`, as listed. No `values` means that each counts 1."""

    file: InstanceFile
    labels: Sequence[int | str]
    pairs: Integers
    values: Floats | None
    lines: Integers | None
    triangle: bool = True  # a pair is listed once or mirrored; otherwise these are a matrix's cells
    couplings: str | None = None  # how often a pair of a model counts, if the format says
    directed: bool | None = None  # if the format says

    @classmethod
    def from_rows(
        cls, file: InstanceFile, rows: NumberLines, labels: range, weighted: bool, **traits: Any
    ) -> "Entries":
        """Read rows of `i j` or `i j value`, whose indices are among `labels`."""
        table = rows.table(3, "i j value") if weighted else rows.table(2, "i j")
        pairs = to_indices(file, table[:, :2], labels, rows.lines)
        return cls(file, labels, pairs, table[:, 2] if weighted else None, rows.lines, **traits)

    @classmethod
    def from_names(
        cls,
        file: InstanceFile,
        names: list[str],
        pairs: Integers,
        values: Floats | None,
        lines: Integers | None,
        **traits: Any,
    ) -> "Entries":
        """Take pairs of indices into `names`, which are sorted if they are all integers."""
        labels = typed_labels(names)
        pairs = pairs.astype(np.int64).reshape(-1, 2)
        if labels and isinstance(labels[0], int):
            places = np.empty(len(labels), dtype=np.int64)
            places[sorted(range(len(labels)), key=labels.__getitem__)] = range(len(labels))
            pairs, labels = places[pairs], sorted(map(int, labels))
        return cls(file, labels, pairs, values, lines, **traits)

    def error(self, entry: int, cause: str) -> Exception:
        return self.file.error(cause, None if self.lines is None else int(self.lines[entry]))

    def adjacency(self) -> sparse.csr_array:
        """Return the symmetric weights of the graph. No cut holds a loop, so loops are left out."""
        upper = sparse.triu(self.merged(ordered=False), 1, format="csr")
        if loops := np.count_nonzero(self.pairs[:, 0] == self.pairs[:, 1]):
            self.file.note(f"edges from a vertex to itself are left out: {loops:,}")
        if self.directed and self.triangle:
            self.file.note("the directions of the edges are ignored")
        return upper + upper.T

    def quadratic_form(self) -> sparse.csr_array:
        """Return the model as a matrix of which each entry counts once."""
        file, matrix = self.file, self.merged(ordered=not self.triangle)
        upper, lower = sparse.triu(matrix, 1, format="csr"), sparse.tril(matrix, -1, format="csr").T
        mirrored = upper.count_nonzero() > 0 and (upper != lower).nnz == 0
        count = file.couplings or self._usual_count(upper.count_nonzero() > 0, mirrored)
        file.reading.couplings = count
        if mirrored:
            return matrix if count == "twice" else sparse.triu(matrix, format="csr")
        if count == "once":
            return matrix
        if (upper * lower).count_nonzero():
            raise file.error("--couplings twice needs a symmetric matrix, or one triangle of it")
        return matrix + upper.T + lower

    def _usual_count(self, coupled: bool, mirrored: bool) -> str:
        if not (self.triangle or mirrored):
            return "once"
        if self.file.problem == "ising" and coupled and not self.couplings:
            doubt = "a symmetric J could mean Σ J s s over the pairs, or s'Js, which is twice that"
            raise self.file.ask(doubt, "couplings", ("once", "twice"))
        return "twice" if mirrored else self.couplings or "twice"

    def merged(self, ordered: bool) -> sparse.csr_array:
        """Return one value for each pair. Unless `ordered`, (j, i) is the pair (i, j)."""
        repeats, size = self.file.repeats, len(self.labels)
        first, second = self.pairs.T
        if not ordered:
            first, second = np.minimum(first, second), np.maximum(first, second)
        weights = np.ones(len(first)) if self.values is None else self.values
        summed = _summed(first, second, weights, size)
        again = len(weights) - summed.nnz
        if again and (repeats == "sum" or (ordered and repeats is None)):
            sizes = _summed(first, second, np.abs(weights), size).data
            self.file.faithful = bool(4 * rounding_of(sizes).sum() <= equal_within(weights))
        if repeats == "sum" or not again:
            return summed
        if ordered and repeats is None:
            self.file.note(f"{again:,} entries are listed again and add up; see --repeats")
            return summed
        order = np.argsort(keys := first * size + second, kind="stable")
        repeated = np.append(False, np.diff(keys[order]) == 0)
        if self.values is not None:
            self._check_repeats(order, repeated, self.values, mirrors_only=repeats is None)
        kept = order[~repeated]
        loops = np.count_nonzero(first == second)
        if repeats is None and self.triangle and 2 * again + loops != len(order):
            self.file.note(
                f"{again:,} pairs are listed again and count once; --repeats sum adds up"
            )
        return _summed(first[kept], second[kept], weights[kept], size)

    def _check_repeats(
        self, order: Integers, repeated: np.ndarray, values: Floats, mirrors_only: bool
    ) -> None:
        """Allow (j, i) after (i, j) with the same value. Any other repeat is open to doubt."""
        places = np.flatnonzero(repeated)
        later, earlier = order[places], order[places - 1]
        differs = values[later] != values[earlier]
        no_mirror = (self.pairs[later, 0] == self.pairs[earlier, 0]) | repeated[places - 1]
        no_mirror |= self.directed is False  # a file of undirected edges has no mirrors
        if (fault := first_true(differs | (no_mirror & mirrors_only))) is None:
            return
        entry, before = later[fault], earlier[fault]
        first, second = (self.labels[index] for index in self.pairs[entry])
        where = "before" if self.lines is None else f"on line {self.lines[before]}"
        cause = (
            f"the pair {first}, {second} has the value {values[entry]:.15g} here and "
            f"{values[before]:.15g} {where}; give --repeats sum to add them up"
        )
        raise self.error(
            entry, cause + (", or --repeats once to count one" if not differs[fault] else "")
        )


def _summed(rows: Integers, columns: Integers, values: Floats, size: int) -> sparse.csr_array:
    places = (rows.astype(np.int32), columns.astype(np.int32))
    return sparse.csr_array((values, places), shape=(size, size))


def to_indices(file: InstanceFile, numbers: Floats, labels: range, lines: Integers) -> Integers:
    """Turn numbers among `labels` into indices. Row r of `numbers` stands on `lines[r]`."""
    wrong = (numbers < labels.start) | (numbers >= labels.stop) | (numbers != np.floor(numbers))
    if (place := first_true(wrong)) is not None:
        line = lines[np.unravel_index(place, numbers.shape)[0]]
        cause = f"index {numbers.flat[place]:.15g} is out of range: expected a whole number"
        raise file.error(f"{cause} from {labels.start} to {labels.stop - 1}", int(line))
    return numbers.astype(np.int64) - labels.start


def typed_labels(names: list[str]) -> list[int] | list[str]:
    """Turn labels into integers if that loses nothing: 007 and 1.10 stay text."""
    if all(re.fullmatch(r"0|-?[1-9][0-9]{0,30}", name) for name in names):
        return [int(name) for name in names]
    return names
