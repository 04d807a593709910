"""Run one job: solve, then judge every returned state afresh."""

import math
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from hopbench.dynamics import Result, random_states, solve
from hopbench.errors import HopbenchError
from hopbench.network import Network
from hopbench.problems.base import Problem
from hopbench.study.definition.instances import LastInstance
from hopbench.study.definition.jobs import Job
from hopbench.study.definition.plugins import (
    blamed_on,
    dynamics_kind,
    generator_module,
    initial_states,
    problem_kind,
    promises_stability,
    step_module,
)
from hopbench.study.running import samplers
from hopbench.study.stored.columns import KEY, MEASURES, TRAILING, score_column
from hopbench.study.stored.provenance import hardware
from hopbench.study.stored.records import JobRecord, write_record

TRACE_POINTS = 200

# Does a job's first so many runs, and returns their final states and their columns of the table.
Solver = Callable[[int], tuple[np.ndarray, dict[str, np.ndarray]]]

last_instance = LastInstance()


def write_job(job: Job, fingerprint: str, path: Path) -> None:
    """Run a job and store its record."""
    record = run_job(job)
    write_record(path, record, fingerprint)
    valid, seconds = sum(run["valid"] for run in record.runs), sum(r["time"] for r in record.runs)
    print(f"{job.label}: {valid} of {len(record.runs)} runs valid, {seconds:.3g} s")


def run_job(job: Job) -> JobRecord:
    """Return a job's runs and, for a problem's first instance, a trace and a picture."""
    problem = last_instance.get(job.instance)
    network = problem.network
    states, columns = prepare(job, problem)(job.runs)
    runs = _rows(columns)
    _judge(network, states, runs, job.ties)
    with blamed_on(_problem_source(job)):
        for state, run in zip(states, runs, strict=True):
            # Dropping the runs of a solver that never promised a stable state would handicap it.
            finished = run["converged"] or not promises_stability(job.dynamics)
            run.update(_scores(problem, state, finished))
        baselines = problem.baselines()
        picture = _picture(problem, states, runs) if job.instance.index == 0 else None
    return JobRecord(
        neurons=network.size,
        weights=network.weights.size,
        maximize=sorted(map(score_column, problem.maximize)),
        random_tour_length=_finite(baselines.get("random_tour_length", math.nan)),
        hardware=hardware(),
        runs=runs,
        identical_runs=len(states) > 1 and bool((states == states[0]).all()),
        trace=_trace(job, problem) if job.instance.index == 0 else None,
        picture=picture,
    )


def prepare(job: Job, problem: Problem) -> Solver:
    """Do all that a job needs before it can be timed."""
    starts = _starts(job, problem)
    if job.dynamics.sampler:
        return samplers.prepare(job, problem.network, starts)

    def solver(runs: int) -> tuple[np.ndarray, dict[str, np.ndarray]]:
        result = _solve(job, problem.network, starts[:runs])
        return result.states, {
            "time": result.times,
            "cpu_time": result.cpu_times,
            "steps": result.steps,
            "flips": result.flips,
            "work": result.work,
            "converged": result.converged,
        }

    return solver


def _problem_source(job: Job) -> str | None:
    entry = job.instance.problem
    return generator_module(entry).__file__ if problem_kind(entry) == "plugin" else None


def _starts(job: Job, problem: Problem) -> np.ndarray:
    with blamed_on(_problem_source(job)):
        given = initial_states(problem, job.runs, job.seed)
    return random_states(problem.network.size, job.runs, job.seed) if given is None else given


def _solve(job: Job, network: Network, starts: np.ndarray, trace: bool = False) -> Result:
    dynamics: Any = dynamics_kind(job.dynamics)
    options: dict[str, Any] = job.dynamics.options | {"ties": job.ties}
    source = None
    if dynamics == "plugin":
        module = step_module(job.dynamics)
        dynamics, source = partial(module.step, **job.dynamics.parameters), module.__file__
    else:
        options["engine"] = job.engine
    with blamed_on(source):
        result = solve(
            network, dynamics, seed=job.seed, initial_states=starts, trace=trace, **options
        )
    if result.interrupted:
        raise KeyboardInterrupt
    return result


def _rows(columns: dict[str, np.ndarray]) -> list[dict[str, Any]]:
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    runs = [dict(zip(columns, row, strict=True)) for row in rows]
    for run in runs:
        work = _finite(run.get("work"))
        run["work"] = None if work is None else round(work)
    return runs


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
    named = {score_column(str(name)): value for name, value in scores.items() if name != "valid"}
    numbers = {name: _score(name, value) for name, value in named.items()}
    return {"valid": finished and bool(scores.get("valid", True)), **numbers}


def _score(name: str, value: Any) -> float | None:
    if not name.isidentifier() or name.lower() in KEY + MEASURES + TRAILING:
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


def _trace(job: Job, problem: Problem) -> dict[str, list[float]] | None:
    """Trace a run of its own, so that tracing costs no timed run anything."""
    if job.dynamics.sampler or job.dynamics.time_limit:
        return None
    traces = _solve(job, problem.network, _starts(job, problem)[:1], trace=True).traces
    assert traces is not None
    steps, energies = np.asarray(traces[0].steps), np.asarray(traces[0].energies)
    kept = np.linspace(0, len(steps) - 1, min(len(steps), TRACE_POINTS)).round().astype(int)
    return {"steps": steps[kept].tolist(), "energies": energies[kept].tolist()}
