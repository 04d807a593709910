"""A rectangle of numbers from CSV: a square matrix, or the coordinates of cities."""

import logging
import re
from collections.abc import Sequence

import numpy as np

from hopbench.errors import InputError
from hopbench.formats.cities import Cities, euclidean, great_circle
from hopbench.formats.entries import Entries
from hopbench.formats.limits import check_cities, check_memory
from hopbench.formats.rows import Floats, first_true
from hopbench.formats.sheet import Row, Sheet, column_names, find_column, is_number, typed_labels

log = logging.getLogger(__name__)

_LATITUDE, _LONGITUDE = ("lat", "latitude"), ("lon", "long", "lng", "longitude")
_LABEL = ("name", "city", "label", "id", "node")


class NumberTable:
    """The rows of a sheet below any title, and their header if they have one."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet, self.path = sheet, sheet.path
        check_memory(self.path, 40 * len(sheet.text), "this table")
        rows = list(sheet.rows())
        start = next((place for place, row in enumerate(rows) if _holds_data(row)), None)
        if start is None:
            if len(rows) > 1 or not is_number(rows[0].cells[-1]):
                raise InputError(self.path, "expected rows of numbers", rows[0].line)
            start = 0
        width = len(rows[start].cells)
        above = [row for row in rows[:start] if len(row.cells) >= max(2, width - 1)]
        naming = [row for row in above if {"x", *_LATITUDE} & set(column_names(row))]
        self.header = (naming or above)[-1] if above else None
        self.rows = rows[start:]
        if _numbers_the_columns(self.rows):
            self.header, self.rows = self.rows[0], self.rows[1:]

    def holds_distances(self) -> bool:
        """Tell a matrix from coordinates, of which a few rows can be square too."""
        if not self._is_square():
            return False
        size = len(self.rows)
        full = [(place, row.cells) for place, row in enumerate(self.rows) if len(row.cells) >= size]
        diagonal = {re.sub(r"^[0.,]+([eE].*)?$", "0", cells[place - size]) for place, cells in full}
        return len(diagonal) == 1 or (size > 3 and self._named_axes() is None)

    def _is_square(self) -> bool:
        """Say whether there is a column for each row, beside any column of labels."""
        extra = len(self.rows[0].cells) - len(self.rows)
        if not is_number(self.rows[0].cells[0]) and not is_number(self.rows[-1].cells[0]):
            return extra == 1
        return extra == 0 or (extra == 1 and self.header is not None)

    def matrix(self) -> Entries:
        size, width = len(self.rows), len(self.rows[0].cells)
        if not self._is_square():
            cause = (
                f"expected a square matrix, but the file ends after {size} rows of {width} values"
            )
            raise InputError(self.path, f"{cause}; see --format", self.rows[-1].line)
        names = None if self.header is None else self.header.cells[-size:]
        labels = self._labels(0) if width > size else range(1, size + 1)
        columns = list(range(width - size, width))
        if names is not None and self.header is not None:
            if len(set(names)) < size:
                raise InputError(self.path, f"expected {size} different names", self.header.line)
            labels = labels if width > size else typed_labels(names)
            if set(names) == set(map(str, labels)):  # the same names, perhaps in another order
                place = dict(zip(names, columns, strict=True))
                columns = [place[str(label)] for label in labels]
        lines = np.array([row.line for row in self.rows])
        return Entries.from_matrix(self.path, self._numbers(columns, width), labels, lines)

    def cities(self, certain: bool) -> Cities:
        """Read coordinates. Three bare numbers are x, y, z only if the user is `certain`."""
        check_cities(self.path, len(self.rows))
        width = max(len(self.rows[0].cells), len(self.header.cells) if self.header else 0)
        axes, on_globe = self._named_axes() or (self._unnamed_axes(certain), False)
        label = find_column(self._names(), _LABEL)
        if label is None and 0 not in axes:
            label = 0
        points = self._numbers(axes, width)
        labels = range(1, len(points) + 1) if label is None else self._labels(label)
        if str(labels[-1]).lower() in ("total", "sum"):
            raise InputError(self.path, "a row of totals is not a city", self.rows[-1].line)
        if not on_globe:
            return Cities(labels, euclidean(points), points[:, :2])
        if (row := first_true(np.abs(points[:, 0]) > 90)) is not None:
            cause = f"latitude {points[row, 0]:g} is not between -90 and 90"
            raise InputError(self.path, cause, self.rows[row].line)
        log.warning("%s: distances are kilometres along great circles", self.path)
        return Cities(labels, great_circle(points), points[:, ::-1])

    def _names(self) -> list[str]:
        names = column_names(self.header) if self.header else []
        return [""] * (len(self.rows[0].cells) - len(names)) + names  # R names no label column

    def _named_axes(self) -> tuple[list[int], bool] | None:
        names = self._names()
        if {"x", "y"} <= set(names):
            return [names.index(axis) for axis in "xyz" if axis in names], False
        latitude, longitude = find_column(names, _LATITUDE), find_column(names, _LONGITUDE)
        return None if latitude is None or longitude is None else ([latitude, longitude], True)

    def _unnamed_axes(self, certain: bool) -> list[int]:
        width = len(self.rows[0].cells)
        firsts = [row.cells[0] for row in self.rows]
        counting = any(firsts == [str(n + base) for n in range(len(firsts))] for base in (0, 1))
        named = not any(map(is_number, firsts[:2])) or self._names()[0] in _LABEL
        axes = list(range(width > 2 and (named or counting), width))
        if len(axes) == 2 or (len(axes) == 3 and certain):
            return axes
        cause = (
            f"{len(self.rows)} rows of {width} values are neither a square matrix nor plainly "
            "x and y; add a header such as name,x,y or x,y,z, or see whether the file is truncated"
        )
        raise InputError(self.path, cause, self.rows[-1].line)

    def _numbers(self, columns: list[int], width: int) -> Floats:
        values = np.empty((len(self.rows), len(columns)))
        last, number = max(columns), self.sheet.number
        for place, (line, cells) in enumerate(self.rows):
            if not last < len(cells) <= width:
                raise InputError(self.path, f"expected {width} values, found {len(cells)}", line)
            values[place] = [number(cells[column], line) for column in columns]
        return values

    def _labels(self, column: int) -> Sequence[int | str]:
        seen: dict[str, int] = {}
        for line, cells in self.rows:
            name = cells[column] if column < len(cells) else ""
            if not name:
                raise InputError(self.path, "the name is missing", line)
            if seen.setdefault(name, line) != line:
                raise InputError(self.path, f"{name!r} is already on line {seen[name]}", line)
        return typed_labels(list(seen))


def cities_from_matrix(entries: Entries) -> Cities:
    """Read a matrix as distances. One triangle of it is enough."""
    path = entries.path
    check_cities(path, len(entries.labels))
    if entries.values is not None and (entry := first_true(entries.values < 0)) is not None:
        line = None if entries.lines is None else int(entries.lines[entry])
        raise InputError(path, f"the distance {entries.values[entry]:g} is negative", line)
    distances = entries.dense()
    if not (np.triu(distances, 1).any() and np.tril(distances, -1).any()):
        distances = distances + distances.T
    if gaps := np.count_nonzero(np.triu(distances + distances.T == 0, 1)):
        cause = f"{gaps:,} pairs of cities have no distance, or one of 0"
        if gaps > len(distances) ** 2 / 8:
            raise InputError(path, f"{cause}; a tour needs the distance between every pair")
        log.warning("%s: %s; they count as being in one place", path, cause)
    return Cities(entries.labels, distances)


def _holds_data(row: Row) -> bool:
    """A row with any number counts as data, so that one with a slip is not taken for a header."""
    return len(row.cells) > 1 and any(map(is_number, row.cells))


def _numbers_the_columns(rows: list[Row]) -> bool:
    """Recognise a header of numbers by its empty corner, or by standing above a square."""
    cells = rows[0].cells
    if len(rows) < 2:
        return False
    if len(cells) == len(rows) and cells[1:] == [row.cells[0] for row in rows[1:]]:
        # The first row and column of a symmetric matrix agree too, but seldom rise.
        numbers = [float(cell) for cell in cells[1:] if cell.isdecimal()]
        rising = len(numbers) == len(cells) - 1 and numbers == sorted(set(numbers))
        return not is_number(cells[0]) and (rising or not all(map(is_number, cells[1:])))
    if not cells[0]:
        return cells[1:] in ([str(n + base) for n in range(len(cells) - 1)] for base in (0, 1))
    counting = cells in ([str(n + base) for n in range(len(cells))] for base in (0, 1))
    return counting and len(cells) == len(rows) - 1 > 2
