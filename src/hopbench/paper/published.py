"""The numbers that Requena-Domínguez, Benítez-Rochel and López-Rubio published: see data/."""

import csv
import math
from functools import cache
from importlib.resources import files

from hopbench.analysis.model import ProblemFindings
from hopbench.dynamics.registry import PAPER_DYNAMICS
from hopbench.stats.results import Quadratic

AUTHORS = "Requena-Domínguez, Benítez-Rochel and López-Rubio"
TITLE = "New Synchronous Computation Dynamics for Hopfield Networks"
PROBLEMS = ("bp", "rg", "nq", "tsp")
DYNAMICS, PROPOSED = PAPER_DYNAMICS, "sd-ddf"
INSTANCES, RUNS_A_CELL, FILTER_LIMIT = 5, 150, 100
LARGEST_TESTED = 400  # Its statistical tests stop at this many neurons.


def _rows(name: str) -> list[dict[str, str]]:
    text = (files("hopbench.paper") / "data" / name).read_text(encoding="utf-8")
    return list(csv.DictReader(text.splitlines()))


@cache
def _tables() -> dict[tuple[str, int, str, str, str], float]:
    return {
        (r["problem"], int(r["neurons"]), r["dynamics"], r["metric"], r["statistic"]): float(
            r["value"]
        )
        for r in _rows("tables.csv")
    }


def value(problem: str, neurons: int, dynamics: str, metric: str, statistic: str = "mean") -> float:
    """One entry of the result tables, or NaN where they have none.

    >>> value("nq", 64, "seq", "energy", "min")
    -8168.0
    """
    return _tables().get((problem, neurons, dynamics, metric, statistic), math.nan)


@cache
def sizes(problem: str, dynamics: str = "sd-ddf") -> tuple[int, ...]:
    """The numbers of neurons at which the paper ran a dynamics. It ran SD-DDF at all of them."""
    return tuple(sorted({key[1] for key in _tables() if (key[0], key[2]) == (problem, dynamics)}))


def scenarios() -> int:
    return sum(len(sizes(problem)) for problem in PROBLEMS)


def speed_up(problem: str, neurons: int, quick: str, slow: str) -> float:
    return value(problem, neurons, slow, "time") / value(problem, neurons, quick, "time")


def times(problem: str, dynamics: str) -> dict[int, float]:
    """Mean seconds by number of neurons."""
    return {size: value(problem, size, dynamics, "time") for size in sizes(problem, dynamics)}


@cache
def fits() -> dict[tuple[str, str], Quadratic]:
    """The quadratic time fits, by problem and dynamics."""
    return {
        (row["problem"], row["dynamics"]): Quadratic(
            **{name: float(row[name]) for name in ("a", "b", "c", "r2")},
            exact=len(sizes(row["problem"], row["dynamics"])) == 3,
        )
        for row in _rows("fits.csv")
    }


@cache
def savings() -> dict[tuple[str, int, str], float]:
    """The share of a rival's time that SD-DDF is said to save, by problem, neurons and rival."""
    return {
        (row["problem"], int(row["neurons"]), row["rival"]): float(row["saving"])
        for row in _rows("savings.csv")
    }


def tested_sizes(problem: str) -> list[int]:
    return [size for size in sizes(problem) if size <= LARGEST_TESTED]


def shared_sizes(problem: ProblemFindings) -> list[int]:
    """Those at which both the paper and a study ran this problem."""
    return [size for size in problem.sizes() if size in sizes(problem.paper)]
