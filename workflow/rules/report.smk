# Turn the analysis into tables, figures and pages.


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
        fingerprint=stage_fingerprint("report"),
    run:
        call(
            log,
            "hopbench.report.study:write_tables",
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
        fingerprint=stage_fingerprint("report"),
        formats=study.config.analysis.figure_formats,
    run:
        call(
            log,
            "hopbench.report.study:write_figures",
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
        fingerprint=stage_fingerprint("report"),
    run:
        call(
            log,
            "hopbench.report.study:write_pages",
            Path(input.analysis),
            study.reports,
        )
