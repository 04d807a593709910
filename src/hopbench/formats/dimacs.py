"""DIMACS graphs: `p edge n m`, then m lines `e i j`, with or without a weight."""

import logging
import re
from pathlib import Path

from hopbench.errors import InputError
from hopbench.formats.entries import Entries
from hopbench.formats.rows import line_at, parse_rows, strip_comments
from hopbench.formats.triplets import read_triplets

log = logging.getLogger(__name__)

_GRAPH_KINDS = ("edge", "edges", "col", "clq", "clique", "sp", "tw", "mc", "maxcut")


def read_dimacs(path: Path, text: str) -> Entries:
    # Each pattern starts at a newline, which the regex engine finds quickly.
    text = re.sub(r"\n[ \t]*c.*", "\n", "\n" + strip_comments(text).lower())
    header = re.match(r"\s*p[ \t]+(\S+)", text)
    if header is None:
        line = line_at(text, len(text) - len(text.lstrip())) - 1
        raise InputError(path, "expected the header 'p edge VERTICES EDGES'", line)
    line = line_at(text, header.end()) - 1
    if header[1] not in _GRAPH_KINDS:
        raise InputError(path, f"unsupported kind 'p {header[1]}': expected 'p edge'", line)
    body, vertex_weights = re.subn(r"\n[ \t]*n[ \t].*", "\n", text[header.end() :])
    if vertex_weights:
        log.warning("%s: vertex weights are ignored; every vertex counts 1", path)
    body = re.sub(r"\n[ \t]*[ea][ \t]", "\n", body.replace("\ne ", "\n"))
    return read_triplets(parse_rows(path, body, line))
