"""What the workflow takes from Snakemake beyond its documented interface.

The shortcuts give way if a release lacks what they need, or if HOPBENCH_NO_INTERNALS is set: the
results are the same, and come more slowly or with plainer output. The rest, below them, has no
substitute, so pyproject.toml caps Snakemake's version.
"""

import os
from heapq import nlargest
from operator import attrgetter
from pathlib import Path
from threading import Timer
from types import ModuleType
from typing import Any

_LEAST_BATCH = 50


def _has(thing: Any, *names: str) -> bool:
    return not os.environ.get("HOPBENCH_NO_INTERNALS") and all(hasattr(thing, n) for n in names)


def _in_batches(scheduler: Any) -> type:
    """Keep the cost of scheduling a job the same in a study of any size.

    Each time a job ends, Snakemake weighs every job that is ready, and all solver jobs are ready
    from the start. Its own remedy, a random subsample, would scatter the jobs of an instance, which
    would then be built again for each. So it is shown only the next jobs in order of priority.

    It also sets an alarm each time it wakes, to look at its rate limit again. Every job that ends
    thus starts an endless chain of alarms, and some hundred chains keep a core busy beside the
    timed jobs. No setting lifts the limit, so only one alarm is set at a time.
    """

    class InBatches(scheduler):
        batch: list[Any]
        alarm_set = False

        @property
        def open_jobs(self) -> list[Any]:
            ready, size = self.workflow.dag.ready_jobs, max(_LEAST_BATCH, 2 * self.workflow.cores)
            self.batch = [job for job in self.batch if job in ready]
            if len(self.batch) < size:
                self.batch = nlargest(2 * size, ready, key=attrgetter("priority"))
            return self.batch

        @property
        def remaining_jobs(self) -> list[Any]:
            """Asked in every round, but the whole answer matters only when nothing is ready."""
            return self.batch or super().remaining_jobs

        def _schedule_reevalutation(self, delay: int) -> None:  # Snakemake's spelling
            if not self.alarm_set:
                self.alarm_set = True
                alarm = Timer(delay, self._wake)
                alarm.daemon = True
                alarm.start()

        def _wake(self) -> None:
            self.alarm_set = False
            self._open_jobs.release()

    return InBatches


def schedule_in_batches(workflow: Any) -> bool:
    """A shortcut, once the scheduler exists. A cluster is given all its jobs at once."""
    scheduler = getattr(workflow, "scheduler", None)
    possible = (
        is_local(workflow)
        and _has(type(scheduler), "open_jobs", "remaining_jobs", "_schedule_reevalutation")
        and _has(scheduler, "_open_jobs", "workflow")
        and _has(getattr(workflow, "dag", None), "ready_jobs")
    )
    if possible and scheduler is not None:
        scheduler.__class__ = _in_batches(type(scheduler))
        scheduler.batch = []
    return possible


def planned_jobs(workflow: Any) -> dict[int, tuple[str, Any]]:
    """A shortcut, for the progress bar: the rule and wildcards of each job to run, by number."""
    if not _has(dag := getattr(workflow, "dag", None), "needrun_jobs") or dag is None:
        return {}
    try:
        return {job.jobid: (job.rule.name, job.wildcards) for job in dag.needrun_jobs()}
    except AttributeError:
        return {}


def register_logger(name: str, plugin: ModuleType) -> bool:
    """A shortcut: a package of its own would be imported by everyone else's workflows too."""
    from snakemake_interface_logger_plugins.registry import LoggerPluginRegistry

    if possible := _has(registry := LoggerPluginRegistry(), "register_plugin"):
        registry.register_plugin(f"snakemake_logger_plugin_{name}", plugin)
    return possible


def config_files(workflow: Any) -> list[Path]:
    return [Path(file) for file in workflow.configfiles]


def config_words(workflow: Any) -> list[str]:
    """The words that followed --config."""
    return list(workflow.config_settings.config_args)


def forces_all(workflow: Any) -> bool:
    return workflow.dag_settings.forceall


def forced(workflow: Any) -> list[str]:
    """The rules and files that followed --forcerun."""
    return list(map(str, workflow.dag_settings.forcerun))


def is_main_process(workflow: Any) -> bool:
    """Whether this Snakemake schedules the jobs. One on a cluster's node only runs its own."""
    return workflow.is_main_process


def is_local(workflow: Any) -> bool:
    return workflow.local_exec


def default_resource(workflow: Any, name: str, wildcards: Any, **job: Any) -> Any:
    """Evaluate one of the user's --default-resources, which a rule's own value would hide."""
    given = (workflow.resource_settings.default_resources or {}).get(name)
    return given and given.evaluate(wildcards, async_run=workflow.async_run, **job).value


def profile_file(name: str) -> Path | None:
    """Find a profile's YAML file, as Snakemake does."""
    from snakemake.cli import get_profile_dir

    return found[1] if (found := get_profile_dir(name)) else None
