"""`compare`: from anyone's table of results to a verdict on each pair of algorithms."""

import math
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import pandas as pd

from hopbench.errors import HopbenchError
from hopbench.stats.descriptive import Description, describe_cells, describe_grid
from hopbench.stats.grid import Grid
from hopbench.stats.results import Comparison, Pair
from hopbench.stats.settings import Settings
from hopbench.stats.strong import analyse
from hopbench.tables import ColumnRoles, MetricTable, TableOptions, interpret


@dataclass(frozen=True)
class MetricComparison:
    """One metric's result. `cells` describes each algorithm on each instance."""

    metric: str
    group: str
    result: Comparison
    summary: dict[str, Description]
    cells: pd.DataFrame = field(repr=False, compare=False)

    @property
    def title(self) -> str:
        return f"{self.metric} ({self.group})" if self.group else self.metric


@dataclass(frozen=True)
class TableComparison:
    """What `compare` returns. `warnings` names the rows that need a look."""

    source: str
    rows: int
    columns: ColumnRoles
    seed: int
    comparisons: tuple[MetricComparison, ...]
    warnings: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """What `hopbench compare --json` prints. It holds None in place of NaN."""
        entries = [
            {
                "metric": entry.metric,
                "group": entry.group or None,
                **_comparison_dict(entry.result),
                "summary": {name: asdict(numbers) for name, numbers in entry.summary.items()},
            }
            for entry in self.comparisons
        ]
        return _strict({"format_version": 1, "comparisons": entries})

    def __str__(self) -> str:
        lines = list(self.warnings)
        for entry in self.comparisons:
            result = entry.result
            scope = "the problem" if result.scope == "problem" else "these instances"
            lines.append(f"{entry.title}, {'higher' if result.maximize else 'lower'} is better:")
            lines += [
                f"  {x.a} against {x.b} on {scope}: {x.verdict} (adjusted p = {x.p_adjusted:.3g})"
                for x in result.pairs
            ]
            lines += [f"  {warning}" for warning in result.warnings]
        return "\n".join(lines)


def compare(
    table: pd.DataFrame,
    *,
    test: str = "auto",
    scope: str = "auto",
    alpha: float = 0.05,
    margin: float = 0.5,
    seed: int = 0,
    resamples: int = 2000,
    **reading: Any,
) -> TableComparison:
    """Compare the algorithms of a long or wide table, on each of its metrics.

    The arguments are the flags of `hopbench compare`; docs/compare.md explains them. `reading`
    takes the fields of `hopbench.tables.TableOptions`. A fault in the table raises HopbenchError.

    >>> table = pd.DataFrame({"dataset": list("abcdefg"), "new": range(7), "old": range(2, 16, 2)})
    >>> print(compare(table))
    value, lower is better:
      new against old on the problem: better (adjusted p = 0.0156)
    """
    settings = Settings(alpha, margin, False, test, scope, seed, resamples)
    read = interpret(table, TableOptions(**reading))
    try:
        comparisons = tuple(_compared(metric, settings) for metric in read.metrics)
    except HopbenchError as error:
        raise read.error(str(error)) from None
    return TableComparison(read.name, read.rows, read.columns, seed, comparisons, read.warnings)


def _compared(table: MetricTable, settings: Settings) -> MetricComparison:
    grid = Grid.of(table.runs, table.paired)
    result = analyse(grid, replace(settings, maximize=table.maximize))
    summary, cells = describe_grid(grid), describe_cells(grid)
    return MetricComparison(table.metric, table.group, result, summary, cells)


def _comparison_dict(result: Comparison) -> dict[str, Any]:
    other = result.other_scope
    return {
        **asdict(replace(result, pairs=(), other_scope=None)),
        "pairs": [_pair_dict(pair) for pair in result.pairs],
        "other_scope": other and _comparison_dict(other),
    }


def _pair_dict(pair: Pair) -> dict[str, Any]:
    name, effect = pair.leading_effect()
    return {**asdict(pair), "effect": {"name": name, **asdict(effect)}}


def _strict(data: Any) -> Any:
    if isinstance(data, dict):
        return {key: _strict(value) for key, value in data.items()}
    if isinstance(data, list | tuple):
        return [_strict(item) for item in data]
    return None if isinstance(data, float) and not math.isfinite(data) else data
