"""From anyone's table of results to a tidy one for each metric."""

from hopbench.tables.interpretation import interpret
from hopbench.tables.mapping import ColumnMapping
from hopbench.tables.model import (
    ColumnRoles,
    CrossValidation,
    MappedTable,
    MetricTable,
    Names,
    TableOptions,
)
from hopbench.tables.source import AmbiguousTableError

__all__ = [
    "AmbiguousTableError",
    "ColumnMapping",
    "ColumnRoles",
    "CrossValidation",
    "MappedTable",
    "MetricTable",
    "Names",
    "TableOptions",
    "interpret",
]
