"""Gather the jobs' records into runs.csv, examples.json and study.json."""

import csv
import inspect
import io
import json
from pathlib import Path
from typing import Any

from hopbench.dynamics.registry import DYNAMICS
from hopbench.files import write_atomically
from hopbench.study import provenance
from hopbench.study.columns import FORMAT_VERSION, LEADING, TRAILING
from hopbench.study.config import DynamicsConfig, ProblemConfig, StudyConfig
from hopbench.study.jobs import Job, list_jobs
from hopbench.study.plugins import dynamics_kind, generator_module, problem_kind
from hopbench.study.records import JobRecord, read_records


def write_runs(config: StudyConfig, files: dict[Path, str], table: Path, examples: Path) -> None:
    """Write the run table and the examples. `files` maps each job's file to its fingerprint."""
    results = list(zip(list_jobs(config), read_records(files), strict=True))
    rows = [row for job, record in results for row in table_rows(job, record)]
    further = sorted({name for row in rows for name in row} - {*LEADING, *TRAILING})
    text = io.StringIO()
    writer = csv.DictWriter(text, [*LEADING, *further, *TRAILING], lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    shown = [_example(job, record) for job, record in results if job.instance.index == 0]
    write_atomically(examples, json.dumps(shown, separators=(",", ":")) + "\n")
    write_atomically(table, text.getvalue())
    print(f"{len(rows)} runs of {len(results)} jobs")


def table_rows(job: Job, record: JobRecord) -> list[dict[str, Any]]:
    """Return a job's rows of the run table."""
    shared = _cell(job, record) | {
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


def _cell(job: Job, record: JobRecord) -> dict[str, Any]:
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
    return _cell(job, record) | {"trace": record.trace, "picture": picture}


def _describe_problem(entry: ProblemConfig) -> dict[str, Any]:
    kind, title, as_in_paper = problem_kind(entry), entry.name, False
    if kind != "file":
        module = generator_module(entry)
        title = getattr(module, "TITLE", entry.name)
        if entry.generator not in (None, entry.name):
            title = f"{title} ({entry.name})"
        defaults = inspect.signature(module.generate).parameters
        as_in_paper = kind != "plugin" and all(
            value == defaults[name].default for name, value in entry.parameters.items()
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
