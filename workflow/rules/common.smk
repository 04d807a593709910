# Load and check the config before any job starts; hand steps to the workers.

import json
import re
from contextlib import ExitStack, contextmanager
from pathlib import Path

from snakemake.exceptions import WorkflowError

from hopbench.errors import HopbenchError
from hopbench.study.bundle import DEFAULT_CONFIG
from hopbench.study.definition.loading import check_readable
from hopbench.study.runner import console
from hopbench.study.runner.batches import schedule_in_batches
from hopbench.study.runner.fingerprints import code_of, digest
from hopbench.study.runner.lock import lock_study
from hopbench.study.runner.plan import JOB_PATTERN, StudyPlan
from hopbench.study.running.pool import WorkerPool


@contextmanager
def as_workflow_error(ending=""):
    try:
        yield
    except (HopbenchError, OSError) as error:
        raise WorkflowError(f"{error}{ending}") from None


with as_workflow_error():
    # Snakemake would merge --configfile into the default, and a study would inherit the paper's.
    if not workflow.configfiles and DEFAULT_CONFIG.exists():
        check_readable(DEFAULT_CONFIG)

        configfile: str(DEFAULT_CONFIG)

    study = StudyPlan(
        workflow.configfiles,
        config,
        typed=workflow.config_settings.config_args,
        check_memory=workflow.is_main_process,
    )


console.announce(study)
workers = WorkerPool()
held = ExitStack()
# Tables that a rule makes for each problem in `study.part`, to be stored beside runs.csv.
stored_tables = []


wildcard_constraints:
    problem="|".join(map(re.escape, study.problems)),


def start_study(logs):
    with as_workflow_error():
        held.enter_context(lock_study(study.results))
    schedule_in_batches(workflow)
    console.forecast(study, workflow.dag.needrun_jobs(), logs[-1] if logs else None)


def call(log, function, *arguments, **placement):
    """Run a function in a warm worker, with all that it prints going to the job's log."""
    with as_workflow_error(f"\n(log: {log[0]})"):
        workers.call(function, *arguments, log=Path(log[0]), **placement)
    console.repeat_warnings(Path(log[0]))


def stored_study(folder):
    """The files that `load_study` reads, for the whole study or for one problem's part."""
    names = ["runs.csv", "study.json", "examples.json", *stored_tables]
    return [folder / name for name in names]


def in_every_part(name):
    return [
        str(study.part / name).replace("{problem}", each) for each in study.problems
    ]


def listed(kind, *endings):
    """Return an input function for every table or figure, whose names depend on the results."""

    def files(wildcards):
        contents = Path(checkpoints.contents.get().output.contents)
        names = json.loads(contents.read_bytes())[kind]
        return [
            study.reports / kind / (name + end) for name in names for end in endings
        ]

    return files


def whole_machine(wildcards):
    """Threads that leave no core to another job. On a cluster, `exclusive_node` sees to that."""
    return workflow.cores if workflow.local_exec else 1


def with_exclusive(wildcards, input, attempt, threads, rulename):
    """Add --exclusive to whatever the user's default resources pass to sbatch."""
    given = (workflow.resource_settings.default_resources or {}).get("slurm_extra")
    job = {"input": input, "attempt": attempt, "threads": threads, "rulename": rulename}
    own = given and given.evaluate(wildcards, async_run=workflow.async_run, **job).value
    return own if own and "--exclusive" in own else f"{own or ''} --exclusive".strip()


# The resources of a rule that must have its node of a cluster to itself.
exclusive_node = {"slurm_extra": with_exclusive}
