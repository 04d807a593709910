"""The opening's one figure: a mark for each scenario, to the right where the focus does better."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator

from hopbench.analysis import wording
from hopbench.analysis.model import Analysis
from hopbench.metrics import SHARE
from hopbench.report import style
from hopbench.report.document import Plot
from hopbench.report.study import lookups
from hopbench.report.study.figures import panels
from hopbench.report.study.matchups import Matchup, matchups, noise_floor
from hopbench.report.study.names import engine_name

_WIDTH = 5.0
_BETTER, _FASTER = ("rival better", "rival worse"), ("rival faster", "rival slower")


@dataclass(frozen=True)
class Dot:
    dynamics: str
    neurons: int
    value: float


@dataclass(frozen=True)
class Strip:
    """One row of a panel. `band` is how far from the line a difference is none to speak of."""

    name: str
    dots: Sequence[Dot]
    band: float = math.nan


@dataclass(frozen=True)
class Panel:
    title: str
    scale: Literal["ratio", "difference"]
    ends: tuple[str, str]
    strips: Sequence[Strip]


def plot(analysis: Analysis, wanted: Sequence[Panel] = ()) -> Plot | None:
    """By default each rival has a strip. In `wanted` panels they share them, and differ in look."""
    shown = []
    for panel in wanted or _own_panels(analysis):
        if strips := [strip for strip in panel.strips if strip.dots]:
            shown.append(replace(panel, strips=strips))
    caption = (
        "Each mark is one scenario, and larger marks are larger networks. Grey bands are the noise "
        "of the clock, and the margin within which energies count as the same."
    )
    draw = partial(_figure, analysis, shown, shared=bool(wanted))
    return Plot("summary", caption, draw) if shown else None


def _dots(compared: Sequence[Matchup], values: Sequence[float]) -> list[Dot]:
    return [
        Dot(matchup.pair.a, matchup.scenario.neurons, value)
        for matchup, value in zip(compared, values, strict=True)
        if math.isfinite(value)
    ]


def time_strip(name: str, timed: Sequence[Matchup]) -> Strip:
    ratios = [matchup.time_ratio.value or math.nan for matchup in timed]
    return Strip(name, _dots(timed, ratios), noise_floor(timed))


def _own_panels(analysis: Analysis) -> list[Panel]:
    focus, main = panels.short(wording.name(analysis.focus), 20), analysis.engines[0]

    def by_rival(engine: str, metric: str) -> dict[str, list[Matchup]]:
        rivals = lookups.rivals(analysis)
        return {
            wording.name(a): matchups(analysis, engine, metric, a, analysis.focus) for a in rivals
        }

    found = []
    for score, best in lookups.main_scores(analysis).items():
        if best != "best":
            factor = 100 if analysis.metric(score).unit == SHARE else 1
            strips = [
                Strip(
                    name,
                    _dots(compared, [factor * matchup.pair.difference for matchup in compared]),
                )
                for name, compared in by_rival(main, score).items()
            ]
            ends = _BETTER[::-1] if best == "highest" else _BETTER
            name = panels.short(analysis.metric(score).label, 24)
            title = f"Mean {name}{' (%)' if factor > 1 else ''}, minus {focus}'s"
            found.append(Panel(title, "difference", ends, strips))
    margin = analysis.settings.margin
    strips = [
        Strip(name, _dots(compared, [matchup.pair.effect.value for matchup in compared]), margin)
        for name, compared in by_rival(main, "energy").items()
    ]
    title = f"Energy minus {focus}'s, in standard deviations"
    found.append(Panel(title, "difference", _BETTER, strips))
    for engine in lookups.reference_first(analysis.engines):
        strips = [time_strip(*entry) for entry in by_rival(engine, "time").items()]
        where = f", {engine_name(engine)}" if len(analysis.engines) > 1 else ""
        found.append(Panel(f"Time over {focus}'s{where}", "ratio", _FASTER, strips))
    return found


def _figure(analysis: Analysis, shown: Sequence[Panel], shared: bool) -> Figure:
    heights = [(0.42 if shared else 0.21) * len(panel.strips) + 0.15 for panel in shown]
    figure = style.new_figure(_WIDTH, sum(heights) + 0.62 * len(shown))
    column = figure.subplots(len(shown), squeeze=False, height_ratios=heights)[:, 0]
    sizes = sorted({dot.neurons for panel in shown for strip in panel.strips for dot in strip.dots})
    # From the smallest mark to the largest takes a factor of 16 in neurons, or more.
    middle, reach = math.log(sizes[0] * sizes[-1]) / 2, math.log(max(16, sizes[-1] / sizes[0]))
    areas = {size: 32 * 4 ** ((math.log(size) - middle) / reach) for size in sizes}
    looks = style.looks(analysis.dynamics)
    if not shared:
        looks = {name: replace(look, marker="o") for name, look in looks.items()}
    for axes, panel in zip(column, shown, strict=True):
        _draw(axes, panel, looks, areas)
    if shared:
        panels.legend(figure, analysis, lookups.rivals(analysis), prefix="against ")
    return figure


def _draw(
    axes: Axes, panel: Panel, looks: Mapping[str, style.Look], areas: Mapping[int, float]
) -> None:
    ratio = panel.scale == "ratio"
    present = {dot.dynamics for strip in panel.strips for dot in strip.dots}
    for row, strip in enumerate(panel.strips):
        if not math.isnan(strip.band):
            ends = (1 / strip.band if ratio else -strip.band, strip.band)
            axes.fill_betweenx([row - 0.5, row + 0.5], *ends, color=panels.BAND, lw=0, zorder=0)
        shared = len({dot.dynamics for dot in strip.dots}) > 1
        for lane, dynamics in enumerate(d for d in looks if d in present):
            dots = sorted(
                (d for d in strip.dots if d.dynamics == dynamics), key=lambda d: -d.neurons
            )
            height = row + 0.36 * (lane - (len(present) - 1) / 2) * shared
            look = looks[dynamics]
            axes.scatter(
                [dot.value for dot in dots],
                [height] * len(dots),
                [areas[dot.neurons] for dot in dots],
                color=look.color,
                marker=look.marker,
                edgecolors="white",
                linewidths=0.3,
                zorder=3,
            )
        if row:
            axes.axhline(row - 0.5, color=style.PALE, linewidth=0.6, zorder=1)
    axes.axvline(1 if ratio else 0, color=style.INK, linewidth=0.8, zorder=2)
    _scale(axes, ratio)
    axes.set_yticks(
        range(len(panel.strips)), [panels.short(strip.name, 22) for strip in panel.strips]
    )
    axes.set_ylim(len(panel.strips) - 0.5, -0.5)
    axes.tick_params(axis="y", length=0, labelsize=8.5)
    axes.spines["left"].set_visible(False)
    _annotate(axes, panel)


def _scale(axes: Axes, ratio: bool) -> None:
    low, high = axes.dataLim.intervalx
    if ratio:
        low, high = min(low, 0.8), max(high, 1.25)
        room = (high / low) ** 0.06
        axes.set_xlim(low / room, high * room)
        style.log_axis(axes, "x")
        if high > 2000 * low:
            axes.xaxis.set_major_locator(LogLocator(numticks=4))
        axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.9g}×"))
    else:
        reach = 1.12 * max(abs(low), abs(high)) or 1
        axes.set_xlim(-reach, reach)
        axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10], symmetric=True))


def _annotate(axes: Axes, panel: Panel) -> None:
    """The title starts at the figure's edge, since the rows' names take half of a narrow one."""
    axes.annotate(
        panel.title,
        (0.012, 1),
        xycoords=("figure fraction", "axes fraction"),
        xytext=(0, 5),
        textcoords="offset points",
        fontsize=9.5,
        fontweight="bold",
    ).set_in_layout(False)
    axes.set_title(" ")
    for x, text, side in ((0, f"← {panel.ends[0]}", "left"), (1, f"{panel.ends[1]} →", "right")):
        axes.annotate(
            text,
            (x, 0),
            xycoords="axes fraction",
            xytext=(0, -17),
            textcoords="offset points",
            ha=side,
            va="top",
            fontsize=8,
            color=style.GREY,
        )
