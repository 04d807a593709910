# Check the jobs' records and gather them: first into a stored study of each problem alone, so
# that it can be analysed alone, and then into the whole.

from hopbench.study.runner.parts import join_runs, join_table
from hopbench.study.stored.table import write_metadata, write_runs


rule aggregate:
    input:
        records=lambda wildcards: list(study.records_of(wildcards)),
        replayed=rules.replay.output.replayed,
    output:
        runs=study.part / "runs.csv",
        examples=study.part / "examples.json",
    log:
        study.logs / "aggregate/{problem}.log",
    params:
        code=code_of(write_runs),
        jobs=study.fingerprint_of,
        best_known=lambda wildcards: study.config_of(wildcards).problems[0].best_known,
    run:
        call(
            log,
            write_runs,
            *study.part_of(wildcards),
            *map(Path, [*output, input.replayed]),
        )


rule describe:
    input:
        records=lambda wildcards: list(study.records_of(wildcards)),
    output:
        metadata=study.part / "study.json",
    log:
        study.logs / "describe/{problem}.log",
    params:
        code=code_of(write_metadata, runs_jobs=True),
        config=lambda wildcards: study.config_of(wildcards).model_dump(),
    run:
        call(log, write_metadata, *study.part_of(wildcards), Path(output.metadata))


rule store_metadata:
    input:
        records=list(study.job_files),
    output:
        metadata=report(
            study.results / "study.json",
            caption="../report/metadata.rst",
            category="Data",
        ),
    log:
        study.logs / "store/study.json.log",
    localrule: True
    params:
        code=code_of(write_metadata, runs_jobs=True),
        config=study.config.model_dump(),
    run:
        call(log, write_metadata, study.config, study.job_files, Path(output.metadata))


rule store_runs:
    input:
        runs=in_every_part("runs.csv"),
        examples=in_every_part("examples.json"),
    output:
        runs=report(
            study.results / "runs.csv",
            caption="../report/runs.rst",
            category="Data",
        ),
        examples=study.results / "examples.json",
    log:
        study.logs / "store/runs.csv.log",
    localrule: True
    params:
        code=code_of(join_runs),
        order=study.problems,
    run:
        parts = list(input.runs), list(input.examples)
        call(log, join_runs, *parts, output.runs, output.examples)


rule store_table:
    input:
        parts=in_every_part("{table}"),
    output:
        table=study.results / "{table}",
    log:
        study.logs / "store/{table}.log",
    wildcard_constraints:
        table="|".join(map(re.escape, stored_tables)) or "(?!)",
    localrule: True
    params:
        code=code_of(join_table),
        order=study.problems,
    run:
        call(log, join_table, list(input.parts), output.table)
