"""A validated study, as the Snakefile sees it."""

import math
import os
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

from hopbench.errors import HopbenchError, unknown_choice
from hopbench.study.definition import resources
from hopbench.study.definition.checks import Fault, check_study
from hopbench.study.definition.completion import completed
from hopbench.study.definition.config import StudyConfig
from hopbench.study.definition.jobs import Job, list_jobs, list_trials
from hopbench.study.definition.loading import ConfigSource
from hopbench.study.definition.plugins import is_black_box
from hopbench.study.definition.settings import settings_of
from hopbench.study.runner.fingerprints import job_fingerprint, user_files
from hopbench.study.stored.seals import digest
from hopbench.study.stored.sources import UserFile

JOB_PATTERN = "{problem}/{size}/{instance}/{dynamics}.{engine}"
# On a cluster, jobs below this estimate share an allocation.
SHORT_JOB_SECONDS = 60

Wildcards = Any


class StudyPlan:
    """The jobs of a study, with their files, fingerprints and resources.

    The methods that take wildcards are the functions behind the rules' directives: those that end
    in `_of` take a problem's.
    """

    def __init__(
        self,
        files: Sequence[str | Path],
        values: Mapping[str, Any] | None = None,
        *,
        typed: Sequence[str] = (),
        check_memory: bool = True,
    ) -> None:
        paths = [_shortened(Path(file)) for file in files]
        self.config_files = [os.path.normpath(path) for path in paths]
        source = ConfigSource(paths, values, typed)
        try:
            self.config = completed(source.validate())
            self.memory_budget = resources.memory_budget(self.config)
            self._footprints = check_study(
                self.config, self.memory_budget if check_memory else None
            )
        except Fault as fault:
            raise HopbenchError(source.word(fault.place, str(fault))) from None
        self.jobs = {job.label: job for job in list_jobs(self.config)}
        self.trials = list_trials(self.config)
        #: Those jobs and these trials, by label.
        self.solves = self.jobs | {job.label: job for own in self.trials.values() for job in own}
        self.results = Path("results", self.config.name)
        self.problems = list(dict.fromkeys(job.instance.problem.name for job in self.jobs.values()))
        self.part = self.results / "problems" / "{problem}"
        self.reports = Path("reports", self.config.name)
        self.logs = Path("logs", self.config.name)
        # Taken now, so that an edit during the run cannot pass for the code that ran.
        used: dict[object, list[UserFile]] = {}
        self.sources: dict[str, list[UserFile]] = {}
        for label, job in self.solves.items():
            kind = (
                job.instance.problem.name,
                job.instance.member,
                job.dynamics.name,
                str(job.setting),
            )
            if kind not in used:
                used[kind] = list({file: 0 for each in _possible(job) for file in user_files(each)})
            self.sources[label] = used[kind]
        self.fingerprints = {
            x: job_fingerprint(next(_possible(job))) for x, job in self.solves.items()
        }
        for label, job in self.jobs.items():
            if trials := self.trials.get((job.instance.scenario, job.dynamics.name)):
                settings = [self.fingerprints[trial.label] for trial in trials]
                self.fingerprints[label] = digest(self.fingerprints[label], settings)
        #: Each job's file and fingerprint, in the order of the run table.
        self.job_files = {self.record(label): self.fingerprints[label] for label in self.jobs}

    def record(self, label: str) -> Path:
        return self.results / "jobs" / f"{label}.json"

    def config_of(self, problem: str) -> StudyConfig:
        """The config of a study of this problem alone."""
        own = [entry for entry in self.config.problems if entry.name == problem]
        return self.config.model_copy(update={"problems": own})

    def jobs_of(self, problem: str) -> list[Job]:
        return [job for job in self.jobs.values() if job.instance.problem.name == problem]

    def mem_mb_of(self, wildcards: Wildcards, attempt: int = 1) -> int:
        """Enough for any of the problem's jobs."""
        return max(self.job_mb(job, attempt) for job in self.jobs_of(wildcards.problem))

    def share_of(self, wildcards: Wildcards) -> float:
        return self._share_of_memory(self.mem_mb_of(wildcards))

    def replay_minutes_of(self, wildcards: Wildcards, attempt: int = 1) -> int:
        jobs = len(self.jobs_of(wildcards.problem))
        return attempt * resources.replay_minutes(jobs, self.config.replay_seconds)

    def confirm_minutes(self, wildcards: Wildcards, attempt: int = 1) -> int:
        instances = self.config.instances_to_confirm(wildcards.problem, int(wildcards.size))
        return attempt * resources.confirm_minutes(instances)

    def job(self, wildcards: Wildcards) -> Job:
        label = JOB_PATTERN.format(**dict(wildcards.items()))
        if label not in self.solves:
            raise HopbenchError(unknown_choice("job", label, self.solves).partition(" Choices")[0])
        return self.solves[label]

    def priority(self, wildcards: Wildcards) -> int:
        """Run an instance's jobs together, so it is built less often, and large ones first."""
        return self._ranks[self.job(wildcards).instance.label]

    def group(self, wildcards: Wildcards) -> str:
        """A tuned job waits for its trials, so it cannot share their allocation."""
        job = self.job(wildcards)
        length = "short" if self._seconds(job) < SHORT_JOB_SECONDS else "long"
        return f"{length}-tuned" if job.dynamics.grid else length

    def mem_mb(self, wildcards: Wildcards, attempt: int = 1) -> int:
        return self.job_mb(self.job(wildcards), attempt)

    def share(self, wildcards: Wildcards) -> float:
        """The share of the machine that a job claims, so that those side by side fit its memory."""
        return 1 if self.config.run_alone else self._share_of_memory(self.mem_mb(wildcards))

    def job_mb(self, job: Job, attempt: int = 1) -> int:
        needed = resources.job_bytes(self._footprint(job), job.runs, is_black_box(job.dynamics))
        return min(attempt * needed, self.memory_budget) // 10**6

    def runtime(self, wildcards: Wildcards, attempt: int = 1) -> int:
        """Return minutes, one of them for starting and compiling."""
        return attempt * (1 + math.ceil(self._seconds(self.job(wildcards)) / 60))

    def typical_seconds(self, rule: str, wildcards: Wildcards) -> float:
        """Guess a job's time, for the progress bar. Only the ratios between jobs matter."""
        if rule == "solve":
            return resources.typical_job_seconds(self._seconds(self.job(wildcards)))
        if rule == "confirm":
            cell = wildcards.problem, int(wildcards.size)
            instances = self.config.instances_to_confirm(*cell)
            return resources.typical_confirm_seconds(instances, self._footprints[cell])
        for_each_job = {"replay": self.config.replay_seconds, "analyse": resources.OVERHEAD}
        if rule in for_each_job:
            return 1 + for_each_job[rule] * len(self.jobs_of(wildcards.problem))
        return resources.OVERHEAD

    def _share_of_memory(self, megabytes: int) -> float:
        return min(1, megabytes * 10**6 / self.memory_budget)

    @cached_property
    def _ranks(self) -> dict[str, int]:
        jobs = sorted(self.solves.values(), key=lambda job: self._footprint(job).weights)
        return {job.instance.label: rank for rank, job in enumerate(jobs)}

    def _footprint(self, job: Job) -> resources.Footprint:
        return self._footprints[
            job.instance.problem.name, job.instance.problem.file or job.instance.size
        ]

    def _seconds(self, job: Job) -> float:
        return max(resources.job_seconds(each, self._footprint(job)) for each in _possible(job))


def _possible(job: Job) -> Iterator[Job]:
    """The job at each setting that tuning may choose."""
    return map(job.at, settings_of(job.dynamics.grid or {}))


def _shortened(path: Path) -> Path:
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path
