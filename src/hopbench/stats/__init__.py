"""Statistics for a table of algorithm results. Nothing here knows of networks.

The functions take a tidy DataFrame with the columns `algorithm, instance, run, value`, where NaN
marks an invalid run. Rows are matched by key, so their order never matters. Algorithms are listed
in sorted order, or in the order of the categories if that column is categorical. Results are
frozen dataclasses, and a number that cannot be computed is NaN.
"""

from hopbench.stats.any_table import MetricComparison, TableComparison, compare
from hopbench.stats.descriptive import Description, describe
from hopbench.stats.intervals import mean_interval, proportion_interval, ratio_interval
from hopbench.stats.ranking import RankSummary, rank_summary
from hopbench.stats.results import Comparison, Interval, Omnibus, Pair
from hopbench.stats.scheme import PaperScheme, paper_scheme
from hopbench.stats.strong import compare_paired
from hopbench.stats.verdicts import adjust_family

__all__ = [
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
]
