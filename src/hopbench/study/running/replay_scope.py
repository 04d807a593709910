"""Which jobs are short enough to replay.

The choice rests on counts of steps and work, at fixed prices, so it is the same on any machine
and any day. The clock has a say only for others' code, whose cost no count can tell.
"""

from statistics import fmean, median

from hopbench.study.definition.jobs import Job
from hopbench.study.definition.plugins import is_black_box
from hopbench.study.stored.columns import OK
from hopbench.study.stored.records import JobRecord

# In nominal seconds: the length of one timing where runs can be left out, and the most it may be.
USUAL_TIMING, LONGEST_TIMING = 0.003, 0.05
# In seconds on the clock, for plugins and samplers.
LONGEST_EXTERNAL_TIMING = 0.5

# Rough prices in seconds: of a step or flip, and of reading a weight.
_COMPILED = 2e-8, 5e-11
_INTERPRETED = 1e-5, 3e-10


def runs_to_replay(jobs: list[tuple[Job, JobRecord]]) -> int:
    """Return how many runs of each job a timing repeats, or 0 if that would cost too much.

    `jobs` are those of one dynamics and engine, on all instances of one size.
    """
    job = jobs[0][0]
    if job.dynamics.replay is False or job.dynamics.time_limit:
        return 0
    if any(run["status"] != OK for _, record in jobs for run in record.runs):
        return 0
    nominal = fmean(_nominal_seconds(job, record) for _, record in jobs)
    affordable = LONGEST_TIMING / nominal
    if job.engine == "external":
        measured = median(run["time"] for _, record in jobs for run in record.runs)
        affordable = min(affordable, LONGEST_EXTERNAL_TIMING / max(measured, 1e-9))
    # The fast engine and samplers share work between runs, so fewer would each take longer. And
    # without a count of steps, some of a command's runs say nothing of the rest.
    fewest = job.runs if job.engine == "fast" or is_black_box(job.dynamics) else 1
    if affordable < fewest and not job.dynamics.replay:
        return 0
    return max(fewest, int(min(job.runs, affordable, USUAL_TIMING / nominal)))


def _nominal_seconds(job: Job, record: JobRecord) -> float:
    """Price the mean run of a job."""
    if is_black_box(job.dynamics):
        return 1e-9
    steps, flips = (fmean(run[count] for run in record.runs) for count in ("steps", "flips"))
    every_weight = (steps + 1) * record.weights
    if job.engine == "fast":
        work = fmean(every_weight if run["work"] is None else run["work"] for run in record.runs)
        return _COMPILED[0] * (flips + record.neurons) + _COMPILED[1] * work
    # Each step recomputes every field, and a filter handles its flips one at a time.
    calls = steps + 1 + min(flips, record.neurons)
    return _INTERPRETED[0] * calls + _INTERPRETED[1] * every_weight
