# Time each problem's short jobs again, side by side, with the machine to itself.

from hopbench.study.running.replay import write_replay

stored_tables.append("timings.csv")


rule replay:
    input:
        records=lambda wildcards: list(study.records_of(wildcards)),
    output:
        timings=study.part / "timings.csv",
        replayed=study.part / "replayed.json",
    log:
        study.logs / "replay/{problem}.log",
    priority: 1  # before any analysis, which would leave cores idle while a replay waits
    threads: whole_machine
    resources:
        **exclusive_node,
        mem_mb=study.mem_mb_of,
        runtime=study.replay_minutes_of,
        timer=1,
    params:
        code=code_of(write_replay, runs_jobs=True),
        jobs=study.fingerprint_of,
        seconds=study.config.replay_seconds,
        chosen=lambda wildcards: [
            job.dynamics.replay for job in study.jobs_of(wildcards)
        ],
    run:
        call(log, write_replay, *study.part_of(wildcards), *map(Path, output))
