"""What `hopbench solve` prints, writes and draws."""

import json
import logging
import math
import sys
import textwrap
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from hopbench.cli.solve_file import format_solution
from hopbench.dynamics.registry import lookup
from hopbench.errors import HopbenchError, InputError
from hopbench.files import write_atomically
from hopbench.problems.from_file.cuts import Cut
from hopbench.problems.from_file.tour import Tour
from hopbench.problems.from_file.user import UserProblem
from hopbench.report.escape import one_line
from hopbench.search import Answer, meets
from hopbench.validation import State

log = logging.getLogger(__name__)

_PICTURES = (".png", ".svg", ".pdf")
_LONGEST_SHOWN = 300
_QUIET_SECONDS = 0.7


@dataclass(frozen=True)
class Solved:
    """A state of a file's problem, and in `work` how it was found."""

    file: Path
    problem: UserProblem
    state: State
    work: dict[str, Any]
    target: float | None

    @cached_property
    def record(self) -> dict[str, Any]:
        """The content of the JSON."""
        problem = self.problem
        score, solution = problem.score(self.state), problem.solution(self.state)
        record = {
            "problem": problem.kind,
            "objective": _plain(score["objective"]),
            "sense": problem.sense,
            "valid": score["valid"],
            "energy": _plain(problem.energy(self.state)),
            **self.work,
        }
        if problem.reading:
            record["reading"] = problem.reading.as_dict()
        if self.target is not None:
            reached = score["valid"] and meets(problem, score["objective"], self.target)
            record["target_reached"] = reached
        if isinstance(problem, Cut) and solution:
            record["sizes"] = [solution.count(0), solution.count(1)]
        if not isinstance(problem, Tour) and not isinstance(problem.labels, range):
            record["labels"] = list(problem.labels)
        return record | {"solution": solution}

    def json(self) -> str:
        return json.dumps(self.record, allow_nan=False)

    def summary(self) -> str:
        lines = [one_line(f"{self.file.name}: {self.problem.describe()}")]
        for name, text in self._facts():
            rows = textwrap.wrap(one_line(text), 85, break_on_hyphens=False)
            lines += [f"  {'' if k else name:<13}{row}" for k, row in enumerate(rows)]
        printable = "\n".join(lines + self._advice())
        encoding = sys.stdout.encoding or "utf-8"
        return printable.encode(encoding, "backslashreplace").decode(encoding)

    def write(self, path: Path) -> None:
        if path.suffix.lower() == ".json":
            write_atomically(path, self.json() + "\n")
        elif self.record["valid"]:
            write_atomically(path, format_solution(path, self.problem, self.state))
        else:  # only JSON could say that it is not valid
            log.warning("%s was not written: there is no valid answer", path)

    def draw(self, path: Path) -> None:
        from hopbench.report import style
        from hopbench.report.solution import draw_solution

        picture = self.problem.picture(self.state)
        if picture is None and isinstance(self.problem, Cut):  # too large to be plain data
            picture = {"kind": "partition", "sides": self.state > 0, "edges": self.problem.edges()}
        with style.applied():
            figure = style.new_figure(6.4, 5.4)
            axes = figure.subplots()
            draw_solution(axes, picture or {})
            title = one_line(f"{self.file.name}: {' '.join(next(self._facts()))}")
            # Matplotlib's own wrapping reads $...$ as a formula, whatever the settings say.
            axes.set_title(textwrap.fill(title, 60))
            write_atomically(path, style.render(figure, path.suffix[1:].lower()))

    def _facts(self) -> Iterator[tuple[str, str]]:
        record = self.record
        if record["valid"]:
            yield self.problem.measure, f"{record['objective']:.15g}"
        else:
            yield "NOT VALID", self.problem.fault(self.state)
        if "sizes" in record:
            yield "sides", "{:,} and {:,} vertices".format(*record["sizes"])
        if "optimal" in record and record["valid"]:
            yield "optimal", "yes, proven" if record["optimal"] else "not proven; the best found"
        if self.problem.reading:
            yield "read as", str(self.problem.reading)
        if "unpolished" in record:
            yield "polished", f"by 2-opt and 3-opt; the network's best was {record['unpolished']}"
        if self.target is not None:
            yield (
                "target",
                f"{self.target:.15g}, {'' if record['target_reached'] else 'not '}reached",
            )
        if "dynamics" in record:
            yield "search", self._search()
        if "method" in record:
            yield "auto chose" if record["dynamics"] == "auto" else "method", record["method"]
        if record["solution"] is not None:
            yield from self._solution(record["solution"])

    def _search(self) -> str:
        work = self.work
        ours = lookup(work["dynamics"]).origin == "extension"
        name = work["dynamics"] + (" (our extension)" if ours else "")
        valid = f" ({work['valid_runs']:,} valid)" if work["valid_runs"] != work["runs"] else ""
        runs = f"best of {work['runs']:,} runs" if work["runs"] != 1 else "1 run"
        ending = ", interrupted" * work["interrupted"]
        return f"{name}, {runs}{valid}, seed {work['seed']}, {work['seconds']:.2f} s{ending}"

    def _solution(self, solution: list[Any]) -> Iterator[tuple[str, str]]:
        labels = self.problem.labels
        if len(solution) > _LONGEST_SHOWN:
            yield "solution", "too long to show; use --out FILE or --json"
        elif isinstance(self.problem, Tour):
            yield "tour", _listed(solution)
        elif isinstance(self.problem, Cut):
            for side in (0, 1):
                members = [v for v, s in zip(labels, solution, strict=True) if s == side]
                yield f"side {side}", _listed(members)
        else:
            yield "x", " ".join(map(str, solution))

    def _advice(self) -> list[str]:
        if "dynamics" not in self.work:
            return []
        problem, work, advice = self.problem, self.work, []
        if not self.record["valid"] and not work["interrupted"]:
            if work.get("optimal"):
                advice.append("No tour exists: every order of the cities takes a forbidden leg.")
            elif isinstance(problem, Tour) and problem.forbidden.any():
                advice.append("No tour was found. Search for longer; but perhaps there is none.")
            else:
                advice.append("No run was valid: raise --penalty, or leave it out.")
        if work["dynamics"] != "auto":
            advice.append("For a better answer, use --dynamics auto --time-limit 10.")
            if isinstance(problem, Tour) and "unpolished" not in work:
                advice.append("A network's tours are long; --polish shortens them by local search.")
        return advice


