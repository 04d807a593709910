"""End a study at once on Ctrl-C or SIGTERM. Snakemake would first wait for the jobs under way."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from hopbench.study.runner.console import LogHandler
from hopbench.study.running.pool import WorkerPool

_ENDING = (signal.SIGINT, signal.SIGTERM)
_received: list[int] = []


def end_on_signals(workers: WorkerPool) -> None:
    """Call this once the run has started, since Snakemake sets a handler of its own until then."""

    def end(number: int, _frame: object) -> None:
        _received.append(number)
        if LogHandler.latest:
            LogHandler.latest.interrupted = True
        workers.interrupt()
        raise KeyboardInterrupt

    if threading.current_thread() is threading.main_thread():
        for number in _ENDING:
            if signal.getsignal(number) != signal.SIG_IGN:
                signal.signal(number, end)


@contextmanager
def noted() -> Iterator[list[int]]:
    """Yield the list of the signals that end the run, and put the handlers back afterwards."""
    before = {number: signal.getsignal(number) for number in _ENDING}
    _received.clear()
    try:
        yield _received
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
