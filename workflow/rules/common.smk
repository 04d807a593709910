# Load and check the config before any job starts; hand tasks to the workers.

import math
import re
import sys
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path

from snakemake.exceptions import WorkflowError

from hopbench.errors import HopbenchError
from hopbench.files import remove_partial_files
from hopbench.study.bundle import DEFAULT_CONFIG
from hopbench.study.definition.loading import check_readable
from hopbench.study.runner import console, signals
from hopbench.study.runner import snakemake_internals as internals
from hopbench.study.runner.freshness import CHANGED, Freshness
from hopbench.study.runner.lock import lock_study
from hopbench.study.runner.plan import JOB_PATTERN, StudyPlan
from hopbench.study.running.pool import WorkerPool
from hopbench.tasks import Tasks


@contextmanager
def ending_on_a_fault():
    """Snakemake would print any exception with the lines of the workflow that it passed."""
    try:
        yield
    except (HopbenchError, OSError) as error:
        sys.exit(f"error: {error}")


with ending_on_a_fault():
    # Snakemake would merge --configfile into the default, and a study would inherit the paper's.
    if not internals.config_files(workflow) and DEFAULT_CONFIG.exists():
        check_readable(DEFAULT_CONFIG)

        configfile: str(DEFAULT_CONFIG)

    scheduling = internals.is_main_process(workflow)
    study = StudyPlan(
        internals.config_files(workflow),
        config,
        typed=internals.config_words(workflow),
        check_memory=scheduling,
    )
    freshness = Freshness() if scheduling else None


tasks = Tasks(study)
console.announce(study, tasks.findings)
workers = WorkerPool()
held = ExitStack()
# The outputs of every job that Snakemake has considered.
wanted = set()


wildcard_constraints:
    problem="|".join(map(re.escape, study.problems)),


def start_study(logs):
    with ending_on_a_fault():
        held.enter_context(lock_study(study.results))
        tasks.refuse_losses(wanted)
    signals.end_on_signals(workers)
    remove_partial_files(study.results, study.reports)
    internals.schedule_in_batches(workflow)
    planned = internals.planned_jobs(workflow)
    console.forecast(study, planned, logs[-1] if logs else None)


def needs(task_of):
    """Return an input function for a task's inputs, and for CHANGED, which counts if it is outdated."""

    def inputs(wildcards):
        with ending_on_a_fault():
            task = task_of(**dict(wildcards.items()))
            outdated = freshness and freshness.is_outdated(task)
        wanted.update(task.outputs)
        if freshness and not outdated and task.sealed_in.exists():
            internals.count_as_complete(workflow, task.outputs)
        return [*task.inputs, CHANGED if outdated else ancient(str(CHANGED))]

    return inputs


def call(log, function, *arguments, **options):
    """Run a function in a warm worker, with all that it prints going to the job's log."""
    with reported(log):
        workers.call(function, *arguments, log=Path(log[0]), **options)


def perform(task_of, wildcards, log):
    with reported(log):
        task = task_of(**dict(wildcards.items()))
        task.perform(partial(workers.call, log=Path(log[0])))


@contextmanager
def reported(log):
    try:
        yield
    except (HopbenchError, OSError) as error:
        raise WorkflowError(f"{error}\n(log: {log[0]})") from None
    console.repeat_warnings(Path(log[0]))


def listed(kind, endings):
    """Return an input function for every table or figure, whose names depend on the results."""

    def files(wildcards):
        checkpoints.contents.get()
        folder = study.reports / kind
        return [folder / (name + end) for name in tasks.listed(kind) for end in endings]

    return files


def pages_once_listed(page="index"):
    # Snakemake notes the pages' dates before it turns to the checkpoint, so set them right first.
    if freshness and tasks.contents().is_current():
        freshness.is_outdated(tasks.pages(page))
    checkpoints.contents.get()
    return tasks.pages(page)


def share_of_machine(share):
    """Return threads that claim this share of the cores. A cluster goes by memory and nodes."""
    local = internals.is_local(workflow)
    return math.ceil(share * workflow.cores) if local else 1


def with_exclusive(wildcards, input, attempt, threads, rulename):
    """Add --exclusive to whatever the user's default resources pass to sbatch."""
    job = {"input": input, "attempt": attempt, "threads": threads, "rulename": rulename}
    own = internals.default_resource(workflow, "slurm_extra", wildcards, **job)
    return own if own and "--exclusive" in own else f"{own or ''} --exclusive".strip()


# The resources of a rule that must have its node of a cluster to itself.
exclusive_node = {"slurm_extra": with_exclusive}