def describe_work(answer: Answer, dynamics: str, seed: int) -> dict[str, Any]:
    counts = {"runs": answer.runs, "valid_runs": answer.valid_runs}
    timing = {"seconds": round(answer.seconds, 4), "interrupted": answer.interrupted}
    polish = {} if answer.unpolished is None else {"unpolished": _plain(float(answer.unpolished))}
    choice = {"method": answer.method, "optimal": answer.optimal} if answer.method else {}
    return {"dynamics": dynamics, "seed": seed, **counts, **timing, **polish, **choice}


def check_destinations(out: Path | None, plot: Path | None, inputs: list[Path | None]) -> None:
    """Refuse, before any work, an output that cannot be written or would destroy an input."""
    if plot and plot.suffix.lower() not in _PICTURES:
        raise InputError(plot, f"--plot needs a name that ends in {', '.join(_PICTURES)}")
    if out and plot and out.resolve() == plot.resolve():
        raise HopbenchError("--out and --plot name the same file")
    for path in filter(None, (out, plot)):
        if path.is_dir():
            raise InputError(path, "this is a folder; name a file")
        if path.is_file() and any(i and i.exists() and path.samefile(i) for i in inputs):
            raise InputError(path, "writing there would overwrite an input; choose another name")


@contextmanager
def progress_bar() -> Iterator[Callable[[float], None] | None]:
    """Show a bar on a terminal's stderr once the work has lasted a moment; name any compiling."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeElapsedColumn

    columns = ("{task.description}", BarColumn(), TaskProgressColumn(), TimeElapsedColumn())
    bar = Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
    task = bar.add_task("Preparing", total=None)
    delay = threading.Timer(_QUIET_SECONDS, bar.start)
    delay.start()
    compiler, notices = logging.getLogger("hopbench.dynamics.fast.jit"), logging.Handler()
    vars(notices)["emit"] = lambda record: bar.update(task, description=record.getMessage())
    compiler.setLevel(logging.INFO)
    compiler.addHandler(notices)
    try:
        yield lambda done: bar.update(task, description="Searching", total=1, completed=done)
    finally:
        compiler.removeHandler(notices)
        delay.cancel()
        delay.join()
        if bar.live.is_started:
            bar.stop()


def _plain(value: float) -> int | float | None:
    if math.isnan(value):
        return None
    return int(value) if value.is_integer() and abs(value) < 2**53 else value


def _listed(labels: list[Any]) -> str:
    return (" " if all(isinstance(label, int) for label in labels) else ", ").join(map(str, labels))
