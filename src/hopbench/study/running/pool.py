"""Long-lived worker processes for the workflow's steps.

Starting Python and loading the kernels takes far longer than most jobs, and threads would share
the GIL between timed jobs. So each of Snakemake's threads hands its job to a worker and waits.
"""

import atexit
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from multiprocessing import Pipe
from pathlib import Path
from typing import Any

from hopbench.errors import HopbenchError

# Snakemake sets none of these for a `run` block, and never Numba's.
ONE_THREAD = dict.fromkeys(
    (
        *("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"),
        *("VECLIB_MAXIMUM_THREADS", "NUMBA_NUM_THREADS"),
    ),
    "1",
)


class _Worker:
    def __init__(self) -> None:
        self.instance: str | None = None
        self.memory = 0
        self.connection, theirs = Pipe()
        with theirs:
            self.process = subprocess.Popen(
                [
                    sys.executable,
                    "-P",
                    "-u",
                    "-m",
                    "hopbench.study.running.worker",
                    str(theirs.fileno()),
                ],
                stdin=subprocess.PIPE,
                pass_fds=[theirs.fileno()],
                env=os.environ | ONE_THREAD,
            )

    def stop(self) -> int:
        """Close the worker's lifeline, and return its exit status."""
        self.process.communicate()
        self.connection.close()
        return self.process.returncode


class WorkerPool:
    """Starts workers as they are needed; Snakemake's scheduler decides how many that is."""

    def __init__(self) -> None:
        self._idle: list[_Worker] = []
        self._lock = threading.Lock()
        atexit.register(self.close)

    def call(
        self,
        function: Callable[..., object],
        *arguments: Any,
        log: Path,
        instance: str | None = None,
        memory: int = 0,
    ) -> None:
        """Call a module-level function in a worker, with its output going to `log`.

        `instance` names the network that the call leaves in the worker, and `memory` its size.
        """
        worker = self._take(instance)
        try:
            worker.connection.send((function, arguments, log))
            failure = worker.connection.recv()
        except (EOFError, ConnectionError):
            raise HopbenchError(_cause_of_death(worker.stop())) from None
        if instance is not None:
            worker.instance, worker.memory = instance, memory
        with self._lock:
            self._idle.append(worker)
        if failure is not None:
            raise HopbenchError(failure)

    def close(self) -> None:
        with self._lock:
            while self._idle:
                self._idle.pop().stop()

    def _take(self, instance: str | None) -> _Worker:
        """Prefer the worker that holds this instance, then the one with the most to let go."""
        with self._lock:
            if not self._idle:
                return _Worker()
            worker = max(self._idle, key=lambda idle: (idle.instance == instance, idle.memory))
            self._idle.remove(worker)
            return worker


def _cause_of_death(status: int) -> str:
    if status == -signal.SIGKILL:
        return "the worker process was killed, most likely for want of memory"
    if status < 0:
        return f"the worker process ended: {signal.strsignal(-status)}"
    return "the worker process was interrupted"
