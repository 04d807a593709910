"""From anyone's table of results to a tidy one for each metric."""

from hopbench.tables.interpretation import interpret
from hopbench.tables.mapping import Reading
from hopbench.tables.model import (
    ColumnRoles,
    CrossValidation,
    MetricTable,
    Names,
    TableOptions,
    TableReading,
)
from hopbench.tables.source import AmbiguousTableError

__all__ = [
    "AmbiguousTableError",
    "ColumnRoles",
    "CrossValidation",
    "MetricTable",
    "Names",
    "Reading",
    "TableOptions",
    "TableReading",
    "interpret",
]
