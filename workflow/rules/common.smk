# Load and check the config before any job starts; hand steps to the workers.

from contextlib import ExitStack, contextmanager
from pathlib import Path

from snakemake.exceptions import WorkflowError

from hopbench.errors import HopbenchError
from hopbench.study.bundle import DEFAULT_CONFIG
from hopbench.study.fingerprints import stage_fingerprint
from hopbench.study.lock import lock_study
from hopbench.study.plan import JOB_PATTERN, Plan
from hopbench.study.pool import Pool

# Snakemake would merge --configfile into the default, and the study would inherit the paper's.
if not workflow.configfiles and DEFAULT_CONFIG.exists():

    configfile: str(DEFAULT_CONFIG)


@contextmanager
def plain_errors(context=""):
    try:
        yield
    except (HopbenchError, OSError) as error:
        raise WorkflowError(f"{error}{context}") from None


with plain_errors():
    study = Plan(workflow.configfiles, config, check_memory=workflow.is_main_process)

workers = Pool()
held = ExitStack()


def hold_lock():
    with plain_errors():
        held.enter_context(lock_study(study.results))


def share_memory():
    """Snakemake heeds mem_mb only when told how much there is."""
    if workflow.local_exec and "mem_mb" not in workflow.global_resources:
        workflow.register_resource("mem_mb", study.memory_budget // 10**6)


def call(log, function, *arguments, **placement):
    with plain_errors(f"\n(log: {log[0]})"):
        workers.call(function, *arguments, log=Path(log[0]), **placement)


def solve_job(wildcards, output, log):
    job = study.job(wildcards)
    call(
        log,
        "hopbench.study.execute:write_job",
        job,
        study.fingerprint(wildcards),
        Path(output.record),
        instance=job.instance.label,
        memory=study.mem_mb(wildcards),
    )
