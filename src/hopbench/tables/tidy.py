"""Turn anyone's table into one tidy table for each metric, reporting its faults by row."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from hopbench.formats.text import lookalikes
from hopbench.tables.cells import read_names, read_numbers
from hopbench.tables.model import ColumnRoles
from hopbench.tables.source import UserTable, some

_MOST_ALGORITHMS = 200
_MOST_COMPARISONS = 1000
_SUMMARY = re.compile(r"((grand )?total|mean|average|avg\.?)( ranks?)?:?", re.IGNORECASE)
# An instance may have such a name, so these count only beside a row of means or totals.
_MAYBE_SUMMARY = re.compile(r"sum|median|std|sd|min|max|ranks?", re.IGNORECASE)
_KEYS = ("algorithm", "instance", "run", "metric", "by")


def tidy_tables(
    source: UserTable, columns: ColumnRoles, decimal: str | None, paired: bool
) -> Iterator[tuple[str, str, pd.DataFrame]]:
    """Yield each metric, its group under `by`, and its table. `position` is the source's row."""
    long = _long_table(source, columns, decimal)
    for part, most in (("algorithm", _MOST_ALGORITHMS), ("metric", _MOST_COMPARISONS)):
        if (count := long[part].nunique()) > most:
            cause = f"{count:,} different {part}s is over the limit of {most}"
            raise source.error(f"{cause}; is --{part} the right column?")
    has_runs = bool(columns.parts["run"])
    if paired and not has_runs and long.duplicated(list(_KEYS)).any():
        raise source.error("--paired needs a column that says which runs pair up; give --run")
    for (group, metric), table in long.groupby(["by", "metric"], observed=True):
        about = " ".join(filter(None, (metric, group and f"({group})")))
        if table["value"].isna().all() and long["value"].notna().any():
            if not columns.parts["valid"]:
                source.warn(f"{about} has no values at all, and is left out", table["position"])
            continue
        _check_keys(source, table, has_runs, bool(columns.parts["instance"]))
        if not columns.parts["valid"]:
            _warn_of_blanks(source, table, about)
        _warn_of_gaps(source, table, about, paired and has_runs)
        _warn_of_constants(source, table, about)
        yield metric, group, table


def _long_table(source: UserTable, columns: ColumnRoles, decimal: str | None) -> pd.DataFrame:
    _drop_summary_rows(source, columns)
    headings, size = columns.parts["value"], len(source.frame)
    values = np.concatenate(read_numbers(source, headings, decimal))
    rows = np.tile(np.arange(size), len(headings))
    for column in columns.parts["valid"]:
        invalid = source.frame[column].astype(str).str.lower().isin(["false", "0"]).to_numpy()
        if invalid.any():
            values[invalid[rows]] = np.nan
            source.warn("these runs are not valid, and are left out", source.frame.index[invalid])
    keys = {part: _key(source, part, columns.parts[part])[rows] for part in _KEYS}
    named = read_names(pd.Series(headings)).repeat(size)
    if not columns.parts[columns.headings]:
        keys[columns.headings] = named
    elif len(headings) > 1:
        keys[columns.headings] = _joined([keys[columns.headings], named])
    if columns.headings != "metric" and not columns.parts["metric"]:
        keys["metric"] = keys["metric"].rename_categories(["value"])
    if columns.headings == "algorithm" and not columns.parts["run"]:
        # Each row is a run. Numbering them by their values makes their order immaterial.
        keys["run"] = np.argsort(np.lexsort(values.reshape(-1, size)))[rows]
    _warn_of_spellings(source, keys["algorithm"], source.frame.index[rows])
    return pd.DataFrame({**keys, "value": values, "position": source.frame.index[rows]})


def _drop_summary_rows(source: UserTable, columns: ColumnRoles) -> None:
    """Last rows of means or totals are not further instances."""
    for label in (c for part in ("algorithm", "instance", "run") for c in columns.parts[part]):
        cells = source.frame[label]
        tail = []
        for cell in cells.iloc[:0:-1].head(10).dropna():
            name = str(cell).strip()
            summary = _SUMMARY.fullmatch(name) or _MAYBE_SUMMARY.fullmatch(name)
            if not summary or cells.eq(cell).sum() > 1:
                break
            tail.append(name)
        if any(map(_SUMMARY.fullmatch, tail)):
            names = ", ".join(map(repr, reversed(tail)))
            source.warn(f"left out as a summary of the others ({names})", cells.index[-len(tail) :])
            source.frame = source.frame.iloc[: -len(tail)]


