"""`hopbench compare`: statistics for anyone's table of results."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from hopbench.errors import HopbenchError


class CompareCommand(TyperCommand):
    """Reads `--maximize=NAME` as two words, since to the parser `--maximize` takes no value."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        words = (each.split("=", 1) if each.startswith("--maximize=") else [each] for each in args)
        return super().parse_args(ctx, [word for group in words for word in group])


def _option(text: str, panel: str, metavar: str | None = None) -> Any:
    return typer.Option(help=text, rich_help_panel=panel, metavar=metavar)


def _column(text: str) -> Any:
    return _option(text, "Columns (guessed if left out; repeat a flag for several)", "COLUMN")


def compare(
    arguments: Annotated[
        list[str],
        typer.Argument(metavar="FILE", help="A table of results: CSV, TSV, Parquet or xlsx."),
    ],
    algorithm: Annotated[list[str] | None, _column("What is compared.")] = None,
    instance: Annotated[list[str] | None, _column("The data set or problem instance.")] = None,
    run: Annotated[list[str] | None, _column("The repetition, seed or fold.")] = None,
    metric: Annotated[list[str] | None, _column("The name of each row's metric.")] = None,
    value: Annotated[list[str] | None, _column("The numbers; each column is a metric.")] = None,
    by: Annotated[list[str] | None, _column("Compare apart for each of its values.")] = None,
    wide: Annotated[
        bool, typer.Option("--wide", help="Each algorithm has a column of its own.")
    ] = False,
    maximize: Annotated[
        bool,
        typer.Option(
            "--maximize", help="Higher is better: in all metrics, or in those named after it."
        ),
    ] = False,
    paired: Annotated[
        bool, typer.Option("--paired", help="Runs of the same name share a seed or fold.")
    ] = False,
    test: Annotated[str, _option("auto, friedman or anova.", "Statistics")] = "auto",
    scope: Annotated[
        str, _option("What the verdict is about: auto, problem or instances.", "Statistics")
    ] = "auto",
    alpha: Annotated[float, _option("The significance level.", "Statistics")] = 0.05,
    margin: Annotated[
        float, _option("Of equivalence, in within-instance standard deviations.", "Statistics")
    ] = 0.5,
    seed: Annotated[int, _option("Of the bootstrap.", "Statistics")] = 0,
    resamples: Annotated[int, _option("Of the bootstrap.", "Statistics")] = 2000,
    sheet: Annotated[str | None, _option("The sheet of a workbook.", "Reading")] = None,
    encoding: Annotated[str | None, _option("A code page, such as cp1251.", "Reading")] = None,
    decimal: Annotated[str | None, _option("The decimal mark: . or ,", "Reading")] = None,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", help="Write the report here, not in FILE's name + -comparison."
        ),
    ] = None,
    json: Annotated[
        bool, typer.Option("--json", help="Print only JSON, and write files only with --out.")
    ] = False,
) -> None:
    """Compare the algorithms in any table of results, and give a verdict on each pair."""
    from hopbench import stats
    from hopbench.formats.table import read_table
    from hopbench.report.compare import folder, terminal

    path, metrics = _file_and_metrics(arguments, maximize)
    found = stats.compare(
        read_table(path, sheet, encoding),
        algorithm=algorithm,
        instance=instance,
        run=run,
        metric=metric,
        value=value,
        by=by,
        wide=wide,
        maximize=metrics or maximize,
        paired=paired,
        test=test,
        scope=scope,
        alpha=alpha,
        margin=margin,
        seed=seed,
        resamples=resamples,
        decimal=decimal,
    )
    if json:
        _say(terminal.reading_text(found), sys.stderr)
    else:
        _say(f"{terminal.reading_text(found)}\n\n{terminal.verdict_text(found)}\n", sys.stdout)
        out = out or Path(f"{Path(path.name.removesuffix('.gz')).stem}-comparison")
    if out is not None:
        _say(f"Report: {folder.write_report(found, out)}", sys.stderr if json else sys.stdout)
    if json:
        sys.stdout.write(folder.json_text(found))


def _file_and_metrics(arguments: list[str], maximize: bool) -> tuple[Path, list[str]]:
    """A flag cannot take an optional value, so the metrics after --maximize arrive with FILE."""
    files = [name for name in arguments if Path(name).is_file()]
    file = files[0] if files else arguments[0]
    metrics = [name for name in arguments if name is not file]
    if metrics and not maximize:
        raise HopbenchError(f"expected one file, but also got {metrics[0]!r}")
    return Path(file), metrics


def _say(text: str, stream: Any) -> None:
    """Print, even where the stream's encoding lacks a character."""
    encoding = stream.encoding or "utf-8"
    print(text.encode(encoding, "replace").decode(encoding), file=stream)
