# Compute every statistic and verdict from the stored runs.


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
        fingerprint=stage_fingerprint("analysis", study.config.analysis.model_dump()),
    run:
        call(
            log,
            "hopbench.analysis:write_analysis",
            Path(input.runs),
            study.config.analysis,
            Path(output.analysis),
        )
