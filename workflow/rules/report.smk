# Turn the analysis into tables, figures and pages. Each takes a moment, so none goes to a cluster.

from hopbench.report.study import (
    redraw,
    write_contents,
    write_figure,
    write_pages,
    write_table,
)
from hopbench.study.runner.parts import remove_unlisted

TABLE_ENDINGS = [".csv", ".md", ".tex"]
figure_formats = study.config.analysis.figure_formats
# The pages show the PNG.
figure_endings = [f".{name}" for name in dict.fromkeys(["png", *figure_formats])]


checkpoint contents:
    input:
        analysis=rules.combine.output.analysis,
    output:
        contents=study.results / "contents.json",
    log:
        study.logs / "contents.log",
    localrule: True
    params:
        code=code_of(write_contents),
    run:
        call(log, write_contents, input.analysis, output.contents)
        remove_unlisted(Path(output.contents), study.reports, figure_endings)


rule table:
    input:
        analysis=rules.combine.output.analysis,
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
    params:
        code=code_of(write_table),
    run:
        call(log, write_table, input.analysis, wildcards.name, study.reports / "tables")


rule figure:
    input:
        analysis=rules.combine.output.analysis,
    output:
        report(
            study.reports / "figures/{name}.png",
            caption="../report/figures.rst",
            category="Figures",
        ),
        [study.reports / f"figures/{{name}}{ending}" for ending in figure_endings[1:]],
    log:
        study.logs / "figures/{name}.log",
    localrule: True
    params:
        code=code_of(write_figure),
        formats=figure_formats,
    run:
        folder = study.reports / "figures"
        call(
            log,
            write_figure,
            input.analysis,
            wildcards.name,
            folder,
            params.formats,
        )


rule pages:
    input:
        listed("figures", ".png"),
        analysis=rules.combine.output.analysis,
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
    params:
        code=code_of(write_pages),
    run:
        call(log, write_pages, input.analysis, study.reports)


rule tables:
    """Every table, as CSV, Markdown and LaTeX."""
    input:
        listed("tables", *TABLE_ENDINGS),


rule figures:
    """Every figure, in the study's formats."""
    input:
        listed("figures", *figure_endings),


# With no output it runs whenever it is asked for: the dates of a clone's files mean nothing.
rule published:
    """Draw reports/published again from the runs in results/published, with no solver."""
    input:
        runs="results/published/runs.csv.gz",
    log:
        "logs/published/redraw.log",
    localrule: True
    run:
        call(log, redraw, input.runs, "reports/published")
