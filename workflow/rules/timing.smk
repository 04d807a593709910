# Time each problem's short jobs again, side by side, with the machine to itself.


rule replay:
    input:
        needs(tasks.replay),
    output:
        timings=study.part / "replay.json",
    log:
        study.logs / "replay/{problem}.log",
    threads: lambda wildcards: share_of_machine(1)
    resources:
        **exclusive_node,
        mem_mb=study.mem_mb_of,
        runtime=study.replay_minutes_of,
    run:
        perform(tasks.replay, wildcards, log)
