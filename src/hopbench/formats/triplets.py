"""Gset, Biq Mac and OR-Library files: a line `n m`, then m lines `i j value`."""

from hopbench.errors import InputError
from hopbench.formats.entries import Entries
from hopbench.formats.limits import check_size
from hopbench.formats.rows import NumberLines, first_true


def read_triplets(rows: NumberLines) -> Entries:
    """Read one instance. Its values may be left out altogether."""
    size, count = rows.header("n m", 2)
    check_size(rows.path, size, count, int(rows.lines[0]))
    body = rows.after_header(count, "entries")
    return Entries.from_rows(body, size, weighted=not (count and body.widths[0] == 2))


def read_collection(rows: NumberLines, index: int | None) -> Entries:
    """Read instance `index`, from 1, of a file that begins with the number of its instances."""
    (count,) = rows.header("instances", 1)
    instances = []
    rest = rows[1:]
    while len(rest):
        length = first_true(rest.widths[1:] == 2)  # the next header
        end = len(rest) if length is None else length + 1
        instances.append(read_triplets(rest[:end]))
        rest = rest[end:]
    if len(instances) != count:
        cause = f"line {rows.lines[0]} announces {count} instances, but the file ends after"
        raise rows.error(-1, f"{cause} {len(instances)}")
    if index is None and count == 1:
        index = 1
    if index is None or not 1 <= index <= count:
        cause = f"the file holds {count} instances; choose one with --index 1 to {count}"
        raise InputError(rows.path, cause)
    return instances[index - 1]
