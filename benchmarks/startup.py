"""The time from a new process to its first answer, with and without compiled kernels.

`hopbench solve` is timed beside another version: `--against` a git revision or a source tree.
"""

import argparse
import compileall
import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory, mkdtemp

from common import against, run, side_by_side, table

ROOT = Path(__file__).resolve().parents[1]
PROGRAM = "import hopbench; hopbench.solve(hopbench.problems.generate('rg', 100).network, {!r})"
FILES = {
    "whole": "ann bob 3\nbob cat 2\ncat ann 1\ncat dan 4\n",
    "floats": "ann bob 0.3\nbob cat 0.2\ncat ann 0.1\ncat dan 0.4\n",
}


def starter(tree: Path, scratch: str, *arguments: str) -> Callable[[], object]:
    """Return a call of Python on a source tree, with an empty cache of kernels to begin with."""
    compileall.compile_dir(tree / "src", quiet=1)  # as an installer does
    own = {"PYTHONPATH": str(tree / "src"), "NUMBA_CACHE_DIR": mkdtemp(dir=scratch)}
    command = [sys.executable, *arguments]
    return partial(subprocess.check_output, command, env=os.environ | own, cwd=scratch)


def source_tree(version: str, scratch: str) -> Path | None:
    if Path(version, "src").is_dir():
        return Path(version).resolve()
    archive = subprocess.run(["git", "archive", version, "src"], cwd=ROOT, capture_output=True)
    if archive.returncode:
        return None
    subprocess.run(["tar", "-x", "-C", scratch], input=archive.stdout, check=True)
    return Path(scratch)


def command_line(version: str, scratch: str) -> None:
    def rows(other: Path) -> Iterator[list[str]]:
        for name, text in FILES.items():
            Path(scratch, "edges.txt").write_text(text)
            arguments = "-m", "hopbench", "solve", "edges.txt", "--problem", "maxcut"
            calls = [starter(tree, scratch, *arguments) for tree in (other, ROOT)]
            for use, repeats, share in (("first", 1, 1 / 2), ("later", 5, 2 / 3)):
                (theirs, _), (ours, _) = side_by_side(*calls, repeats=repeats)
                target = against(f"{name}, {use}", ours <= share * theirs, f"{share:.2f}")
                yield [name, use, *(f"{x:.2f}" for x in (theirs, ours, ours / theirs)), target]

    if other := source_tree(version, scratch):
        header = ["weights", "use", version, "this tree", "ratio", "target"]
        table("hopbench solve on four edges, seconds.", header, rows(other))
    else:
        sys.exit(f"{version} is neither a source tree nor a revision of this repository")


def library(scratch: str) -> None:
    def rows() -> Iterator[list[str]]:
        for dynamics in ("c-seq", "sd-ddf", "annealed-ddf"):
            start = starter(ROOT, scratch, "-c", PROGRAM.format(dynamics))
            [(first, _)], [(later, _)] = (side_by_side(start, repeats=n) for n in (1, 5))
            yield [dynamics, f"{first:.1f}", f"{later:.2f}", against(dynamics, first < 15, "15")]

    header = ["dynamics", "first use", "later", "target for first use"]
    table("hopbench.solve on RG with 100 neurons, seconds.", header, rows())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", default="117d1f0", metavar="REVISION_OR_TREE")
    version = parser.parse_args().against
    with TemporaryDirectory() as folder:
        run(partial(command_line, version, folder), partial(library, folder))
