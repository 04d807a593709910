"""`hopbench solve`: a good answer to an instance file."""

from pathlib import Path
from typing import Annotated, Any

import typer

from hopbench.cli.file_options import FileOptions, with_file_options
from hopbench.dynamics.registry import DEFAULT_DYNAMICS, DYNAMICS, PAPER_DYNAMICS
from hopbench.errors import HopbenchError

_EFFORT, _OUTPUT = "Searching", "Output"
_INVALID, _INTERRUPTED = 1, 130


def _option(panel: str, metavar: str | None, help: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=help, rich_help_panel=panel)


@with_file_options
def solve(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A graph, a QUBO or cities.")],
    file_options: FileOptions,
    dynamics: Annotated[
        str,
        _option(
            _EFFORT,
            "NAME",
            f"auto chooses for the best answer. The paper's are {', '.join(PAPER_DYNAMICS)}, and "
            f"ours {', '.join(name for name in DYNAMICS if name not in PAPER_DYNAMICS)}.",
        ),
    ] = DEFAULT_DYNAMICS,
    runs: Annotated[
        int | None,
        _option(_EFFORT, "N", "30 to 1000 descents by size; 32 anneals a thread; 1 for auto."),
    ] = None,
    seed: Annotated[int, _option(_EFFORT, "N", "Fixes every random choice.")] = 0,
    threads: Annotated[int, _option(_EFFORT, "N", "Threads to share the work between.")] = 1,
    time_limit: Annotated[
        float | None,
        _option(_EFFORT, "SECONDS", "Search this long; without --runs, restart descents as long."),
    ] = None,
    sweeps: Annotated[
        int | None, _option(_EFFORT, "N", "The length of an anneal, or of auto's search.")
    ] = None,
    target: Annotated[
        float | None, _option(_EFFORT, "VALUE", "Stop at this cut, value or tour length.")
    ] = None,
    penalty: Annotated[
        float | None,
        _option(_EFFORT, "VALUE", "Fix the constraints' weight; answers may then be invalid."),
    ] = None,
    polish: Annotated[
        bool, _option(_EFFORT, None, "Shorten tours by 2-opt and 3-opt.", "--polish")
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
    """Solve a Max-Cut, bipartition, QUBO, Ising or TSP file. Ctrl-C prints the best so far."""
    from hopbench.cli import solve_output as output
    from hopbench.formats import load_problem
    from hopbench.formats.instances.solutions import read_solution
    from hopbench.search import search

    if evaluate and polish:
        raise HopbenchError("--evaluate scores a solution as it is, so leave out --polish")
    output.check_destinations(out, plot, inputs=[file, evaluate])
    with output.progress_bar() as progress:
        instance = load_problem(file, penalty=penalty, **file_options)
        if evaluate:
            state, work = read_solution(evaluate, instance, file_options["encoding"]), {}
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
    # Neither a reader that has gone, as with `| head`, nor a failed write may cost the answer.
    try:
        if out:
            solved.write(out)
        if plot:
            solved.draw(plot)
    finally:
        print(solved.json() if json else solved.summary(), flush=True)
    if work.get("interrupted"):
        raise typer.Exit(_INTERRUPTED)
    if not solved.record["valid"]:
        raise typer.Exit(_INVALID)
