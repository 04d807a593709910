"""Read a stored study: runs.csv and, where they exist, study.json and examples.json."""

import json
import math
from collections.abc import Callable
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from hopbench.dynamics.registry import DYNAMICS
from hopbench.errors import InputError
from hopbench.formats.delimited import Delimited, with_point
from hopbench.formats.text import read_text
from hopbench.study.columns import FORMAT_VERSION, KEY, LEADING, MEASURES, PAPER_SCORES, TRAILING

_PAPER_PROBLEMS = {"bp": "Bipartition", "rg": "Random network", "nq": "N queens", "tsp": "TSP"}
_ORIGINS = {name: traits.origin for name, traits in DYNAMICS.items()}


@dataclass(frozen=True)
class StoredStudy:
    """What a study left on disk; docs/results-format.md describes each part."""

    name: str
    runs: pd.DataFrame
    meta: dict[str, Any]
    examples: list[dict[str, Any]]


def load_study(path: str | PathLike[str]) -> StoredStudy:
    """Load a study from its folder, its runs.csv or its runs.csv.gz.

    The run table alone is enough: `meta` then holds defaults and an empty `config`. Every
    standard column is present in `runs`. A damaged row or a newer format raises InputError.
    """
    table = _find_table(Path(path))
    stored = _read_json(table.with_name("study.json"), dict)
    _check_version(table.with_name("study.json"), stored.get("format_version", FORMAT_VERSION))
    runs = _read_runs(table)
    meta = _default_meta(table.resolve().parent.name, runs)
    for key, value in stored.items():
        if not isinstance(value, type(meta.get(key, value))):
            raise InputError(table.with_name("study.json"), f"damaged: {key} is {value!r}")
        meta[key] = meta.get(key, {}) | value if isinstance(value, dict) else value
    return StoredStudy(meta["name"], runs, meta, _read_json(table.with_name("examples.json"), list))


def _find_table(path: Path) -> Path:
    if not path.is_dir():
        return path
    for name in ("runs.csv", "runs.csv.gz"):
        if (path / name).exists():
            return path / name
    raise InputError(path, "this folder holds neither runs.csv nor runs.csv.gz")


def _read_json(path: Path, kind: type) -> Any:
    if not path.exists():
        return kind()
    try:
        content = json.loads(read_text(path))
    except json.JSONDecodeError as error:
        raise InputError(path, f"damaged JSON: {error.msg}", error.lineno) from None
    if not isinstance(content, kind):
        raise InputError(path, f"damaged: expected a JSON {'list' if kind is list else 'object'}")
    return content


def _check_version(path: Path, version: Any, line: int | None = None) -> None:
    if str(version).isdigit() and int(version) > FORMAT_VERSION:
        cause = f"written in format {version}, and this hopbench reads up to {FORMAT_VERSION}"
        raise InputError(path, f"{cause}; upgrade hopbench", line)


def _text(cell: str) -> str:
    if not cell:
        raise ValueError
    return cell


def _count(cell: str) -> int:
    if not (cell := cell.removesuffix(".0")).isdigit():
        raise ValueError
    return int(cell)


def _finite(cell: str) -> float:
    if not math.isfinite(value := float(cell)):
        raise ValueError
    return value


def _seconds(cell: str) -> float:
    if (value := _finite(cell)) < 0:
        raise ValueError
    return value


def _boolean(cell: str) -> bool:
    return bool(("false", "true").index(cell.lower()))


def _score(cell: str) -> float:
    return math.nan if cell in ("", "NA") else float(cell)


_Reader = tuple[Callable[[str], Any], str]
_SCORE: _Reader = (_score, "a number or nothing")
_READERS: dict[str, _Reader] = {
    **dict.fromkeys(("problem", "dynamics", "engine"), (_text, "a name")),
    **dict.fromkeys(
        ("neurons", "instance", "run", "seed", "size", "format_version"), (_count, "a whole number")
    ),
    **dict.fromkeys(("converged", "valid"), (_boolean, "True or False")),
    **dict.fromkeys(("steps", "flips"), (lambda c: _count(c) if c else math.nan, "a whole number")),
    "energy": (_finite, "a finite number"),
    "time": (_seconds, "a time in seconds"),
    "hardware": (str, "text"),
}


def _read_runs(path: Path) -> pd.DataFrame:
    if not (rows := list(Delimited(path, read_text(path)).rows())):
        raise InputError(path, "the file is empty")
    (top, titles), *rows = rows
    header = list(map(_standard_spelling, titles))
    if "format_version" in header and rows and len(rows[0].cells) == len(header):
        _check_version(path, rows[0].cells[header.index("format_version")], rows[0].line)
    if missing := [column for column in KEY + MEASURES if column not in header]:
        raise InputError(path, f"not a run table: it lacks {', '.join(missing)}", top)
    if repeated := [column for column in header if column and header.count(column) > 1]:
        raise InputError(path, f"the column {repeated[0]!r} appears twice", top)
    if not rows:
        raise InputError(path, "the table holds no runs")
    runs = pd.DataFrame([_parse(path, *row, header) for row in rows], columns=header)
    if (again := runs.duplicated(list(KEY))).any():
        raise InputError(path, "this run is listed twice", rows[int(again.argmax())].line)
    absent = {"size": runs["neurons"], "hardware": "", "format_version": FORMAT_VERSION}
    for column in PAPER_SCORES + TRAILING:
        if column not in runs:
            runs[column] = absent.get(column, math.nan)
    further = [column for column in header if column not in ("", *LEADING, *TRAILING)]
    return runs[[*LEADING, *further, *TRAILING]]


def _standard_spelling(column: str) -> str:
    standard = column.lower().replace(" ", "_")
    return standard if standard in LEADING + TRAILING else column


def _parse(path: Path, line: int, row: list[str], header: list[str]) -> list[Any]:
    if len(row) != len(header):
        raise InputError(path, f"damaged row: {len(row)} cells, not {len(header)}", line)
    values = []
    for column, cell in zip(header, row, strict=True):
        read, expected = _READERS.get(column, _SCORE)
        try:
            values.append(read(with_point(cell)))
        except ValueError:
            cause = f"damaged row: {column} is {cell[:40]!r}, not {expected}"
            raise InputError(path, cause, line) from None
    return values


def _default_meta(name: str, runs: pd.DataFrame) -> dict[str, Any]:
    """Describe a run table from its labels alone."""
    problems: dict[str, dict[str, Any]] = {
        label: {
            "title": _PAPER_PROBLEMS.get(label, label),
            "kind": label if label in _PAPER_PROBLEMS else "plugin",
            "paper_parameters": label in _PAPER_PROBLEMS,
            "maximize": [],
        }
        for label in runs["problem"].unique()
    }
    external = set(runs.loc[runs["engine"] == "external", "dynamics"])
    dynamics = {
        label: {
            "base": label,
            "origin": "plugin" if label in external else _ORIGINS.get(label, "variant"),
            "options": {},
        }
        for label in runs["dynamics"].unique()
    }
    return {
        "format_version": FORMAT_VERSION,
        "name": name,
        "config": {},
        "provenance": {"versions": {}, "commit": None, "hardware": {}},
        "problems": problems,
        "dynamics": dynamics,
    }
