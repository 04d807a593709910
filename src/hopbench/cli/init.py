"""`hopbench init`: start a study in a folder of its own."""

import shlex
from pathlib import Path
from typing import Annotated

import typer


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Created if it does not exist.")],
) -> None:
    """Write a small study to edit, with the paper's and the other ready-made ones beside it."""
    from hopbench.study.runner.scaffold import write_study

    write_study(folder)
    print(f"Wrote a study in {folder}. Edit config/config.yaml there, or run it as it is:\n")
    print(f"  cd {shlex.quote(str(folder))}\n  hopbench run    # or: snakemake\n")
    print("For the paper's experiments: hopbench run --configfile config/paper.yaml")
