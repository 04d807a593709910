"""QPLIB's binary models without constraints (Furini and others, 2019).

The objective is half the sum of the listed quadratic terms, plus the linear ones and a constant.
"""

import re

import numpy as np

from hopbench.formats.instances.cells.rows import NumberLines, line_at, parse_rows
from hopbench.formats.instances.entries import Entries, to_indices
from hopbench.formats.instances.instance_file import InstanceFile
from hopbench.formats.text.limits import check_size
from hopbench.validation import equal_within, rounding_of

_OPENING = re.compile(r"\s*\S.*\s*([A-Za-z]{3})\b.*\s*(min|max)imize\b.*", re.IGNORECASE)


def read_qplib(file: InstanceFile, text: str) -> Entries:
    text = re.sub(r"[#!%].*", "", text)
    if not (opening := _OPENING.match(text)):
        raise file.error(
            "expected three lines: a name, a type such as QBN, and minimize or maximize"
        )
    kind, file.sense = opening[1].upper(), opening[2].lower()
    if kind[1:] not in ("BN", "BB"):
        cause = f"a model of type {kind} has constraints, or variables that are not binary"
        raise file.error(f"{cause}; only QBN and QBB are read", line_at(text, opening.start(1)))
    # Words after a line's numbers are a comment or, long after the constant, a variable's name.
    body = re.sub(r"(?i)(?<=[\d.])[ \t]+(?!nan\b|inf\b)[a-z_].*", "", text[opening.end() :])
    # Nothing from the number for infinity on is needed.
    body = re.split(r"(?im)^[ \t]*(?:[\d.]+e\+?30\d\b|\+?inf)", body, maxsplit=1)[0]
    rows = parse_rows(file.path, body, line_at(text, opening.end()))
    (size,) = rows.header("number of variables", 1)
    check_size(file.path, size, len(rows), int(rows.lines[0]))
    quadratic, rest = (rows[:0], rows[1:]) if kind[0] == "L" else _counted(rows[1:], "quadratic")
    linear, end = _counted(rest[1:], "linear")
    if not len(end):
        raise rows.error(-1, "the file is truncated: the objective's constant is missing")
    labels = range(1, size + 1)
    pairs, singles = quadratic.table(3, "i j value"), linear.table(2, "i value")
    own = np.full(size, rest[:1].table(1, "the usual linear term").item())
    own[to_indices(file, singles[:, 0], labels, linear.lines)] = singles[:, 1]
    file.reading.offset = end[:1].table(1, "the constant").item() or None
    ends = to_indices(file, pairs[:, :2], labels, quadratic.lines)
    squares = ends[:, 0] == ends[:, 1]
    doubt = 4 * rounding_of(np.append(own[ends[squares, 0]], pairs[squares, 2])).sum()
    file.faithful = bool(doubt <= equal_within(np.append(own, pairs[:, 2])))
    np.add.at(own, ends[squares, 0], pairs[squares, 2] / 2)
    ends = np.vstack([ends[~squares], np.repeat(np.arange(size), 2).reshape(-1, 2)])
    values = np.append(pairs[~squares, 2] / 2, own)
    return Entries(file, labels, ends, values, None, couplings="once")


def _counted(rows: NumberLines, kind: str) -> tuple[NumberLines, NumberLines]:
    """Return the rows that the first one counts, and those after them."""
    (count,) = rows.header(f"number of {kind} terms", 1)
    return rows[: count + 1].after_header(count, f"{kind} terms"), rows[count + 1 :]
