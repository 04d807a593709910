# The confirmatory design: many more instances, on which the paper's claims are judged.


rule confirm:
    input:
        needs(tasks.confirm),
    output:
        rows=study.part / "confirm.{size}.json",
    log:
        study.logs / "confirm/{problem}.{size}.log",
    wildcard_constraints:
        size=r"\d+",
    threads: lambda wildcards: share_of_machine(study.share_of(wildcards))
    resources:
        mem_mb=study.mem_mb_of,
        runtime=study.confirm_minutes,
    run:
        perform(tasks.confirm, wildcards, log)
