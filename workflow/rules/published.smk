# Draw the published study again from results/published, with no solver.
# Its tables and figures are in git, so these rules run whenever they are asked for.

from hopbench.stages import write_as_stored

PUBLISHED = Path("results/published")
PUBLISHED_KEY = freshness.wanted_report_key(PUBLISHED / "study.json")


rule analyse_published:
    input:
        tables=expand(PUBLISHED / "{name}.csv.gz", name=["runs", "timings", "confirm"]),
        examples=PUBLISHED / "examples.json",
        metadata=PUBLISHED / "study.json",
    output:
        analysis=PUBLISHED / f"analysis.{PUBLISHED_KEY}.json",
    log:
        "logs/published/analyse.log",
    localrule: True
    run:
        call(log, write_as_stored, PUBLISHED, output.analysis)


rule published_table:
    input:
        analysis=rules.analyse_published.output.analysis,
        always=CHANGED,
    output:
        files=[update(f"reports/published/tables/{{name}}{end}") for end in TABLE_ENDINGS],
    log:
        "logs/published/tables/{name}.log",
    localrule: True
    run:
        call(log, drawing.write_table, input.analysis, wildcards.name, "reports/published/tables")


rule published_figure:
    input:
        analysis=rules.analyse_published.output.analysis,
        always=CHANGED,
    output:
        files=[update(f"reports/published/figures/{{name}}.{x}") for x in ("png", "pdf", "svg")],
    log:
        "logs/published/figures/{name}.log",
    localrule: True
    run:
        call(log, drawing.write_figure, input.analysis, wildcards.name, "reports/published/figures")


rule published:
    """Every table, figure and page of reports/published."""
    input:
        analysis=rules.analyse_published.output.analysis,
    log:
        "logs/published/redraw.log",
    localrule: True
    run:
        call(log, drawing.write_report, input.analysis, "reports/published")
