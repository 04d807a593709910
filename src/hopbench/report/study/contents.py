"""What the report holds, and in which order: the answer, the paper beside us, the rest folded."""

import textwrap
from collections.abc import Mapping
from dataclasses import replace

from hopbench.analysis import wording
from hopbench.analysis.model import Analysis, ProblemFindings
from hopbench.paper import published
from hopbench.paper.report import claim_tables, paper_answers, paper_tables, readings_text
from hopbench.report.document import Answers, Details, Heading, Part, Plot, Points, Section, Text
from hopbench.report.study import (
    catalogue,
    comparison_tables,
    findings,
    focus,
    focus_tables,
    lookups,
    method,
    result_tables,
    solution_time,
    tuning,
)
from hopbench.report.study.doubts import doubts
from hopbench.report.study.figures import work_figure
from hopbench.report.study.lookups import about_the_paper
from hopbench.report.study.names import problem_name, slug
from hopbench.report.tables import Table

Figures = Mapping[str, Plot]

_LINE = 99
_TOPICS = {"time": "On time", "energy": "On energy", "tables": "The values in its tables"}


def title(analysis: Analysis) -> str:
    return paper_answers.QUESTION if about_the_paper(analysis) else findings.question(analysis)


def summary_lines(analysis: Analysis) -> list[str]:
    """The opening's answers without their evidence, for a terminal."""
    if about_the_paper(analysis):
        headline = paper_answers.headline(analysis)
        lines = [f"{title(analysis)} {headline.head} {headline.text}"]
        lines += [paper_answers.count_of_claims(analysis), paper_answers.fast_in_brief(analysis)]
    else:
        answers = [answer for answer in findings.answers(analysis) if answer.short.text]
        lines = [title(analysis), *(f"- {answer.in_short()}" for answer in answers)]
        if analysis.focused:
            headline = focus.headline(analysis)
            lines[0] += f" {headline.head} {headline.text}"
        lines += [findings.NO_CLAIMS] * (
            not lookups.tested_claims(analysis) and not analysis.focused
        )
    lines += doubts(analysis)
    return [piece for line in lines for piece in textwrap.wrap(line, _LINE, break_on_hyphens=False)]


def sections(analysis: Analysis) -> list[Section]:
    figures = catalogue.figures(analysis)
    beside = Section(
        "beside",
        "The paper's tables and figures, beside ours",
        "Tables and figures",
        _beside(analysis),
    )
    claims = Section("claims", "The paper's claims, one by one", "Claims", _claims(analysis))
    readings = Section(
        "readings", "Readings of the paper", "Readings", _readings(analysis, figures)
    )
    details = [_problem_details(analysis, problem) for problem in analysis.problems]
    if about_the_paper(analysis):
        middle = [
            beside,
            claims,
            readings,
            Section(
                "fast", "Our own finding: the fast engine", "Fast engine", _fast(analysis, figures)
            ),
            Section(
                "details",
                "More detail",
                "More detail",
                [*_folded("All scenarios at a glance", _overview(analysis, figures)), *details],
            ),
        ]
    else:
        reproduction = _folded(readings.title, list(readings.parts))
        reproduction += _folded(beside.title, list(beside.parts))
        middle = [
            Section(
                "overview", "All scenarios at a glance", "At a glance", _overview(analysis, figures)
            ),
            Section("details", "Problem by problem", "Problems", details),
            Section("claims", "Against the paper", "The paper", [*claims.parts, *reproduction]),
        ]
    questions = readings_text.questions(analysis) if about_the_paper(analysis) else []
    every = [
        Section("summary", "Summary", "Summary", _opening(analysis, figures)),
        *middle,
        Section("method", "Method", "Method", method.parts(analysis)),
        Section("questions", "Questions to the authors", "Questions", questions),
    ]
    return [section for section in every if section.parts]


def _folded(summary: str, parts: list[Part]) -> list[Part]:
    kept = [part for part in parts if not isinstance(part, Table) or part.rows]
    return [Details(summary, kept)] if kept else []


def _opening(analysis: Analysis, figures: Figures) -> list[Part]:
    parts: list[Part]
    if about_the_paper(analysis):
        parts = [paper_answers.headline(analysis), paper_answers.background(analysis)]
        answers = paper_answers.answers(analysis)
    else:
        parts, answers = [findings.background(analysis)], findings.answers(analysis)
        if analysis.focused:
            glance = focus_tables.at_a_glance(analysis)
            parts = [focus.headline(analysis), *[glance] * bool(glance.rows), *parts]
    if len(analysis.hardware) > 1:
        warning = (
            f"These runs were timed on {len(analysis.hardware)} kinds of hardware. Comparisons and "
            "fits of time that span them are marked in the tables, and decide nothing."
        )
        parts.append(Text(warning, "warning"))
    parts += [Text(text, "warning") for text in (*analysis.cautions, *doubts(analysis))]
    return [*parts, Answers(answers, figures.get("summary"))]


