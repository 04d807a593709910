"""Join the problems' parts of a study into its stored files, and clear away outdated output."""

import csv
import json
from collections.abc import Iterable, Sequence
from pathlib import Path

from hopbench.files import write_atomically, write_csv
from hopbench.study.stored.columns import LEADING, TRAILING

_DRAWN = {"tables": {".csv", ".md", ".tex"}, "figures": {".pdf", ".svg", ".png"}}


def join_runs(tables: Sequence[str], examples: Sequence[str], table: str, example: str) -> None:
    """Write the study's runs.csv and examples.json."""
    shown = [each for path in examples for each in json.loads(Path(path).read_bytes())]
    write_atomically(example, json.dumps(shown, separators=(",", ":")) + "\n")
    headers, rows = _read(tables)
    # Problems have scores of their own, which stand in alphabetical order before TRAILING.
    further = sorted({name for header in headers for name in header} - {*LEADING, *TRAILING})
    write_csv(table, [*LEADING, *further, *TRAILING], rows)


def join_table(parts: Sequence[str], table: str) -> None:
    """Write one CSV file with the rows of several."""
    headers, rows = _read(parts)
    write_csv(table, list(dict.fromkeys(name for header in headers for name in header)), rows)


def remove_unlisted(contents: Path, reports: Path, figure_endings: Iterable[str]) -> None:
    """Delete the tables and figures of an earlier analysis that this one will not replace."""
    listed = json.loads(contents.read_bytes())
    current = {"tables": _DRAWN["tables"], "figures": set(figure_endings)}
    for kind, endings in _DRAWN.items():
        for path in (reports / kind).glob("*"):
            wanted = path.stem in listed[kind] and path.suffix in current[kind]
            if path.suffix in endings and not wanted:
                path.unlink()


def _read(paths: Sequence[str]) -> tuple[list[Sequence[str]], list[dict[str, str]]]:
    headers: list[Sequence[str]] = []
    rows: list[dict[str, str]] = []
    for path in paths:
        with Path(path).open(encoding="utf-8", newline="") as file:
            reader = csv.DictReader(file)
            headers.append(reader.fieldnames or [])
            rows += reader
    return headers, rows
