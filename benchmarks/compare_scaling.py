"""Time and peak memory of `hopbench compare` on a million rows, against a tenth of that.

Each case runs the whole command, report included, in a process of its own. The cost of a tiny
table of the same shape (start-up, imports, the diagram) is taken off before the ratios. The exit
status is 1 if ten times the rows cost more than fifteen times as much.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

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


def cost(path: Path, flags: list[str]) -> np.ndarray:
    """CPU seconds and peak megabytes."""
    command = ["-m", "hopbench", "compare", str(path), "--out", str(path.with_suffix("")), *flags]
    process = subprocess.Popen([sys.executable, *command], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit("hopbench compare failed")
    peak = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return np.array([usage.ru_utime + usage.ru_stime, peak])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=1_000_000, help="a multiple of 400")
    parser.add_argument("--repeats", type=int, default=3, help="the least cost counts")
    options = parser.parse_args()
    rows = options.rows
    print(f"| shape | 400 rows | {rows // 10:,} rows | {rows:,} rows | time ratio | memory ratio |")
    print("|:--|--:|--:|--:|--:|--:|")
    worst = 0.0
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table.csv")
        for shape, (runs, flags) in SHAPES.items():
            costs = []
            for size in (400, rows // 10, rows):
                write_table(path, size, runs)
                costs.append(np.min([cost(path, flags) for _ in range(options.repeats)], axis=0))
            ratios = (costs[2] - costs[0]) / (costs[1] - costs[0])
            cells = [f"{seconds:.1f} s, {peak:.0f} MB" for seconds, peak in costs]
            print(
                f"| {shape} | {' | '.join(cells)} | {ratios[0]:.1f} | {ratios[1]:.1f} |", flush=True
            )
            worst = max(worst, *ratios)
    return int(worst > LIMIT)


if __name__ == "__main__":
    sys.exit(main())