def _beside(analysis: Analysis) -> list[Part]:
    shared = [problem for problem in analysis.problems if published.overlaps(analysis, problem)]
    if not shared:
        return []
    found = analysis.readings
    rejected = (
        ", which the paper's tables reject" if found and found.own not in found.in_play else ""
    )
    introduction = (
        f"They are numbered as in the paper's text. Ours show this study's own reading{rejected}. "
        "Their times are each job's own, so they are rougher than the ratios behind the verdicts. "
        f"Lower is better. {result_tables.BOLD}"
    )
    parts: list[Part] = [Text(introduction)]
    for problem in sorted(shared, key=paper_tables.number):
        number = paper_tables.number(problem)
        parts += [Heading(problem_name(problem)), paper_tables.beside_in_brief(analysis, problem)]
        if times := catalogue.problem_plots(analysis, problem).get("time"):
            parts.append(replace(times, label=f"Figure {number}."))
        whole = paper_tables.beside_in_full(analysis, problem)
        parts += _folded(f"Table {number} in full: minima, deviations and valid runs", [whole])
        parts += _folded(f"The fits of Figure {number}", [result_tables.growth(analysis, problem)])
    return parts


def _claims(analysis: Analysis) -> list[Part]:
    tested = lookups.tested_claims(analysis)
    if not tested:
        return []
    rule = (
        "Each is a list of checks, which hold or fail only on evidence. A check that a negative "
        "control passes too is uninformative, and no success. Unfold a claim for its checks."
    )
    paper = "" if about_the_paper(analysis) else f"The paper is {published.CITATION}. "
    parts: list[Part] = [Text(f"{paper}{paper_answers.count_of_claims(analysis)} {rule}")]
    for topic, heading in _TOPICS.items():
        if own := [claim for claim in tested if claim.topic == topic]:
            parts += [Heading(heading), *map(claim_tables.evidence, own)]
    rest = _folded(
        "The paper's own statistical scheme, on our runs",
        [comparison_tables.scheme_in_brief(analysis)],
    )
    if others := [claim for claim in lookups.papers_claims(analysis) if claim not in tested]:
        why = Text(
            "A claim is tested only with the paper's dynamics, problems, parameters and sizes."
        )
        untested = Points([("", claim.statement) for claim in others])
        rest += _folded(f"{wording.counted(len(others), 'claim')} not tested", [why, untested])
    return [*parts, Heading("More on the claims"), *rest] if rest else parts


def _readings(analysis: Analysis, figures: Figures) -> list[Part]:
    parts = readings_text.explanation(analysis)
    parts += [figures["readings"]] if "readings" in figures else []
    return parts + _folded("Each reading against the tables", [readings_text.fits(analysis)])


def _fast(analysis: Analysis, figures: Figures) -> list[Part]:
    if not paper_answers.fast_in_brief(analysis):
        return []
    parts: list[Part] = [*work_figure.explanation(analysis)]
    parts += [figures["work"]] if "work" in figures else []
    return parts + _folded(
        "The checks on time, on the fast engine", [claim_tables.on_fast_engine(analysis)]
    )


def _overview(analysis: Analysis, figures: Figures) -> list[Part]:
    parts: list[Part] = [table] if (table := findings.head_to_head(analysis)).rows else []
    parts += _folded("The numbers behind the opening", [focus_tables.in_full(analysis)])
    parts += [figures["overview"]] if "overview" in figures else []
    if "ranks" in figures:
        warnings = dict.fromkeys(text for ranking in analysis.rankings for text in ranking.warnings)
        ranks: list[Part] = [figures["ranks"], *(Text(text, "warning") for text in warnings)]
        parts += ranks if about_the_paper(analysis) else _folded("Mean ranks", ranks)
    if "work" in figures and not (about_the_paper(analysis) and "fast" in analysis.engines):
        parts += _folded("Work, which needs no clock", [figures["work"]])
    return parts


def _problem_details(analysis: Analysis, problem: ProblemFindings) -> Part:
    """What the paper's tables have not shown already. The remaining tables are files only."""
    plots = catalogue.problem_plots(analysis, problem)
    parts: list[Part] = (
        [] if about_the_paper(analysis) else [result_tables.means(analysis, problem)]
    )
    growth: list[Part] = []
    if (times := plots.pop("time", None)) and not published.overlaps(analysis, problem):
        growth = [times, result_tables.growth(analysis, problem)]
    tuned: list[Part] = [plots.pop("tuning")] if problem.tunings else []
    parts += plots.values()
    parts += _folded("Tuning", [*tuned, tuning.table(analysis, problem)])
    parts += _folded("File by file", [result_tables.files(analysis, problem)])
    warnings = Points([("", text) for text in comparison_tables.warnings(problem)])
    pairs = comparison_tables.pairs_in_brief(analysis, problem)
    parts += _folded("Tests of each difference", [pairs, *([warnings] if warnings.items else [])])
    parts += _folded(
        "Ratios of times, and their noise floors",
        [comparison_tables.time_ratios_in_brief(analysis, problem)],
    )
    parts += _folded(
        "Time to solution",
        [solution_time.targets(analysis, problem), solution_time.scalings(analysis, problem)],
    )
    parts += _folded(
        "Time, work, steps, flips and valid runs",
        [result_tables.effort(analysis, problem).without("CPU time", "valid share", "low", "high")],
    )
    parts += _folded("How time grows with size", growth)
    return Details(problem_name(problem), parts, f"problem-{slug(problem.label)}")
