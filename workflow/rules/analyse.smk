# Compute every statistic and verdict from the stored runs.

from hopbench.analysis import write_analysis


rule analyse:
    input:
        runs=rules.aggregate.output.runs,
        examples=rules.aggregate.output.examples,
        metadata=rules.describe.output.metadata,
    output:
        analysis=study.results / "analysis.json",
    log:
        study.logs / "analyse.log",
    params:
        code=code_of(write_analysis),
        settings=study.config.analysis.model_dump(),
    run:
        call(
            log,
            write_analysis,
            Path(input.runs),
            study.config.analysis,
            Path(output.analysis),
        )
