"""A tidy table as arrays, matched by key and in one canonical order."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from hopbench.errors import HopbenchError, unknown_choice
from hopbench.stats.design.rounding import Floats, Integers, snap, without_float32_noise

KEYS = ["algorithm", "instance", "run"]


class SeedEffect(NamedTuple):
    """The variance of a mean as the seeds' means suggest it, and as the rest of the runs do."""

    between: float
    within: float
    freedom: int


@dataclass(frozen=True)
class Sample:
    """Values that lie stratum after stratum (usually instances), `counts` of them in each."""

    values: Floats
    counts: Integers
    #: If each stratum holds only a mean: the deviation and number of the runs behind it.
    reported: tuple[Floats, Floats] | None = None
    #: Each value's seed, where runs of one name on different instances may share one.
    seeds: Integers | None = None

    @classmethod
    def whole(cls, values: Floats) -> "Sample":
        """A single stratum, or none if there are no values."""
        return cls(values, np.array([len(values)] if len(values) else [], np.intp))

    @cached_property
    def starts(self) -> Integers:
        return np.cumsum(self.counts) - self.counts

    @cached_property
    def strata(self) -> Integers:
        return np.repeat(np.arange(len(self.counts)), self.counts)

    @cached_property
    def means(self) -> Floats:
        # Measured from a member, so that the mean of a constant is that constant.
        first = self.values[self.starts]
        return first + self.sums(self.values - first[self.strata]) / self.counts

    @cached_property
    def ranges(self) -> Floats:
        highest = np.maximum.reduceat(self.values, self.starts)
        return highest - np.minimum.reduceat(self.values, self.starts)

    @cached_property
    def deviations(self) -> Floats:
        """Sample standard deviations, scaled on the way so that 1e-200 does not vanish."""
        unit = np.where(self.ranges > 0, self.ranges, 1)
        squares = self.sums(((self.values - self.means[self.strata]) / unit[self.strata]) ** 2)
        return unit * np.sqrt(squares / np.where(self.counts > 1, self.counts - 1, np.nan))

    @property
    def moments(self) -> tuple[Floats, np.ndarray]:
        """The deviation and number of each stratum's runs, whether they are at hand or reported."""
        return self.reported or (self.deviations, self.counts)

    @cached_property
    def is_single(self) -> bool:
        return len(self.values) == len(self.counts)

    @cached_property
    def shares_seeds(self) -> bool:
        """Whether there are several seeds, and some of them meet several instances."""
        seeds = 0 if self.seeds is None else len(np.unique(self.seeds))
        return 1 < seeds <= len(self.values) - len(self.counts)

    @cached_property
    def seed_effect(self) -> SeedEffect | None:
        """By an analysis of variance, after each instance's mean is taken off.

        A seed may do well on all instances alike, as when it decides how a model trains.
        """
        if self.seeds is None or not self.shares_seeds:
            return None
        rest, sizes = self.values - self.means[self.strata], np.bincount(self.seeds)
        explained = float(np.sum(np.bincount(self.seeds, rest) ** 2 / np.maximum(sizes, 1)))
        freedom, count = int(np.count_nonzero(sizes)) - 1, len(rest)
        within = max(float(rest @ rest) - explained, 0) / (count - len(self.counts) - freedom)
        return SeedEffect(explained / freedom / count, within / count, freedom)

    def sums(self, values: Floats) -> Floats:
        """Add up, in each stratum, an array whose last axis is laid out like `values`."""
        return np.add.reduceat(values, self.starts, axis=-1)

    def only(self, strata: np.ndarray) -> "Sample":
        """Keep the strata of a Boolean mask."""
        kept = strata[self.strata]
        reported = self.reported and (self.reported[0][kept], self.reported[1][kept])
        seeds = None if self.seeds is None else self.seeds[kept]
        return Sample(self.values[kept], self.counts[strata], reported, seeds)

    def split(self) -> list[Floats]:
        return np.split(self.values, self.starts[1:]) if len(self.counts) else []


