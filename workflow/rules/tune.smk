# Choose the setting of a grid from its trials, which are jobs of `solve` on other instances.


rule tune:
    input:
        needs(tasks.tune),
    output:
        choice=study.results / "tuning/{scenario}/{dynamics}.json",
    log:
        study.logs / "tuning/{scenario}/{dynamics}.log",
    wildcard_constraints:
        scenario="[^/]+/[^/]+",
        dynamics="[^/]+",
    localrule: True
    run:
        perform(tasks.tune, wildcards, log)
