# One job for each problem, size, instance, dynamics and engine.

from hopbench.study.running.execute import write_job


# A timed job holds the timer. Where there is just one, such jobs take turns.
resource_scopes:
    timer="local",


if study.config.run_alone:
    workflow.register_resource("timer", 1)

# Snakemake heeds mem_mb only when it is told how much there is.
if not {"mem", "mem_mb"} & set(workflow.global_resources.keys()):
    workflow.register_resource("mem_mb", study.memory_budget // 10**6)


rule solve:
    output:
        record=study.results / f"jobs/{JOB_PATTERN}.json",
    log:
        study.logs / f"jobs/{JOB_PATTERN}.log",
    wildcard_constraints:
        size=r"\d+|file",
        instance=r"\d+",
        dynamics="[^/]+",
        engine="fast|reference|external",
    priority: study.priority
    group:
        study.group
    resources:
        **(exclusive_node if study.config.run_alone else {}),
        mem_mb=study.mem_mb,
        runtime=study.runtime,
        timer=1,
    params:
        settings=lambda wildcards: study.job(wildcards).settings,
        fingerprint=study.fingerprint,
    run:
        call(
            log,
            write_job,
            study.job(wildcards),
            params.fingerprint,
            Path(output.record),
            **study.placement(wildcards),
        )
