"""Files of known programs, which are recognised by their signature and need no guess."""

from typing import Any

import pandas as pd

from hopbench.errors import HopbenchError
from hopbench.formats.results.exporters import (
    aslib,
    benchopt,
    google_benchmark,
    hopbench_runs,
    hyperfine,
    jmh,
    pytest_benchmark,
    scikit_learn,
    snakemake,
)
from hopbench.formats.results.exporters.export import Export

__all__ = ["Export", "recognise", "table_in"]

_NESTED = (hyperfine, google_benchmark, pytest_benchmark, jmh)
_ALL = (*_NESTED, scikit_learn, benchopt, aslib, snakemake, hopbench_runs)
_DAMAGE = (KeyError, TypeError, ValueError, AttributeError, IndexError)


def table_in(records: list[Any]) -> pd.DataFrame | None:
    """The rows of a known program's JSON, whose top-level objects are `records`."""
    for exporter in _NESTED:
        if records and isinstance(records[0], dict) and exporter.wrote(records[0]):
            try:
                return pd.DataFrame(list(exporter.rows(records)), dtype=object)
            except _DAMAGE as error:
                cause = f"this looks like {exporter.NAME}'s JSON, but a field is absent or wrong"
                raise HopbenchError(f"{cause} ({error})") from None
    return None


def recognise(table: pd.DataFrame) -> Export:
    """The table as its exporter means it, or else as it is."""
    for exporter in _ALL if table.columns.is_unique and len(table) else ():
        if (
            all(isinstance(x, str) for x in table.columns)
            and set(table.columns) >= exporter.COLUMNS
        ):
            export = exporter.export(table.copy())
            export.table.attrs = table.attrs
            return export
    return Export(table)
