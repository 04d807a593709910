"""Write a comparison's page, LaTeX tables, diagrams and methods paragraph into a folder."""

import json
import re
from os import PathLike
from pathlib import Path

from hopbench.errors import HopbenchError
from hopbench.files import write_atomically
from hopbench.report import escape
from hopbench.report.compare import prose, tables
from hopbench.stats import MetricComparison, TableComparison


def json_text(found: TableComparison) -> str:
    return json.dumps(found.to_dict(), indent=2, allow_nan=False) + "\n"


def write_report(found: TableComparison, folder: str | PathLike[str]) -> Path:
    """Write the files that docs/compare.md lists, and return the path of the page."""
    folder = Path(folder)
    files = _files(found)
    if Path(found.source).resolve() in {(folder / name).resolve() for name in files}:
        raise HopbenchError(f"the report would overwrite {found.source}; choose another --out")
    for name, content in files.items():
        write_atomically(folder / name, content)
    return folder / "index.html"


def _files(found: TableComparison) -> dict[str, str | bytes]:
    from hopbench.report.page import data_uri, render_page

    files: dict[str, str | bytes] = {}
    sections, latex = [], []
    for entry, slug in zip(found.comparisons, _slugs(found), strict=True):
        images = _diagram(entry)
        files |= {f"ranks-{slug}.{ending}": image for ending, image in images.items()}
        other = entry.result.other_scope
        shown = {
            "ranks": tables.ranks_table(entry),
            "pairs": tables.pairs_table(entry.title, entry.result),
            "other_pairs": other and tables.pairs_table(entry.title, other),
        }
        instances = tables.instance_tables(entry)
        latex.append("\n".join(table.latex() for table in [*shown.values(), *instances] if table))
        diagram = data_uri(images["svg"], "svg") if images else ""
        sections.append(
            {"entry": entry, "slug": slug, "diagram": diagram, "instances": instances, **shown}
        )
    methods = prose.methods(found)
    title = f"Comparison of {Path(found.source).name}"
    page = render_page("compare.html", title=title, found=found, sections=sections, prose=prose)
    return files | {
        # LaTeX can hold back only so many floats, so each metric places its own.
        "tables.tex": "\\clearpage\n".join(latex),
        "methods.txt": "\n\n".join(methods) + "\n",
        "methods.tex": "\n\n".join(map(escape.latex, methods)) + "\n",
        "summary.csv": tables.summary_csv(found),
        "comparison.json": json_text(found),
        "index.html": page,
    }


def _diagram(entry: MetricComparison) -> dict[str, bytes]:
    from hopbench.report import style
    from hopbench.report.critical_difference import critical_difference

    if not entry.result.ranks:
        return {}
    figure = critical_difference(entry.result.ranks, entry.result.groups)
    return {ending: style.render(figure, ending) for ending in ("pdf", "svg", "png")}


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
