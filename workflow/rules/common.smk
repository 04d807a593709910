# Load and check the config before any job starts, and define what the rules have in common.

import math
import re
import sys
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path

from snakemake.exceptions import WorkflowError

from hopbench.errors import HopbenchError
from hopbench.study.bundle import DEFAULT_CONFIG
from hopbench.study.definition.loading import check_readable
from hopbench.study.runner import console, sharing
from hopbench.study.runner import snakemake_internals as internals
from hopbench.study.runner.plan import StudyPlan
from hopbench.study.running.pool import WorkerPool

# False in the Snakemake that a cluster starts for one job.
SCHEDULING = internals.is_main_process(workflow)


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

    if SCHEDULING:
        files, typed = internals.config_files(workflow), internals.config_words(workflow)
        study = StudyPlan(files, config, typed=typed)
        sharing.share_plan(study, Path(".snakemake/hopbench"))
    else:
        study = sharing.shared_plan()


envvars:
    sharing.PLAN,


wildcard_constraints:
    problem="|".join(map(re.escape, study.problems)),


RESULTS = Path("results", study.config.name)
REPORTS = Path("reports", study.config.name)
LOGS = Path("logs", study.config.name)
workers = WorkerPool()


@contextmanager
def worker(log, **placement):
    """Yield `call(function, *arguments)`, which runs in a warm process and prints to the log."""
    try:
        yield partial(workers.call, log=Path(log[0]), **placement)
    except (HopbenchError, OSError) as error:
        raise WorkflowError(f"{error}\n(log: {log[0]})") from None
    console.repeat_warnings(Path(log[0]))


def call(log, function, *arguments):
    """Make one call in a worker."""
    with worker(log) as in_worker:
        in_worker(function, *arguments)


def paths(files):
    return [Path(file) for file in files]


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
