"""Every table and figure that has a file of its own, by the file's name."""

from collections.abc import Callable
from functools import partial

from hopbench.analysis.model import Analysis
from hopbench.report.document import Plot, plots
from hopbench.report.study import claim_tables, contents, findings
from hopbench.report.study.names import slug
from hopbench.report.study.problem_section import problem_tables
from hopbench.report.tables import Table


def tables(analysis: Analysis) -> dict[str, Callable[[], Table]]:
    named: dict[str, Callable[[], Table]] = {
        "claims": partial(claim_tables.verdicts, analysis, analysis.claims),
        "claim-checks": partial(claim_tables.checks, analysis),
        "head-to-head": partial(findings.head_to_head, analysis),
    }
    for problem in analysis.problems:
        for name, table in problem_tables(analysis, problem).items():
            named[f"{slug(problem.label)}.{name}"] = partial(lambda built: built, table)
    return named


def figures(analysis: Analysis) -> dict[str, Plot]:
    return {plot.name: plot for plot in plots(contents.sections(analysis))}
