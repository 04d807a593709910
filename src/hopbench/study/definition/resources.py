"""What a job needs of a machine. The estimates are generous: a cluster kills what overruns."""

import math
from dataclasses import dataclass
from pathlib import Path

import psutil

from hopbench.dynamics.registry import DYNAMICS
from hopbench.network import Network
from hopbench.study.definition.config import ProblemConfig, StudyConfig
from hopbench.study.definition.jobs import Job
from hopbench.study.definition.plugins import (
    BLACK_BOXES,
    blamed_on,
    dynamics_kind,
    generator_module,
)

# Python, NumPy and the compiler, and on a cluster Snakemake beside them.
PROCESS_BYTES = 800_000_000
#: Seconds that a job of the workflow costs, however small it is.
OVERHEAD = 0.05
_TYPICAL_SHARE = 0.15
_DEFAULT_SWEEPS = 1000


@dataclass(frozen=True)
class Footprint:
    """The size of a network: its neurons, its stored weights and the peak bytes to build it."""

    neurons: int
    weights: int
    memory: int


def generated_footprint(entry: ProblemConfig, size: int) -> Footprint:
    """Ask the generator; one that does not say is taken to build `size` dense neurons."""
    module = generator_module(entry)
    with blamed_on(module.__file__ if entry.plugin else None):
        neurons = int(module.neurons(size)) if hasattr(module, "neurons") else size
        memory = int(module.memory(size)) if hasattr(module, "memory") else 32 * neurons**2
    return Footprint(neurons, min(neurons**2, memory // 8), memory)


def file_footprint(network: Network) -> Footprint:
    weights = getattr(network.weights, "nnz", network.weights.size)
    return Footprint(network.size, weights, 400 * network.size + 80 * weights)


def job_bytes(footprint: Footprint, runs: int, black_box: bool) -> int:
    """Return the peak memory of a job. A sampler or command needs several copies of the model."""
    copies = 100 * footprint.weights if black_box else 0
    return PROCESS_BYTES + footprint.memory + copies + runs * (40 * footprint.neurons + 2000)


def job_seconds(job: Job, footprint: Footprint) -> float:
    """Bound a job's time, from how often it passes over the weights."""
    kind, neurons = dynamics_kind(job.dynamics), footprint.neurons
    if kind in BLACK_BOXES or (kind in DYNAMICS and DYNAMICS[kind].anneals):
        passes = float(job.dynamics.sweeps or _DEFAULT_SWEEPS)
    elif job.engine == "fast":
        passes = 5
    else:  # all fields are recomputed at each step, and SEQ idles through most steps
        passes = neurons * (3 * math.log(neurons + 1) if kind in ("seq", "plugin") else 1)
    solving = job.dynamics.time_limit or job.runs * passes * (1e-5 + 1e-9 * footprint.weights)
    return 3e-7 * footprint.weights + solving


def typical_job_seconds(bound: float) -> float:
    return OVERHEAD + _TYPICAL_SHARE * bound


def replay_minutes(jobs: int, replay_seconds: float) -> int:
    """Allow each job five visits, of twice the time asked for and a second more."""
    return 5 + math.ceil(5 * jobs * (2 * replay_seconds + 1) / 60)


def confirm_minutes(instances: int) -> int:
    return 2 + instances // 20


def typical_confirm_seconds(instances: int, footprint: Footprint) -> float:
    return OVERHEAD + instances * (0.025 + 6e-8 * footprint.weights)


def memory_budget(config: StudyConfig) -> int:
    """Return the bytes that jobs may share: the config's figure, or this machine's memory."""
    if config.memory_gb is not None:
        return int(config.memory_gb * 1e9)
    total = psutil.virtual_memory().total
    container = Path("/sys/fs/cgroup/memory.max")
    if container.exists() and (limit := container.read_text().strip()).isdigit():
        return min(total, int(limit))
    return total
