"""Run a dimod sampler as a competitor."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np

from hopbench.errors import HopbenchError
from hopbench.network import Network
from hopbench.study.definition.jobs import Job
from hopbench.study.definition.plugins import sampler_class, sampler_parameters

_warmed_up: set[str] = set()


def prepare(
    job: Job, network: Network, starts: np.ndarray
) -> Callable[[int], tuple[np.ndarray, dict[str, np.ndarray]]]:
    """Return a function that draws the job's first runs, timing only the calls to `sample`.

    A sampler that takes `num_reads` gets one call, whose time the runs share: a call for each
    run would charge it for its set-up every time. Any other gets a call for each run.
    """
    from hopbench.convert import to_bqm

    name = str(job.dynamics.sampler)
    sampler, model = sampler_class(name)(), to_bqm(network)
    if name not in _warmed_up:
        _call(job, sampler, model, starts[:1], job.seed)
        _warmed_up.add(name)
    batched = "num_reads" in sampler_parameters(sampler)

    def draw(runs: int) -> tuple[np.ndarray, dict[str, np.ndarray]]:
        batches = [starts[:runs]] if batched else np.split(starts[:runs], runs)
        calls = [
            _call(job, sampler, model, batch, (job.seed + number) % 2**31)
            for number, batch in enumerate(batches)
        ]
        states, times, cpu_times = map(np.concatenate, zip(*calls, strict=True))
        return states, {"time": times, "cpu_time": cpu_times, "converged": np.full(runs, True)}

    return draw


def _call(
    job: Job, sampler: Any, model: Any, starts: np.ndarray, seed: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    reads, size = starts.shape
    offered = {"num_reads": reads, "seed": seed, "initial_states": (starts.copy(), range(size))}
    arguments = {key: offered[key] for key in offered.keys() & sampler_parameters(sampler)}
    wall, cpu = time.perf_counter(), time.process_time()
    try:
        samples = sampler.sample(model, **arguments | job.dynamics.parameters)
        samples.resolve()
    except Exception as error:
        raise HopbenchError(f"{job.dynamics.sampler}: {type(error).__name__}: {error}") from error
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    states = _states(job, samples, size, reads)
    return states, np.full(reads, wall / reads), np.full(reads, cpu / reads)


def _states(job: Job, samples: Any, size: int, reads: int) -> np.ndarray:
    """Put the columns in neuron order and undo any merging of equal samples."""
    name, record = job.dynamics.sampler, samples.record
    if set(samples.variables) != set(range(size)):
        raise HopbenchError(f"{name} returned other variables than it was given")
    rows = np.repeat(np.arange(len(record)), record.num_occurrences)
    if reads == 1:
        rows = rows[np.argsort(record.energy[rows], kind="stable")[:1]]
    if len(rows) != reads:
        raise HopbenchError(f"{name} returned {len(rows)} samples when asked for {reads}")
    states = record.sample[rows][:, np.argsort(list(samples.variables))]
    if not np.isin(states, (-1, 1)).all():
        raise HopbenchError(f"{name} returned values other than -1 and +1")
    return states.astype(np.int8)
