"""How good the answers are: ten seconds of `auto` on public files, then queens and tours.

Name sections to run only those: `python benchmarks/quality.py cuts tsplib`.
"""

import sys
from collections.abc import Iterable, Iterator
from statistics import median

import numpy as np
from common import BEST_CUTS, DATA, against, has_data, run, table

from hopbench import solve
from hopbench.formats import load_problem
from hopbench.problems import generate
from hopbench.problems.from_file.user import UserProblem
from hopbench.search import meets, search

SECONDS = 10
ALLOWED = {"G60": 0.0015}
BEST_QUBO = {"bqp50-1": -2098, "bqp100-1": -7970, "bqp250-1": -45607, "gka1b": -133}
BEST_BQP50 = (2098, 3702, 4626, 3544, 4012, 3693, 4520, 4216, 3780, 3507)
BEST_TOURS = {"burma14": 3323, "ulysses16": 6859, "gr17": 2085, "gr24": 1272, "bays29": 2020}
BEST_TOURS |= {"dantzig42": 699, "att48": 10628, "berlin52": 7542, "brazil58": 25395}
# The best of seeds 0 to 9 of METIS's recursive bisection, through PyMetis 2025.2.2; all in halves.
METIS_CUTS = {"3elt": 90, "add20": 721}

# A name, the problem, the value to compare with, and the share by which `auto` may miss it.
Case = tuple[str, UserProblem, int, float]


def median_of_three(problem: UserProblem, dynamics: str, best: int | None) -> float:
    """Return the median objective of seeds 0 to 2. A search ends early if it reaches `best`."""
    found: list[float] = []
    for seed in range(3):
        answer = search(problem, dynamics, seed=seed, time_limit=SECONDS, target=best)
        worst = -np.inf if problem.sense == "max" else np.inf
        found.append(answer.objective if answer.valid else worst)
        if found == [found[0]] * 2:  # the third could not change the median
            break
    return median(found)


def compare(title: str, reference: str, cases: Iterable[Case], unbeaten: bool = True) -> None:
    """Where `auto` reaches a value that is `unbeaten`, there is no call to run annealed-seq."""

    def rows() -> Iterator[list[str]]:
        for name, problem, value, allowed in cases:
            found = median_of_three(problem, "auto", value if unbeaten else None)
            gap = (value - found if problem.sense == "max" else found - value) / abs(value)
            cells = [name, f"{value}", f"{found:.0f}", f"{gap:.3%}"]
            cells.append(against(name, gap <= allowed, f"{allowed:.2%}"))
            if unbeaten and meets(problem, found, value):
                yield [*cells, "not run", ""]
                continue
            rival = median_of_three(problem, "annealed-seq", None)
            yield [*cells, f"{rival:.0f}", against(name, meets(problem, found, rival), "no better")]

    if has_data():
        header = ["instance", reference, "auto", "gap", "target", "annealed-seq", "target"]
        table(f"{title}: {SECONDS} s on one thread, the median of three seeds.", header, rows())


def cuts() -> None:
    cases = (
        (name, load_problem(DATA / f"gset/{name}.txt", "maxcut"), best, ALLOWED.get(name, 0.001))
        for name, best in BEST_CUTS.items()
    )
    compare("Max-Cut", "best known", cases)


def qubos() -> None:
    def cases() -> Iterator[Case]:
        for name, best in BEST_QUBO.items():
            yield name, load_problem(DATA / f"qubo/{name}.sparse", "qubo"), best, 0
        for index, best in enumerate(BEST_BQP50, 1):
            problem = load_problem(DATA / "qubo/bqp50.txt", "qubo", index=index)
            yield f"bqp50.txt {index}", problem, best, 0

    compare("QUBO", "best known", cases())


def tsplib() -> None:
    cases = (
        (name, load_problem(DATA / f"tsplib/{name}.tsp"), best, 0.01)
        for name, best in BEST_TOURS.items()
    )
    compare("Tours", "optimum", cases)


def bisections() -> None:
    cases = (
        (name, load_problem(DATA / f"graphs/{name}.graph", "bipartition"), cut, 0)
        for name, cut in METIS_CUTS.items()
    )
    compare("Bisection", "METIS", cases, unbeaten=False)


def queens() -> None:
    def rows() -> Iterator[list[object]]:
        for size in (8, 20, 40):
            even = generate("nq", size, row=1, column=1, diagonal=1, empty_diagonals=False)
            solved = [
                sum(
                    problem.score(state)["nq_cal_rel"] == 0
                    for state in solve(problem.network, "annealed-ddf").states
                )
                for problem in (generate("nq", size), even)
            ]
            yield [size, *solved, against(f"{size} queens", solved[1] > 0, "1")]

    header = ["queens", "the paper's penalties", "equal penalties", "target"]
    table("Boards without a conflict, of 30 runs with 1000 sweeps.", header, rows())


def tours() -> None:
    def lengths(size: int, dynamics: str) -> np.ndarray:
        problems = [generate("tsp", size, instance) for instance in range(5)]
        scores = (p.score(s) for p in problems for s in solve(p.network, dynamics).states)
        return np.array([score["tour_length"] for score in scores if score["valid"]])

    def rows() -> Iterator[list[object]]:
        for size in (8, 10, 20, 30, 40):
            both = plain, annealed = lengths(size, "sd-ddf"), lengths(size, "annealed-ddf")
            saving = 1 - annealed.mean() / plain.mean()
            cells = (f"{each.mean():.0f} ({len(each)})" for each in both)
            yield [size, *cells, f"{saving:.0%}", against(f"{size} cities", saving >= 0.15, "15%")]

    header = ["cities", "sd-ddf", "annealed-ddf", "shorter by", "target"]
    table("Mean tour (valid runs of 150), with the paper's penalties.", header, rows())


if __name__ == "__main__":
    run(cuts, qubos, tsplib, bisections, queens, tours, names=sys.argv[1:])
