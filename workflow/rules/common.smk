# Load and check the config before any job starts; hand steps to the workers.

import re
from contextlib import ExitStack
from pathlib import Path

from snakemake.exceptions import WorkflowError

from hopbench.errors import HopbenchError
from hopbench.study.bundle import DEFAULT_CONFIG
from hopbench.study.runner.fingerprints import code_of, digest
from hopbench.study.runner.lock import lock_study
from hopbench.study.runner.plan import JOB_PATTERN, StudyPlan
from hopbench.study.runner.pool import WorkerPool

# Snakemake would merge --configfile into the default, and the study would inherit the paper's.
if not workflow.configfiles and DEFAULT_CONFIG.exists():

    configfile: str(DEFAULT_CONFIG)


try:
    study = StudyPlan(
        workflow.configfiles, config, check_memory=workflow.is_main_process
    )
except HopbenchError as error:
    raise WorkflowError(str(error)) from None

workers = WorkerPool()
held = ExitStack()
# Tables that a rule makes for each problem in `study.part`, to be stored beside runs.csv.
stored_tables = []
# What a rule that times code asks of a cluster.
exclusive_node = {"slurm_extra": "--exclusive"}


wildcard_constraints:
    problem="|".join(map(re.escape, study.problems)),


def whole_machine(wildcards):
    """Threads that leave no core to another job. On a cluster, `exclusive_node` sees to that."""
    return workflow.cores if workflow.local_exec else 1


def hold_lock():
    try:
        held.enter_context(lock_study(study.results))
    except (HopbenchError, OSError) as error:
        raise WorkflowError(str(error)) from None


def call(log, function, *arguments, **placement):
    try:
        workers.call(function, *arguments, log=Path(log[0]), **placement)
    except HopbenchError as error:
        raise WorkflowError(f"{error}\n(log: {log[0]})") from None
