"""From 100,000 to 1,000,000 neurons on a random graph of degree 6: time, memory and stopping."""

import _thread
import resource
import sys
import threading
import time
from collections.abc import Iterator
from functools import cache, partial

import numpy as np
from common import against, run, side_by_side, table
from scipy import sparse

from hopbench import Network, solve
from hopbench.dynamics.registry import PAPER_DYNAMICS

RUNS = 5


@cache
def random_graph(size: int) -> Network:
    """Draw 3 n edges with weights of ±1."""
    rng = np.random.default_rng(0)
    ends = rng.integers(size, size=(2, 3 * size), dtype=np.int32)
    ends = ends[:, ends[0] != ends[1]]
    half = sparse.csr_array((rng.choice([-1.0, 1.0], ends.shape[1]), ends), shape=(size, size))
    return Network(half + half.T, copy=False)


def peak_gigabytes() -> float:
    scale = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * scale / 1e9


def growth() -> None:
    def rows() -> Iterator[list[str]]:
        for dynamics in PAPER_DYNAMICS:
            calls = [partial(solve, random_graph(n), dynamics, RUNS) for n in (10**5, 10**6)]
            side_by_side(*calls, repeats=1)
            (small, _), (large, result) = side_by_side(*calls, repeats=7)
            peak = peak_gigabytes()
            met = large <= 20 * small and peak < 1 and result.converged.all()
            times = (f"{1e3 * seconds / RUNS:.1f}" for seconds in (small, large))
            target = against(dynamics, met, "20, 1 GB")
            yield [dynamics, *times, f"{large / small:.1f}", f"{peak:.2f}", target]

    header = ["dynamics", "100,000", "1,000,000", "ratio", "peak GB of the process", "target"]
    table("Milliseconds a run.", header, rows())


def stopping() -> None:
    def rows() -> Iterator[list[str]]:
        network = random_graph(10**6)
        for dynamics in (*PAPER_DYNAMICS, "annealed-ddf", "annealed-seq"):
            solve(network, dynamics, 1, time_limit=0.01)
            runs, start = 100 if dynamics in PAPER_DYNAMICS else 32, time.perf_counter()
            threading.Timer(1, _thread.interrupt_main).start()
            result = solve(network, dynamics, runs)
            delay = time.perf_counter() - start - 1
            met = result.interrupted and delay < 1
            yield [dynamics, f"{delay:.2f}", against(f"Ctrl-C, {dynamics}", met, "1")]

    header = ["dynamics", "seconds", "target"]
    table("From Ctrl-C to the result, with 1,000,000 neurons.", header, rows())


if __name__ == "__main__":
    run(growth, stopping)
