# Turn the analysis into tables, figures and pages. Each takes a moment, so none goes to a cluster.

from hopbench.tasks import TABLE_ENDINGS


checkpoint contents:
    input:
        needs(tasks.contents),
    output:
        contents=study.results / "contents.json",
    log:
        study.logs / "contents.log",
    localrule: True
    run:
        perform(tasks.contents, wildcards, log)


rule table:
    input:
        needs(tasks.table),
    output:
        csv=report(
            study.reports / "tables/{name}.csv",
            caption="../report/tables.rst",
            category="Tables",
        ),
        markdown=study.reports / "tables/{name}.md",
        latex=study.reports / "tables/{name}.tex",
    log:
        study.logs / "tables/{name}.log",
    localrule: True
    run:
        perform(tasks.table, wildcards, log)


rule figure:
    input:
        needs(tasks.figure),
    output:
        report(
            study.reports / "figures/{name}.png",
            caption="../report/figures.rst",
            category="Figures",
        ),
        [study.reports / f"figures/{{name}}{end}" for end in tasks.figure_endings[1:]],
    log:
        study.logs / "figures/{name}.log",
    localrule: True
    run:
        perform(tasks.figure, wildcards, log)


rule pages:
    input:
        needs(pages_once_listed),
    output:
        page=report(
            study.reports / "index.html",
            caption="../report/page.rst",
            category="Report",
        ),
        markdown=study.reports / "report.md",
    log:
        study.logs / "pages.log",
    localrule: True
    run:
        perform(tasks.pages, wildcards, log)


# Only a replication of the paper has one.
rule appendix:
    input:
        needs(partial(pages_once_listed, "appendix")),
    output:
        page=report(
            study.reports / "appendix.html",
            caption="../report/page.rst",
            category="Report",
        ),
        markdown=study.reports / "appendix.md",
    log:
        study.logs / "appendix.log",
    localrule: True
    run:
        perform(partial(tasks.pages, "appendix"), wildcards, log)


rule tables:
    """Every table, as CSV, Markdown and LaTeX."""
    input:
        listed("tables", TABLE_ENDINGS),


rule figures:
    """Every figure, in the study's formats."""
    input:
        listed("figures", tasks.figure_endings),
