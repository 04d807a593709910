"""Read cells as names or as numbers, however they were typed."""

import unicodedata

import numpy as np
import pandas as pd

from hopbench.formats.delimited import decimal_mark, number_pattern
from hopbench.tables.source import UserTable
from hopbench.validation import Floats

_MISSING = [
    "",
    "na",
    "n/a",
    "#n/a",
    "n.a.",
    "nan",
    "<na>",
    "null",
    "none",
    "-",
    "--",
    "–",
    "—",
    "?",
]
# Beyond this, a sum or a difference could overflow.
_LARGEST = 1e300
_SAMPLE = 1000


def _is_typed(column: pd.Series) -> bool:
    return column.dtype.kind in "fiub"


def _text(column: pd.Series) -> pd.Series:
    if not isinstance(column.dtype, pd.StringDtype):
        column = column.astype(object).map(str, na_action="ignore")
    text = column.astype("string[pyarrow]").fillna("").str.strip()
    text = text.str.replace("−", "-").str.replace("[\xa0\u2009\u202f]", " ", regex=True)
    return text.mask(text.str.lower().isin(_MISSING), "")


def is_numeric(column: pd.Series, share: float = 0.5) -> bool:
    """Whether this share of the filled cells are numbers, so that any words are the mistakes."""
    if _is_typed(column):
        return column.dtype.kind != "b"
    text = _text(column.iloc[:: max(1, len(column) // _SAMPLE)]).str.rstrip("% ")
    numbers = text.str.fullmatch(f"(?:{number_pattern('.')}|{number_pattern(',')})").sum()
    return numbers >= share * text.ne("").sum()


def is_blank(column: pd.Series) -> bool:
    return bool(column.isna().all() if _is_typed(column) else _text(column).eq("").all())


def read_names(column: pd.Series) -> pd.Categorical:
    """Trimmed text in sorted categories, whatever the column's type; NaN where it is blank."""
    try:
        codes, distinct = pd.factorize(column)
    except TypeError:  # cells that hold lists
        codes, distinct = pd.factorize(column.map(str))
    names = pd.Series([*map(_name, distinct.tolist()), None], dtype="string[pyarrow]")
    places, categories = pd.factorize(names, sort=True)
    return pd.Categorical.from_codes(places[codes], categories)


def _name(cell: object) -> str | None:
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return unicodedata.normalize("NFC", " ".join(str(cell).split())) or None


def read_numbers(source: UserTable, columns: list[str], decimal: str | None) -> list[Floats]:
    """The columns as floats, with NaN for a missing cell. Any other text is an error."""
    texts = {c: _text(source.frame[c]) for c in columns if not _is_typed(source.frame[c])}
    for name, text in texts.items():
        percent = text.str.endswith("%")
        if (percent | text.eq("")).all():
            texts[name] = text.str.rstrip("% ")
    decimal = decimal or _decimal_mark(source, list(texts.values()))
    results = []
    for name in columns:
        if name in texts:
            values = _parse(source, name, texts[name], decimal)
        else:
            values = source.frame[name].to_numpy(np.float64, na_value=np.nan)
        if len(huge := np.flatnonzero(np.abs(values) > _LARGEST)):
            raise source.error(f"the value in column {name!r} is infinite, or nearly", huge)
        results.append(values)
    return results


def _decimal_mark(source: UserTable, texts: list[pd.Series]) -> str:
    delimiter = source.frame.attrs.get("delimiter")
    if not texts:
        return "."
    cells = pd.concat(texts)
    commas = cells.str.contains(",", regex=False)
    if delimiter != ";" and not commas.any():
        return "."
    marked = cells[cells.str.contains("[.,]")]
    if mark := decimal_mark(marked, delimiter):
        return mark
    doubtful = marked[marked.str.fullmatch(number_pattern("."))]
    cause = f"{doubtful.iloc[0]!r} could hold decimals or thousands"
    if commas.any():
        raise source.error(f"{cause}; give --decimal . or --decimal ,", doubtful.index)
    source.warn(f"{cause}, and is read as decimals; --decimal , says otherwise", doubtful.index)
    return "."


def _parse(source: UserTable, name: str, text: pd.Series, decimal: str) -> Floats:
    missing = text.eq("")
    if len(wrong := text[~(missing | text.str.fullmatch(number_pattern(decimal)))]):
        first = wrong.iloc[:1]
        cause = "is not a finite number; mend it, or leave the cell empty if there is no value"
        if first.str.fullmatch(number_pattern("," if decimal == "." else ".")).all():
            cause = f"does not use {decimal!r} as its decimal mark, as the table does"
        raise source.error(f"{first.iloc[0][:60]!r} in column {name!r} {cause}", wrong.index)
    other = "," if decimal == "." else "."
    if len(grouped := text[text.str.contains(other, regex=False)]):
        cause = f"the {other!r} in {grouped.iloc[0]!r} is read as a separator of thousands"
        source.warn(cause, grouped.index)
    plain = text.str.replace(f"[{other}' ]", "", regex=True).str.replace(",", ".").str.lstrip("+")
    return plain.mask(missing).astype("float64[pyarrow]").to_numpy(np.float64, na_value=np.nan)
