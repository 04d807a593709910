"""A study's report, made from analysis.json alone. Each function is one stage of the workflow."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path

from hopbench.analysis.model import read_analysis
from hopbench.files import write_atomically
from hopbench.report import document, style
from hopbench.report.study import contents

__all__ = ["write_figures", "write_pages", "write_tables"]

Place = str | PathLike[str]


def write_tables(analysis_json: Place, tables_dir: Place) -> None:
    """Write every table as CSV, Markdown and LaTeX."""
    for name, table in contents.tables(read_analysis(analysis_json)).items():
        table.write(Path(tables_dir, name))


def write_figures(
    analysis_json: Place, figures_dir: Place, formats: Iterable[str] = ("pdf", "svg", "png")
) -> None:
    """Write every figure in these formats, and always as the PNG that the pages show."""
    endings = list(dict.fromkeys([*formats, "png"]))
    Path(figures_dir).mkdir(parents=True, exist_ok=True)
    for plot in document.plots(contents.sections(read_analysis(analysis_json))):
        _save(plot, Path(figures_dir), endings)


def write_pages(analysis_json: Place, report_dir: Place) -> None:
    """Write index.html, which needs no other file, and report.md, which links to figures/."""
    analysis = read_analysis(analysis_json)
    title, sections = contents.title(analysis), contents.sections(analysis)
    images = {}
    for plot in document.plots(sections):
        path = Path(report_dir, "figures", f"{plot.name}.png")
        if not path.exists():
            _save(plot, path.parent, ["png"])
        images[plot.name] = path.read_bytes()
    page = document.web_page(title, sections, images)
    write_atomically(Path(report_dir, "index.html"), page)
    write_atomically(Path(report_dir, "report.md"), document.markdown(title, sections))


def _save(plot: document.Plot, folder: Path, endings: list[str]) -> None:
    with style.applied():
        figure = plot.draw()
    for ending in endings:
        write_atomically(folder / f"{plot.name}.{ending}", style.render(figure, ending))
