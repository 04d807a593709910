"""Plain edge lists: two labels and perhaps a weight; a label alone is an isolated vertex."""

import logging
import re
from array import array
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hopbench.errors import InputError
from hopbench.formats.entries import Entries
from hopbench.formats.limits import check_size
from hopbench.formats.rows import LARGEST, Floats, Integers, first_true, try_rows
from hopbench.formats.sheet import Row, Sheet, column_names, find_column, is_number, typed_labels

log = logging.getLogger(__name__)

_END_NAMES = [
    ("source", "target"),
    ("from", "to"),
    ("src", "dst"),
    ("origin", "destination"),
    ("fromnodeid", "tonodeid"),
    *((f"{name}1", f"{name}2") for name in ("node", "vertex", "id")),
]
# These could as well be two vertices, so they make a header only above numbers or with a weight.
_SHORT_END_NAMES = [("u", "v"), ("i", "j")]
_WEIGHT_NAMES = ("weight", "weights", "w", "value", "cost")
_TITLE_ROWS = 10
_LONG_TEXT = 1 << 20  # from here on, importing Arrow pays


class EdgeColumns(NamedTuple):
    """Where the edges begin, and which cells hold their ends and then any weight."""

    from_line: int
    places: tuple[int, ...]
    width: int


def without_attributes(text: str) -> str:
    """Reduce the `{'weight': 3, ...}` that NetworkX writes after an edge to the weight."""
    if " {" not in text:
        return text
    return re.sub(r"(?m) \{(?:.*'weight': (?:np\.\w+\()?([^,})]+))?.*\} *$", r" \1", text)


def named_columns(sheet: Sheet) -> EdgeColumns | None:
    """Find a header that names the two ends of an edge."""
    for row in sheet.head[:_TITLE_ROWS]:
        names = column_names(row)
        weight = find_column(names, _WEIGHT_NAMES)
        for ends in _END_NAMES + _SHORT_END_NAMES * (weight is not None and len(names) < 5):
            if set(ends) <= set(names):
                places = [names.index(end) for end in ends]
                return EdgeColumns(
                    row.line + 1, (*places, *_weight(sheet, row, weight)), len(names)
                )
    return None


def read_edge_list(sheet: Sheet) -> Entries:
    columns = named_columns(sheet) or _unnamed_columns(sheet)
    if columns.from_line > sheet.head[-1].line:
        raise InputError(sheet.path, "there are no edges below the header", sheet.head[-1].line)
    check_size(sheet.path, 1, sheet.text.count("\n"))
    return (
        _read_numbered(sheet, columns)
        or _read_regular(sheet, columns)
        or _read_by_line(sheet, columns)
    )


def edges_from_numbers(
    path: Path, table: Floats, lines: Integers | None, isolated: Floats | None = None
) -> Entries | None:
    """Read rows `u v` or `u v weight`, unless the labels are not exact integers."""
    ends = np.append(table[:, :2], [] if isolated is None else isolated)
    if (np.abs(ends) >= 2**53).any() or (ends != np.floor(ends)).any():
        return None
    labels, indices = _number_in_order(ends.astype(np.int64))
    pairs = indices[: 2 * len(table)].reshape(-1, 2)
    weights = table[:, 2] if table.shape[1] == 3 else None
    return Entries(path, labels.tolist(), pairs, weights, lines)


def _number_in_order(labels: Integers) -> tuple[Integers, Integers]:
    lowest = labels.min()
    if labels.max() - lowest > 4 * len(labels):
        return np.unique(labels, return_inverse=True)
    used = np.bincount(labels - lowest) > 0  # the usual, compact labels need no sort
    return np.flatnonzero(used) + lowest, (np.cumsum(used) - 1)[labels - lowest]


def _weight(sheet: Sheet, header: Row, named: int | None) -> list[int]:
    if named is not None:
        return [named]
    if len(header.cells) > 2 and header.cells[0]:
        cause = "no column is called 'weight': name one so, or keep only the two ends"
        raise InputError(sheet.path, cause, header.line)
    return []


