"""End a worker together with whatever it has started.

Each worker leads a session of its own. Its programs stay in that session even if they lose their
parent or make a process group of their own, as `timeout` does.
"""

import os
import signal
from contextlib import suppress

import psutil


def end_session(leader: int) -> None:
    """Kill every process in the session, but for the caller."""
    # Twice, for a process that was started during the first pass.
    for _ in range(2):
        for pid in psutil.pids():
            with suppress(OSError):
                if os.getsid(pid) == leader and pid != os.getpid():
                    os.kill(pid, signal.SIGKILL)


def end_session_with_parent(connection: int) -> None:
    """Fork a watcher of standard input, a pipe that closes however the parent ends.

    A thread would not do: a plugin may hold the GIL for ever.
    """
    if os.fork() == 0:
        os.close(connection)
        os.read(0, 1)
        end_session(os.getsid(0))
        os._exit(0)
