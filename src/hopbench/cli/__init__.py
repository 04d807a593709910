"""The `hopbench` command."""

import os
import sys
from typing import Annotated

import typer

from hopbench import __version__
from hopbench.cli import compare, convert, diff, init, report, run, solve, verify
from hopbench.errors import HopbenchError

_PASS_THROUGH = {"allow_extra_args": True, "ignore_unknown_options": True}

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"hopbench {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version.")
    ] = False,
) -> None:
    """Solve problems with Hopfield networks, run studies, and compare algorithms' results."""


app.command()(solve.solve)
app.command()(convert.convert)
app.command(cls=compare.CompareCommand)(compare.compare)
app.command()(init.init)
app.command(context_settings=_PASS_THROUGH)(run.run)
app.command()(report.report)
app.command()(verify.verify)
app.command()(diff.diff)


def main() -> None:
    """Run the command line. A fault that the user can mend ends in one message and status 2."""
    try:
        app(prog_name="hopbench")
    except BrokenPipeError:
        # The reader has gone, as with `| head`; Python would complain again when it flushes.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
    except (HopbenchError, OSError, MemoryError) as error:
        print(f"error: {_describe(error)}", file=sys.stderr)
        sys.exit(2)


def _describe(error: Exception) -> str:
    if isinstance(error, OSError) and error.filename:
        return f"{error.filename}: {error.strerror}"
    if isinstance(error, MemoryError):
        return f"out of memory. {error}".strip()
    return str(error)
