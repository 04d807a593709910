"""Run one job: solve, then judge every returned state afresh."""

import math
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from hopbench.dynamics import Result, solve
from hopbench.errors import HopbenchError
from hopbench.network import Network
from hopbench.problems.base import Problem
from hopbench.study import samplers
from hopbench.study.columns import KEY, MEASURES, TRAILING
from hopbench.study.instances import LastInstance
from hopbench.study.jobs import Job
from hopbench.study.plugins import (
    blamed_on,
    dynamics_kind,
    generator_module,
    problem_kind,
    step_module,
)
from hopbench.study.provenance import hardware
from hopbench.study.records import JobRecord, write_record

TRACE_POINTS = 200
# One visit of the scheduler outweighs all runs of a job this short, so it is timed several times.
BRIEF_SECONDS, TIMINGS = 0.05, 5

_last_instance = LastInstance()


def write_job(job: Job, fingerprint: str, path: Path) -> None:
    """Run a job and store its record."""
    record = run_job(job)
    write_record(path, record, fingerprint)
    valid, seconds = sum(run["valid"] for run in record.runs), sum(r["time"] for r in record.runs)
    print(f"{job.label}: {valid} of {len(record.runs)} runs valid, {seconds:.3g} s")


def run_job(job: Job) -> JobRecord:
    """Return a job's runs and, for a problem's first instance, a trace and a picture."""
    entry = job.instance.problem
    problem = _last_instance.get(job.instance)
    network = problem.network
    states, runs = _sampled(job, network) if job.dynamics.sampler else _solved(job, network)
    _judge(network, states, runs, job.ties)
    source = generator_module(entry).__file__ if problem_kind(entry) == "plugin" else None
    with blamed_on(source):
        for state, run in zip(states, runs, strict=True):
            # A sampler never promised a stable state, and dropping its runs would handicap it.
            run.update(_scores(problem, state, run["converged"] or bool(job.dynamics.sampler)))
        baselines = problem.baselines()
        picture = _picture(problem, states, runs) if job.instance.index == 0 else None
    return JobRecord(
        neurons=network.size,
        maximize=sorted(problem.maximize),
        random_tour_length=_finite(baselines.get("random_tour_length", math.nan)),
        hardware=hardware(),
        runs=runs,
        trace=_trace(job, network) if job.instance.index == 0 else None,
        picture=picture,
    )


def _solve(job: Job, network: Network, runs: int, trace: bool = False) -> Result:
    dynamics: Any = dynamics_kind(job.dynamics)
    options: dict[str, Any] = job.dynamics.options | {"ties": job.ties}
    source = None
    if dynamics == "plugin":
        module = step_module(job.dynamics)
        dynamics, source = partial(module.step, **job.dynamics.parameters), module.__file__
    else:
        options["engine"] = job.engine
    with blamed_on(source):
        result = solve(network, dynamics, runs=runs, seed=job.seed, trace=trace, **options)
    if result.interrupted:
        raise KeyboardInterrupt
    return result


def _solved(job: Job, network: Network) -> tuple[np.ndarray, list[dict[str, Any]]]:
    result = _solve(job, network, job.runs)
    timings = [result]
    if not job.why_unrepeatable and result.cpu_times.sum() < BRIEF_SECONDS:
        timings += [_solve(job, network, job.runs) for _ in range(TIMINGS - 1)]
    return result.states, _rows(
        time=np.median([each.times for each in timings], axis=0),
        cpu_time=np.median([each.cpu_times for each in timings], axis=0),
        steps=result.steps,
        flips=result.flips,
        converged=result.converged,
    )


def _sampled(job: Job, network: Network) -> tuple[np.ndarray, list[dict[str, Any]]]:
    states, times, cpu_times = samplers.sample(job, network)
    return states, _rows(time=times, cpu_time=cpu_times, converged=np.full(job.runs, True))


def _rows(**columns: np.ndarray) -> list[dict[str, Any]]:
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    return [dict(zip(columns, row, strict=True)) for row in rows]


def _judge(network: Network, states: np.ndarray, runs: list[dict[str, Any]], ties: str) -> None:
    """Take no solver's word for its energies or its stability."""
    energies, fields = network.energy(states).tolist(), network.fields(states)
    for run, state, energy, own_fields in zip(runs, states, energies, fields, strict=True):
        run["energy"] = energy
        run["converged"] &= not network.unstable(state, ties, own_fields).size


def _scores(problem: Problem, state: np.ndarray, finished: bool) -> dict[str, Any]:
    scores = problem.score(state)
    if not isinstance(scores, dict):
        raise HopbenchError(f"{type(problem).__name__}.score must return a dict")
    numbers = {name: _score(name, value) for name, value in scores.items() if name != "valid"}
    return {"valid": finished and bool(scores.get("valid", True)), **numbers}


def _score(name: Any, value: Any) -> float | None:
    if not str(name).isidentifier() or str(name).lower() in KEY + MEASURES + TRAILING:
        raise HopbenchError(
            f"{name!r} cannot name a score: use letters, digits and _, and no standard column"
        )
    try:
        return _finite(value)
    except (TypeError, ValueError):
        raise HopbenchError(f"the score {name!r} is {value!r}, not a number") from None


def _finite(value: Any) -> float | None:
    return float(value) if value is not None and math.isfinite(value) else None


def _picture(problem: Problem, states: np.ndarray, runs: list[dict[str, Any]]) -> Any:
    valid = [(run["energy"], number) for number, run in enumerate(runs) if run["valid"]]
    return problem.picture(states[min(valid)[1]]) if valid else None


def _trace(job: Job, network: Network) -> dict[str, list[float]] | None:
    """Trace a run of its own, so that tracing costs no timed run anything."""
    if job.dynamics.sampler or job.dynamics.time_limit:
        return None
    traces = _solve(job, network, runs=1, trace=True).traces
    assert traces is not None
    steps, energies = np.asarray(traces[0].steps), np.asarray(traces[0].energies)
    kept = np.linspace(0, len(steps) - 1, min(len(steps), TRACE_POINTS)).round().astype(int)
    return {"steps": steps[kept].tolist(), "energies": energies[kept].tolist()}
