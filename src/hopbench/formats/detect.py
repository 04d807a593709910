"""Tell a file's format from its content, and hand it to the reader of that format."""

import re
from collections.abc import Callable
from pathlib import Path

from hopbench.errors import InputError
from hopbench.formats.arrays import is_array_file, read_array
from hopbench.formats.cities import Cities, euclidean
from hopbench.formats.dimacs import read_dimacs
from hopbench.formats.edge_list import (
    edges_from_numbers,
    named_columns,
    read_edge_list,
    without_attributes,
)
from hopbench.formats.entries import Entries
from hopbench.formats.grid import NumberTable
from hopbench.formats.limits import check_cities
from hopbench.formats.matrix_market import read_matrix_market
from hopbench.formats.metis import read_metis, try_metis
from hopbench.formats.rows import Floats, parse_rows, try_rows
from hopbench.formats.sheet import Sheet, is_number
from hopbench.formats.text import decode, read_bytes
from hopbench.formats.triplets import read_collection, read_triplets
from hopbench.formats.tsplib import read_tsplib

_GRAPHS = ("maxcut", "bipartition")
PROBLEMS = (*_GRAPHS, "qubo", "tsp")
# Each format, and the problems that it can hold.
FORMATS = {
    "gset": _GRAPHS,
    "edges": _GRAPHS,
    "metis": _GRAPHS,
    "dimacs": _GRAPHS,
    "matrixmarket": PROBLEMS,
    "matrix": PROBLEMS,
    "biqmac": ("qubo",),
    "orlib": ("qubo",),
    "tsplib": ("tsp",),
    "coordinates": ("tsp",),
}

# Formats that say what they are, within their first lines.
_SIGNATURES = {
    "matrixmarket": r"(?i)\A\s*%+matrixmarket",
    "tsplib": r"(?im)^[ \t]*(?:(?:TYPE|DIMENSION|EDGE_WEIGHT_TYPE)[ \t]*:|[A-Z_]+_SECTION\b)",
    "dimacs": r"(?im)^[ \t]*p[ \t]+[a-z]+[ \t]+\d+[ \t]+\d",
}
_OPENING = 1 << 16
_ENDINGS = {".graph": "metis", ".metis": "metis", ".chaco": "metis", ".tsp": "tsplib"}
_TEXT_READERS: dict[str, Callable[[Path, str], Entries | Cities]] = {
    "matrixmarket": read_matrix_market,
    "tsplib": read_tsplib,
    "dimacs": read_dimacs,
    "metis": read_metis,
}


