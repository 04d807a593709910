"""What is known of a table once its exporter is."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd


@dataclass(frozen=True)
class Export:
    """`parts` has the columns of each part, as the flags of `compare` would name them."""

    table: pd.DataFrame
    name: str = ""
    parts: Mapping[str, Sequence[str]] = field(default_factory=dict)
    #: Columns that the user set, of which the format does not say which names the algorithms.
    factors: tuple[str, ...] = ()
    #: Whether higher is better, for each metric of which the format speaks; None if unknown.
    higher: Mapping[str, bool | None] = field(default_factory=dict)
    missing: str | None = None
    warnings: tuple[str, ...] = ()
    timeout: float | None = None


def text(column: pd.Series) -> pd.Series:
    return column.astype(object).fillna("").map(str)


def export_of(
    table: pd.DataFrame,
    name: str,
    parts: Mapping[str, Sequence[str]],
    higher: Mapping[str, bool | None] | None = None,
    factors: Sequence[str] = (),
    missing: str | None = None,
    warnings: Sequence[str] = (),
) -> Export:
    """Keep the parts whose columns are there, and leave out all other columns."""
    kept = {part: [c for c in columns if c in table] for part, columns in parts.items()}
    used = {*factors, *table.attrs.get("origins", ()), *(c for x in kept.values() for c in x)}
    kept["ignore"] = [column for column in table.columns if column not in used]
    return Export(table, name, kept, tuple(factors), higher or {}, missing, tuple(warnings))


def of_benchmarks(
    table: pd.DataFrame,
    name: str,
    labels: Sequence[str],
    parts: Mapping[str, Sequence[str]],
    warnings: Sequence[str] = (),
) -> Export:
    """Benchmarks are told apart by their `labels`: a name, and the arguments that it was given.

    If one label is a word, it names the algorithms and the others the instances. Where several
    are, the format cannot say which is the rival and which the task.
    """
    varied: list[str] = []
    for label in labels:
        table[label] = text(table[label])
        if len(table[[*varied, label]].drop_duplicates()) > len(
            table[varied].drop_duplicates() if varied else [0]
        ):
            varied.append(label)
    for label in varied:
        table[label] = table[label].replace("", "none given")
    numbers = [c for c in varied if table[c].str.fullmatch(r"(.*:)?[-+\d.e]+|none given").all()]
    words = [label for label in varied if label not in numbers]
    origins = table.attrs.get("origins", [])
    if len(words) > 1 or origins or (not words and len(numbers) > 1):
        sizes = {"instance": numbers} if words and numbers else {}
        return export_of(table, name, {**sizes, **parts}, None, varied, "skip", warnings)
    algorithm = words or numbers or list(labels[:1])
    instance = [label for label in varied if label not in algorithm]
    if instance and table.groupby(instance)[algorithm[0]].nunique().max() < 2:
        algorithm, instance = varied, []  # no two share an argument
    keys = {"algorithm": algorithm, "instance": instance}
    return export_of(table, name, {**keys, **parts}, None, varied, "skip", warnings)
