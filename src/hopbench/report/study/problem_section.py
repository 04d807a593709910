"""The part of the report that is about one problem."""

from functools import partial

from hopbench.analysis import wording
from hopbench.analysis.model import Analysis, ProblemFindings
from hopbench.analysis.paper import published
from hopbench.report.document import Details, Part, Plot, Points, Section
from hopbench.report.study import (
    comparison_figures,
    comparison_tables,
    findings,
    problem_figures,
    race_figure,
    result_tables,
)
from hopbench.report.study.names import dynamics_name, engine_name, level, slug
from hopbench.report.tables import Table


def problem_tables(analysis: Analysis, problem: ProblemFindings) -> dict[str, Table]:
    layouts = {
        f"results-{slug(engine)}": result_tables.paper_layout(analysis, problem, engine)
        for engine in problem.engines
    }
    builders = {
        "means": result_tables.means,
        "descriptives": result_tables.descriptives,
        "effort": result_tables.effort,
        "growth": result_tables.growth,
        "targets": result_tables.targets,
        "pairs": comparison_tables.pairs,
        "global-tests": comparison_tables.global_tests,
        "scheme-normality": comparison_tables.normality,
        "scheme-branches": comparison_tables.scheme_branches,
        "scheme-pairs": comparison_tables.scheme_pairs,
    }
    return layouts | {name: build(analysis, problem) for name, build in builders.items()}


def problem_section(analysis: Analysis, problem: ProblemFindings) -> Section:
    tables = problem_tables(analysis, problem)
    parts: list[Part] = [Points(findings.findings(analysis, problem)), tables["means"]]
    parts += _plots(analysis, problem, tables)
    beside = published.overlaps(analysis, problem)
    whose = ", ours beside the paper's" if beside else ""
    folded: dict[str, list[Table]] = {
        f"Full results, {engine_name(engine)}{whose}": [
            result_tables.paper_layout(analysis, problem, engine, beside)
        ]
        for engine in problem.engines
    }
    folded["Time to target"] = [tables["targets"]]
    folded["Growth: quadratic fits and exponents"] = [tables["growth"]]
    folded["Steps, flips and valid runs"] = [tables["effort"]]
    parts += [Details(summary, held) for summary, held in folded.items() if held[0].rows]
    for summary, names, of_scheme in (
        ("Paired tests, effect sizes and equivalence", ("pairs", "global-tests"), False),
        ("The paper's statistical scheme", ("scheme-branches", "scheme-pairs"), True),
    ):
        shown: list[Part] = [tables[name] for name in names if tables[name].rows]
        if (warnings := comparison_tables.warnings(problem, of_scheme)).rows:
            shown.insert(0, Details(wording.counted(len(warnings.rows), "warning"), [warnings]))
        parts += [Details(summary, shown)] if shown else []
    short = wording.name(problem.label)
    title = problem.title if short in problem.title else f"{problem.title} ({short})"
    return Section(f"problem-{slug(problem.label)}", title, problem.title, parts)


def _plots(analysis: Analysis, problem: ProblemFindings, tables: dict[str, Table]) -> list[Plot]:
    captions = {
        "race": (
            f"Quality against time. Each curve is the typical gap to "
            f"{result_tables.target_name(problem)} after restarts, from one run (the marker) to "
            f"all. Time to target has its {level(analysis)} interval; where the target was not "
            "reached, a dotted line rises from the least time that the runs leave possible."
        ),
        "time": (
            f"Mean time against size, with {level(analysis)} intervals. Lines are the fits "
            "a n² + b n + c, broken where they dive towards zero. Each panel has its own scale."
        ),
        "effects": (
            f"Effect sizes against {dynamics_name(analysis, analysis.focus)}, with "
            f"{level(analysis)} intervals. The shaded band is the margin of equivalence. A mark is "
            "missing where runs do not vary, or no two valid ones can be paired."
        ),
        "distributions": (
            "The spread of valid runs. The marker is the median, the bar the middle half, and the "
            "line the whole range."
        ),
        "work": _work_caption(analysis, problem),
    }
    if any(dynamics.origin == "extension" for dynamics in analysis.dynamics.values()):
        captions["race"] += (
            " Our annealers do many runs at once, and a run's time is its share of the batch: an "
            "answer comes no sooner than one whole batch."
        )
    drawings = {
        "race": (race_figure.race, tables["targets"].rows),
        "time": (problem_figures.times, tables["growth"].rows),
        "effects": (comparison_figures.effects, tables["pairs"].rows),
        "distributions": (problem_figures.distributions, tables["descriptives"].rows),
        "work": (problem_figures.work, True),
    }
    return [
        Plot(f"{slug(problem.label)}.{name}", captions[name], partial(draw, analysis, problem))
        for name, (draw, has_data) in drawings.items()
        if has_data
    ]


def _work_caption(analysis: Analysis, problem: ProblemFindings) -> str:
    caption = "Mean steps and flips, which need no clock."
    if problem_figures.traces(problem):
        caption += " The energy traces are one run of each dynamics on the first instance."
    if example := problem_figures.solution(analysis, problem):
        who = dynamics_name(analysis, example.dynamics)
        caption += f" The picture is the best valid run of {who} with {example.neurons} neurons."
    return caption
