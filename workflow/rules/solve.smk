# One job for each problem, size, instance, dynamics and engine.


# A timed job holds the timer. On a cluster, the jobs that share an allocation have just one.
resource_scopes:
    timer="local",


rule solve:
    input:
        needs(tasks.solve),
    output:
        record=study.results / f"jobs/{JOB_PATTERN}.json",
    log:
        study.logs / f"jobs/{JOB_PATTERN}.log",
    wildcard_constraints:
        size=r"\d+|file",
        instance=r"[\w-]+",
        dynamics="[^/]+",
        engine="fast|reference|external",
    priority: study.priority
    group:
        study.group
    threads: lambda wildcards: share_of_machine(study.share(wildcards))
    resources:
        **(exclusive_node if study.config.run_alone else {}),
        mem_mb=study.mem_mb,
        runtime=study.runtime,
        timer=1,
    run:
        perform(tasks.solve, wildcards, log)
