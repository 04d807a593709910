"""Statistics for a table of algorithm results. Nothing here knows of networks.

The functions take a tidy DataFrame with the columns `algorithm, instance, run, value`, where NaN
marks an invalid run. Rows are matched by key, so their order never matters. Algorithms are listed
in sorted order, or in the order of the categories if that column is categorical. Results are
frozen dataclasses, and a number that cannot be computed is NaN.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from hopbench.stats.results import (
    Chances,
    Comparison,
    Description,
    Interval,
    Omnibus,
    Pair,
    PaperScheme,
    RankSummary,
)

if TYPE_CHECKING:
    from hopbench.stats.any_table import MetricComparison, TableComparison, compare
    from hopbench.stats.design.power import units_needed
    from hopbench.stats.methods.intervals import mean_interval, proportion_interval, ratio_interval
    from hopbench.stats.scheme import paper_scheme
    from hopbench.stats.strong import compare_paired, rank_summary
    from hopbench.stats.summaries.descriptive import describe
    from hopbench.stats.verdicts import adjust_family

_HOMES = {
    "any_table": "MetricComparison TableComparison compare",
    "summaries.descriptive": "describe",
    "methods.intervals": "mean_interval proportion_interval ratio_interval",
    "design.power": "units_needed",
    "scheme": "paper_scheme",
    "strong": "compare_paired rank_summary",
    "verdicts": "adjust_family",
}
__all__ = [
    "Chances",
    "Comparison",
    "Description",
    "Interval",
    "MetricComparison",
    "Omnibus",
    "Pair",
    "PaperScheme",
    "RankSummary",
    "TableComparison",
    "adjust_family",
    "compare",
    "compare_paired",
    "describe",
    "mean_interval",
    "paper_scheme",
    "proportion_interval",
    "rank_summary",
    "ratio_interval",
    "units_needed",
]


def __getattr__(name: str) -> Any:
    # Loaded on demand, so that reading stored results needs neither SciPy's statistics nor pandas.
    for module, names in _HOMES.items():
        if name in names.split():
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
