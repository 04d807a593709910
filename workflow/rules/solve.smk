# One job for each problem, size, instance, dynamics and engine.
#
# A job also reads its instance file, plugin or program, and what those name. Their hashes are in
# its {key}, and they are not listed as inputs, since their dates must not count.


# A timed job holds the timer. On a cluster, the jobs that share an allocation have just one.
resource_scopes:
    timer="local",


rule solve:
    input:
        choice=choice_for,
        retry=lambda wildcards: changed_if(crashed(study.job(wildcards))),
    output:
        record=RESULTS / "jobs/{problem}/{size}/{instance}/{dynamics}.{engine}.{key}.json.gz",
    log:
        LOGS / "jobs/{problem}/{size}/{instance}/{dynamics}.{engine}.{key}.log",
    wildcard_constraints:
        size=r"\d+|file",
        instance=r"[\w-]+",
        dynamics="[^/]+",
        engine="fast|reference|external",
        key=r"\w+",
    priority: study.priority
    group:
        study.group
    threads: lambda wildcards: share_of_machine(study.share(wildcards))
    resources:
        **(exclusive_node if study.config.run_alone else {}),
        mem_mb=study.mem_mb,
        runtime=study.runtime("solve"),
        timer=1,
    run:
        run_solver(log, study.job(wildcards), input.choice, output.record)
