# Analyse each problem, write out the steps of the paper's scheme, and judge the whole study.

from hopbench.analysis.stages import write_combined, write_findings
from hopbench.analysis.tidy_scheme import STEPS, write_step

analysis_settings = study.config.analysis.model_dump(exclude={"figure_formats"})


rule analyse:
    input:
        stored_study(study.part),
        runs=study.part / "runs.csv",
    output:
        findings=study.part / "findings.json",
    log:
        study.logs / "analyse/{problem}.log",
    params:
        code=code_of(write_findings),
        settings=analysis_settings,
    run:
        call(log, write_findings, input.runs, study.config.analysis, output.findings)


# One rule each for normality, omnibus, posthoc, effects and fits.
for step in STEPS:

    rule:
        name:
            step
        input:
            findings=in_every_part("findings.json"),
        output:
            table=report(
                study.results / f"stats/{step}.csv",
                caption="../report/stats.rst",
                category="Statistics",
            ),
        log:
            study.logs / f"stats/{step}.log",
        localrule: True
        params:
            code=code_of(write_step),
            step=step,
            order=study.problems,
        run:
            call(log, write_step, params.step, list(input.findings), output.table)


rule combine:
    input:
        stored=stored_study(study.results),
        findings=in_every_part("findings.json"),
    output:
        analysis=study.results / "analysis.json",
        verdicts=study.results / "verdicts.json",
    log:
        study.logs / "combine.log",
    localrule: True
    params:
        code=code_of(write_combined),
        settings=analysis_settings,
    run:
        given = study.results, list(input.findings), study.config.analysis
        call(log, write_combined, *given, output.analysis, output.verdicts)


rule stats:
    """The paper's scheme as tidy CSV files, and every verdict."""
    input:
        [study.results / f"stats/{step}.csv" for step in STEPS],
        rules.combine.output.verdicts,
