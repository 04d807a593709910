"""`hopbench run`: the Snakemake workflow, from wherever hopbench is installed."""

from pathlib import Path
from typing import Annotated

import typer


def run(
    context: typer.Context,
    configfile: Annotated[
        list[Path] | None,
        typer.Option(help="The study to run.", show_default="config/config.yaml"),
    ] = None,
    verbose: Annotated[
        bool, typer.Option("--verbose", help="Show Snakemake's own output, job by job.")
    ] = False,
) -> None:
    """Run a study on all cores, or finish one that was cut short.

    Other arguments go to Snakemake: a file, `tables`, `figures` or `stats` makes just that,
    -n shows what would run, --cores 1 uses one core, and --config engines=fast leaves out the
    reference engine.
    """
    from hopbench.study.runner.launch import launch

    raise typer.Exit(launch(context.args, configfile or [], verbose))
