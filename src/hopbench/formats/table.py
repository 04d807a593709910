"""Read a table of results from delimited text, an Excel workbook or Parquet."""

import io
import logging
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from hopbench.errors import InputError, unknown_choice
from hopbench.formats.delimited import Delimited, Row
from hopbench.formats.table_layout import table_of
from hopbench.formats.text import decode, read_bytes

log = logging.getLogger(__name__)


def read_table(
    path: str | PathLike[str], sheet: str | None = None, encoding: str | None = None
) -> pd.DataFrame:
    """Return the cells under the header, indexed by their line or row in the file.

    The format is recognised from the content. Only Parquet's cells are typed; the others stay
    trimmed text, so that a name such as NA or 007 survives. `hopbench.compare` reads the numbers.
    """
    path = Path(path)
    data = read_bytes(path)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(path, "this is an old or encrypted Excel file; save it as .xlsx or .csv")
    if data.startswith(b"PK\x03\x04"):
        table = _read_workbook(path, data, sheet)
    elif sheet is not None:
        raise InputError(path, "--sheet was given, but this is not an Excel workbook")
    elif data.startswith(b"PAR1") and b"\0" in data:
        table = _read_parquet(path, data)
    else:
        text = Delimited(path, decode(path, data, encoding))
        table = table_of(path, text.rows(), "line")
        table.attrs["delimiter"] = text.delimiter
    table.attrs["source"] = str(path)
    return table


def _read_parquet(path: Path, data: bytes) -> pd.DataFrame:
    import pyarrow

    try:
        table = pd.read_parquet(pyarrow.BufferReader(data))
    except (pyarrow.ArrowException, OSError, ValueError) as error:
        raise InputError(path, f"this Parquet file is truncated or damaged ({error})") from None
    if any(table.index.names) or not pd.api.types.is_integer_dtype(table.index):
        table = table.reset_index(allow_duplicates=True)
    return table.set_axis(pd.RangeIndex(1, len(table) + 1))


def _read_workbook(path: Path, data: bytes, sheet: str | None) -> pd.DataFrame:
    try:
        name, names, rows = _workbook_rows(data, sheet)
    except MemoryError:
        raise
    except Exception as error:  # openpyxl passes on whatever zipfile and the XML parser raise
        raise InputError(path, f"this is not a readable .xlsx workbook ({error})") from None
    if sheet is not None and name is None:
        raise InputError(path, unknown_choice("sheet", sheet, names))
    if sheet is None and len(names) > 1:
        log.warning("%s: read the sheet %r; --sheet chooses from %r", path, name, names)
    return table_of(path, (Row(at, cells) for at, cells in enumerate(rows, 1)), "row")


def _workbook_rows(data: bytes, sheet: str | None) -> tuple[str | None, list[str], list[list[str]]]:
    """The named sheet, or else the first that could hold a table; all sheets' names; its rows."""
    import openpyxl

    def cells(name: str, computed: bool) -> list[tuple[Any, ...]]:
        page = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=computed)[name]
        page.reset_dimensions()  # some programs record them wrongly
        return list(page.iter_rows(values_only=True))

    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True)
    names = [page.title for page in book.worksheets]
    shown = [page.title for page in book.worksheets if page.sheet_state == "visible"]
    for name in shown if sheet is None else [n for n in names if n.lower() == sheet.lower()]:
        rows = cells(name, computed=True)
        if sheet is None and sum(len(row) - row.count(None) > 1 for row in rows) < 2:
            continue
        if any(None in row for row in rows):
            # A formula that was never computed has only its text, which may be a name.
            rows = [
                tuple(typed if value is None else value for value, typed in zip(*both, strict=True))
                for both in zip(rows, cells(name, computed=False), strict=True)
            ]
        return (
            name,
            names,
            [["" if cell is None else str(cell).strip() for cell in row] for row in rows],
        )
    return None, names, []
