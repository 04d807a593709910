"""A job's result file."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hopbench.errors import InputError
from hopbench.study.definition.config import StudyConfig
from hopbench.study.definition.jobs import Job, list_jobs
from hopbench.study.stored.seals import read_sealed


@dataclass(frozen=True)
class JobRecord:
    """What one job measured. `failure` is why its first run to crash did."""

    setting: dict[str, Any]
    neurons: int
    weights: int
    maximize: list[str]
    metrics: list[dict[str, Any]]
    random_tour_length: float | None
    hardware: dict[str, str]
    runs: list[dict[str, Any]]
    identical_runs: bool
    trace: dict[str, list[float]] | None
    picture: dict[str, Any] | None
    failure: str | None


def read_records(fingerprints: Mapping[Path, str]) -> list[JobRecord]:
    """Read the files of jobs with these fingerprints."""
    records = []
    for path, fingerprint in fingerprints.items():
        content, seal = read_sealed(path)
        if seal.fingerprint != fingerprint:
            raise InputError(path, "made with other settings or code; run the study again")
        records.append(JobRecord(**content))
    return records


def read_results(config: StudyConfig, files: Mapping[Path, str]) -> list[tuple[Job, JobRecord]]:
    """Each job of a study, at the setting with which it ran, and its record."""
    results = zip(list_jobs(config), read_records(files), strict=True)
    return [(job.at(record.setting), record) for job, record in results]
