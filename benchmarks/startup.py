"""The time from a new Python process to its first result, with and without compiled kernels."""

import os
import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from tempfile import TemporaryDirectory

from common import against, run, side_by_side, table

PROGRAM = "import hopbench; hopbench.solve(hopbench.problems.generate('rg', 100).network, {!r})"


def startup() -> None:
    def rows() -> Iterator[list[str]]:
        for dynamics in ("c-seq", "sd-ddf", "annealed-ddf"):
            with TemporaryDirectory() as cache:
                command = [sys.executable, "-c", PROGRAM.format(dynamics)]
                environment = os.environ | {"NUMBA_CACHE_DIR": cache}
                start = partial(subprocess.run, command, env=environment, check=True)
                [(first, _)], [(later, _)] = (side_by_side(start, repeats=n) for n in (1, 5))
            yield [dynamics, f"{first:.1f}", f"{later:.2f}", against(dynamics, first < 15, "15")]

    table("Seconds.", ["dynamics", "first use", "later", "target for first use"], rows())


if __name__ == "__main__":
    run(startup)
