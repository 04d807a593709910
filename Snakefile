# Compare Hopfield dynamics: solve, gather the runs, analyse them, report.

from snakemake.utils import min_version

min_version("9.27")


include: "workflow/rules/common.smk"
include: "workflow/rules/solve.smk"
include: "workflow/rules/aggregate.smk"
include: "workflow/rules/analyse.smk"
include: "workflow/rules/report.smk"


report: "workflow/report/workflow.rst"


rule all:
    default_target: True
    input:
        page=study.reports / "index.html",
        runs=study.results / "runs.csv",
        metadata=study.results / "study.json",


onstart:
    hold_lock()
