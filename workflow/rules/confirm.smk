# The confirmatory design: many more instances, on which the paper's claims are judged.

from hopbench.paper.confirm import list_confirmations, write_confirmation

# Both are by problem and size.
CONFIRMATIONS = list_confirmations(study.config)
CONFIRM_KEYS = {at: study.confirm_key(x.jobs, x.instances) for at, x in CONFIRMATIONS.items()}


rule confirm:
    output:
        rows=RESULTS / "problems/{problem}/confirm.{size}.{key}.json.gz",
    log:
        LOGS / "confirm/{problem}.{size}.{key}.log",
    wildcard_constraints:
        size=r"\d+",
    threads: lambda wildcards: share_of_machine(study.share_of(wildcards))
    resources:
        mem_mb=study.mem_mb_of,
        runtime=study.runtime("confirm"),
    run:
        planned = CONFIRMATIONS[wildcards.problem, int(wildcards.size)]
        call(log, write_confirmation, planned, Path(output.rows))
