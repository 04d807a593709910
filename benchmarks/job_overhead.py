"""What the workflow spends on each solver job, and how long a plugin outlives its time limit."""

import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

SIZES = (200, 4000)
MOST_GROWTH = 1.5
# Each job is one run on four neurons, so its time is the workflow's own.
STUDY = """
instances: {jobs}
runs: 1
engines: [reference]
dynamics: [c-seq]
problems: [{{name: rg, sizes: [4]}}]
"""
LIMIT, MOST_OVERRUN = 1, 2
# Notes the time for as long as it lives.
ENDLESS = """
import time
def step(network, state, rng):
    with open("alive", "a", buffering=1) as file:
        while True:
            print(time.monotonic(), file=file)
"""


def solve_in(folder: str, config: str) -> None:
    Path(folder, "bare.yaml").write_text(config)
    command = ["run", "--configfile", "bare.yaml", "--cores", "1", "--until", "solve"]
    subprocess.run(
        [sys.executable, "-m", "hopbench", *command], cwd=folder, check=True, capture_output=True
    )


def seconds_past_the_limit() -> float:
    with TemporaryDirectory() as folder:
        Path(folder, "endless.py").write_text(ENDLESS)
        entry = f"{{name: endless, plugin: endless.py, time_limit: {LIMIT}}}"
        solve_in(folder, STUDY.format(jobs=1).replace("c-seq", entry))
        first, *_, last = Path(folder, "alive").read_text().split()
    return float(last) - float(first) - LIMIT


def milliseconds_a_job(jobs: int) -> float:
    """Time the span from the first job's result to the last one's, on one core."""
    with TemporaryDirectory() as folder:
        solve_in(folder, STUDY.format(jobs=jobs))
        ends = [path.stat().st_mtime for path in Path(folder).glob("results/*/jobs/**/*.json.gz")]
    return 1000 * (max(ends) - min(ends)) / (len(ends) - 1)


if __name__ == "__main__":
    small, large = map(milliseconds_a_job, SIZES)
    print(f"{SIZES[0]} jobs: {small:.1f} ms each\n{SIZES[1]} jobs: {large:.1f} ms each")
    print(f"a plugin that never returns: ended {(late := seconds_past_the_limit()):.2f} s late")
    if late > MOST_OVERRUN:
        sys.exit(f"missed: a plugin may outlive its limit by {MOST_OVERRUN} s")
    if large > MOST_GROWTH * small:
        sys.exit(f"missed: a job of the large study may cost {MOST_GROWTH} times one of the small")
