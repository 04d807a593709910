"""Time and peak memory of `hopbench compare` on a million rows, against a tenth of that.

Each case runs the whole command, report included, in a process of its own that has first run it on
a tiny table. What that costs (imports, the diagram) is taken off, or it would flatter the ratios.
The exit status is 1 if ten times the rows cost more than fifteen times as much, or if 100
algorithms take more than four times as long as 10, start-up included.
"""

import argparse
import contextlib
import io
import multiprocessing
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from verdict_traps import tidy

from hopbench.cli import app

ALGORITHMS, LIMIT = 4, 15
# The runs on each instance (None: as many as ten instances need), and the flags.
SHAPES = {
    "many instances, 1 run": (1, []),
    "many instances, 10 runs": (10, []),
    "many runs, independent": (None, []),
    "many runs, paired": (None, ["--paired"]),
}


def write_table(path: Path, rows: int, runs: int | None) -> None:
    """Write line by line: a child process would inherit this one's peak memory."""
    runs = runs or rows // (10 * ALGORITHMS)
    rng = np.random.default_rng(0)
    with path.open("w") as file:
        file.write("algorithm,instance,run,value\n")
        for row in rng.permutation(rows):
            block, algorithm = divmod(int(row), ALGORITHMS)
            instance, run = divmod(block, runs)
            value = instance % 100 + 0.1 * algorithm + rng.normal()
            file.write(f"solver {algorithm},case {instance},{run},{value:.9g}\n")


def run(path: Path, flags: list[str]) -> np.ndarray:
    """The command's CPU seconds, and this process's peak megabytes so far."""
    start = time.process_time()
    with contextlib.redirect_stdout(io.StringIO()):
        app(
            ["compare", str(path), "--out", str(path.with_suffix("")), *flags],
            standalone_mode=False,
        )
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return np.array(
        [time.process_time() - start, peak / (1e6 if sys.platform == "darwin" else 1e3)]
    )


def extra_cost(path: Path, tiny: Path, flags: list[str]) -> np.ndarray:
    fixed = np.min([run(tiny, flags) for _ in range(3)], axis=0)
    return run(path, flags) - fixed


def seconds_for(algorithms: int, folder: Path) -> float:
    """The whole command on 30 instances with 5 runs."""
    rng, path = np.random.default_rng(0), folder / f"{algorithms}.csv"
    values = rng.uniform(50, 100, (30, 1)) + rng.normal(size=(algorithms, 1, 1))
    tidy(values + rng.normal(size=(algorithms, 30, 5))).to_csv(path, index=False)
    command = [sys.executable, "-m", "hopbench", "compare", path.name]
    start = time.perf_counter()
    subprocess.run(command, cwd=folder, capture_output=True, check=True)
    return time.perf_counter() - start


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=1_000_000, help="a multiple of 400")
    parser.add_argument("--repeats", type=int, default=3, help="the least cost counts")
    options = parser.parse_args()
    sizes = options.rows // 10, options.rows
    print(f"| shape | {sizes[0]:,} rows | {sizes[1]:,} rows | time ratio | memory ratio |")
    print("|:--|--:|--:|--:|--:|")
    worst = 0.0
    fresh = multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1)
    with fresh, tempfile.TemporaryDirectory() as folder:
        path, tiny = Path(folder, "table.csv"), Path(folder, "tiny.csv")
        for shape, (runs, flags) in SHAPES.items():
            write_table(tiny, 400, runs)
            costs = []
            for size in sizes:
                write_table(path, size, runs)
                repeats = [
                    fresh.apply(extra_cost, (path, tiny, flags)) for _ in range(options.repeats)
                ]
                costs.append(np.min(repeats, axis=0))
            ratios = costs[1] / costs[0]
            cells = [f"{seconds:.1f} s, {peak:.0f} MB" for seconds, peak in costs]
            cells += [f"{ratio:.1f}" for ratio in ratios]
            print(f"| {shape} | {' | '.join(cells)} |", flush=True)
            worst = max(worst, *ratios)
        few, many = (
            min(seconds_for(count, Path(folder)) for _ in range(options.repeats))
            for count in (10, 100)
        )
    print(f"\n10 algorithms take {few:.1f} s, and 100 take {many:.1f} s.")
    return int(worst > LIMIT or many > 4 * few)


if __name__ == "__main__":
    sys.exit(main())
