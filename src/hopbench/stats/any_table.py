"""`compare`: from anyone's table of results to a verdict on each pair of algorithms."""

import math
import re
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import pandas as pd

from hopbench.errors import HopbenchError
from hopbench.stats.descriptive import Description, describe_cells, describe_grid
from hopbench.stats.grid import Grid
from hopbench.stats.results import Comparison, Pair
from hopbench.stats.settings import Settings, check_choice
from hopbench.stats.strong import analyse
from hopbench.tables.columns import ColumnRoles, Names, choose_columns, match_names, simplified
from hopbench.tables.source import UserTable
from hopbench.tables.tidy import tidy_tables

_USUALLY_MAXIMISED = re.compile(
    r".*(accuracy|precision|recall|reward|hypervolume|throughput|profit).*|acc|auc|f1|f1score|hv|r2"
)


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
    algorithm: Names = None,
    instance: Names = None,
    run: Names = None,
    metric: Names = None,
    value: Names = None,
    by: Names = None,
    wide: bool = False,
    maximize: bool | str | Sequence[str] = False,
    paired: bool = False,
    test: str = "auto",
    scope: str = "auto",
    alpha: float = 0.05,
    margin: float = 0.5,
    seed: int = 0,
    resamples: int = 2000,
    decimal: str | None = None,
) -> TableComparison:
    """Compare the algorithms of a long or wide table, on each of its metrics.

    The arguments are the flags of `hopbench compare`; docs/compare.md explains them. Those from
    `algorithm` to `by` name one or more columns, and are guessed if left out. Lower is better
    unless `maximize` is True or names the metric. A fault in the table raises HopbenchError.

    >>> table = pd.DataFrame({"dataset": list("abcdefg"), "new": range(7), "old": range(2, 16, 2)})
    >>> print(compare(table))
    value, lower is better:
      new against old on the problem: better (adjusted p = 0.0156)
    """
    settings = Settings(alpha, margin, False, test, scope, seed, resamples)
    check_choice("decimal mark", decimal or ".", ".", ",")
    source = UserTable.of(table)
    given = {"algorithm": algorithm, "instance": instance, "run": run, "metric": metric}
    columns = choose_columns(source, {**given, "value": value, "by": by}, wide)
    tables = list(tidy_tables(source, columns, decimal, paired))
    maximised = _maximised(source, maximize, list(dict.fromkeys(name for name, _, _ in tables)))
    comparisons = []
    for name, group, tidy in tables:
        grid = Grid.of(tidy, paired)
        if len(grid.usable) < 2:
            cause = f"{name} {group}".strip() + " has values for fewer than two algorithms"
            if len(tables) == 1:
                raise source.error(f"{cause}, so there is nothing to compare")
            source.warn(f"{cause}, and is left out", tidy["position"])
            continue
        try:
            result = analyse(grid, replace(settings, maximize=name in maximised))
        except HopbenchError as error:
            raise source.error(str(error)) from None
        entry = MetricComparison(name, group, result, describe_grid(grid), describe_cells(grid))
        comparisons.append(entry)
    if not comparisons:
        raise source.error(
            "no metric has values for two algorithms, so there is nothing to compare"
        )
    warnings = tuple(source.warnings)
    return TableComparison(source.name, len(table), columns, seed, tuple(comparisons), warnings)


def _maximised(source: UserTable, maximize: bool | Names, metrics: list[str]) -> list[str]:
    if maximize is True:
        return metrics
    chosen = match_names("metric", maximize or None, metrics, source)
    for name in metrics:
        if name not in chosen and _USUALLY_MAXIMISED.fullmatch(simplified(name)):
            advice = f"if higher is better, give --maximize {name}"
            source.warnings.append(f"Lower {name} is taken as better; {advice}.")
    return chosen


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
