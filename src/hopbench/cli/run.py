"""`hopbench run`: the Snakemake workflow, from wherever hopbench is installed."""

import os
import sys
from pathlib import Path
from typing import Annotated

import typer

# Ten lines on each of hundreds of jobs bury the progress, so they are left out, except in a dry
# run and on a cluster, where they say which log to read.
_WANT_DETAIL = ("-n", "--dry", "--verbose", "--profile", "--workflow-profile", "--executor")


def run(
    context: typer.Context,
    configfile: Annotated[
        list[Path] | None,
        typer.Option(help="The study to run.", show_default="config/config.yaml"),
    ] = None,
) -> None:
    """Run a study on all cores, or finish one that was cut short.

    Other arguments go to Snakemake: -n shows what would run, --cores 1 uses one core, and
    --config engines=fast leaves out the reference engine.
    """
    from hopbench.study.bundle import DEFAULT_CONFIG, SNAKEFILE
    from hopbench.study.loading import check_readable

    files = configfile or []
    for path in files or filter(Path.exists, [DEFAULT_CONFIG]):
        check_readable(path)
    # --configfile takes all that follows it, so it goes before an option and not before a target.
    chosen = ["--configfile", *(str(path.absolute()) for path in files)] if files else []
    detailed = any(argument.startswith(_WANT_DETAIL) for argument in context.args)
    quiet = [] if detailed else ["--quiet", "rules"]
    command = ["-P", "-m", "snakemake", *chosen, *quiet, "--snakefile", str(SNAKEFILE)]
    # Snakemake takes over this process, so a signal or a kill reaches the run itself.
    os.execv(sys.executable, [sys.executable, *command, *context.args])
