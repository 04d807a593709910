"""Figures that set the dynamics against each other."""

import math
from collections.abc import Collection, Sequence
from itertools import combinations, groupby

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hopbench.analysis import wording
from hopbench.analysis.model import Analysis, ProblemFindings, Scenario
from hopbench.report import style
from hopbench.report.critical_difference import diagram_height, draw_diagram
from hopbench.report.study.figures import panels
from hopbench.report.study.lookups import main_scores, reference_first, scenario_at, scenarios_of
from hopbench.report.study.names import dynamics_name, engine_name, time_name
from hopbench.stats.results import Interval

Place = tuple[ProblemFindings, int]


def _against_focus(
    analysis: Analysis, places: Sequence[Place], metric: str, engine: str
) -> list[panels.Marks]:
    """Each other dynamics against the focus: time as a ratio, and anything else as an effect."""
    series = []
    scenarios = [scenario_at(*place, engine) for place in places]
    for rival in analysis.dynamics:
        estimates = [_estimate(s, metric, rival, analysis.focus) if s else None for s in scenarios]
        if any(estimates) and (metric != "time" or analysis.alike(engine, rival, analysis.focus)):
            series.append(panels.Marks(rival, estimates))
    return series


def _estimate(scenario: Scenario, metric: str, a: str, b: str) -> Interval | None:
    pair = scenario.pair(metric, a, b)
    return scenario.time_ratio(a, b) if metric == "time" else pair.effect if pair else None


def _floor(scenario: Scenario | None, among: Collection[str] = ()) -> float:
    """The widest noise floor of any pair, or of any among these."""
    pairs = combinations(among or scenario.cells, 2) if scenario else ()
    timed = [found for pair in pairs if scenario and (found := scenario.pair("time", *pair))]
    return max((x.noise_floor for x in timed if x.noise_floor >= 1), default=math.nan)


def key(problems: Sequence[ProblemFindings]) -> str:
    """What the axes and bands mean, for a caption."""
    timed = any(_floor(each) >= 1 for problem in problems for _, each in scenarios_of(problem))
    return (
        "SD is the standard deviation of the runs on one instance. Grey is the margin of "
        f"equivalence{' or, for time, the noise floor' if timed else ''}."
    )


def _draw(
    axes: Axes, analysis: Analysis, places: Sequence[Place], metric: str, engine: str
) -> list[str]:
    series = _against_focus(analysis, places, metric, engine)
    panels.draw_marks(axes, series, style.looks(analysis.dynamics))
    if metric == "time":
        shown = [analysis.focus, *(marks.dynamics for marks in series)]
        panels.noise_bands(axes, [_floor(scenario_at(*place, engine), shown) for place in places])
        panels.ratio_axis(axes)
    else:
        panels.margin_band(axes, analysis.settings.margin)
    return [marks.dynamics for marks in series]


def _axis_name(analysis: Analysis, metric: str) -> str:
    focus = panels.short(wording.name(analysis.focus), 20)
    return f"time ÷ {focus}'s" if metric == "time" else f"SD above {focus}"


def overview(analysis: Analysis, problem: ProblemFindings | None = None) -> Figure:
    """Every size of one problem, or of all: time on each engine, then the solutions."""
    problems = [problem] if problem else analysis.problems
    places = [(each, size) for each in problems for size in each.sizes()]
    rows = [("time", engine) for engine in reference_first(analysis.engines)]
    scores = {score: best for score, best in main_scores(analysis).items() if best != "best"}
    metrics = problem.metrics if problem else ("energy", *scores)
    rows += [(metric, next(iter(problems[0].engines))) for metric in metrics]
    rows = [row for row in rows if _against_focus(analysis, places, *row)] or rows[-1:]
    figure = style.new_figure(panels.WIDTH, 0.6 + 2 * len(rows))
    column = figure.subplots(len(rows), sharex=True, squeeze=False)[:, 0]
    shown: list[str] = []
    for axes, (metric, engine) in zip(column, rows, strict=True):
        shown += _draw(axes, analysis, places, metric, engine)
        timed = metric == "time"
        title = (
            time_name(analysis, engine).capitalize()
            if timed
            else f"Final {analysis.metric(metric).label}"
        )
        panels.label(axes, title, y=_axis_name(analysis, metric))
        focus = panels.short(wording.name(analysis.focus))
        rising = problem.metric(metric).maximize if problem else scores.get(metric) == "highest"
        higher = "better" if rising else "worse"
        hint = f"above the line: {'slower' if timed else higher} than {focus}"
        axes.set_title(hint, loc="right", color=style.GREY, fontsize=8.5, fontweight="normal")
        axes.tick_params(axis="x", which="minor", length=0)
        for index in range(1, len(places)):
            if places[index][0] is not places[index - 1][0]:
                axes.axvline(index - 0.5, color="#B8BEC9", linewidth=0.7)
    _name_places(column[-1], places)
    panels.legend(figure, analysis, shown)
    return figure


def _name_places(axes: Axes, places: Sequence[Place]) -> None:
    """Sizes as ticks, with each problem's name under its own."""
    if len({problem.label for problem, _ in places}) == len(places):
        panels.categories(axes, [panels.short(wording.name(p.label), 24) for p, _ in places])
        return
    slanted = panels.categories(axes, [problem.size_name(size) for problem, size in places])
    middles, names = [], []
    for label, group in groupby(range(len(places)), key=lambda index: places[index][0].label):
        indices = list(group)
        middles.append((indices[0] + indices[-1]) / 2)
        names.append(panels.short(wording.name(label), max(4, 100 * len(indices) // len(places))))
    axes.xaxis.remove_overlapping_locs = False
    axes.set_xticks(middles, names, minor=True, fontweight="bold")
    axes.tick_params(axis="x", which="minor", pad=30 if slanted else 18)
    axes.set_xlabel("neurons")


def ranks(analysis: Analysis) -> Figure:
    diagrams = [
        (
            {dynamics_name(analysis, label): rank for label, rank in ranking.ranks.items()},
            [[dynamics_name(analysis, label) for label in group] for group in ranking.groups],
        )
        for ranking in analysis.rankings
    ]
    heights = [diagram_height(*diagram) + 0.2 for diagram in diagrams]
    figure = style.new_figure(8, sum(heights))
    column = figure.subplots(len(heights), squeeze=False, height_ratios=heights)[:, 0]
    for axes, ranking, diagram in zip(column, analysis.rankings, diagrams, strict=True):
        draw_diagram(axes, *diagram)
        title = (
            f"{analysis.metric(ranking.metric).label.capitalize()}, {engine_name(ranking.engine)}"
        )
        over = wording.counted(ranking.instances, "instance")
        axes.set_xlabel(f"{title}: mean rank over {over}", color=style.INK, weight="bold", size=9.5)
    return figure
