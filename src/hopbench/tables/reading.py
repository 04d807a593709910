"""The one way through: a user's table, the roles of its columns, and a tidy table a metric."""

import re

import pandas as pd

from hopbench.errors import HopbenchError, unknown_choice
from hopbench.tables.columns import choose_columns, match_names, simplified
from hopbench.tables.model import MetricTable, Names, TableOptions, TableReading
from hopbench.tables.source import UserTable
from hopbench.tables.tidy import tidy_tables

_USUALLY_MAXIMISED = re.compile(
    r".*(accuracy|precision|recall|reward|hypervolume|throughput|profit).*|acc|auc|f1|f1score|hv|r2"
)


def interpret(table: pd.DataFrame, options: TableOptions) -> TableReading:
    """Work out what a table says. A fault in it raises HopbenchError."""
    if options.decimal not in (None, "", ".", ","):
        raise HopbenchError(unknown_choice("decimal mark", options.decimal, ".,"))
    source = UserTable.of(table)
    parts = ("algorithm", "instance", "run", "metric", "value", "by")
    columns = choose_columns(source, {x: getattr(options, x) for x in parts}, options.wide)
    tables = list(tidy_tables(source, columns, options.decimal, options.paired))
    maximised = _maximised(source, options.maximize, list(dict.fromkeys(x[0] for x in tables)))
    metrics = []
    for name, group, runs in tables:
        if runs["algorithm"][runs["value"].notna()].nunique() < 2:
            cause = f"{name} {group}".strip() + " has values for fewer than two algorithms"
            if len(tables) == 1:
                raise source.error(f"{cause}, so there is nothing to compare")
            source.warn(f"{cause}, and is left out", runs["position"])
            continue
        runs = runs[["algorithm", "instance", "run", "value"]].assign(failure="")
        metrics.append(MetricTable(name, group, runs, name in maximised, paired=options.paired))
    if not metrics:
        cause = "no metric has values for two algorithms, so there is nothing to compare"
        raise source.error(cause)
    return TableReading(source.name, len(table), columns, tuple(metrics), tuple(source.warnings))


def _maximised(source: UserTable, maximize: bool | Names, metrics: list[str]) -> list[str]:
    if maximize is True:
        return metrics
    chosen = match_names("metric", maximize or None, metrics, source)
    for name in metrics:
        if name not in chosen and _USUALLY_MAXIMISED.fullmatch(simplified(name)):
            advice = f"if higher is better, give --maximize {name}"
            source.warnings.append(f"Lower {name} is taken as better; {advice}.")
    return chosen