@dataclass(frozen=True)
class Grid:
    """One column an algorithm and one row a run, sorted by instance; NaN where there is none.

    If `paired`, a row is one (instance, run). Otherwise sharing a row means nothing.
    """

    algorithms: tuple[str, ...]
    instances: pd.Index
    instance: Integers
    values: Floats
    paired: bool
    #: Where runs failed, and where the table has a row with no value. Both have NaN in `values`.
    failed: np.ndarray
    invalid: np.ndarray
    #: If the values are means: the deviation and number of the runs behind each, or NaN.
    reported: tuple[Floats, Floats] | None = None
    #: Each value's seed, where runs of one name on different instances may share one.
    seeds: Integers | None = None

    @classmethod
    def of(cls, table: pd.DataFrame, paired: bool = True, shared_seeds: bool = False) -> "Grid":
        """Check a tidy table and arrange it. Independent runs need no `run` column.

        A Boolean column `failed` marks failures. With the columns `sd` and `n`, values are means.
        """
        values = _checked_values(table, KEYS if paired else KEYS[:2])
        failed = table["failed"].to_numpy(bool) if "failed" in table else np.zeros(len(table), bool)
        values = np.where(failed, np.nan, values)
        column, algorithms = pd.factorize(table["algorithm"], sort=True)
        instance, instances = pd.factorize(table["instance"], sort=True)
        values = snap(without_float32_noise(values, column), instance)
        if paired:
            run = pd.factorize(table["run"], sort=True)[0]
        else:
            run = _places_by_value(instance * len(algorithms) + column, values)
        _, first, row = np.unique(instance * len(table) + run, True, True)
        cells = row * len(algorithms) + column
        if (repeated := np.bincount(cells)[cells] > 1).any():
            key = ", ".join(f"{name} {table[name][repeated].iloc[0]}" for name in KEYS)
            raise HopbenchError(f"the table has more than one row for {key}")

        def arranged(entries: np.ndarray, blank: float = np.nan) -> np.ndarray:
            matrix = np.full((len(first), len(algorithms)), blank)
            matrix[row, column] = entries
            return matrix

        reported = None
        if "sd" in table and "n" in table:
            spreads, sizes = table[["sd", "n"]].to_numpy(np.float64).T
            reported = arranged(spreads), arranged(sizes)
        return cls(
            tuple(map(str, algorithms)),
            instances,
            instance[first],
            arranged(values),
            paired,
            arranged(failed, False),
            arranged(np.isnan(values) & ~failed, False),
            reported,
            arranged(pd.factorize(table["run"], sort=True)[0], 0) if shared_seeds else None,
        )

    @cached_property
    def valid(self) -> np.ndarray:
        return ~np.isnan(self.values)

    @cached_property
    def failures(self) -> Integers:
        """For each algorithm, how many runs failed."""
        return self.failed.sum(axis=0)

    @cached_property
    def failure_marks(self) -> "Grid":
        """The grid with 1 for a run that failed, and 0 for one that finished."""
        marks = np.where(self.valid | self.failed, self.failed, np.nan)
        return replace(self, values=marks, reported=None)

    @cached_property
    def blank(self) -> np.ndarray:
        """Where a row has no value, or an algorithm has no result at all on the instance."""
        return self.invalid | (self.failure_marks.counts == 0)[self.instance]

    @cached_property
    def blanks(self) -> Integers:
        return self.blank.sum(axis=0)

    @cached_property
    def usable(self) -> list[int]:
        """The columns with a valid run."""
        return np.flatnonzero(self.valid.any(axis=0)).tolist()

    @cached_property
    def counts(self) -> Integers:
        """Valid runs: one row an instance, one column an algorithm."""
        size = len(self.instances)
        return np.column_stack(
            [np.bincount(self.instance[v], minlength=size) for v in self.valid.T]
        )

    @cached_property
    def used_instances(self) -> int:
        return int(self.counts.any(axis=1).sum())

    @cached_property
    def runs_repeat(self) -> bool:
        """Whether some algorithm has several runs on an instance, or all have a full summary."""
        if self.reported:
            spreads, sizes = (part[self.valid] for part in self.reported)
            return bool((sizes >= 1).all() and (sizes[spreads >= 0] > 1).any())
        return bool(self.counts.max() > 1)

    @cached_property
    def instance_means(self) -> "Grid":
        """The grid whose rows are instances, and whose values are means over runs."""
        if len(self.values) == len(self.instances):
            return replace(self, paired=True)
        means = np.full(self.counts.shape, np.nan)
        for column in self.usable:
            means[self.counts[:, column] > 0, column] = self.sample(column).means
        rows = np.repeat(np.arange(len(means)), len(self.algorithms))
        means, none = snap(means.ravel(), rows).reshape(means.shape), np.zeros(means.shape, bool)
        return Grid(self.algorithms, self.instances, np.arange(len(means)), means, True, none, none)

    def failures_worst(self, maximize: bool) -> "Grid":
        """Give failed runs one value on each instance, worse than its worst.

        It lies beyond by twice the widest range of any instance, so that failures weigh most in
        an instance's mean.
        """
        if not self.failed.any():
            return self
        sign = -1 if maximize else 1
        starts = np.flatnonzero(np.diff(self.instance, prepend=-1))
        worst, best = (
            extreme.reduceat(extreme.reduce(sign * self.values, axis=1), starts)
            for extreme in (np.fmax, np.fmin)
        )
        step = np.nan_to_num(worst - best).max() or np.abs(np.nan_to_num(worst)).max() or 1
        penalty = sign * (np.nan_to_num(worst) + 2 * step)
        return replace(
            self, values=np.where(self.failed, penalty[self.instance, None], self.values)
        )

    def column(self, algorithm: str) -> int:
        if algorithm not in self.algorithms:
            raise HopbenchError(unknown_choice("algorithm", algorithm, self.algorithms))
        return self.algorithms.index(algorithm)

    def sample(self, column: int, rows: np.ndarray | None = None) -> Sample:
        """An algorithm's valid runs, by instance; instances without any are left out."""
        own = self.valid[:, column]
        if rows is None or not (own & ~rows).any():
            if column not in self._samples:  # which spares each of its pairs the same sums
                self._samples[column] = self._sample(column, own)
            return self._samples[column]
        return self._sample(column, own & rows)

    @cached_property
    def _samples(self) -> dict[int, Sample]:
        return {}

    def _sample(self, column: int, keep: np.ndarray) -> Sample:
        counts = np.bincount(self.instance[keep])
        reported = self.reported and (
            self.reported[0][keep, column],
            self.reported[1][keep, column],
        )
        seeds = None if self.seeds is None else self.seeds[keep, column]
        return Sample(self.values[keep, column], counts[counts > 0], reported, seeds)

    def samples(self, a: int, b: int, paired: bool) -> tuple[Sample, Sample]:
        """Two algorithms on the instances, or if `paired` the very runs, that both have."""
        rows = self._shared_rows(a, b, paired)
        return self.sample(a, rows), self.sample(b, rows)

    def shared_instances(self, a: int, b: int) -> pd.Index:
        """The names of the strata of those samples."""
        return self.instances[np.unique(self.instance[self._shared_rows(a, b, self.paired)])]

    def _shared_rows(self, a: int, b: int, paired: bool) -> np.ndarray:
        if paired:
            return self.valid[:, a] & self.valid[:, b]
        return ((self.counts[:, a] > 0) & (self.counts[:, b] > 0))[self.instance]

    def complete_blocks(self) -> Floats:
        """The usable columns, in the rows where all of them have a value."""
        values = self.values[:, self.usable]
        return values[~np.isnan(values).any(axis=1)] if self.usable else values[:0]


def _checked_values(table: pd.DataFrame, keys: list[str]) -> Floats:
    if absent := [name for name in [*keys, "value"] if name not in table.columns]:
        raise HopbenchError(f"the table has no column {', '.join(absent)}")
    if table.empty:
        raise HopbenchError("the table has no rows")
    for name in keys:
        if (blank := table[name].isna()).any():
            raise HopbenchError(f"row {table.index[blank][0]} of the table has no {name}")
    try:
        values = table["value"].to_numpy(np.float64, na_value=np.nan)
    except (TypeError, ValueError) as error:
        raise HopbenchError(f"the table's values must be numbers: {error}") from None
    if (infinite := np.isinf(values)).any():
        raise HopbenchError(f"row {table.index[infinite][0]} of the table has an infinite value")
    return values


def _places_by_value(cells: Integers, values: Floats) -> Integers:
    """Number each cell's values from the least, an order that the rows' own cannot change."""
    order = np.lexsort((values, cells))
    counts = np.bincount(cells)
    places = np.empty(len(cells), np.intp)
    places[order] = np.arange(len(cells)) - (np.cumsum(counts) - counts)[cells[order]]
    return places
