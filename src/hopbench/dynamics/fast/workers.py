"""Running a kernel on threads while the caller's thread watches the clock and Ctrl-C."""

import math
import threading
import time
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from hopbench.dynamics.fast.jit import Array
from hopbench.dynamics.fast.vectors import aligned_zeros

_POLL_SECONDS = 0.1


class Signals(NamedTuple):
    """What the threads of one call share."""

    tickets: Array  # the next piece of work
    stop: Array  # raised to end all work soon

    @classmethod
    def new(cls) -> "Signals":
        return cls(aligned_zeros(1, np.int64), aligned_zeros(1, np.int64))


def run_threads(
    function: Callable[..., Any],
    arguments: Sequence[tuple[Any, ...]],
    signals: Signals,
    time_limit: float | None = None,
    tick: Callable[[], object] | None = None,
) -> bool:
    """Call `function` on one thread for each tuple of arguments; return whether Ctrl-C came.

    Python handles signals only between bytecodes of the main thread, so even a single kernel
    runs on a thread of its own.
    """
    deadline = time.monotonic() + (time_limit or math.inf)
    errors: list[BaseException] = []
    done = [threading.Event() for _ in arguments]

    def work(own: tuple[Any, ...], finished: threading.Event) -> None:
        try:
            function(*own)
        except BaseException as error:
            errors.append(error)
        finally:
            finished.set()

    started = []
    interrupted = False
    try:
        for own, finished in zip(arguments, done, strict=True):
            threading.Thread(target=work, args=(own, finished), daemon=True).start()
            started.append(finished)
        for finished in done:
            while (left := deadline - time.monotonic()) > 0:
                if finished.wait(min(left, _POLL_SECONDS)):
                    break
                if tick:
                    tick()
    except KeyboardInterrupt:
        if not started:
            raise
        interrupted = True
    finally:
        signals.stop[0] = 1
        for finished in started:
            finished.wait()
    if errors:
        raise errors[0]
    return interrupted