class InstanceFile:
    """One file being read. `format` and `problem` are filled in as they become plain."""

    def __init__(self, path: Path, problem: str | None, format: str | None) -> None:
        self.path, self.problem, self.format = path, problem, format
        self._format_given = format is not None

    def read(self, encoding: str | None, index: int | None) -> Entries | Cities:
        data = read_bytes(self.path)
        if is_array_file(data):
            return self._read_array(read_array(self.path, data))
        text = decode(self.path, data, encoding)
        del data
        if not text or text.isspace():
            raise InputError(self.path, "the file is empty")
        self.format = self.format or _declared_format(self.path, text)
        if self.format in _TEXT_READERS:
            return _TEXT_READERS[self._settle(self.format)](self.path, text)
        if (
            self.format is None
            and self.problem in _GRAPHS
            and (graph := try_metis(self.path, text))
        ):
            self._settle("metis")
            return graph
        return self._read_sheet(Sheet(self.path, without_attributes(text)), index)

    def _read_sheet(self, sheet: Sheet, index: int | None) -> Entries | Cities:
        format = self._settle(self.format or self._layout(sheet))
        if format == "edges":
            return read_edge_list(sheet)
        if format == "matrix":
            return NumberTable(sheet).matrix()
        if format == "coordinates":
            return NumberTable(sheet).cities(certain=self._format_given)
        rows = parse_rows(self.path, sheet.plain())
        return read_collection(rows, index) if format == "orlib" else read_triplets(rows)

    def _read_array(self, array: Floats | Entries) -> Entries | Cities:
        if isinstance(array, Entries):
            self._settle("matrix")
            return array
        height, width = len(array), array[0].size
        if self.problem is None:
            raise self._ask("the file does not say which problem it is", "problem", PROBLEMS)
        format = self._settle(self.format or self._array_layout(array))
        if format == "matrix" and array.shape == (height, height):
            return Entries.from_matrix(self.path, array, range(1, height + 1), None)
        if format == "coordinates" and width in (2, 3):
            check_cities(self.path, height)
            return Cities(range(1, height + 1), euclidean(array), array[:, :2])
        if format == "edges" and width in (2, 3):
            if entries := edges_from_numbers(self.path, array, None):
                return entries
            raise InputError(self.path, "the ends of an edge must be whole numbers")
        cause = "expected a square matrix, or 2 or 3 columns of edges or coordinates"
        raise InputError(self.path, f"cannot read the shape {array.shape} as {format}: {cause}")

    def _settle(self, format: str) -> str:
        """Fix the format, and the problem if the format leaves no choice."""
        self.format, choices = format, FORMATS[format]
        if self.problem is None and len(choices) > 1:
            raise self._ask("the file does not say which problem it is", "problem", choices)
        self.problem = self.problem or choices[0]
        if self.problem not in choices:
            raise self._ask(
                f"the {format} format holds no {self.problem} problem", "problem", choices
            )
        return format

    def _ask(self, doubt: str, flag: str, choices: tuple[str, ...]) -> InputError:
        return InputError(self.path, f"{doubt}; give --{flag} {' or '.join(choices)}")

    def _layout(self, sheet: Sheet) -> str:
        """Choose among the formats that are only rows of cells."""
        first = sheet.head[0].cells
        counts = len(first) if all(cell.isdecimal() for cell in first) else 0
        widths = [len(row.cells) for row in sheet.head[1:3]]
        if self.problem in (None, "qubo") and counts == 1 and widths == [2, 3]:
            return "orlib"
        if self.problem is None:
            raise self._ask("the file does not say which problem it is", "problem", PROBLEMS)
        if self.problem == "tsp":
            return "matrix" if NumberTable(sheet).holds_distances() else "coordinates"
        if counts == 2 and (widths[:1] == [3] or (not widths and first[1] == "0")):
            return "biqmac" if self.problem == "qubo" else "gset"
        if self.problem == "qubo":
            return "matrix"
        if counts == 2 and _may_count_the_rest(sheet):
            doubt = "the first line could count the vertices and edges, or be an edge itself"
            raise self._ask(doubt, "format", ("gset", "edges"))
        return "edges" if named_columns(sheet) else self._graph_layout(sheet)

    def _graph_layout(self, sheet: Sheet) -> str:
        data = [row.cells for row in sheet.head if any(map(is_number, row.cells))]
        if data and len(data[len(data) // 2]) > 3:
            return "matrix"
        rows = try_rows(self.path, sheet.plain()) if len(sheet.head) <= 3 else None
        if rows and (rows.widths == len(rows)).all():
            return self._array_layout(rows.values.reshape(len(rows), -1))
        return "edges"

    def _array_layout(self, array: Floats) -> str:
        height, width = len(array), array[0].size
        other = "coordinates" if self.problem == "tsp" else "edges"
        if self.problem == "qubo" or width not in (2, 3):
            return "matrix"
        if height == width and (array == array.T).all() and not array.diagonal().any():
            doubt = f"these {height} rows could be a matrix or {other}"
            raise self._ask(doubt, "format", ("matrix", other))
        return other


def _declared_format(path: Path, text: str) -> str | None:
    for format, signature in _SIGNATURES.items():
        if re.search(signature, text[:_OPENING]):
            return format
    return _ENDINGS.get(Path(re.sub(r"\.(gz|bz2|xz)$", "", path.name.lower())).suffix)


def _may_count_the_rest(sheet: Sheet) -> bool:
    """Say whether `n m` on the first line could head an unweighted list, whole or cut short."""
    (first, *_), *others = (row.cells for row in sheet.head)
    if not all(cell.isdecimal() and float(cell) <= float(first) for row in others for cell in row):
        return False  # the usual case, which needs no pass over the whole file
    rows = try_rows(sheet.path, sheet.plain(sheet.head[0].line))
    if rows is None or (rows.widths != 2).any():
        return False
    size, count = rows.values[:2]
    rest = rows[1:]
    return bool(
        (rest.values <= size).all() and (count == len(rest) or count > max(size, len(rest)))
    )