def _unnamed_columns(sheet: Sheet) -> EdgeColumns:
    """Take the cells in order, below any words that can only be a header."""
    head = sheet.head
    words = first_true(np.array([any(map(is_number, row.cells)) for row in head])) or 0
    below = [row for row in head[words:] if len(row.cells) > 1]
    numbered = len(below) > words and all(is_number(c) for row in below for c in row.cells[:2])
    weighted = words > 0 and bool(below) and len(head[words - 1].cells) == len(below[0].cells) == 3
    start = words if numbered or weighted else 0
    if not start and column_names(head[0])[1:] == ["weight"]:
        raise InputError(sheet.path, "the header names only one end of an edge", head[0].line)
    if start and column_names(head[start - 1])[-1] not in _WEIGHT_NAMES:
        log.warning("%s: took the words above line %d for a header", sheet.path, head[start].line)
    first = next((row for row in head[start:] if len(row.cells) > 1), head[start])
    if len(first.cells) > 3:
        cause = f"expected 'u v' or 'u v weight', found {len(first.cells)} values"
        hint = "name the columns source, target and weight in a header, or give --format"
        raise InputError(sheet.path, f"{cause}; {hint}", first.line)
    width = max(2, len(first.cells))
    return EdgeColumns(head[start].line, tuple(range(width)), width)


def _read_numbered(sheet: Sheet, columns: EdgeColumns) -> Entries | None:
    """Read the common case of integer labels all at once."""
    if not all(map(is_number, sheet.head[-1].cells)):
        return None
    text = sheet.plain(columns.from_line)
    rows = try_rows(sheet.path, text, columns.from_line)
    if rows is None or not len(rows) or re.search(r"0(?<![\d.eE+-]0)\d", text):  # 007 is a name
        return None
    alone = rows.widths == 1
    if (rows.widths[~alone] != columns.width).any():
        return None
    table = rows.values[rows.starts[:-1][~alone, None] + np.array(columns.places)]
    isolated = rows.values[rows.starts[:-1][alone]]
    return edges_from_numbers(sheet.path, table, rows.lines[~alone], isolated)


def _read_regular(sheet: Sheet, columns: EdgeColumns) -> Entries | None:
    """Read a long list of named vertices with Arrow, if no line of it needs special care."""
    delimiter = sheet.delimiter or " "
    if len(sheet.text) < _LONG_TEXT or '"' in sheet.text or sheet.decimal_comma:
        return None
    import pyarrow as pa
    from pyarrow import csv

    source, target, *weight = (f"f{place}" for place in columns.places)
    kinds = {source: pa.string(), target: pa.string()} | dict.fromkeys(weight, pa.float64())
    try:
        table = csv.read_csv(
            pa.BufferReader(sheet.text.split("\n", columns.from_line - 1)[-1].rstrip().encode()),
            csv.ReadOptions(autogenerate_column_names=True),
            csv.ParseOptions(delimiter=delimiter, ignore_empty_lines=False),
            csv.ConvertOptions(column_types=kinds),
        )
    except pa.ArrowInvalid:
        return None
    if table.num_columns != columns.width:
        return None
    in_turn = np.arange(2 * len(table)).reshape(2, -1).T.ravel()
    ends = pa.concat_arrays([*table[source].chunks, *table[target].chunks]).take(in_turn)
    encoded = ends.dictionary_encode()
    names = encoded.dictionary.to_pylist()
    values = table[weight[0]].to_numpy() if weight else None
    if any(name.strip().split(sheet.delimiter) != [name] or not name for name in names):
        return None
    if values is not None and not (np.abs(values) <= LARGEST).all():
        return None
    lines = columns.from_line + np.arange(len(table))
    return _named_entries(sheet.path, names, encoded.indices.to_numpy(), values, lines)


def _read_by_line(sheet: Sheet, columns: EdgeColumns) -> Entries:
    source, target, *weight = columns.places
    last = max(columns.places)
    index: dict[str, int] = {}
    ends, lines, weights = array("q"), array("q"), array("d")
    for line, cells in sheet.rows(columns.from_line):
        if len(cells) == source + 1 <= target:
            index.setdefault(cells[source], len(index))
            continue
        if not last < len(cells) <= columns.width:
            cause = f"expected {columns.width} values like the other edges, found {len(cells)}"
            raise InputError(sheet.path, cause, line)
        if not (cells[source] and cells[target]):
            raise InputError(sheet.path, "an end of the edge is missing", line)
        ends.append(index.setdefault(cells[source], len(index)))
        ends.append(index.setdefault(cells[target], len(index)))
        lines.append(line)
        if weight:
            weights.append(sheet.number(cells[weight[0]], line))
    values = np.array(weights) if weight else None
    return _named_entries(sheet.path, list(index), np.array(ends), values, np.array(lines))


def _named_entries(
    path: Path, names: list[str], ends: Integers, values: Floats | None, lines: Integers
) -> Entries:
    labels = typed_labels(names)
    pairs = ends.astype(np.int64).reshape(-1, 2)
    if isinstance(labels[0], int):
        pairs, labels = np.argsort(np.argsort(labels))[pairs], sorted(map(int, labels))
    return Entries(path, labels, pairs, values, lines)
