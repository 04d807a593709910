"""Anyone's table, and how to point at a place in it."""

import itertools
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from hopbench.errors import HopbenchError

_MOST_LISTED = 10


@dataclass
class UserTable:
    """A table with text for headings, the label of each of its rows, and the warnings so far."""

    frame: pd.DataFrame
    labels: pd.Index
    name: str
    unit: str
    warnings: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, table: pd.DataFrame) -> "UserTable":
        """`read_table` leaves the file's name in `attrs`, and its lines in the index."""
        if not isinstance(table, pd.DataFrame):
            raise HopbenchError(f"expected a pandas DataFrame, not {type(table).__name__}")
        name = table.attrs.get("source", "the table")
        unit = "line" if table.index.name == "line" else "row"
        numbered = pd.api.types.is_integer_dtype(table.index)
        keyed = table.index.name not in ("line", "row") and (any(table.index.names) or not numbered)
        keyed = keyed and not set(table.index.names) & set(table.columns)
        frame = table.reset_index(drop=not keyed, allow_duplicates=True)
        frame.columns = [str(x).strip() or f"Unnamed: {at}" for at, x in enumerate(frame.columns)]
        source = cls(frame, table.index, name, unit)
        if frame.empty:
            raise source.error("there are no rows")
        if (twice := frame.columns.duplicated()).any():
            raise source.error(f"more than one column is called {frame.columns[twice][0]!r}")
        return source

    def where(self, positions: Iterable[int]) -> str:
        """Name rows, given their positions: "lines 4, 9-12 and 2 more"."""
        labels = self.labels[np.unique(np.asarray(positions))]
        starts = np.arange(len(labels))
        if labels.dtype.kind in "iu":
            starts = np.flatnonzero(np.diff(labels, prepend=labels[0] - 2) != 1)
        edges = np.append(starts, len(labels))[: _MOST_LISTED + 1]
        ranges = [
            f"{labels[start]}" + (f"-{labels[end - 1]}" if end - start > 1 else "")
            for start, end in itertools.pairwise(edges)
        ]
        more = f" and {len(labels) - edges[-1]:,} more" if edges[-1] < len(labels) else ""
        return f"{self.unit}{'s' if len(labels) > 1 else ''} {', '.join(ranges)}{more}"

    def error(self, cause: str, positions: Iterable[int] | None = None) -> HopbenchError:
        place = "" if positions is None else f", {self.where(positions)}"
        return HopbenchError(f"{self.name}{place}: {cause}")

    def warn(self, cause: str, positions: Iterable[int]) -> None:
        place = self.where(positions)
        self.warnings.append(f"{place[0].upper()}{place[1:]}: {cause}.")


def some(items: Iterable[str], total: int) -> str:
    """Join the first few of `total` items, and count the others."""
    more = f" and {total - _MOST_LISTED:,} more" if total > _MOST_LISTED else ""
    return "; ".join(itertools.islice(items, _MOST_LISTED)) + more
