"""The tables of a comparison."""

import math
import re

import pandas as pd

from hopbench.analysis.wording import fixed, number, p_value, signed
from hopbench.report import escape
from hopbench.report.compare import prose
from hopbench.report.tables import Cell, Table
from hopbench.report.verdicts import badge
from hopbench.stats import Comparison, MetricComparison, Pair, TableComparison

_MOST_INSTANCES = 200
_COLUMNS = 5


def ranks_table(entry: MetricComparison) -> Table:
    ranks = entry.result.ranks
    names = sorted(entry.summary, key=lambda name: ranks.get(name, math.inf))
    digits = _digits([entry.summary[name].mean for name in names])
    rows = []
    for name in names:
        own = entry.summary[name]
        count = f"{own.valid:,}" + (f" of {own.runs:,}" if own.valid < own.runs else "")
        numbers = number(own.mean, digits), number(own.std), number(own.median, digits)
        rows.append([name, fixed(ranks.get(name, math.nan), 3), *numbers, count])
    caption = f"{entry.title}: mean ranks (1 is best), and all values pooled over instances."
    return Table(["algorithm", "mean rank", "mean", "SD", "median", "values"], rows, caption)


def pairs_table(title: str, result: Comparison) -> Table:
    """Each pair, told from the side of the one with the better rank."""
    place = {name: at for at, name in enumerate(result.ranks)}

    def places(pair: Pair) -> tuple[float, float]:
        return place.get(pair.a, math.inf), place.get(pair.b, math.inf)

    pairs = [x.reversed() if places(x)[0] > places(x)[1] else x for x in result.pairs]
    several = result.instances > 1
    rows: list[list[Cell | str]] = [
        [
            pair.a,
            pair.b,
            badge(pair.verdict, pair.note),
            p_value(pair.p),
            p_value(pair.p_adjusted),
            _effect(pair),
            *([f"{pair.wins}/{pair.ties}/{pair.losses}"] if several else []),
        ]
        for pair in sorted(pairs, key=places)
    ]
    header = ["A", "B", "verdict on A", "p", "adjusted p", "effect", "won/tied/lost"][: 6 + several]
    caption = f"{title}, {prose.scope_title(result).lower()}. {prose.effects_key(result)}"
    return Table(header, rows, caption, "lllrrrr"[: len(header)])


def instance_tables(entry: MetricComparison) -> list[Table]:
    """Each algorithm's mean and median on each instance, unless there are too many to read."""
    cells = entry.cells
    if not 1 < cells["instance"].nunique() <= _MOST_INSTANCES:
        return []
    names = list(entry.result.ranks or entry.summary)
    repeated = bool((cells["runs"] > 1).any())
    by_instance = dict(list(cells.groupby("instance", observed=True)))
    rows = []
    for instance in sorted(by_instance, key=_natural):
        own = by_instance[instance].set_index("algorithm").reindex(names)
        best = own["mean"].max() if entry.result.maximize else own["mean"].min()
        digits = _digits(own["mean"].tolist())
        row = [Cell(instance)]
        for mean, std, median in own[["mean", "std", "median"]].to_numpy().tolist():
            spread = "" if math.isnan(std) else f" ± {number(std, 2)}"
            note = f"({number(median, digits)})" if spread else ""
            row.append(Cell(number(mean, digits) + spread, bold=mean == best, note=note))
        rows.append(row)
    content = "mean ± SD (median) of the runs" if repeated else "the values"
    caption = f"{entry.title}: {content} on each instance, the best in bold."
    return [
        Table(
            ["instance", *names[at : at + _COLUMNS]],
            [[row[0], *row[1 + at : 1 + at + _COLUMNS]] for row in rows],
            "Continued." if at else caption,
        )
        for at in range(0, len(names), _COLUMNS)
    ]


def summary_csv(found: TableComparison) -> str:
    """Every instance and algorithm of every metric, unrounded."""
    parts = [entry.cells.assign(metric=entry.title) for entry in found.comparisons]
    table = pd.concat(parts, ignore_index=True)
    for column in ("metric", "instance", "algorithm"):
        codes, names = pd.factorize(table[column])
        table[column] = pd.array([*map(escape.spreadsheet, names.tolist())], "string[pyarrow]")[
            codes
        ]
    return table[["metric", *parts[0].columns[:-1]]].to_csv(index=False, lineterminator="\n")


def _effect(pair: Pair) -> str:
    name, effect = pair.leading_effect()
    if math.isnan(effect.value):
        return "–"
    label, form = ("A12", fixed) if name == "A12" else ("g", signed)
    bounds = "" if math.isnan(effect.low) else f" [{form(effect.low)}, {form(effect.high)}]"
    return f"{label} {form(effect.value)}{bounds}"


def _digits(values: list[float]) -> int:
    """Four significant digits, or more where a common offset would hide all differences."""
    known = [value for value in values if not math.isnan(value)]
    if not known or min(known) == max(known):
        return 4
    shared = math.log10(max(map(abs, known)) / (max(known) - min(known)))
    return min(16, max(4, math.ceil(shared) + 2))


def _natural(name: str) -> list[tuple[int, str]]:
    """A key that sorts f2 before f10."""
    return [(len(x) if x.isdigit() else 0, x) for x in re.split(r"(\d+)", name)]
