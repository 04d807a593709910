import json
import sys
from functools import partial
from itertools import permutations, product
from typing import NamedTuple

import numpy as np
import pytest

from hopbench.cli import main


class Finished(NamedTuple):
    status: int
    stdout: str
    stderr: str

    @property
    def json(self):
        return json.loads(self.stdout, parse_constant=pytest.fail)


@pytest.fixture
def write(tmp_path):
    """Save text or bytes, and return the path."""

    def save(content, name="instance.txt"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def hopbench(monkeypatch, capsys):
    """Run `hopbench` in this process, which has already loaded the kernels."""

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["hopbench", *map(str, arguments)])
        with pytest.raises(SystemExit) as ending:
            main()
        return Finished(ending.value.code or 0, *capsys.readouterr())

    return run


@pytest.fixture
def hopbench_solve(hopbench):
    return partial(hopbench, "solve")


@pytest.fixture(scope="session")
def optimum():
    """The best objective of a small problem, by enumeration."""

    def enumerate_all(problem):
        size = len(problem.labels)
        if problem.kind == "tsp":
            states = [problem.state([0, *rest]) for rest in permutations(range(1, size))]
        else:
            states = list(product([-1, 1], repeat=size))
        states = np.array(states, dtype=np.int8)
        values = problem.objectives(states)[problem.valid(states)]
        return values.max() if problem.sense == "max" else values.min()

    return enumerate_all
