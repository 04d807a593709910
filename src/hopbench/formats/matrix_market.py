"""MatrixMarket files. SciPy's reader lets a NaN through and keeps no line numbers."""

from pathlib import Path

import numpy as np

from hopbench.errors import InputError
from hopbench.formats.entries import Entries
from hopbench.formats.limits import check_size
from hopbench.formats.rows import NumberLines, line_at, parse_rows, strip_comments

_SUPPORTED = {
    "object": ("matrix",),
    "layout": ("coordinate", "array"),
    "weight type": ("real", "double", "integer", "pattern"),
    "symmetry": ("general", "symmetric"),
}


def read_matrix_market(path: Path, text: str) -> Entries:
    _, layout, weight_type, symmetry = _banner(path, text)
    rows = parse_rows(path, strip_comments(text))
    triangle = symmetry == "symmetric"
    if layout == "array":
        height, size = rows.header("rows columns", 2)
        count = size * (size + 1) // 2 if triangle else size * size
    else:
        height, size, count = rows.header("rows columns entries", 3)
    if height != size:
        raise rows.error(0, f"the matrix must be square, not {height} x {size}")
    check_size(path, size, count, int(rows.lines[0]))
    body = rows.after_header(count, "entries")
    if layout == "array":
        return _read_array(body, size, triangle)
    return Entries.from_rows(body, size, weight_type != "pattern", triangle)


def _banner(path: Path, text: str) -> list[str]:
    start = len(text) - len(text.lstrip())
    line = line_at(text, start)
    mark, *words = text[start : start + 200].partition("\n")[0].lower().split() or [""]
    if mark.lstrip("%") != "matrixmarket" or len(words) != len(_SUPPORTED):
        cause = "expected a banner such as '%%MatrixMarket matrix coordinate real symmetric'"
        raise InputError(path, cause, line)
    for word, (name, choices) in zip(words, _SUPPORTED.items(), strict=True):
        if word not in choices:
            cause = f"unsupported {name} {word!r}; supported: {', '.join(choices)}"
            raise InputError(path, cause, line)
    return words


def _read_array(body: NumberLines, size: int, triangle: bool) -> Entries:
    values = body.table(1, "one value a line").ravel()
    columns, rows = np.triu_indices(size) if triangle else np.divmod(np.arange(size * size), size)
    kept = values != 0
    pairs = np.column_stack([rows, columns])[kept]
    return Entries(body.path, range(1, size + 1), pairs, values[kept], body.lines[kept], triangle)
