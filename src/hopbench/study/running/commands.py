"""Run a program as a competitor: it gets a file, and we score the answer that it writes."""

import errno
import os
import resource
import signal
import subprocess
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import TIMEOUT_MAX, Timer

import numpy as np
import psutil
from scipy import sparse

from hopbench.errors import HopbenchError, InputError
from hopbench.files import file_version, write_atomically
from hopbench.formats.instances.solutions import read_solution
from hopbench.formats.instances.writers import format_instance
from hopbench.network import Network
from hopbench.problems.base import Problem
from hopbench.problems.from_file.qubo import Ising
from hopbench.problems.from_file.user import UserProblem
from hopbench.study.definition.command_line import words_of
from hopbench.study.definition.jobs import Job
from hopbench.study.running.pool import FROM_OUTSIDE

_LOGGED_BYTES = 100_000


class Handover:
    """The files through which a program gets an instance and gives its answers."""

    def __init__(self, job: Job, problem: Problem) -> None:
        self._scratch = TemporaryDirectory(prefix="hopbench-", ignore_cleanup_errors=True)
        folder = Path(self._scratch.name)
        self.solution, self.start, self.output = (
            folder / f"{name}.txt" for name in ("solution", "start", "output")
        )
        if (file := job.instance.problem.file) and isinstance(problem, UserProblem):
            self.problem, self._content = problem, Path(file).expanduser().read_bytes()
        else:
            self.problem = _as_ising(problem.network)
            self._content = format_instance(self.problem, "gset").text.encode()
        # A program may go by the file's name or ending.
        self.instance = folder / "instance" / Path(file or "instance.txt").name
        self._version: object = None

    def lay_out(self, start: np.ndarray) -> None:
        """Prepare a run. The instance is a copy, since a program may write to it by mistake."""
        self.solution.unlink(missing_ok=True)
        write_atomically(self.start, "".join(f"{value}\n" for value in start.tolist()))
        if file_version(self.instance) != self._version:
            write_atomically(self.instance, self._content)
            self._version = file_version(self.instance)

    def __del__(self) -> None:
        if hasattr(self, "_scratch"):
            self._scratch.cleanup()


def _as_ising(network: Network) -> Ising:
    weights = sparse.csr_array(network.dense() if network.coupling else network.weights)
    matrix = sparse.csr_array(sparse.diags_array(network.thresholds) - sparse.triu(weights, 1))
    matrix.eliminate_zeros()
    return Ising(matrix, range(1, network.size + 1))


def prepare(
    job: Job, files: Handover, starts: np.ndarray
) -> Callable[[range, float], tuple[np.ndarray, dict[str, np.ndarray]]]:
    """Return a function that starts the program once for each of some of the job's runs."""

    def draw(runs: range, seconds: float) -> tuple[np.ndarray, dict[str, np.ndarray]]:
        made = [_run(job, files, run, starts[run], seconds) for run in runs]
        states, times, cpu_times = map(np.array, zip(*made, strict=True))
        return states, {"time": times, "cpu_time": cpu_times, "converged": np.full(len(runs), True)}

    return draw


def _run(
    job: Job, files: Handover, run: int, start: np.ndarray, seconds: float
) -> tuple[np.ndarray, float, float]:
    files.lay_out(start)
    places = {name: getattr(files, name) for name in ("instance", "solution", "start")}
    seed = (job.seed + run) % 2**31
    words = words_of(job.dynamics, places | {"seed": seed})
    status, wall, cpu = _timed(words, files.output, seconds)
    said = _tail(files.output)
    shown = f"run {run}, with the seed {seed}: {job.dynamics.command}"  # no variable's value
    print(shown, *(f"| {line}" for line in said), sep="\n")
    if wall >= seconds:
        raise subprocess.TimeoutExpired(words, seconds)
    last = "".join(f"; it last printed: {line}" for line in said[-1:])
    if -status in FROM_OUTSIDE:
        raise InterruptedError(f"{job.dynamics.name} was stopped from outside")
    if status:
        how = signal.strsignal(-status) if status < 0 else f"exit status {status}"
        raise HopbenchError(f"{job.dynamics.name} ended with {how}{last}")
    if not files.solution.is_file():
        raise HopbenchError(f"{job.dynamics.name} wrote nothing to {{solution}}{last}")
    try:
        return read_solution(files.solution, files.problem), wall, cpu
    except InputError as error:
        print("It wrote:", *(f"| {line}" for line in _tail(files.solution)), sep="\n")
        raise InputError(f"{job.dynamics.name}'s answer", error.cause, error.line) from None


def _timed(words: list[str], output: Path, seconds: float) -> tuple[int, float, float]:
    """Waiting with a timeout would poll, and so round the time up by as much as 50 ms."""
    with output.open("wb") as stream:
        began, cpu = time.perf_counter(), _children_cpu()
        try:
            process = subprocess.Popen(
                words, stdin=subprocess.DEVNULL, stdout=stream, stderr=stream
            )
        except OSError as error:
            hint = "; a script's first line must name its interpreter, as in #!/bin/sh"
            cause = f"cannot start {words[0]}: {error.strerror}"
            raise OSError(cause + hint if error.errno == errno.ENOEXEC else cause) from None
        alarm = Timer(min(seconds, TIMEOUT_MAX), _kill_with_children, [process])
        alarm.start()
        try:
            return process.wait(), time.perf_counter() - began, _children_cpu() - cpu
        finally:
            alarm.cancel()


def _kill_with_children(parent: "subprocess.Popen[bytes]") -> None:
    children = []
    with suppress(psutil.Error):
        children = psutil.Process(parent.pid).children(recursive=True)
    parent.kill()
    for child in children:
        with suppress(psutil.Error):
            child.kill()


def _children_cpu() -> float:
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    return used.ru_utime + used.ru_stime


def _tail(path: Path) -> list[str]:
    with path.open("rb") as stream:
        with suppress(OSError):  # it is shorter
            stream.seek(-_LOGGED_BYTES, os.SEEK_END)
        return stream.read().decode(errors="replace").strip().splitlines()
