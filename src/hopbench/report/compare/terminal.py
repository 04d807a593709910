"""A comparison as text for the terminal."""

import shutil
import textwrap
from collections.abc import Iterator

from rich.cells import cell_len

from hopbench.report.compare import prose, tables
from hopbench.report.escape import one_line
from hopbench.report.labels import stand_in_key
from hopbench.report.tables import Cell, Table
from hopbench.stats import MetricComparison, TableComparison

_MOST_PAIRS = 66


def reading_text(found: TableComparison) -> str:
    """How the table was read, and the rows that need a look."""
    lines = [one_line(f"{found.source}: {found.rows:,} rows")]
    parts = prose.reading(found)
    width = max(len(part) for part, _ in parts)
    lines += [f"  {part:<{width}}  {one_line(names)}" for part, names in parts]
    lines += [_wrapped(f"note: {text}") for text in found.notes]
    return "\n".join(lines + [_wrapped(f"warning: {text}") for text in found.warnings])


def verdict_text(found: TableComparison) -> str:
    return "\n\n".join(block for entry in found.comparisons for block in _blocks(entry))


def _blocks(entry: MetricComparison) -> Iterator[str]:
    result = entry.result
    title = one_line(prose.heading(entry))
    yield f"{title}\n{'=' * cell_len(title)}\n{_wrapped(prose.opening(result))}"
    yield _aligned(tables.ranks_table(entry))
    if len(result.pairs) <= _MOST_PAIRS:
        yield _aligned(tables.pairs_table(entry, result))
        yield _aligned(tables.effects_table(entry, result))
    else:
        yield f"  The report lists all {len(result.pairs):,} pairs."
    yield _wrapped(
        f"{prose.scale(result)} {prose.omnibus(result)} {result.reason} {prose.scope(result)}"
    )
    yield _wrapped(f"{prose.pairs_key(entry, result)} {prose.effects_key(result)}")
    if other := result.other_scope:
        yield _wrapped(f"{prose.scope_title(other)}: {prose.verdict(other)} {other.reason}")
    texts = (*result.warnings, *(other.warnings if other else ()), stand_in_key(result.ranks))
    if warnings := dict.fromkeys(filter(None, texts)):
        yield "\n".join(_wrapped(f"warning: {text}") for text in warnings)


def _wrapped(text: str) -> str:
    width = min(100, max(60, shutil.get_terminal_size((100, 24)).columns))
    return textwrap.fill(one_line(text), width, break_long_words=False, break_on_hyphens=False)


def _aligned(table: Table) -> str:
    """Columns that are never cut short, with the cells' notes numbered below them."""
    notes: dict[str, int] = {}

    def text(cell: Cell | str) -> str:
        if isinstance(cell, str):
            return one_line(cell)
        mark = f" ({notes.setdefault(cell.note, len(notes) + 1)})" if cell.note else ""
        return one_line(cell.text) + mark

    rows = [[text(cell) for cell in row] for row in (table.header, *table.rows)]
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    sides = table.align or "l" + "r" * (len(widths) - 1)
    lines = []
    for row in rows:
        gaps = (" " * (width - cell_len(cell)) for width, cell in zip(widths, row, strict=True))
        padded = (c + g if s == "l" else g + c for c, g, s in zip(row, gaps, sides, strict=True))
        lines.append(f"  {'  '.join(padded)}".rstrip())
    return "\n".join(lines + [f"  ({mark}) {note}" for note, mark in notes.items()])
