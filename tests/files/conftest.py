import json
import sys
from typing import NamedTuple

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
def hopbench_solve(monkeypatch, capsys):
    """Run `hopbench solve` in this process, which has already loaded the kernels."""

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["hopbench", "solve", *map(str, arguments)])
        with pytest.raises(SystemExit) as ending:
            main()
        return Finished(ending.value.code or 0, *capsys.readouterr())

    return run
