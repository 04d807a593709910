"""Whether a step must run again. Its seal decides, and not what `.snakemake/` or a date says.

Snakemake runs a job if an input is newer than its outputs. So every job has one more input, a file
written just now, whose date counts only where the seal is broken. Where the seal holds, outputs
that merely look old are touched.
"""

import os
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hopbench.errors import InputError
from hopbench.files import write_atomically
from hopbench.ownership import is_own, was_written
from hopbench.study.running.pool import Call
from hopbench.study.stored.seals import Seal, digest, file_hash, read_sealed, write_sealed
from hopbench.study.stored.sources import UserFile, edited_files

#: `snakemake -n` gives this name as the reason for a job.
CHANGED = Path(".snakemake/hopbench/settings-code-or-files-changed")
# More than the coarsest file system's step.
_LONG_BEFORE = 3 * 10**9


@dataclass(frozen=True, eq=False)
class Task:
    """One job of the workflow. `after` are the tasks that make its inputs."""

    work: Callable[[Call, Seal], object]
    fingerprint: str
    outputs: Sequence[Path]
    #: The file with its seal. If that is one of the outputs, `work` writes it.
    sealed_in: Path
    inputs: Sequence[Path] = ()
    after: Sequence["Task"] = ()
    #: Whether its fingerprint vouches for inputs that are gone, and that only a solver could make.
    outlives_inputs: bool = False
    #: The user's files that it runs or reads, as they were when its fingerprint was taken.
    sources: Sequence[UserFile] = ()
    #: Whether to keep what its sealed file holds.
    is_final: Callable[[dict[str, Any]], bool] = lambda _: True

    def perform(self, call: Call) -> None:
        """Do the work, and seal its outputs."""
        self._check_sources()
        seal = Seal(self.fingerprint, self._input_digest())
        self.work(call, seal)
        try:
            self._check_sources()
        except InputError:
            self.sealed_in.unlink(missing_ok=True)
            raise
        if self.sealed_in not in self.outputs:
            write_sealed(self.sealed_in, {}, seal, self.outputs)

    def is_current(self) -> bool:
        """Whether its outputs are whole, and what it would make now."""
        try:
            content, seal = read_sealed(self.sealed_in)
            whole = all(_stands(path, seal) for path in self.outputs if path != self.sealed_in)
        except (InputError, OSError):
            return False
        if seal.fingerprint != self.fingerprint or not whole or not self.is_final(content):
            return False
        if all(path.exists() for path in self.inputs):
            return seal.inputs == self._input_digest()
        return self.outlives_inputs

    def _input_digest(self) -> str:
        return digest(*map(file_hash, self.inputs))

    def _check_sources(self) -> None:
        for name in edited_files({file.name: file.sha256 for file in self.sources}):
            raise InputError(name, "it was changed while the study ran; run the study again")


def _stands(output: Path, seal: Seal) -> bool:
    """Whether it is as it was sealed. A report's file may also have been edited by hand since."""
    sealed = seal.files.get(output.name, "")
    if file_hash(output) == sealed:
        return True
    return output.is_relative_to("reports") and was_written(output, sealed) and not is_own(output)


class Freshness:
    """The verdict on each task, for one run of Snakemake."""

    def __init__(self) -> None:
        write_atomically(CHANGED, f"{time.time_ns()}\n")  # new content, or its checksum would count
        self._now = _date(CHANGED)
        self._outdated: dict[Task, bool] = {}
        self._newest_behind: dict[Task, int] = {}

    def is_outdated(self, task: Task) -> bool:
        """Judge a task and all before it, and set right any date that would mislead Snakemake.

        One with no outputs is not outdated: Snakemake runs it if they are needed.
        """
        if task not in self._outdated:
            for earlier in task.after:
                self.is_outdated(earlier)
            dates = [_not_in_the_future(path) for path in task.inputs if path.exists()]
            newest = max([0, *dates, *(self._newest_behind[each] for each in task.after)])
            made = {path: _not_in_the_future(path) for path in task.outputs if path.exists()}
            outdated = bool(made) and not task.is_current()
            for path, date in made.items():
                if outdated and date >= self._now:
                    _set_date(path, self._now - _LONG_BEFORE)
                elif not outdated and date < newest:
                    _set_date(path)
            self._outdated[task], self._newest_behind[task] = outdated, newest
        return self._outdated[task]


def _date(path: Path) -> int:
    return path.lstat().st_mtime_ns


def _not_in_the_future(path: Path) -> int:
    """Snakemake would take such an output for fresh, and fail a job with such an input."""
    if _date(path) > time.time_ns():
        _set_date(path)
    return _date(path)


def _set_date(path: Path, date: int | None = None) -> None:
    """Now, by default. Another's file may refuse that, and then its job only runs without need."""
    if date is not None:
        os.utime(path, ns=(date, date), follow_symlinks=False)
        return
    with suppress(PermissionError):
        os.utime(path, follow_symlinks=False)
