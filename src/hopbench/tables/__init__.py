"""From anyone's table of results to a tidy one for each metric."""

from hopbench.tables.model import (
    ColumnRoles,
    CrossValidation,
    MetricTable,
    Names,
    TableOptions,
    TableReading,
)
from hopbench.tables.reading import interpret

__all__ = [
    "ColumnRoles",
    "CrossValidation",
    "MetricTable",
    "Names",
    "TableOptions",
    "TableReading",
    "interpret",
]
