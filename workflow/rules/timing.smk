# Time each problem's short jobs again, side by side, with the machine to itself.


rule replay:
    input:
        records=lambda wildcards: undated([record_of(x) for x in study.jobs_of(wildcards.problem)]),
    output:
        timings=RESULTS / "problems/{problem}/replay.{key}.json.gz",
    log:
        LOGS / "replay/{problem}.{key}.log",
    threads: lambda wildcards: share_of_machine(1)
    resources:
        **exclusive_node,
        mem_mb=study.mem_mb_of,
        runtime=study.runtime("replay"),
    run:
        time_again(log, wildcards.problem, input.records, output.timings)
