"""Quality against time, and time to target."""

import math
from collections.abc import Mapping, Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, SymmetricalLogLocator

from hopbench.analysis.model import Analysis, ProblemFindings, Scenario
from hopbench.report import style
from hopbench.report.study import panels
from hopbench.stats.results import Interval

_LINEAR_GAP = 0.01


def race(analysis: Analysis, problem: ProblemFindings) -> Figure:
    """One panel for each size, and a last one for the time to target."""
    scenarios, looks = problem.main_scenarios(), style.looks(analysis.dynamics)
    figure, row = panels.grid(len(scenarios) + 1, 2.9, most_columns=3)
    for axes, scenario in zip(row, scenarios, strict=False):
        _draw_gaps(axes, problem, scenario, looks)
    ran = analysis.dynamics_in(scenarios)
    _draw_times_to_target(row[-1], ran, scenarios, looks)
    panels.legend(figure, analysis, ran, hollow="target not reached", lines=True)
    return figure


def _draw_gaps(
    axes: Axes, problem: ProblemFindings, scenario: Scenario, looks: Mapping[str, style.Look]
) -> None:
    for dynamics, cell in scenario.cells.items():
        if cell.race and cell.race.times:
            look, curve = looks[dynamics], (cell.race.times, cell.race.gaps)
            axes.plot(*curve, ls=look.linestyle, markevery=[0], **panels.marker(look))
    panels.time_axis(axes, "x")
    if axes.get_xscale() == "log" and axes.dataLim.x1 > 20 * axes.dataLim.x0:
        axes.xaxis.set_major_locator(LogLocator(numticks=6))
    if problem.relative_gap and axes.has_data():
        # Good solvers differ by tenths of a percent, where plain descent is tens of percent off.
        if axes.dataLim.y1 > 5 * _LINEAR_GAP:
            axes.set_yscale("symlog", linthresh=_LINEAR_GAP, linscale=0.5)
            ticks = SymmetricalLogLocator(base=10, linthresh=_LINEAR_GAP, subs=[1, 3])
            axes.yaxis.set_major_locator(ticks)
            axes.set_ylim(1.5 * min(0, axes.dataLim.y0) - _LINEAR_GAP / 5, 1.5 * axes.dataLim.y1)
        axes.yaxis.set_major_formatter(FuncFormatter(lambda share, _: f"{100 * share:.4g}%"))
    gap = f"gap in {problem.metric(problem.objective).label}"
    panels.label(axes, f"{scenario.neurons} neurons", "time spent on restarts", gap)


def _draw_times_to_target(
    axes: Axes, ran: list[str], scenarios: Sequence[Scenario], looks: Mapping[str, style.Look]
) -> None:
    """Those that never got there stand at the top, so that none looks quick for failing quickly."""
    found = {
        d: [c.race.time_to_target if (c := s.cells.get(d)) and c.race else None for s in scenarios]
        for d in ran
    }
    ends = [x for row in found.values() for e in row if e for x in (e.value, e.low, e.high)]
    ceiling = 5 * max((end for end in ends if math.isfinite(end)), default=1)
    for reached, line in ((True, "-"), (False, ":")):
        series = [
            panels.Marks(d, [_capped(e, reached, ceiling) for e in row], not reached, line=line)
            for d, row in found.items()
        ]
        panels.draw_marks(axes, series, looks)
    panels.categories(axes, [str(scenario.neurons) for scenario in scenarios])
    panels.time_axis(axes)
    panels.label(axes, "time to target", "neurons")


def _capped(time: Interval | None, reached: bool, ceiling: float) -> Interval | None:
    if time is None or math.isfinite(time.value) != reached:
        return None
    return Interval(value=min(time.value, ceiling), low=time.low, high=min(time.high, ceiling))
