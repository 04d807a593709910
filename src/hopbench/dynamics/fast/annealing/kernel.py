"""The loop over anneals, which each thread enters once a round."""

from typing import NamedTuple

import numpy as np

from hopbench.dynamics.fast.annealing.replicas import Lanes, Strips
from hopbench.dynamics.fast.annealing.sweeps import Heat, Metropolis, ThermalFilter
from hopbench.dynamics.fast.jit import Array, inline, kernel
from hopbench.dynamics.fast.machine import CPU_CLOCK, WALL_CLOCK, is_raised, seconds, take_ticket
from hopbench.dynamics.fast.traces import Traces
from hopbench.dynamics.fast.workers import Signals
from hopbench.dynamics.seeds import GOLDEN, mix

_REPORT_BLOCKS = 1 << 16


class Cooling(NamedTuple):
    """How to cool: over `sweeps` sweeps, or over `duration` seconds if that is not zero."""

    hot: float
    cold: float
    sweeps: int
    duration: float
    table: Array
    rounding: float
    unit: float  # of the fields
    thresholds: Array


class Anneals(NamedTuple):
    """The states and keys of all runs, and the place for their results."""

    states: Array
    keys: Array
    sweeps: Array
    flips: Array
    work: Array
    times: Array
    cpu_times: Array


@kernel
def anneal_all(
    rule: Metropolis | ThermalFilter,
    replicas: Lanes | Strips,
    cooling: Cooling,
    runs: Anneals,
    traces: Traces,
    signals: Signals,
) -> None:
    """Take batches of runs until none is left; the runs of a batch share its time equally."""
    while True:
        first = take_ticket(signals.tickets) * replicas.runs_at_once()
        count = min(replicas.runs_at_once(), len(runs.states) - first)
        if count <= 0 or (first and is_raised(signals.stop)):
            return
        cpu_start, start = seconds(CPU_CLOCK), seconds(WALL_CLOCK)
        replicas.enter(runs.states, first, count)
        rule.reset()
        sweep, reported, done = 0, 0, 0.0
        while done < 1 and not (sweep and is_raised(signals.stop)):
            for lane in range(count if traces.wanted else 0):
                if traces.takes(first + lane, sweep):
                    traces.record(first + lane, sweep, sweep, _energy(replicas, cooling, lane))
            sweep += 1
            if cooling.duration:
                done = min((seconds(WALL_CLOCK) - start) / cooling.duration, 1.0)
            else:
                done = sweep / cooling.sweeps
            temperature = (cooling.hot + (cooling.cold - cooling.hot) * done) / (2 * cooling.unit)
            key = mix(runs.keys[first] + np.uint64(sweep) * GOLDEN)
            rule.sweep(replicas, Heat(cooling.table, temperature, cooling.rounding, key))
            # Seldom, since threads share these cache lines; often enough for 32-bit tallies.
            if sweep * len(replicas.ups) - reported > _REPORT_BLOCKS:
                reported = sweep * len(replicas.ups)
                _report(replicas, runs, first, count, sweep)
        _report(replicas, runs, first, count, sweep)
        for lane in range(count):
            for neuron in range(runs.states.shape[1]):
                runs.states[first + lane, neuron] = replicas.spin(lane, neuron)
        elapsed, cpu_time = seconds(WALL_CLOCK) - start, seconds(CPU_CLOCK) - cpu_start
        for run in range(first, first + count):
            runs.times[run], runs.cpu_times[run] = elapsed / count, cpu_time / count


@inline
def _report(replicas: Lanes | Strips, runs: Anneals, first: int, count: int, sweep: int) -> None:
    for lane in range(count):
        runs.flips[first + lane] += replicas.flips[lane]
        runs.work[first + lane] += replicas.reads[lane]
        runs.sweeps[first + lane] = sweep
    for lane in range(len(replicas.flips)):
        replicas.flips[lane] = replicas.reads[lane] = 0


@inline
def _energy(replicas: Lanes | Strips, cooling: Cooling, lane: int) -> float:
    total = 0.0
    for neuron in range(len(cooling.thresholds)):
        field = cooling.unit * replicas.field_of(lane, neuron)
        total += replicas.spin(lane, neuron) * (cooling.thresholds[neuron] - field)
    return total / 2
