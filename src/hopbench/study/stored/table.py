"""Gather the jobs' records into runs.csv, examples.json and study.json."""

import inspect
import json
from collections import Counter
from pathlib import Path
from typing import Any

from hopbench.dynamics.registry import DYNAMICS
from hopbench.files import write_atomically, write_csv
from hopbench.study.definition.config import DynamicsConfig, ProblemConfig, StudyConfig
from hopbench.study.definition.jobs import Job, list_jobs
from hopbench.study.definition.plugins import dynamics_kind, generator_module, problem_kind
from hopbench.study.definition.readings import PAPER_GRAPH_SEED
from hopbench.study.stored import provenance
from hopbench.study.stored.columns import FORMAT_VERSION, LEADING, TRAILING
from hopbench.study.stored.records import JobRecord, read_records


def write_runs(
    config: StudyConfig,
    files: dict[Path, str],
    table: Path,
    examples: Path,
    replayed: Path | None = None,
) -> None:
    """Write the run table and the examples. `files` maps each job's file to its fingerprint.

    `replayed` is the replay's file of the times that replace some jobs' own.
    """
    results = list(zip(list_jobs(config), read_records(files), strict=True))
    steadied = json.loads(replayed.read_bytes()) if replayed else {}
    rows = [
        row | steadied[job.label][row["run"]] if job.label in steadied else row
        for job, record in results
        for row in table_rows(job, record)
    ]
    further = sorted({name for row in rows for name in row} - {*LEADING, *TRAILING})
    shown = [_example(job, record) for job, record in results if job.instance.index == 0]
    write_atomically(examples, json.dumps(shown, separators=(",", ":")) + "\n")
    write_csv(table, [*LEADING, *further, *TRAILING], rows)
    print(f"{len(rows)} runs of {len(results)} jobs")
    _warn_of_identical_runs(results)


def _warn_of_identical_runs(results: list[tuple[Job, JobRecord]]) -> None:
    """Some samplers, given a seed, return copies of one read."""
    suspect = Counter(
        (job.dynamics.name, job.instance.problem.name)
        for job, record in results
        if job.dynamics.sampler and record.identical_runs
    )
    for (name, problem), count in suspect.items():
        print(
            f"warning: all runs of {name} ended in the same state on {count} instance(s) of "
            f"{problem}. Unless that is the one optimum, the sampler repeats a single read, and "
            "its runs are not independent."
        )


def table_rows(job: Job, record: JobRecord) -> list[dict[str, Any]]:
    """Return a job's rows of the run table."""
    shared = job_cells(job, record) | {
        "seed": job.seed,
        "size": job.instance.size or record.neurons,
        "random_tour_length": record.random_tour_length,
        "best_known": job.instance.problem.best_known,
        "hardware": record.hardware["fingerprint"],
        "format_version": FORMAT_VERSION,
    }
    return [shared | {"run": number} | run for number, run in enumerate(record.runs)]


def write_metadata(config: StudyConfig, files: dict[Path, str], path: Path) -> None:
    """Write study.json: the resolved config, the provenance, and what each label stands for."""
    records = read_records(files)
    maximize = {
        job.instance.problem.name: record.maximize
        for job, record in zip(list_jobs(config), records, strict=True)
    }
    machines = {r.hardware["fingerprint"]: r.hardware["description"] for r in records}
    metadata = {
        "format_version": FORMAT_VERSION,
        "name": config.name,
        "config": config.model_dump(mode="json"),
        "provenance": {
            "versions": provenance.versions(d.sampler for d in config.dynamics if d.sampler),
            "commit": provenance.commit(),
            "hardware": dict(sorted(machines.items())),
        },
        "problems": {
            entry.name: _describe_problem(entry) | {"maximize": maximize[entry.name]}
            for entry in config.problems
            if entry.name in maximize
        },
        "dynamics": {d.name: _describe_dynamics(d, config.ties) for d in config.dynamics},
    }
    write_atomically(path, json.dumps(metadata, indent=2, ensure_ascii=False) + "\n")


def job_cells(job: Job, record: JobRecord) -> dict[str, Any]:
    """Return the cells that name a job in any table."""
    return {
        "problem": job.instance.problem.name,
        "neurons": record.neurons,
        "instance": job.instance.index,
        "dynamics": job.dynamics.name,
        "engine": job.engine,
    }


def _example(job: Job, record: JobRecord) -> dict[str, Any]:
    smallest = job.instance.size == min(job.instance.problem.sizes, default=0)
    picture = record.picture if smallest else None
    return job_cells(job, record) | {"trace": record.trace, "picture": picture}


def _describe_problem(entry: ProblemConfig) -> dict[str, Any]:
    kind, title, as_in_paper = problem_kind(entry), entry.name, False
    if kind != "file":
        module = generator_module(entry)
        title = getattr(module, "TITLE", entry.name)
        if entry.generator not in (None, entry.name):
            title = f"{title} ({entry.name})"
        defaults = inspect.signature(module.generate).parameters
        as_in_paper = kind != "plugin" and all(
            value == defaults[name].default or (name, value) == ("graph_seed", PAPER_GRAPH_SEED)
            for name, value in entry.parameters.items()
        )
    return {"title": entry.title or title, "kind": kind, "paper_parameters": as_in_paper}


def _describe_dynamics(entry: DynamicsConfig, study_ties: str) -> dict[str, Any]:
    kind, options = dynamics_kind(entry), entry.options | entry.parameters
    origin = DYNAMICS[kind].origin if kind in DYNAMICS else kind
    # The paper leaves the tie rule open, so either is its dynamics; the config says which.
    if origin == "paper" and (entry.name != kind or set(options) - {"ties"}):
        origin = "variant"
    if entry.ties is None and study_ties != "keep":
        options["ties"] = study_ties
    base = entry.sampler or entry.base or entry.name
    return {"base": base, "origin": origin, "options": options}
