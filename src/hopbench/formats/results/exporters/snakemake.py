"""The files of Snakemake's `benchmark` directive: a file for each job, and a row for each repeat.

Only a file's path says which job it is of, and nothing says which wildcard names the algorithms.
"""

import re

import pandas as pd

from hopbench.formats.results.exporters.export import Export, export_of, text

NAME = "Snakemake"
COLUMNS = {"s", "h:m:s", "max_rss"}


def export(table: pd.DataFrame) -> Export:
    table = table.rename(columns={"s": "time (s)"})
    factors = []
    for origin in table.attrs.get("origins", ()):
        pieces = _pieces(text(table[origin]))
        for at in pieces.columns[pieces.nunique() > 1]:
            table[f"{origin} {at + 1}"] = pieces[at]
            factors.append(f"{origin} {at + 1}")
    table = table.drop(columns=table.attrs.get("origins", []))
    parts = {"value": ["time (s)", "cpu_time", "max_rss"]}
    return export_of(table, NAME, parts, {"max_rss": False}, factors)


def _pieces(names: pd.Series) -> pd.DataFrame:
    """Split at the first mark that gives all names as many pieces, several of which vary."""
    for mark in "/._-":
        pieces = names.str.split(re.escape(mark), regex=True, expand=True)
        if pieces.notna().all(axis=None) and (pieces.nunique() > 1).sum() > 1:
            return pieces
    return names.to_frame(0)
