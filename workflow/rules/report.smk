# Turn the analysis into tables, figures and pages.

from hopbench.report.study import write_figures, write_pages, write_tables


rule tabulate:
    input:
        analysis=rules.analyse.output.analysis,
    output:
        tables=report(
            directory(study.reports / "tables"),
            patterns=["{table}.csv"],
            caption="../report/tables.rst",
            category="Tables",
        ),
    log:
        study.logs / "tabulate.log",
    params:
        code=code_of(write_tables),
    run:
        call(
            log,
            write_tables,
            Path(input.analysis),
            Path(output.tables),
        )


rule plot:
    input:
        analysis=rules.analyse.output.analysis,
    output:
        figures=report(
            directory(study.reports / "figures"),
            patterns=[f"{{figure}}.{study.config.analysis.figure_formats[-1]}"],
            caption="../report/figures.rst",
            category="Figures",
        ),
    log:
        study.logs / "plot.log",
    params:
        code=code_of(write_figures),
        formats=study.config.analysis.figure_formats,
    run:
        call(
            log,
            write_figures,
            Path(input.analysis),
            Path(output.figures),
            params.formats,
        )


rule publish:
    input:
        analysis=rules.analyse.output.analysis,
        tables=rules.tabulate.output.tables,
        figures=rules.plot.output.figures,
    output:
        page=report(
            study.reports / "index.html",
            caption="../report/page.rst",
            category="Report",
        ),
        markdown=study.reports / "report.md",
    log:
        study.logs / "publish.log",
    params:
        code=code_of(write_pages),
    run:
        call(
            log,
            write_pages,
            Path(input.analysis),
            study.reports,
        )
