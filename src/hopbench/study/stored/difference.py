"""How two stored studies differ: in their settings and origin, and in their runs."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from hopbench.study.stored.columns import KEY, SINCE, TIMES
from hopbench.study.stored.confirm_table import COSTS, TIME
from hopbench.study.stored.reading import StoredStudy

OF_THE_MACHINE = [*TIMES, TIME, "hardware", "format_version"]
# Another processor may add the same numbers in another order.
ROUNDING = 1e-12
# Columns that a study stored by an earlier release may lack.
_LATER = (*SINCE, *COSTS.values())
ABSENT = "(none)"


@dataclass(frozen=True)
class Change:
    """One thing, as study A has it and as study B does."""

    what: str
    a: Any
    b: Any


@dataclass(frozen=True)
class RowDifference:
    """Two tables, row by row. `columns` counts the rows that differ in each, with the first."""

    shared: int
    only_a: int
    only_b: int
    differing: int
    columns: list[tuple[int, Change]]
    #: Measures that one table lacks, as one from an earlier release does.
    not_compared: list[str]

    @property
    def same(self) -> bool:
        return not (self.only_a or self.only_b or self.differing)


def changes(a: Mapping[str, Any], b: Mapping[str, Any]) -> list[Change]:
    """Compare two mappings, down to their leaves.

    >>> changes({"analysis": {"alpha": 0.05}}, {"analysis": {"alpha": 0.01}})
    [Change(what='analysis.alpha', a=0.05, b=0.01)]
    """
    return list(_changes("", a, b))


def _changes(place: str, a: Any, b: Any) -> Iterator[Change]:
    if isinstance(a, Mapping) and isinstance(b, Mapping):
        for key in {**a, **b}:
            yield from _changes(f"{place}.{key}" if place else key, a.get(key), b.get(key))
    elif (named_a := _by_name(a)) and (named_b := _by_name(b)):
        if list(named_a) != list(named_b):
            yield Change(place, list(named_a), list(named_b))
        for name in (name for name in named_a if name in named_b):
            yield from _changes(f"{place}.{name}", named_a[name], named_b[name])
    elif a != b:
        yield Change(place, ABSENT if a is None else a, ABSENT if b is None else b)


def _by_name(entries: Any) -> dict[str, Any]:
    named = isinstance(entries, list) and all(isinstance(each, dict) for each in entries)
    return {str(entry.get("name")): entry for entry in entries} if named else {}


def run_tables(study: StoredStudy) -> dict[str, pd.DataFrame]:
    """Return the tables that come out the same on any machine, times apart."""
    tables = {"runs": study.runs, "confirmatory instances": study.confirm}
    return {name: table for name, table in tables.items() if table is not None and len(table)}


def compare_rows(a: pd.DataFrame, b: pd.DataFrame) -> RowDifference:
    """Match rows by their keys, whatever their order."""
    key = [column for column in KEY if column in a and column in b]
    a, b = (t.drop(columns=OF_THE_MACHINE, errors="ignore").set_index(key) for t in (a, b))
    shared = a.index.intersection(b.index, sort=False)
    only_a, only_b = len(a) - len(shared), len(b) - len(shared)
    a, b = a.loc[shared], b.loc[shared]
    differing = np.zeros(len(shared), dtype=bool)
    columns, not_compared = [], []
    for column in dict.fromkeys([*a, *b]):
        ours, theirs = (t[column] if column in t else pd.Series(np.nan, shared) for t in (a, b))
        if column in _LATER and ours.isna().all() != theirs.isna().all():
            not_compared.append(column)
        elif (unequal := ~_equal(ours, theirs)).any():
            first = int(unequal.argmax())
            row = ", ".join(
                f"{name} {value}" for name, value in zip(key, shared[first], strict=True)
            )
            change = Change(f"{column}, first at {row}", ours.iloc[first], theirs.iloc[first])
            columns.append((int(unequal.sum()), change))
            differing |= unequal
    return RowDifference(len(shared), only_a, only_b, int(differing.sum()), columns, not_compared)


def _equal(a: pd.Series, b: pd.Series) -> np.ndarray:
    if a.dtype.kind == b.dtype.kind == "f":
        return np.isclose(a, b, rtol=ROUNDING, atol=ROUNDING, equal_nan=True)
    return ((a == b) | (a.isna() & b.isna())).to_numpy()
