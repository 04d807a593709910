# Gather the working files into the stored study. No later rule solves, or reads anything else.


# The new study is written aside, since Snakemake deletes a job's outputs before it starts.
rule gather:
    input:
        needs(tasks.aggregate),
    output:
        folder=temp(directory(tasks.gathered)),
    log:
        study.logs / "gather.log",
    run:
        perform(tasks.gather, wildcards, log)


rule aggregate:
    input:
        needs(tasks.aggregate),
        gathered=rules.gather.output.folder,
    output:
        **({"confirm": study.results / "confirm.csv"} if tasks.confirmations else {}),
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
    localrule: True
    run:
        tasks.store()
