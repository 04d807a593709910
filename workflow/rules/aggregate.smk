# Gather the working files into the stored study. No later rule solves, or reads anything else.


rule aggregate:
    input:
        needs(tasks.aggregate),
    output:
        **({"confirm": study.results / "confirm.csv"} if study.confirmations else {}),
        runs=report(
            study.results / "runs.csv",
            caption="../report/runs.rst",
            category="Data",
        ),
        metadata=report(
            study.results / "study.json",
            caption="../report/metadata.rst",
            category="Data",
        ),
        examples=study.results / "examples.json",
        timings=study.results / "timings.csv",
    log:
        study.logs / "aggregate.log",
    run:
        perform(tasks.aggregate, wildcards, log)


# Other names for the same target.
for alias in ("store_runs", "store_metadata"):

    rule:
        name:
            alias
        input:
            rules.aggregate.output,
