# Analyse each problem, write out the steps of the paper's scheme, and judge the whole study.

from hopbench.analysis.tidy_scheme import STEPS


rule analyse:
    input:
        needs(tasks.analyse),
    output:
        # Kept as it is if only other problems have changed.
        findings=update(study.part / "findings.json"),
    log:
        study.logs / "analyse/{problem}.log",
    run:
        perform(tasks.analyse, wildcards, log)


# One rule each for normality, omnibus, posthoc, effects and fits.
for step in STEPS:

    rule:
        name:
            step
        input:
            needs(partial(tasks.scheme, step)),
        output:
            table=report(
                study.results / f"stats/{step}.csv",
                caption="../report/stats.rst",
                category="Statistical scheme",
            ),
        log:
            study.logs / f"stats/{step}.log",
        localrule: True
        params:
            step=step,
        run:
            perform(partial(tasks.scheme, params.step), wildcards, log)


rule combine:
    input:
        needs(tasks.combine),
    output:
        analysis=study.results / "analysis.json",
        verdicts=study.results / "verdicts.json",
    log:
        study.logs / "combine.log",
    localrule: True
    run:
        perform(tasks.combine, wildcards, log)


rule stats:
    """The paper's scheme as tidy CSV files, and every verdict."""
    input:
        [study.results / f"stats/{step}.csv" for step in STEPS],
        rules.combine.output.verdicts,
