# Choose the setting of a grid from its trials, which are jobs of `solve` on other instances.


rule tune:
    input:
        trials=lambda wildcards: undated([record_of(job) for job in trials_of(wildcards)]),
    output:
        choice=RESULTS / "tuning/{scenario}/{dynamics}.{key}.json.gz",
    log:
        LOGS / "tuning/{scenario}/{dynamics}.{key}.log",
    wildcard_constraints:
        scenario="[^/]+/[^/]+",
        dynamics="[^/]+",
        key=r"\w+",
    localrule: True
    run:
        choose_setting(log, wildcards, input.trials, output.choice)
