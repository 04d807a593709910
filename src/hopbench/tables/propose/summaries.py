"""Rows and columns that sum the others up. An algorithm may be called Mean, so numbers decide."""

import re

import numpy as np
import pandas as pd

from hopbench.tables.cells import read_names
from hopbench.tables.mapping import ColumnMapping
from hopbench.tables.propose.facts import Facts
from hopbench.tables.propose.names import hint
from hopbench.tables.source import UserTable

_CENTRE = r"(grand )?total|overall|all|sum|(geo(metric)?\.? ?|arithmetic )?mean|average|avg\.?"
_CENTRES = ("mean", "median", "sum")
_LABELS = ("instance", "run", "fold")
_MAYBE = re.compile(rf"({_CENTRE}):?", re.IGNORECASE)
_SURELY = re.compile(
    rf"({_CENTRE})[ _]?rank(s|ing)?:?|(w|wins?) ?/ ?[tdl]\w* ?/ ?[tdl]\w*"
    r"|[-+−=≈~] ?/ ?[-+−=≈~] ?/ ?[-+−=≈~]"
    r"|(# ?|no\. |n_)(wins|solved|best)|wins|p[- ]value",
    re.IGNORECASE,
)
_BESIDE = re.compile(r"median|std|sd|min|max|ranks?|best|worst|vbs|virtual.?best", re.IGNORECASE)


def without_summaries(source: UserTable, mapping: ColumnMapping) -> ColumnMapping:
    """Add a condition against rows such as "Average" and "W/T/L"."""
    facts = Facts(source)
    labels = [
        c
        for c in source.frame
        if not facts.is_numeric(c) or (hint(c) in _LABELS and facts.share(c) < 1)
    ]
    for column in (c for c in labels if hint(c) != "metric" and facts.distinct(c) < 100_000):
        names = read_names(source.frame[column])
        short = [name for name in names.categories if len(name) < 30]
        named = [x for x in short if _is_named(x) or _SURELY.fullmatch(x)]
        groups = [c for c in labels if c != column and facts.recurs(c, [column])] if named else []
        rest = ~names.isin(named)
        found = [
            x
            for x in named
            if _SURELY.fullmatch(x)
            or (_MAYBE.fullmatch(x) and _sum_up(facts, names == x, rest, labels, groups))
        ]
        # Where such rows are the rule, as in rows of Mean and SD, they are the results.
        if found and len(named) < len(names.categories) - 1:
            cause = f"left out as a summary of the others ({', '.join(map(repr, named))})"
            source.warn(cause, source.frame.index[~rest])
            mapping = mapping.adding(where=[f"{column}!={','.join(named)}"])
        elif not found and (kept := [x for x in named if _MAYBE.fullmatch(x)]) and len(named) < 3:
            advice = f"--where {f'{column}!={kept[0]}'!r} leaves it out"
            source.warn(f"{kept[0]!r} is kept, as it is no plain mean or sum of the rest; {advice}")
    return mapping


def _is_named(name: str) -> bool:
    return bool(_MAYBE.fullmatch(name) or _BESIDE.fullmatch(name))


def _sum_up(
    facts: Facts, rows: np.ndarray, rest: np.ndarray, labels: list[str], groups: list[str]
) -> bool:
    """Whether rows leave a label empty that all others have, or hold the centre of their group."""
    filled = facts.frame[labels].astype("string").fillna("").ne("")
    if (filled[rest].all() & ~filled[rows].any()).any():
        return True
    columns = [c for c in facts.frame if c not in labels and facts.varies(c)][:40]
    table = pd.DataFrame({c: facts.numbers(c) for c in columns}, facts.key(groups))
    own = table[rows].groupby(level=0).mean()
    logs = np.log(table[rest].where(table[rest] > 0)).groupby(level=0).mean()
    centres = [np.exp(logs), *(table[rest].groupby(level=0).agg(x) for x in _CENTRES)]
    return bool(columns) and _matches(own, [x.reindex(own.index) for x in centres])


def column_sums_up(facts: Facts, column: str, results: list[str], of_instances: bool) -> bool:
    """A mean over instances is often weighted, so there it need only lie amid the others."""

    def name(heading: str) -> str:
        return (re.sub(r"\(.*\)", "", heading).split() or [""])[-1]

    named = _is_named(name(column))
    if len(others := [x for x in results if not _is_named(name(x))] if named else []) < 2:
        return bool(_SURELY.fullmatch(column))
    own, rest = facts.table([column]), facts.table(others)
    centres = [np.exp(np.log(rest.where(rest > 0)).mean(axis=1))]
    centres += [rest.agg(x, axis=1) for x in (*_CENTRES, "min", "max")]
    amid = (own[column] - rest.mean(axis=1)).abs().le(rest.std(axis=1) / 4).mean() > 0.8
    return _matches(own, centres) or bool(of_instances and _MAYBE.fullmatch(name(column)) and amid)


def _matches(own: pd.DataFrame, centres: list[pd.DataFrame | pd.Series]) -> bool:
    """Whether most numbers are those of one of the centres, to the digits that they show."""
    values = own.to_numpy().ravel()[:2000]
    places = max(len(f"{x:.6f}".rstrip("0").partition(".")[2]) for x in [0, *values])
    slack = np.clip(10.0**-places, 1e-3 * np.abs(values), 0.03 * np.abs(values))
    close = (np.abs(values - x.to_numpy().ravel()[:2000]) <= slack for x in centres)
    return any(near.sum() > 0.6 * np.isfinite(values).sum() for near in close)