def _key(source: UserTable, part: str, columns: list[str]) -> pd.Categorical:
    """One name for each row, from any number of columns."""
    keys = []
    for column in columns:
        names = read_names(source.frame[column])
        if (blank := names.isna()).any():
            raise source.error(f"the {column!r} cell is empty", source.frame.index[blank])
        keys.append(
            names.rename_categories(lambda x, c=column: f"{c} {x}") if part == "by" else names
        )
    if not keys:
        return pd.Categorical.from_codes(np.zeros(len(source.frame), np.int8), [""])
    return _joined([key for key in keys if len(key.categories) > 1] or keys[:1])


def _joined(keys: list[pd.Categorical]) -> pd.Categorical:
    if len(keys) == 1:
        return keys[0]
    first, *others = (pd.Series(key).astype("string[pyarrow]") for key in keys)
    for other in others:
        first = first + " / " + other
    return read_names(first)


def _describe(row: pd.Series) -> str:
    """Name a cell, as in "SMPSO on DTLZ3"."""
    return f"{row['algorithm']} on {row['instance']}" if row["instance"] else row["algorithm"]


def _check_keys(
    source: UserTable, table: pd.DataFrame, has_runs: bool, has_instances: bool
) -> None:
    """Without a run column, repeats are runs if they are the rule, and otherwise mistakes."""
    keys = ["algorithm", "instance", "run"] if has_runs else ["algorithm", "instance"]
    repeated = table.duplicated(keys, keep=False)
    if not repeated.any():
        return
    if not has_runs:
        sizes = table.groupby(keys, observed=True).size()
        if not has_instances or 2 * (sizes > 1).sum() > len(sizes):
            return
    first = table[repeated].iloc[0]
    same = table[(table[keys] == first[keys]).all(axis=1)]
    key = _describe(first) + (f", run {first['run']}" if has_runs else "")
    rest = table["position"][repeated & ~table["position"].isin(same["position"])]
    more = f" (other duplicates: {source.where(rest)})" if len(rest) else ""
    advice = "remove one, or name what tells them apart with --run, --instance, --metric or --by"
    raise source.error(f"duplicate rows for {key}{more}; {advice}", same["position"])


def _warn_of_blanks(source: UserTable, table: pd.DataFrame, about: str) -> None:
    if len(missing := table[table["value"].isna()]):
        cells = missing.drop_duplicates(["algorithm", "instance"])
        listing = some((_describe(row) for _, row in cells.iterrows()), len(cells))
        source.warn(f"{about} is missing for {listing}; these are left out", missing["position"])


def _warn_of_gaps(source: UserTable, table: pd.DataFrame, about: str, paired: bool) -> None:
    block = ["instance", "run"] if paired else ["instance"]
    present = table.drop_duplicates([*block, "algorithm"])
    algorithms = set(present["algorithm"].unique())
    blocks = present.groupby(block, observed=True)
    if len(short := present[blocks["position"].transform("size") < len(algorithms)]):
        gaps = short.groupby(block, observed=True)["algorithm"]
        named = (
            f"{', '.join(sorted(algorithms - set(names)))} on {', run '.join(key).lstrip(', ')}"
            for key, names in gaps
        )
        cause = f"no matching row: {about} is missing for {some(named, gaps.ngroups)}"
        source.warn(cause, short["position"])


def _warn_of_constants(source: UserTable, table: pd.DataFrame, about: str) -> None:
    """Find algorithms with one value throughout, and then those with one on some instance."""
    table = table[table["value"].notna()]
    for keys in (["algorithm"], ["algorithm", "instance"]):
        values = table.groupby(keys, observed=True)["value"]
        still = (values.transform("min") == values.transform("max")) & (
            values.transform("size") > 1
        )
        if still.any():
            cells = table[still].drop_duplicates(keys)
            named = (
                f"{_describe(row) if len(keys) > 1 else row['algorithm']} ({row['value']:.15g})"
                for _, row in cells.iterrows()
            )
            cause = f"{about} is constant for {some(named, len(cells))}"
            source.warn(cause, table["position"][still])
            table = table[~still]


def _warn_of_spellings(source: UserTable, names: pd.Categorical, positions: pd.Index) -> None:
    """A mistyped name makes an algorithm of its own."""
    counts = dict(zip(names.categories, np.bincount(names.codes), strict=True))
    usual = np.median(list(counts.values()))
    commonest = sorted(counts, key=lambda name: -counts[name])[:_MOST_ALGORITHMS]
    others = lookalikes(commonest)
    for name in commonest:
        if name in others:
            cause = f"{name!r} looks like {others[name]!r}, but counts as another algorithm"
            source.warn(cause, positions[names == name])
        elif counts[name] == 1 and usual > 2:
            source.warn(f"the algorithm {name!r} has no other row", positions[names == name])
