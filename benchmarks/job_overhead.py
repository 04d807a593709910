"""What the workflow spends on each solver job, in a small study and in a large one."""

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


def milliseconds_a_job(jobs: int) -> float:
    """Time the span from the first job's result to the last one's, on one core."""
    with TemporaryDirectory() as folder:
        Path(folder, "bare.yaml").write_text(STUDY.format(jobs=jobs))
        command = ["run", "--configfile", "bare.yaml", "--cores", "1", "--until", "solve"]
        subprocess.run(
            [sys.executable, "-m", "hopbench", *command],
            cwd=folder,
            check=True,
            capture_output=True,
        )
        ends = [path.stat().st_mtime for path in Path(folder).glob("results/*/jobs/**/*.json")]
    return 1000 * (max(ends) - min(ends)) / (len(ends) - 1)


if __name__ == "__main__":
    small, large = map(milliseconds_a_job, SIZES)
    print(f"{SIZES[0]} jobs: {small:.1f} ms each\n{SIZES[1]} jobs: {large:.1f} ms each")
    if large > MOST_GROWTH * small:
        sys.exit(f"missed: a job of the large study may cost {MOST_GROWTH} times one of the small")
