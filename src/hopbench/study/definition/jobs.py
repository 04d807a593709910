"""The grid of a study: one job for each problem, size, instance, dynamics and engine."""

from dataclasses import dataclass
from typing import Any

from hopbench.dynamics.registry import DYNAMICS
from hopbench.study.definition.config import DynamicsConfig, ProblemConfig, StudyConfig
from hopbench.study.definition.plugins import dynamics_kind
from hopbench.study.definition.seeds import solver_seed


@dataclass(frozen=True)
class Instance:
    """One network of a study. A file has size 0, since its size is not the config's to say."""

    problem: ProblemConfig
    size: int
    index: int
    study_seed: int

    @property
    def settings(self) -> dict[str, Any]:
        """All in the config that decides this network."""
        source = {"name", "generator", "plugin", "file", "problem", "parameters"}
        identity = {"size": self.size, "index": self.index, "seed": self.study_seed}
        return self.problem.model_dump(include=source) | identity

    @property
    def label(self) -> str:
        return f"{self.problem.name}/{self.size or 'file'}/{self.index}"


@dataclass(frozen=True)
class Job:
    """All the runs of one dynamics, with one engine, on one instance."""

    instance: Instance
    dynamics: DynamicsConfig
    engine: str
    runs: int
    ties: str
    alone: bool

    @property
    def label(self) -> str:
        """The job's path under results/NAME/jobs, without the suffix."""
        return f"{self.instance.label}/{self.dynamics.name}.{self.engine}"

    @property
    def stops_at_limit(self) -> bool:
        """Whether it has a time limit that cuts runs short. An annealer paces itself by its own."""
        traits = DYNAMICS.get(dynamics_kind(self.dynamics))
        return self.dynamics.time_limit is not None and not (traits and traits.anneals)

    @property
    def seed(self) -> int:
        instance = self.instance
        return solver_seed(
            instance.study_seed, instance.problem.name, instance.size, instance.index
        )

    @property
    def settings(self) -> dict[str, Any]:
        """All in the config that decides this job's results."""
        return {
            "instance": self.instance.settings,
            "dynamics": self.dynamics.model_dump(exclude_defaults=True, exclude={"replay"}),
            "engine": self.engine,
            "runs": self.runs,
            "ties": self.ties,
            "alone": self.alone,
        }


def list_jobs(config: StudyConfig) -> list[Job]:
    """Return the jobs in the order of the run table."""
    return [
        Job(instance, dynamics, engine, config.runs, dynamics.ties or config.ties, config.run_alone)
        for problem in config.problems
        for instance in list_instances(config, problem)
        for dynamics in config.dynamics
        if dynamics.name in problem.dynamics or not problem.dynamics
        for engine in _engines(config, instance, dynamics)
    ]


def list_instances(config: StudyConfig, problem: ProblemConfig) -> list[Instance]:
    """Return a problem's instances, the smallest first."""
    if problem.file is not None:
        return [Instance(problem, 0, 0, config.seed)]
    return [
        Instance(problem, size, index, config.seed)
        for size in sorted(problem.sizes)
        for index in range(problem.instances or config.instances)
    ]


def _engines(config: StudyConfig, instance: Instance, dynamics: DynamicsConfig) -> list[str]:
    kind = dynamics_kind(dynamics)
    if kind not in DYNAMICS:
        return ["external"]
    chosen = set(config.engines).intersection(DYNAMICS[kind].engines)
    limits = instance.problem.reference_up_to
    limit = limits.get(dynamics.name, limits.get(kind, instance.size))
    return sorted(e for e in chosen if e != "reference" or instance.size <= limit)
