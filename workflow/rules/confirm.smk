# The confirmatory design: many untimed instances, on which the paper's claims are judged.

from hopbench.study.running.confirm import (
    join_confirmations,
    list_confirmations,
    write_confirmation,
)
from hopbench.study.runner.fingerprints import job_fingerprint

confirmations = list_confirmations(study.config)
confirmation_of = lambda w: confirmations[w.problem, int(w.size)]
if confirmations:
    stored_tables.append("confirm.csv")


rule confirm:
    output:
        rows=study.results / "jobs/{problem}/{size}/confirm.csv",
    log:
        study.logs / "jobs/{problem}/{size}/confirm.log",
    wildcard_constraints:
        size=r"\d+",
    resources:
        mem_mb=study.mem_mb_of,
        runtime=lambda w, attempt: attempt * (2 + confirmation_of(w).instances // 20),
        # Not timed itself, but under run_alone it must not disturb a job that is.
        timer=1,
    params:
        code=code_of(write_confirmation, runs_jobs=True),
        instances=lambda wildcards: confirmation_of(wildcards).instances,
        jobs=lambda wildcards: digest(
            *map(job_fingerprint, confirmation_of(wildcards).jobs)
        ),
    run:
        call(log, write_confirmation, confirmation_of(wildcards), Path(output.rows))


rule gather_confirmations:
    input:
        sizes=lambda wildcards: [
            study.results / f"jobs/{problem}/{size}/confirm.csv"
            for problem, size in confirmations
            if problem == wildcards.problem
        ],
    output:
        table=study.part / "confirm.csv",
    log:
        study.logs / "confirm/{problem}.log",
    localrule: True
    params:
        code=code_of(join_confirmations, runs_jobs=True),
    run:
        call(log, join_confirmations, list(map(Path, input.sizes)), Path(output.table))
