# Draw the published study again from results/published, with no solver.

from hopbench.report.study import write_report
from hopbench.tasks import FIGURE_ENDINGS, TABLE_ENDINGS


rule analyse_published:
    input:
        needs(tasks.analyse_published),
    output:
        analysis="results/published/analysis.json.gz",
    log:
        "logs/published/analyse.log",
    localrule: True
    run:
        perform(tasks.analyse_published, wildcards, log)


rule published_table:
    input:
        needs(partial(tasks.table, published=True)),
    output:
        multiext("reports/published/tables/{name}", *TABLE_ENDINGS),
    log:
        "logs/published/tables/{name}.log",
    localrule: True
    run:
        perform(partial(tasks.table, published=True), wildcards, log)


rule published_figure:
    input:
        needs(partial(tasks.figure, published=True)),
    output:
        multiext("reports/published/figures/{name}", *FIGURE_ENDINGS),
    log:
        "logs/published/figures/{name}.log",
    localrule: True
    run:
        perform(partial(tasks.figure, published=True), wildcards, log)


# With no output it runs whenever it is asked for.
rule published:
    """Every table, figure and page of reports/published."""
    input:
        analysis=rules.analyse_published.output.analysis,
    log:
        "logs/published/redraw.log",
    localrule: True
    run:
        call(log, write_report, input.analysis, "reports/published")


# A study of your own may have this name.
ruleorder: table > published_table
ruleorder: figure > published_figure
