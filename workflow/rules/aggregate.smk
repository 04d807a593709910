# Check the jobs' records and gather them into the stored study.

from hopbench.study.table import write_metadata, write_runs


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
        code=code_of(write_runs),
        jobs=digest(*study.job_files.values()),
        best_known=[problem.best_known for problem in study.config.problems],
    run:
        call(
            log,
            write_runs,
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
        code=code_of(write_metadata),
        config=study.config.model_dump(),
    run:
        call(
            log,
            write_metadata,
            study.config,
            study.job_files,
            Path(output.metadata),
        )
