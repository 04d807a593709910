"""`hopbench solve`: a good answer to an instance file."""

from pathlib import Path
from typing import Annotated, Any

import typer

from hopbench.errors import HopbenchError

_FILE, _EFFORT, _OUTPUT = "Reading the file", "Searching", "Output"
_INVALID, _INTERRUPTED = 1, 130


def _option(panel: str, metavar: str | None, help: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=help, rich_help_panel=panel)


def solve(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A graph, a QUBO or cities.")],
    problem: Annotated[
        str | None, _option(_FILE, "NAME", "maxcut, bipartition, qubo or tsp.")
    ] = None,
    format: Annotated[
        str | None,
        _option(
            _FILE,
            "NAME",
            "gset, edges, metis, dimacs, matrixmarket, matrix, biqmac, orlib, tsplib or "
            "coordinates, if the content leaves it open.",
        ),
    ] = None,
    index: Annotated[
        int | None, _option(_FILE, "K", "Which instance of an OR-Library file, from 1.")
    ] = None,
    sense: Annotated[
        str | None,
        _option(_FILE, "min|max", "For a QUBO. OR-Library files maximise; others minimise."),
    ] = None,
    repeats: Annotated[
        str | None, _option(_FILE, "sum|once", "How to count a pair that is listed again.")
    ] = None,
    encoding: Annotated[
        str | None, _option(_FILE, "NAME", "If neither Unicode nor Windows-1252.")
    ] = None,
    dynamics: Annotated[
        str,
        _option(
            _EFFORT,
            "NAME",
            "The paper's seq, c-seq or sd-ddf; or our extensions annealed-ddf and annealed-seq, "
            "which find better answers.",
        ),
    ] = "sd-ddf",
    runs: Annotated[
        int | None, _option(_EFFORT, "N", "30 to 1000 descents by size; 32 anneals a thread.")
    ] = None,
    seed: Annotated[int, _option(_EFFORT, "N", "Fixes every random choice.")] = 0,
    threads: Annotated[int, _option(_EFFORT, "N", "Threads to share the runs between.")] = 1,
    time_limit: Annotated[
        float | None,
        _option(_EFFORT, "SECONDS", "Anneal this long; without --runs, restart descents as long."),
    ] = None,
    sweeps: Annotated[int | None, _option(_EFFORT, "N", "The length of an anneal.")] = None,
    target: Annotated[
        float | None, _option(_EFFORT, "VALUE", "Stop at this cut, value or tour length.")
    ] = None,
    penalty: Annotated[
        float | None,
        _option(_EFFORT, "VALUE", "Fix the constraints' weight; answers may then be invalid."),
    ] = None,
    polish: Annotated[
        bool, _option(_EFFORT, None, "Shorten tours by 2-opt and Or-opt.", "--polish")
    ] = False,
    evaluate: Annotated[
        Path | None, _option(_EFFORT, "FILE", "Score this solution instead of searching.")
    ] = None,
    out: Annotated[
        Path | None,
        _option(_OUTPUT, "FILE", "Write the solution: .json, .csv, .tour or plain text."),
    ] = None,
    plot: Annotated[Path | None, _option(_OUTPUT, "FILE", "Draw it: .png, .svg or .pdf.")] = None,
    json: Annotated[bool, _option(_OUTPUT, None, "Print the answer as JSON.", "--json")] = False,
) -> None:
    """Solve a Max-Cut, bipartition, QUBO or TSP file. Ctrl-C prints the best answer so far."""
    from hopbench.cli import solve_output as output
    from hopbench.formats import load_problem
    from hopbench.formats.solutions import read_solution
    from hopbench.search import search

    if evaluate and polish:
        raise HopbenchError("--evaluate scores a solution as it is, so leave out --polish")
    output.check_destinations(out, plot, inputs=[file, evaluate])
    reading = {"format": format, "sense": sense, "repeats": repeats, "encoding": encoding}
    with output.progress_bar() as progress:
        instance = load_problem(file, problem, index=index, penalty=penalty, **reading)
        if evaluate:
            state, work = read_solution(evaluate, instance, encoding), {}
        else:
            effort: dict[str, Any] = {"runs": runs, "time_limit": time_limit, "sweeps": sweeps}
            answer = search(
                instance,
                dynamics,
                seed=seed,
                threads=threads,
                target=target,
                polish=polish,
                progress=progress,
                **effort,
            )
            state, work = answer.state, output.describe_work(answer, dynamics, seed)
    solved = output.Solved(file, instance, state, work, target)
    # Printed first, so that a file that cannot be written loses no work.
    print(solved.json() if json else solved.summary(), flush=True)
    if out:
        solved.write(out)
    if plot:
        solved.draw(plot)
    if work.get("interrupted"):
        raise typer.Exit(_INTERRUPTED)
    if not solved.record["valid"]:
        raise typer.Exit(_INVALID)
