"""A validated study, as the Snakefile sees it."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

from hopbench.errors import HopbenchError, unknown_choice
from hopbench.study.definition import resources
from hopbench.study.definition.checks import Fault, check_study
from hopbench.study.definition.config import StudyConfig
from hopbench.study.definition.jobs import Job, list_jobs
from hopbench.study.definition.loading import ConfigSource
from hopbench.study.runner.fingerprints import digest, job_fingerprint

JOB_PATTERN = "{problem}/{size}/{instance}/{dynamics}.{engine}"
# On a cluster, jobs below this estimate share an allocation.
SHORT_JOB_SECONDS = 60
# What a job costs however small it is, and the share of its generous estimate that it takes.
_OVERHEAD, _TYPICAL_SHARE = 0.05, 0.15

Wildcards = Any


class StudyPlan:
    """The jobs of a study, with their files, fingerprints and resources.

    The methods that take wildcards are the functions behind the rules' directives: those that end
    in `_of` take a problem's, and the others a job's.
    """

    def __init__(
        self,
        files: Sequence[str | Path],
        values: Mapping[str, Any] | None = None,
        *,
        typed: Sequence[str] = (),
        check_memory: bool = True,
    ) -> None:
        source = ConfigSource([_shortened(Path(file)) for file in files], values, typed)
        self.config = source.validate()
        self.memory_budget = resources.memory_budget(self.config)
        try:
            self._footprints = check_study(
                self.config, self.memory_budget if check_memory else None
            )
        except Fault as fault:
            raise HopbenchError(source.word(fault.place, str(fault))) from None
        self.jobs = {job.label: job for job in list_jobs(self.config)}
        self.results = Path("results", self.config.name)
        self.problems = list(dict.fromkeys(job.instance.problem.name for job in self.jobs.values()))
        self.part = self.results / "problems" / "{problem}"
        self.reports = Path("reports", self.config.name)
        self.logs = Path("logs", self.config.name)
        # Taken now, so that an edit during the run cannot pass for the code that ran.
        self._fingerprints = {label: job_fingerprint(job) for label, job in self.jobs.items()}

    @cached_property
    def job_files(self) -> dict[Path, str]:
        """Each job's file and fingerprint, in the order of the run table."""
        folder = self.results / "jobs"
        return {folder / f"{label}.json": value for label, value in self._fingerprints.items()}

    def config_of(self, wildcards: Wildcards) -> StudyConfig:
        """The config of a study of this problem alone."""
        own = [entry for entry in self.config.problems if entry.name == wildcards.problem]
        return self.config.model_copy(update={"problems": own})

    def jobs_of(self, wildcards: Wildcards) -> list[Job]:
        return [job for job in self.jobs.values() if job.instance.problem.name == wildcards.problem]

    def records_of(self, wildcards: Wildcards) -> dict[Path, str]:
        pairs = zip(self.jobs.values(), self.job_files.items(), strict=True)
        return dict(item for job, item in pairs if job.instance.problem.name == wildcards.problem)

    def part_of(self, wildcards: Wildcards) -> tuple[StudyConfig, dict[Path, str]]:
        return self.config_of(wildcards), self.records_of(wildcards)

    def mem_mb_of(self, wildcards: Wildcards, attempt: int = 1) -> int:
        """Enough for any of the problem's jobs."""
        return max(self._mem_mb(job, attempt) for job in self.jobs_of(wildcards))

    def replay_minutes_of(self, wildcards: Wildcards, attempt: int = 1) -> int:
        """Allow each job five visits, of twice the time asked for and a second more."""
        seconds = 5 * len(self.jobs_of(wildcards)) * (2 * self.config.replay_seconds + 1)
        return attempt * (5 + math.ceil(seconds / 60))

    def fingerprint_of(self, wildcards: Wildcards) -> str:
        return digest(*self.records_of(wildcards).values())

    def job(self, wildcards: Wildcards) -> Job:
        label = JOB_PATTERN.format(**dict(wildcards.items()))
        if label not in self.jobs:
            raise HopbenchError(unknown_choice("job", label, self.jobs).partition(" Choices")[0])
        return self.jobs[label]

    def fingerprint(self, wildcards: Wildcards) -> str:
        return self._fingerprints[self.job(wildcards).label]

    def placement(self, wildcards: Wildcards) -> dict[str, Any]:
        """What the pool needs to know to choose a job's worker."""
        return {"instance": self.job(wildcards).instance.label, "memory": self.mem_mb(wildcards)}

    def priority(self, wildcards: Wildcards) -> int:
        """Run an instance's jobs together, so it is built less often, and large ones first."""
        return self._ranks[self.job(wildcards).instance.label]

    def group(self, wildcards: Wildcards) -> str:
        return "short" if self._seconds(self.job(wildcards)) < SHORT_JOB_SECONDS else "long"

    def mem_mb(self, wildcards: Wildcards, attempt: int = 1) -> int:
        return self._mem_mb(self.job(wildcards), attempt)

    def _mem_mb(self, job: Job, attempt: int) -> int:
        needed = resources.job_bytes(self._footprint(job), job.runs, bool(job.dynamics.sampler))
        return min(attempt * needed, self.memory_budget) // 10**6

    def runtime(self, wildcards: Wildcards, attempt: int = 1) -> int:
        """Return minutes, one of them for starting and compiling."""
        return attempt * (1 + math.ceil(self._seconds(self.job(wildcards)) / 60))

    def typical_seconds(self, rule: str, wildcards: Wildcards, params: Any) -> float:
        """Guess a job's time, for the progress bar. Only the ratios between jobs matter."""
        if rule == "solve":
            return _OVERHEAD + _TYPICAL_SHARE * self._seconds(self.job(wildcards))
        if rule == "confirm":
            weights = self._footprints[wildcards.problem, int(wildcards.size)].weights
            return _OVERHEAD + params.instances * (0.025 + 6e-8 * weights)
        for_each_job = {"replay": self.config.replay_seconds, "analyse": _OVERHEAD}
        if rule in for_each_job:
            return 1 + for_each_job[rule] * len(self.jobs_of(wildcards))
        return _OVERHEAD

    @cached_property
    def _ranks(self) -> dict[str, int]:
        jobs = sorted(self.jobs.values(), key=lambda job: self._footprint(job).weights)
        return {job.instance.label: rank for rank, job in enumerate(jobs)}

    def _footprint(self, job: Job) -> resources.Footprint:
        return self._footprints[job.instance.problem.name, job.instance.size]

    def _seconds(self, job: Job) -> float:
        return resources.job_seconds(job, self._footprint(job))


def _shortened(path: Path) -> Path:
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path
