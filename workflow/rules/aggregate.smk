# Check the jobs' records and gather them into the stored study.


rule aggregate:
    input:
        records=list(study.job_files),
    output:
        runs=report(
            study.results / "runs.csv",
            caption="../report/runs.rst",
            category="Data",
        ),
        examples=study.results / "examples.json",
    log:
        study.logs / "aggregate.log",
    params:
        fingerprint=study.table_fingerprint,
    run:
        call(
            log,
            "hopbench.study.table:write_runs",
            study.config,
            study.job_files,
            Path(output.runs),
            Path(output.examples),
        )


rule describe:
    input:
        records=list(study.job_files),
    output:
        metadata=report(
            study.results / "study.json",
            caption="../report/metadata.rst",
            category="Data",
        ),
    log:
        study.logs / "describe.log",
    params:
        fingerprint=stage_fingerprint("table", study.config.model_dump()),
    run:
        call(
            log,
            "hopbench.study.table:write_metadata",
            study.config,
            study.job_files,
            Path(output.metadata),
        )
