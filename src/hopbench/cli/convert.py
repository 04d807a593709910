"""`hopbench convert`: write an instance file in another format."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from hopbench.cli.file_options import FileOptions, with_file_options
from hopbench.errors import HopbenchError, InputError

_ENDINGS = {
    **dict.fromkeys([".txt", ".gset", ".sparse", ".qs"], "gset"),
    ".mtx": "matrixmarket",
    ".json": "dimod",
    ".coo": "coo",
}


@with_file_options
def convert(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Any file that solve reads.")],
    file_options: FileOptions,
    out: Annotated[
        Path | None, typer.Argument(metavar="[OUT]", help="By default, standard output.")
    ] = None,
    to: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="gset, matrixmarket, dimod or coo; by default from OUT's ending: "
            ".txt, .mtx, .json or .coo.",
        ),
    ] = None,
) -> None:
    """Write an instance as Gset, Matrix Market or dimod, to check it or to take it along."""
    from hopbench.files import write_atomically
    from hopbench.formats import load_problem
    from hopbench.formats.instances.writers import format_instance
    from hopbench.report.escape import one_line

    format = to or (_ENDINGS.get(out.suffix.lower()) if out else "gset")
    if format is None:
        raise HopbenchError(f"the ending of {out} names no format; give --to")
    if out and out.exists() and file.exists() and out.samefile(file):
        raise InputError(out, "writing there would overwrite the input; choose another name")
    problem = load_problem(file, **file_options)
    written = format_instance(problem, format)
    if out:
        write_atomically(out, written.text)
    else:
        sys.stdout.write(written.text)
    summary = [
        f"{file.name}: {problem.describe()}",
        f"  read as      {problem.reading}",
        f"  written as   {format}: {written.meaning}",
    ]
    print(*map(one_line, summary), sep="\n", file=sys.stderr)
