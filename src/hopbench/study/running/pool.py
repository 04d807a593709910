"""Long-lived worker processes for the workflow's steps.

Starting Python and loading the kernels takes far longer than most jobs, and threads would share
the GIL between timed jobs. So each of Snakemake's threads hands its job to a worker and waits.
"""

import atexit
import math
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from multiprocessing import Pipe
from pathlib import Path
from typing import Any

from hopbench.errors import HopbenchError
from hopbench.study.running.opened_files import FileGuard
from hopbench.study.running.sessions import end_session

# Snakemake sets none of these for a `run` block, and never Numba's.
ONE_THREAD = dict.fromkeys(
    (
        *("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"),
        *("VECLIB_MAXIMUM_THREADS", "NUMBA_NUM_THREADS"),
    ),
    "1",
)
FROM_OUTSIDE = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
_SECONDS_BETWEEN_LOOKS = 1.0

#: A pool's `call`, with its log given.
Call = Callable[..., Any]


class Overrun(Exception):
    """A worker was killed for passing its deadline."""


class Interrupted(HopbenchError):
    """A worker was told to stop, as by Ctrl-C."""


class WorkerDied(HopbenchError):
    """A worker ended in the middle of a call, and not because it was told to."""

    def __init__(self, status: int) -> None:
        self.killed = status == -signal.SIGKILL
        how = signal.strsignal(-status) if status < 0 else f"exit status {status}"
        end = "was killed, most likely for want of memory" if self.killed else f"ended: {how}"
        super().__init__(f"the worker process {end}")


class _Worker:
    def __init__(self) -> None:
        self.instance: str | None = None
        self.memory = 0
        self.connection, theirs = Pipe()
        with theirs:
            module = "hopbench.study.running.worker"
            self.process = subprocess.Popen(
                [sys.executable, "-P", "-u", "-m", module, str(theirs.fileno())],
                stdin=subprocess.PIPE,
                pass_fds=[theirs.fileno()],
                env=os.environ | ONE_THREAD,
                start_new_session=True,
            )

    def receive(self, deadline: float) -> tuple[str, Any]:
        while not self.connection.poll(
            max(0, min(_SECONDS_BETWEEN_LOOKS, deadline - time.monotonic()))
        ):
            if self.process.poll() is not None:  # a process that it forked holds the pipe open
                raise EOFError
            if time.monotonic() >= deadline:
                raise Overrun
        return self.connection.recv()

    def stop(self) -> int:
        """End the worker and all that it has started, and return its exit status."""
        end_session(self.process.pid)
        self.process.communicate()
        self.connection.close()
        return self.process.returncode


class WorkerPool:
    """Starts workers as they are needed; Snakemake's scheduler decides how many that is."""

    def __init__(self) -> None:
        self._idle: list[_Worker] = []
        self._busy: set[_Worker] = set()
        self._interrupted = False
        self._lock = threading.RLock()  # a signal's handler may ask for it again
        atexit.register(self.close)

    def call(
        self,
        function: Callable[..., Any],
        *arguments: Any,
        log: Path,
        instance: str | None = None,
        memory: int = 0,
        listen: Callable[[Any], float] = lambda _: math.inf,
        guard: FileGuard | None = None,
    ) -> Any:
        """Call a module-level function in a worker, with its output added to `log`.

        `instance` names the network that the call leaves in the worker, and `memory` its size.
        If the function is a generator, `listen` gets each item, and answers with the time by which
        the next must come, on the monotonic clock. `guard` checks the files that the call reads.
        """
        worker = self._take(instance)
        try:
            worker.connection.send((function, arguments, log, guard))
            kind, content = worker.receive(math.inf)
            while kind == "item":
                kind, content = worker.receive(listen(content))
        except (EOFError, ConnectionError):
            if -(status := worker.stop()) in FROM_OUTSIDE or self._interrupted:
                raise Interrupted("the worker process was interrupted") from None
            raise WorkerDied(status) from None
        except BaseException:
            worker.stop()
            raise
        finally:
            self._busy.discard(worker)
        if instance is not None:
            worker.instance, worker.memory = instance, memory
        with self._lock:
            self._idle.append(worker)
        if kind == "error":
            raise HopbenchError(content)
        return content

    def close(self) -> None:
        with self._lock:
            while self._idle:
                self._idle.pop().stop()

    def interrupt(self) -> None:
        """End the calls that are under way, and take no more."""
        with self._lock:
            self._interrupted = True
            for worker in list(self._busy):
                end_session(worker.process.pid)

    def _take(self, instance: str | None) -> _Worker:
        """Prefer the worker that holds this instance, then the one with the most to let go."""
        with self._lock:
            if self._interrupted:
                raise Interrupted("the study was interrupted")
            self._idle = self._idle or [_Worker()]
            worker = max(self._idle, key=lambda idle: (idle.instance == instance, idle.memory))
            self._idle.remove(worker)
            self._busy.add(worker)
            return worker
