"""A long-lived process that runs the workflow's steps, one at a time. See pool.py."""

import os
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from hopbench.errors import HopbenchError


def serve(connection: Connection) -> None:
    """Answer each request with None, or with what went wrong."""
    threading.Thread(target=_exit_with_parent, args=[os.dup(0)], daemon=True).start()
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    with suppress(EOFError, ConnectionError, KeyboardInterrupt):
        while True:
            connection.send(_answer(*connection.recv()))


def _exit_with_parent(lifeline: int) -> None:
    """Only the parent holds the other end of this pipe, so it closes however the parent ends."""
    os.read(lifeline, 1)
    os._exit(1)


def _answer(function: Callable[..., object], arguments: tuple[Any, ...], log: Path) -> str | None:
    try:
        with log.open("wb") as file:
            os.dup2(file.fileno(), 1)
            os.dup2(file.fileno(), 2)
        function(*arguments)
    except Exception as error:
        expected = isinstance(error, HopbenchError | OSError)
        cause = str(error) if expected else f"{type(error).__name__}: {error}"
        with suppress(OSError):  # the disk may be full
            traceback.print_exc()
            print(f"error: {cause}")
        return cause
    return None


if __name__ == "__main__":
    serve(Connection(int(sys.argv[1])))
