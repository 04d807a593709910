"""Rerun the jobs of a stored study, and compare them with its run table."""

import math
from collections import defaultdict
from itertools import chain, zip_longest
from pathlib import Path
from random import Random
from typing import Any

import pandas as pd
from pydantic import ValidationError

from hopbench.errors import InputError
from hopbench.study.definition.config import StudyConfig
from hopbench.study.definition.jobs import Job, list_jobs
from hopbench.study.running.execute import run_job
from hopbench.study.stored import provenance
from hopbench.study.stored.columns import TIMES
from hopbench.study.stored.reading import load_study
from hopbench.study.stored.table import table_rows

_MAY_DIFFER = (*TIMES, "hardware", "format_version")
# Another processor may add the same numbers in another order.
_ROUNDING = 1e-12


class Verifier:
    """The jobs of a stored study: those that can be repeated, and why the others cannot."""

    def __init__(self, path: Path) -> None:
        self._study = load_study(path)
        if not self._study.meta["config"]:
            raise InputError(path, "the jobs cannot be rebuilt without study.json beside the runs")
        try:
            jobs = list_jobs(StudyConfig.model_validate(self._study.meta["config"]))
        except ValidationError as error:
            fault = error.errors()[0]
            place = ".".join(map(str, fault["loc"]))
            raise InputError(path, f"study.json is damaged at {place}: {fault['msg']}") from None
        self.total = len(jobs)
        self.skipped = {job.label: reason for job in jobs if (reason := _obstacle(job))}
        self._repeatable = [job for job in jobs if job.label not in self.skipped]

    def sample(self, count: int | None, seed: int) -> list[Job]:
        """Draw jobs from each problem, dynamics and engine in turn; None takes them all."""
        strata = defaultdict(list)
        for job in Random(seed).sample(self._repeatable, len(self._repeatable)):
            strata[job.instance.problem.name, job.dynamics.name, job.engine].append(job)
        drawn = [job for job in chain.from_iterable(zip_longest(*strata.values())) if job]
        chosen = {job.label for job in drawn[:count]}
        return [job for job in self._repeatable if job.label in chosen]

    def difference(self, job: Job) -> str | None:
        """Rerun a job, and describe the first value that differs from the stored one."""
        stored = self._stored_rows(job)
        if len(stored) != job.runs:
            return f"the table holds {len(stored)} of its {job.runs} runs"
        for old, new in zip(stored, table_rows(job, run_job(job)), strict=True):
            if old["format_version"] < 2:  # it has no work
                del old["work"]
            for column, value in old.items():
                if column not in _MAY_DIFFER and not _same(value, new.get(column)):
                    return f"run {new['run']} has {column} {new.get(column)}, stored as {value}"
        return None

    def changes(self) -> list[str]:
        """Say how this installation differs from the one that made the study."""
        stored = self._study.meta["provenance"]
        then = stored["versions"] | {"the commit": stored["commit"]}
        now = provenance.versions() | {"the commit": provenance.commit()}
        return [
            f"{name} was {then[name]} and is now {now[name]}"
            for name in now
            if then.get(name) and then[name] != now[name]
        ]

    def _stored_rows(self, job: Job) -> list[dict[Any, Any]]:
        runs, instance = self._study.runs, job.instance
        own = (
            (runs["problem"] == instance.problem.name)
            & (runs["size"] == (instance.size or runs["size"]))
            & (runs["instance"] == instance.index)
            & (runs["dynamics"] == job.dynamics.name)
            & (runs["engine"] == job.engine)
        )
        return runs[own].sort_values("run").to_dict("records")


def _obstacle(job: Job) -> str | None:
    if reason := job.why_unrepeatable:
        return reason
    source = job.instance.problem.file or job.instance.problem.plugin
    if source is not None and not Path(source).expanduser().exists():
        return f"they need {source}, which is not here"
    return None


def _same(stored: Any, fresh: Any) -> bool:
    if pd.isna(stored) or fresh is None:
        return pd.isna(stored) and fresh is None
    if isinstance(fresh, float):
        return math.isclose(stored, fresh, rel_tol=_ROUNDING, abs_tol=_ROUNDING)
    return stored == fresh
