"""`auto` on a bare network: measure it, and hand it to the method that suits it."""

import time
from dataclasses import replace
from typing import Any

import numpy as np

from hopbench.dynamics.exact import LARGEST_ENUMERATED, lowest_state, multiply_adds
from hopbench.dynamics.request import Request
from hopbench.dynamics.result import Result, Trace
from hopbench.dynamics.rounds import ANNEALS_A_THREAD, preparing, search_sweeps


def auto(request: Request) -> Result:
    """Enumerate a tiny network, merge clusters on a sparse one, and anneal any other."""
    network = request.network
    if network.size <= LARGEST_ENUMERATED:
        return _enumerated(request)
    with preparing():  # only from here on is Numba needed
        from hopbench.dynamics.fast.annealing.engine import seq
        from hopbench.dynamics.fast.annealing.layout import has_short_rows
        from hopbench.dynamics.fast.merging.engine import merged
    density = f"{network.entries / network.size:.3g} weights a neuron"
    if not network.coupling and has_short_rows(network):
        result = merged(request)
        return replace(
            result, method=f"merged-seq, for a sparse network ({density}): {result.method}"
        )
    width = ANNEALS_A_THREAD * (request.threads if request.time_limit else 1)
    sweeps = request.sweeps or (None if request.time_limit else search_sweeps(network))
    states = np.repeat(request.states, width, axis=0)
    anneals = seq(replace(request, dynamics="annealed-seq", states=states, sweeps=sweeps))
    reason = "a network that couples all neurons" if network.coupling else "a dense network"
    return replace(_best_of_each(anneals, width), method=f"annealed-seq, for {reason}")


def _best_of_each(result: Result, width: int) -> Result:
    """Make one run of every `width`: their lowest state, and their efforts added up."""
    firsts = np.arange(0, len(result.energies), width)
    best = [first + int(result.energies[first : first + width].argmin()) for first in firsts]
    names = ("flips", "times", "cpu_times", "work")
    efforts: Any = {name: np.add.reduceat(getattr(result, name), firsts) for name in names}
    return replace(
        result,
        states=result.states[best],
        energies=result.energies[best],
        steps=result.steps[best],
        converged=result.converged[best],
        traces=result.traces and [result.traces[run] for run in best],
        **efforts,
    )


def _enumerated(request: Request) -> Result:
    """Every run jumps to the same state in one step, and they share the cost of finding it."""
    network, count = request.network, len(request.states)
    cpu_start, start = time.thread_time(), time.perf_counter()
    state = lowest_state(network)
    seconds, cpu_seconds = time.perf_counter() - start, time.thread_time() - cpu_start
    energy = network.energy(state)
    starts = network.energy(request.states) if request.trace else ()
    return Result(
        states=np.tile(state, (count, 1)),
        energies=np.full(count, energy),
        steps=np.ones(count, np.int64),
        flips=(request.states != state).sum(axis=1),
        times=np.full(count, seconds / count),
        cpu_times=np.full(count, cpu_seconds / count),
        converged=np.full(count, network.is_stable(state, request.ties)),
        traces=[Trace(np.arange(2), np.array([first, energy])) for first in starts] or None,
        work=np.full(count, multiply_adds(network.size) / count),
        method=f"trying all {2**network.size:,} states",
        optimal=True,
    )
