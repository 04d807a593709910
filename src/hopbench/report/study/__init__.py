"""A study's report, made from analysis.json alone: whole, or one table or figure at a time.

Snakemake imports this module, so each function imports what it needs.
"""

import json
from collections.abc import Iterable, Mapping
from functools import lru_cache
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from hopbench.errors import HopbenchError, unknown_choice
from hopbench.files import Files
from hopbench.ownership import write_own

if TYPE_CHECKING:
    from hopbench.analysis.model import Analysis
    from hopbench.study.definition.config import AnalysisConfig

__all__ = [
    "redraw",
    "write_contents",
    "write_figure",
    "write_figures",
    "write_pages",
    "write_table",
    "write_tables",
]

Place = str | PathLike[str]
_Item = TypeVar("_Item")
_FORMATS = ("pdf", "svg", "png")


def write_contents(analysis_json: Place, out_json: Place) -> None:
    """Store the names of the tables and figures, and the findings as a few plain lines."""
    from hopbench.report.study import catalogue, contents

    analysis = _read(analysis_json)
    listed = {
        "tables": [name for name, build in catalogue.tables(analysis).items() if build().rows],
        "figures": list(catalogue.figures(analysis)),
        "summary": contents.summary_lines(analysis),
    }
    write_own({Path(out_json): json.dumps(listed, indent=2, ensure_ascii=False) + "\n"})


def write_table(analysis_json: Place, name: str, tables_dir: Place) -> None:
    """Write one table as CSV, Markdown and LaTeX."""
    from hopbench.report.study import catalogue

    build = _named("table", name, catalogue.tables(_read(analysis_json)))
    write_own(build().files(Path(tables_dir, name)))


def write_tables(analysis_json: Place, tables_dir: Place) -> None:
    """Write every table that has rows."""
    write_own(_tables(_read(analysis_json), Path(tables_dir)))


def write_figure(
    analysis_json: Place, name: str, figures_dir: Place, formats: Iterable[str] = _FORMATS
) -> None:
    """Write one figure in these formats, and always as the PNG that the pages show."""
    write_own(_figures(_read(analysis_json), Path(figures_dir), formats, [name]))


def write_figures(
    analysis_json: Place, figures_dir: Place, formats: Iterable[str] = _FORMATS
) -> None:
    """Write every figure."""
    write_own(_figures(_read(analysis_json), Path(figures_dir), formats))


def write_pages(analysis_json: Place, report_dir: Place) -> None:
    """Write index.html, which needs no other file, and report.md, which links to figures/."""
    write_own(_pages(_read(analysis_json), Path(report_dir), {}))


def write_report(analysis_json: Place, report_dir: Place) -> None:
    """Write every table, figure and page."""
    write_own(_report(_read(analysis_json), Path(report_dir)))


def redraw(
    stored_study: Place, report_dir: Place | None = None, focus: str | None = None, **settings: Any
) -> tuple[Path, list[str]]:
    """Analyse stored runs and write their whole report. Return its page, and its findings as lines.

    `focus` and `settings` override the study's own. The folder is reports/NAME by default.
    """
    from hopbench.analysis.model import Analysis
    from hopbench.analysis.study import analyse
    from hopbench.report.study import contents, names
    from hopbench.study.stored.reading import load_study

    study = load_study(stored_study)
    if focus is not None:
        study.meta["config"]["focus"] = focus
    chosen = _settings(study.meta["config"].get("analysis") or {}, settings)
    folder = Path(report_dir or Path("reports", names.folder_name(study.name)))
    stored = analyse(study, chosen).model_dump_json()
    analysis = Analysis.model_validate_json(stored)  # as the workflow would read it
    write_own({folder / "analysis.json": stored, **_report(analysis, folder)})
    return folder / "index.html", contents.summary_lines(analysis)


def _report(analysis: "Analysis", folder: Path) -> Files:
    figures = _figures(analysis, folder / "figures", analysis.settings.figure_formats)
    return {**_tables(analysis, folder / "tables"), **figures, **_pages(analysis, folder, figures)}


def _tables(analysis: "Analysis", folder: Path) -> Files:
    from hopbench.report.study import catalogue

    files: dict[Path, str] = {}
    for name, build in catalogue.tables(analysis).items():
        if (table := build()).rows:
            files |= table.files(folder / name)
    return files


def _figures(
    analysis: "Analysis", folder: Path, formats: Iterable[str], names: Iterable[str] = ()
) -> dict[Path, bytes]:
    """Those with these names, or else all."""
    from hopbench.report import style
    from hopbench.report.study import catalogue

    plots, endings = catalogue.figures(analysis), dict.fromkeys(["png", *formats])
    files: dict[Path, bytes] = {}
    for name in names or plots:
        with style.applied():
            figure = _named("figure", name, plots).draw()
        files |= {folder / f"{name}.{ending}": style.render(figure, ending) for ending in endings}
    return files


def _pages(analysis: "Analysis", folder: Path, drawn: Mapping[Path, bytes]) -> Files:
    """With any figure that they show, and that is neither `drawn` nor in the folder."""
    from hopbench.report import document
    from hopbench.report.study import contents

    title, sections = contents.title(analysis), contents.sections(analysis)
    figures, images = dict(drawn), {}
    for plot in document.plots(sections):
        path = folder / "figures" / f"{plot.name}.png"
        if path not in figures and not path.exists():
            figures |= _figures(analysis, path.parent, [], [plot.name])
        images[plot.name] = figures.get(path) or path.read_bytes()
    return {
        **figures,
        folder / "index.html": document.web_page(title, sections, images),
        folder / "report.md": document.markdown(title, sections),
    }


def _settings(stored: Any, overrides: dict[str, Any]) -> "AnalysisConfig":
    from pydantic import ValidationError

    from hopbench.study.definition.config import AnalysisConfig

    try:
        return AnalysisConfig.model_validate(
            stored | overrides if isinstance(stored, dict) else stored
        )
    except ValidationError as error:
        fault = error.errors()[0]
        key = str(fault["loc"][0]) if fault["loc"] else ""
        place = f"--{key.replace('_', '-')}" if key in overrides else f"study.json, analysis {key}"
        raise HopbenchError(f"{place}: {fault['msg']}, not {fault['input']!r}") from None


def _named(kind: str, name: str, items: Mapping[str, _Item]) -> _Item:
    if name not in items:
        raise HopbenchError(unknown_choice(kind, name, items))
    return items[name]


def _read(path: Place) -> "Analysis":
    """A warm worker is asked for one item after another, and parses the analysis only once."""
    from hopbench.formats.text.decoding import read_text

    return _parsed(Path(path), read_text(path))


@lru_cache(maxsize=4)
def _parsed(path: Path, _content: str) -> "Analysis":
    from hopbench.analysis.model import read_analysis

    return read_analysis(path)
