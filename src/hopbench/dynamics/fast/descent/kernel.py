"""The loop over runs, which each thread enters once."""

from typing import NamedTuple, TypeAlias

from hopbench.dynamics.fast.descent.bit_filter import BitFiltered
from hopbench.dynamics.fast.descent.rules import Filtered, Sequential, Walk
from hopbench.dynamics.fast.jit import Array, inline, kernel
from hopbench.dynamics.fast.machine import CPU_CLOCK, WALL_CLOCK, is_raised, seconds, take_ticket
from hopbench.dynamics.fast.traces import Traces
from hopbench.dynamics.seeds import mix

Rule: TypeAlias = Sequential | Filtered | BitFiltered


class Runs(NamedTuple):
    """The initial states and keys of all runs, and the place for their results."""

    states: Array
    keys: Array
    max_steps: int
    energies: Array
    steps: Array
    flips: Array
    work: Array
    times: Array
    cpu_times: Array
    converged: Array
    started: Array


@kernel
def descend_all(
    rule: Rule,
    walk: Walk,
    runs: Runs,
    traces: Traces,
    batch: Array,
    lanes: Array,
    tickets: Array,
) -> None:
    """Take batches of runs until none is left. `batch` has a row for each one's first inputs."""
    neurons = walk.neurons
    while True:
        first = take_ticket(tickets) * len(batch)
        count = min(len(batch), len(runs.states) - first)
        if count <= 0 or (first and is_raised(walk.stop)):
            return
        clocks = seconds(WALL_CLOCK), seconds(CPU_CLOCK)
        for row in range(count):
            for column in range(batch.shape[1]):
                batch[row, column] = 0
        states = runs.states[first : first + count]
        neurons.weights.multiply(states, batch, neurons.backlog, neurons.spare, lanes)
        clocks, stop = _charge(runs, first, first + count, clocks), first
        # The very first run is always reported.
        while stop < first + count and not (stop and is_raised(walk.stop)):
            _descend(rule, walk, runs, traces, stop, batch[stop - first])
            runs.started[stop] = True
            clocks, stop = _charge(runs, stop, stop + 1, clocks), stop + 1
        walk.meter.finish(runs.states[first:stop], runs.energies[first:stop], batch)
        _charge(runs, first, stop, clocks)


@inline
def _charge(runs: Runs, first: int, stop: int, since: tuple[float, float]) -> tuple[float, float]:
    """Share the time since the last reading of the clocks between some runs; return the new one."""
    wall, cpu = seconds(WALL_CLOCK), seconds(CPU_CLOCK)
    for run in range(first, stop):
        runs.times[run] += (wall - since[0]) / (stop - first)
        runs.cpu_times[run] += (cpu - since[1]) / (stop - first)
    return wall, cpu


@inline
def _descend(rule: Rule, walk: Walk, runs: Runs, traces: Traces, run: int, inputs: Array) -> None:
    neurons, state = walk.neurons, runs.states[run]
    ups = reads = 0
    for neuron in range(len(state)):
        neurons.inputs[neuron] = inputs[neuron]
        neurons.spins[neuron] = state[neuron]
        ups += state[neuron] > 0
        reads += (state[neuron] > 0) * neurons.weights.row_length(neuron)
    neurons.reads[0] = reads
    neurons.shift[0] = ups * neurons.weights.coupling
    walk.stream[0], walk.stream[1] = runs.keys[run], mix(runs.keys[run])
    walk.candidates.begin(neurons)

    energy = walk.meter.energy(neurons) if traces.wanted else 0.0
    steps = flips = serial = 0
    while True:
        if traces.wanted:
            traces.record(run, serial, steps, energy)
            serial += 1
        steps_left = 0 if is_raised(walk.stop) else runs.max_steps - steps
        made, flipped, change = rule.advance(walk, steps_left)
        steps += min(made, steps_left)
        if made == 0 or made > steps_left:
            break
        flips += flipped
        energy += change

    for neuron in range(len(state)):
        state[neuron] = neurons.spins[neuron]
    runs.energies[run] = walk.meter.energy(neurons)
    runs.work[run] = neurons.reads[0]
    runs.steps[run], runs.flips[run], runs.converged[run] = steps, flips, made == 0
