# Analyse each problem, write out the steps of the paper's scheme, and judge the whole study.
#
# An output under update() is not deleted before its job starts. The job itself replaces the file,
# and refuses if that is a user's.

from hopbench.analysis.tidy_scheme import STEPS, write_step
from hopbench.stages import write_combined, write_findings
from hopbench.study.bundle import REPORT_KEY

SETTINGS = study.config.analysis


# Every rule below comes after this one, so whatever of theirs exists belongs to this key.
rule clear_report:
    input:
        metadata=rules.aggregate.output.metadata,
        changed=lambda wildcards: changed_if(not report_is_current()),
    output:
        key_files=[RESULTS / REPORT_KEY, REPORTS / REPORT_KEY],
    log:
        LOGS / "clear_report.log",
    localrule: True
    run:
        start_report(input.metadata, output.key_files)


rule analyse:
    input:
        study=rules.aggregate.output,
        report_key=rules.clear_report.output,
    output:
        findings=RESULTS / "findings/{problem}.json",
    log:
        LOGS / "analyse/{problem}.log",
    params:
        settings=SETTINGS,
    run:
        call(log, write_findings, RESULTS, wildcards.problem, params.settings, output.findings)


# One rule each for normality, omnibus, posthoc, effects and fits.
for step in STEPS:

    rule:
        name:
            step
        input:
            findings=expand(rules.analyse.output.findings, problem=study.problems),
        output:
            table=report(
                update(RESULTS / f"stats/{step}.csv"),
                caption="../report/stats.rst",
                category="Statistical scheme",
            ),
        log:
            LOGS / f"stats/{step}.log",
        localrule: True
        params:
            step=step,
        run:
            call(log, write_step, params.step, paths(input.findings), output.table)


rule combine:
    input:
        study=rules.aggregate.output,
        findings=expand(rules.analyse.output.findings, problem=study.problems),
    output:
        analysis=update(RESULTS / "analysis.json"),
        verdicts=update(RESULTS / "verdicts.json"),
    log:
        LOGS / "combine.log",
    localrule: True
    params:
        settings=SETTINGS,
    run:
        call(log, write_combined, RESULTS, paths(input.findings), params.settings, *output)


rule stats:
    """The paper's scheme as tidy CSV files, and every verdict."""
    input:
        steps=[RESULTS / f"stats/{step}.csv" for step in STEPS],
        verdicts=rules.combine.output.verdicts,
