"""A long-lived process that runs the workflow's steps, one at a time. See pool.py."""

import os
import signal
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import chdir, suppress
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from hopbench.errors import HopbenchError
from hopbench.study.running.opened_files import FileGuard
from hopbench.study.running.sessions import end_session_with_parent


def serve(connection: Connection) -> None:
    """Answer each request with its items, if it has any, and then its result or its error."""
    end_session_with_parent(connection.fileno())
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # which no plugin can catch or sit out
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    with suppress(EOFError, ConnectionError):
        while True:
            for message in _answer(*connection.recv()):
                connection.send(message)


def _answer(
    function: Callable[..., object], arguments: tuple[Any, ...], log: Path, guard: FileGuard | None
) -> Iterator[tuple[str, Any]]:
    try:
        with log.open("ab") as file:
            os.dup2(file.fileno(), 1)
            os.dup2(file.fileno(), 2)
        check = guard.start() if guard else lambda: None
        with chdir(Path.cwd()):  # and back, wherever a plugin goes
            if isinstance(result := function(*arguments), Iterator):
                for item in result:
                    check()
                    yield "item", item
                result = None
        check()
    except Exception as error:
        expected = isinstance(error, HopbenchError | OSError)
        cause = str(error) if expected else f"{type(error).__name__}: {error}"
        with suppress(OSError):  # the disk may be full
            traceback.print_exc()
            print(f"error: {cause}")
        yield "error", cause
    else:
        yield "result", result


if __name__ == "__main__":
    serve(Connection(int(sys.argv[1])))
