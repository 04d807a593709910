"""How good annealed-ddf's answers are: public instances, queens and the paper's tours."""

import json
import subprocess
import sys
from collections.abc import Iterator

import numpy as np
from common import BEST_CUTS, DATA, against, has_data, run, table

from hopbench import solve
from hopbench.problems import generate

SECONDS = 10
ALLOWED_GAP = {"G22": 0.001, "G55": 0.01, "G81": 0.01}
BEST_QUBO = {"bqp50-1": -2098, "bqp100-1": -7970, "bqp250-1": -45607, "gka1b": -133}
BEST_BQP50 = (2098, 3702, 4626, 3544, 4012, 3693, 4520, 4216, 3780, 3507)


def public_cases() -> Iterator[tuple[str, int, list[str]]]:
    for name, best in BEST_CUTS.items():
        yield name, best, [f"gset/{name}.txt", "--problem", "maxcut"]
    for name, best in BEST_QUBO.items():
        yield name, best, [f"qubo/{name}.sparse", "--problem", "qubo"]
    for index, best in enumerate(BEST_BQP50, 1):
        yield (
            f"bqp50.txt {index}",
            best,
            ["qubo/bqp50.txt", "--problem", "qubo", f"--index={index}"],
        )


def public() -> None:
    def rows() -> Iterator[list[object]]:
        command = [sys.executable, "-m", "hopbench", "solve", "--json", "--threads", "1"]
        command += ["--dynamics", "annealed-ddf", "--time-limit", str(SECONDS)]
        for name, best, arguments in public_cases():
            found = json.loads(subprocess.check_output(command + arguments, cwd=DATA))["objective"]
            gap, allowed = 1 - found / best, ALLOWED_GAP.get(name, 0)
            yield [name, best, found, f"{gap:.2%}", against(name, gap <= allowed, f"{allowed:.1%}")]

    if has_data():
        header = ["instance", "best known", "found", "gap", "target"]
        table(f"hopbench solve with --time-limit {SECONDS}.", header, rows())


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
    run(queens, tours, public)
