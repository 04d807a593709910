"""`hopbench report`: tables, figures and pages from stored runs, with no solver."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from hopbench.errors import HopbenchError

if TYPE_CHECKING:
    from hopbench.study.config import AnalysisConfig


def _setting(text: str, *names: str) -> Any:
    return typer.Option(*names, help=text, rich_help_panel="Settings (default: the study's own)")


def report(
    context: typer.Context,
    runs: Annotated[
        Path, typer.Argument(help="A study's runs.csv or runs.csv.gz, or the folder that holds it.")
    ],
    out: Annotated[
        Path | None, typer.Option(help="The folder to write.", show_default="reports/NAME")
    ] = None,
    alpha: Annotated[float | None, _setting("The significance level.")] = None,
    blocks: Annotated[
        str | None, _setting("What the paper's scheme pairs: runs or instances.")
    ] = None,
    margin: Annotated[float | None, _setting("The equivalence margin, in deviations.")] = None,
    resamples: Annotated[int | None, _setting("Bootstrap resamples.")] = None,
    seed: Annotated[int | None, _setting("The bootstrap's seed.")] = None,
    target_gap: Annotated[
        float | None, _setting("The share of the best that is on target.")
    ] = None,
    figure_formats: Annotated[str | None, _setting("Any of pdf,svg,png.")] = None,
) -> None:
    """Make a study's tables, figures and report again from its stored runs."""
    from hopbench.analysis.study import analyse
    from hopbench.files import write_atomically
    from hopbench.report.study import claim_tables, write_figures, write_pages, write_tables
    from hopbench.report.study.names import folder_name
    from hopbench.study.store import load_study

    study = load_study(runs)
    given = {key: context.params[key] for key in context.params.keys() - {"runs", "out"}}
    overrides = {key: value for key, value in sorted(given.items()) if value is not None}
    settings = _settings(study.meta["config"].get("analysis") or {}, overrides)
    folder = out or Path("reports", folder_name(study.name))
    folder.mkdir(parents=True, exist_ok=True)
    analysis, stored = analyse(study, settings), folder / "analysis.json"
    write_atomically(stored, analysis.model_dump_json())
    write_tables(stored, folder / "tables")
    write_figures(stored, folder / "figures", settings.figure_formats)
    write_pages(stored, folder)
    print(f"The paper's claims: {claim_tables.tally(analysis.claims)}.")
    print(f"Wrote {folder / 'index.html'}, with report.md, tables/ and figures/ beside it.")


def _settings(stored: Any, overrides: dict[str, Any]) -> "AnalysisConfig":
    from pydantic import ValidationError

    from hopbench.study.config import AnalysisConfig

    try:
        return AnalysisConfig.model_validate(
            stored | overrides if isinstance(stored, dict) else stored
        )
    except ValidationError as error:
        fault = error.errors()[0]
        key = str(fault["loc"][0]) if fault["loc"] else ""
        place = f"--{key.replace('_', '-')}" if key in overrides else f"study.json, analysis {key}"
        raise HopbenchError(f"{place}: {fault['msg']}, not {fault['input']!r}") from None
