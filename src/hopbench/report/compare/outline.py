"""What the page of a comparison holds, and in which order."""

import re
from functools import partial

from hopbench.report.compare import prose, tables
from hopbench.report.document import Details, Part, Plot, Points, Section, Text
from hopbench.stats import Comparison, MetricComparison, TableComparison

_BARS = (
    "Critical-difference diagram of the mean ranks. A bar joins neighbours in rank among which no "
    "pair differs significantly. That is not evidence that they are equivalent."
)


def outline(found: TableComparison) -> list[Section]:
    reading: list[Part] = [
        Text(f"{found.rows:,} rows, read with these columns:", "quiet"),
        Points([(f"{part}:", names) for part, names in prose.reading(found)]),
        *(Text(warning, "warning") for warning in found.warnings),
    ]
    return [
        Section("reading", "The table", "The table", reading),
        *map(_metric, found.comparisons, _slugs(found)),
        Section("methods", "Methods", "Methods", [Text(text) for text in prose.methods(found)]),
    ]


def _metric(entry: MetricComparison, slug: str) -> Section:
    from hopbench.report.critical_difference import critical_difference

    result = entry.result
    parts = _verdict(result, "lead")
    if result.ranks:
        draw = partial(critical_difference, result.ranks, result.groups)
        parts.append(Plot(f"ranks-{slug}", _BARS, draw))
    parts += [tables.ranks_table(entry), tables.pairs_table(entry.title, result)]
    if other := result.other_scope:
        folded = [*_verdict(other, said=result.warnings), tables.pairs_table(entry.title, other)]
        parts.append(Details(prose.scope_title(other), folded))
    if instances := tables.instance_tables(entry):
        parts.append(Details("Each instance", instances))
    title = f"{entry.title}: {prose.direction(result)}"
    return Section(f"metric-{slug}", title, entry.title, parts)


def _verdict(result: Comparison, look: str = "", said: tuple[str, ...] = ()) -> list[Part]:
    return [
        Text(prose.verdict(result), look),
        Text(f"{prose.scope(result)} {result.reason} {prose.omnibus(result)}"),
        *(Text(warning, "warning") for warning in result.warnings if warning not in said),
    ]


def _slugs(found: TableComparison) -> list[str]:
    """A safe file name for each metric, numbered where two would be the same."""
    slugs: list[str] = []
    for entry in found.comparisons:
        stem = slug = (
            "-".join(re.findall(r"[a-z0-9]+", entry.title.lower().replace("+", " plus")))[:60]
            or "metric"
        )
        count = 1
        while slug in slugs:
            count += 1
            slug = f"{stem}-{count}"
        slugs.append(slug)
    return slugs
